"""Rotations against SciPy's."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from simulator import frames
from simulator.vectors import Vec3, apply

angles = st.builds(Vec3, st.floats(-3.1, 3.1), st.floats(-1.5, 1.5), st.floats(-3.1, 3.1))
vectors = st.builds(Vec3, *[st.floats(-1.7, 1.7)] * 3)


def scipy_rotation(euler):
    return Rotation.from_euler("ZYX", euler[::-1])


@given(angles, angles, vectors)
def test_composed_rotations_turn_a_vector_as_scipy_does(first, second, v):
    q = frames.from_euler(first) * frames.from_euler(second)
    expected = (scipy_rotation(first) * scipy_rotation(second)).apply(list(v))
    assert_allclose(frames.rotate(q, v), expected, atol=1e-12)
    assert_allclose(apply(frames.matrix(q), v), expected, atol=1e-12)
    assert_allclose(frames.rotate_back(q, Vec3(*expected)), v, atol=1e-12)


@given(angles)
def test_euler_angles_and_tilt_come_back(euler):
    q = frames.from_euler(euler)
    assert_allclose(frames.to_euler(q), euler, atol=1e-9)
    assert_allclose(np.cos(frames.tilt_of(q)), scipy_rotation(euler).as_matrix()[2, 2], atol=1e-12)


@given(vectors)
def test_rotation_vectors_match_scipy(turn):
    q = frames.from_rotvec(turn)
    assert_allclose(q, Rotation.from_rotvec(list(turn)).as_quat(scalar_first=True), atol=1e-12)
    assert_allclose(frames.to_rotvec(q), turn, atol=1e-12)


@given(angles, vectors)
def test_euler_rates_give_the_body_rate(euler, rates):
    turn = scipy_rotation(euler - rates * 1e-6).inv() * scipy_rotation(euler + rates * 1e-6)
    assert_allclose(apply(frames.euler_to_body(euler), rates), turn.as_rotvec() / 2e-6, atol=1e-7)
