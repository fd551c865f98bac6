"""The external force on a multirotor, from its estimated motion and its rotor speeds.

This is the unscented Kalman filter of Torgesen (2021), equations 2.1 and 2.2. Its state is the velocity in B, a
small turn θ for which the true attitude is q_NB exp(θ), and the force in B as a random walk. It knows nothing of the
wind, so the force holds the wind's drag as well as the tether's pull.
"""

import math

import numpy as np

from estimator.estimate import Estimate
from simulator.frames import GRAVITY, GRAVITY_N, LEVEL, from_rotvec, inverse, rotate_back, to_rotvec
from simulator.kernel import kernel
from simulator.vectors import Array, Quat, Vec3, Z, flat, put, vec
from vehicles.airframe import Airframe
from vehicles.multirotor_settings import MultirotorSheet
from vehicles.propeller import edgewise_figures

_VELOCITY, _TURN, _FORCE, _STATES = 0, 3, 6, 9
_MEASURED = _FORCE  # the states before the force
_WALK = np.repeat([0.05, 0.01, 0.6], 3) ** 2  # in a second: m/s, rad, and m/s² of the force over the mass
_NOISE = np.diag(np.repeat([0.03, 0.005], 3) ** 2)
_TAUT_PITCH = math.radians(10.0)


def taut_threshold(sheet: Airframe) -> float:
    """The paper's test: the pull along the nose that balances a pitch of 10° in still air."""
    return sheet.mass_kg * GRAVITY * math.sin(_TAUT_PITCH)


class ForceObserver:
    def __init__(self, sheet: MultirotorSheet) -> None:
        self._sheet, (_, self._drag_kg) = sheet, edgewise_figures(sheet)
        self._x, self._P = np.zeros(_STATES), np.diag(np.repeat([100.0, 0.01, 25.0], 3))
        self._q_NB = LEVEL
        self._t: float | None = None

    @property
    def F_B(self) -> Vec3:
        return Vec3(*self._x[_FORCE:].tolist()) * self._sheet.mass_kg

    @property
    def taut(self) -> bool:
        return self.F_B.x > taut_threshold(self._sheet)

    def update(self, t: float, estimate: Estimate, rotor_speeds: Array) -> None:
        """The speeds, in rad/s, are those that the commands should have given by now."""
        if self._t is None:
            self._q_NB = estimate.q_NB
        else:
            self._predict(estimate.w_NB_B, rotor_speeds, t - self._t)
        self._t = t
        self._correct(estimate)

    def _predict(self, w_NB_B: Vec3, speeds: Array, dt: float) -> None:
        propeller, mass = self._sheet.propeller, self._sheet.mass_kg
        thrust, drag = propeller.thrust_ns2 * (speeds @ speeds) / mass, self._drag_kg * speeds.sum() / mass
        spread = np.linalg.cholesky(_STATES * self._P).T
        points = self._x + np.concatenate([spread, -spread])
        turn = from_rotvec(w_NB_B * dt)
        _advance(points, self._q_NB, turn, thrust, drag, dt)
        self._q_NB *= turn
        self._x = points.mean(axis=0)
        points -= self._x
        self._P = points.T @ points / len(points) + np.diag(_WALK * dt)

    def _correct(self, estimate: Estimate) -> None:
        """What is measured is part of the state, so the unscented update is the linear one."""
        measured = (*rotate_back(estimate.q_NB, estimate.v_NB), *to_rotvec(inverse(self._q_NB) * estimate.q_NB))
        HP = self._P[:_MEASURED]
        gain = np.linalg.solve(HP[:, :_MEASURED] + _NOISE, HP).T
        self._x += gain @ (measured - self._x[:_MEASURED])
        self._P = self._P - gain @ HP
        self._q_NB *= from_rotvec(Vec3(*self._x[_TURN:_FORCE].tolist()))
        self._x[_TURN:_FORCE] = 0.0


@kernel
def _advance(points: Array, q_NB: Quat, turn: Quat, thrust: float, drag: float, dt: float) -> None:
    """Move each sigma point on by (2.1), and into the frame that B has turned to. The drag (2.2) is in the disc."""
    for i in range(len(points)):
        v_B, theta = vec(points[i], _VELOCITY), vec(points[i], _TURN)
        gravity_B = rotate_back(q_NB * from_rotvec(theta), GRAVITY_N)
        a_B = vec(points[i], _FORCE) - Z * thrust - flat(v_B) * drag + gravity_B
        put(points[i], _VELOCITY, rotate_back(turn, v_B + a_B * dt))
        put(points[i], _TURN, rotate_back(turn, theta))
