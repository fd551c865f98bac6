"""The pacer, against a wall clock that the test moves."""

from itertools import count
from types import SimpleNamespace

import pytest

from simulator.pacing import Pacer, sleep_exactly


def pace(work_s):
    """When each tick of 10 ms goes out, after the work that comes before it."""
    wall = [100.0]
    pacer, sent = Pacer(0.01, lambda: wall[0], lambda seconds: wall.append(wall.pop() + seconds)), []
    for tick, work in enumerate(work_s):
        wall[0] += work
        pacer.wait(0.01 * tick)
        sent.append(wall[0] - 100.0)
    return sent, pacer.timing()


def test_uneven_work_goes_out_evenly():
    sent, timing = pace([0, 0.001, 0.009, 0.002])
    assert sent == pytest.approx([0, 0.01, 0.02, 0.03])
    assert (timing["pacing.overruns"], timing["pacing.jitter_ms"]) == pytest.approx((0, 0), abs=1e-6)


def test_a_late_tick_is_counted_and_made_up_for():
    sent, timing = pace([0, 0.026, 0.002, 0.001])
    assert sent == pytest.approx([0, 0.026, 0.028, 0.03])
    assert (timing["pacing.overruns"], timing["pacing.worst_late_ms"]) == pytest.approx((1, 16))
    assert timing["pacing.jitter_ms"] == pytest.approx(((16**2 + 8**2) / 4) ** 0.5)


def test_a_long_stall_is_not_followed_by_a_flood():
    sent, timing = pace([0, 2.01, 0, 0])
    assert sent == pytest.approx([0, 2.01, 2.02, 2.03]) and timing["pacing.slipped_s"] == pytest.approx(2.0)


@pytest.mark.parametrize(("seconds", "oversleep"), [(0.001, 0.0), (0.01, 0.0), (0.01, 0.002), (0.5, 0.0025)])
def test_a_system_that_oversleeps_makes_no_tick_late(monkeypatch, seconds, oversleep):
    looks, slept = count(), []

    def now():
        return 1e-5 * next(looks) + sum(slept)

    clock = SimpleNamespace(perf_counter=now, sleep=lambda wanted: slept.append(wanted + oversleep))
    monkeypatch.setattr("simulator.pacing.time", clock)
    sleep_exactly(seconds)
    assert now() == pytest.approx(seconds, abs=1e-4) and sum(slept) > seconds - 0.006
