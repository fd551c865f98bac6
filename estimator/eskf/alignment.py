"""Find the attitude from the first manoeuvres, for when the compass is disturbed and no camera sees the ship.

The gyro carries the accelerometer's readings into one frame that does not turn. The changes of velocity in that frame
and those that GNSS gives then differ by one rotation, however large, and that is Wahba's problem.
"""

from collections import deque

import numpy as np

from estimator.maths.rotations import triad
from sensors.readings import Inertial, Velocity
from simulator.frames import GRAVITY_N, LEVEL, from_rotvec, normalised, rotate
from simulator.vectors import ZERO, Quat, Vec3, cross

_STRIDE_S, _LONGEST_S = 0.25, 30.0  # between the velocities that are compared; and before the gyro has drifted too far
_NOISE_MPS, _GOOD_ENOUGH = 0.05, 0.12  # 1σ of a change of velocity, and of the heading
_KEPT = 400  # IMU readings, for GNSS's latency


class Alignment:
    def __init__(self, arm_B: Vec3) -> None:
        """`arm_B` is from the IMU to the antenna, whose swing can outdo the first manoeuvres."""
        self.finished, self._arm_B = False, arm_B
        self._history = deque([(0.0, LEVEL, ZERO, ZERO)], _KEPT)
        """The time, q_IB, the integral of specific force in I, and the rate in B."""
        self._last: tuple[float, Vec3, Vec3] | None = None
        self._products = np.zeros((3, 3))

    def add_inertial(self, reading: Inertial) -> None:
        t, q_IB, gained_I, _ = self._history[-1]
        dt = reading.t_sample - t
        q_IB = normalised(q_IB * from_rotvec(reading.w_NB_B * dt))
        self._history.append((reading.t_sample, q_IB, gained_I + rotate(q_IB, reading.f_B) * dt, reading.w_NB_B))
        self.finished |= reading.t_sample > _LONGEST_S

    def add_velocity(self, reading: Velocity) -> Quat | None:
        """q_NB at the reading's time, once, when the manoeuvres so far have shown it."""
        t, last = reading.t_sample, self._last
        if last and t - last[0] < _STRIDE_S:
            return None
        _, q_IB, gained_I, w_B = min(self._history, key=lambda row: abs(row[0] - t))
        gained_I += rotate(q_IB, cross(w_B, self._arm_B))
        self._last = t, reading.v_N - GRAVITY_N * t, gained_I
        if last:
            self._products += np.outer(self._last[1] - last[1], gained_I - last[2])
        left, spreads, right = np.linalg.svd(self._products)
        if spreads[1] < (_NOISE_MPS / _GOOD_ENOUGH) ** 2:
            return None
        self.finished = True
        (x_N, y_N, _), (x_I, y_I, _) = ([Vec3(*axis) for axis in axes.tolist()] for axes in (left.T, right))
        return triad(x_N, y_N, x_I, y_I) * q_IB
