"""What an autopilot's filter checks of odometry: that its position, its velocity and the accelerometer agree."""

import numpy as np
import pytest

from autopilot.companion.easing import Easing
from estimator.estimate import Estimate
from simulator.frames import GRAVITY_N
from simulator.vectors import Vec3, X

DT = 0.02
TIMES = np.arange(0.0, 240.0, DT)


def eased(jump_m, jump_mps, is_reset=False):
    """The vehicle surges at up to 3 m/s², and its estimate is corrected at 5 s. Returns the errors of each side."""
    easing, estimate, rows = Easing(), Estimate(), []
    for t in TIMES.tolist():
        late = t >= 5.0
        error, rate_error = late * (jump_m + jump_mps * (t - 5.0)), late * jump_mps
        estimate.p_NB, estimate.v_NB = X * (-3.0 * np.sin(t) + error), X * (-3.0 * np.cos(t) + rate_error)
        estimate.f_B, estimate.resets = Vec3(3.0 * np.sin(t), 0.0, 0.0) - GRAVITY_N, int(late and is_reset)
        easing.advance(t, estimate)
        rows.append((error + easing.shift_N.x, rate_error + easing.drift_N.x, error))
    return np.array(rows).T


def test_a_correction_comes_through_in_full_as_a_motion_too_gentle_to_contradict_the_accelerometer():
    position, velocity, wanted = eased(10.0, 1.0)
    assert np.diff(position) / DT == pytest.approx(velocity[1:], abs=0.05)
    assert np.abs(np.diff(velocity)).max() < 0.06
    assert (position[-1], velocity[-1]) == pytest.approx((wanted[-1], 1.0), abs=0.15)


def test_a_reset_moves_the_position_at_once_and_the_vehicles_own_motion_is_not_held_back():
    position, velocity, wanted = eased(10.0, 0.0, is_reset=True)
    assert position == pytest.approx(wanted, abs=1e-3) and velocity == pytest.approx(0.0, abs=1e-3)
