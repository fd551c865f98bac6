import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

from estimator.drpgo.election import ROUNDS, Election, members
from estimator.drpgo.messages import Message
from simulator.vectors import Vec3


def elect(elections, linked):
    for round_number in range(ROUNDS):
        said = [each.heard_of for each in elections]
        for each, row in zip(elections, linked, strict=True):
            each.hear(round_number, [said[other] for other in np.flatnonzero(row)])
    return [each.anchor for each in elections]


def test_flooding_finds_the_connected_components_as_groups_split_and_join():
    random, count = np.random.default_rng(1), ROUNDS + 1
    elections = [Election(number, "all") for number in range(count)]
    for _ in range(100):
        linked = random.random((count, count)) < 0.15
        linked |= linked.T
        labels = connected_components(linked)[1]
        groups = [np.flatnonzero(labels == label).tolist() for label in labels]
        assert elect(elections, linked) == [group[0] for group in groups]
        assert [members(each.group) for each in elections] == groups


@pytest.mark.parametrize(("anchoring", "anchors"), [("all", [0, 1, 1]), ("linked", [None, 1, 1]), ("none", [None] * 3)])
def test_who_may_anchor(anchoring, anchors):
    assert elect([Election(number, anchoring) for number in range(3)], [[0, 0, 0], [0, 0, 1], [0, 1, 0]]) == anchors


@pytest.mark.parametrize(("group", "size"), [(0b1010, 38), (1 << 63 | 1, 45)])
def test_a_message_survives_the_air(group, size):
    covariance = np.array([[4.0, 1.0, 0.5], [1.0, 3.0, 0.25], [0.5, 0.25, 2.0]])
    data = Message(3, Vec3(1.5, -2.5, -20.0), covariance, group).encode()
    heard = Message.decode(data)
    assert (len(data), heard.sender, heard.p_NB, heard.group) == (size, 3, (1.5, -2.5, -20.0), group)
    assert np.array_equal(heard.covariance, covariance)
