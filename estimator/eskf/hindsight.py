"""Go over a blind start again, from the attitude that the filter has since come to.

In a strong wind the first attitude may be 15° off in tilt and 40° in heading. A sight of the ship mends that at once.
Without one the drag mends it in some seconds, but the velocity and the wind that were learnt meanwhile stay wrong. So
the gyro carries the better attitude back to the start, and the filter takes all its readings again from there.
"""

from estimator.eskf.state import GYRO_BIAS, Filter
from estimator.maths.rotations import triad
from estimator.maths.timeline import Timeline
from sensors.readings import Inertial, Magnetic
from simulator.frames import LEVEL, from_rotvec, inverse, normalised, to_rotvec
from simulator.vectors import Quat, Vec3, Z, shortened, unit, vec

_LEASH = 0.3  # radians from the first guess
_START_S = 0.1  # after the compass has started the filter, and before the first drag
_PASSES_S = (1.0, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 12.0)


class Hindsight:
    def __init__(self, state: Filter, timeline: Timeline, field_N: Vec3) -> None:
        self._state, self._timeline, self._due = state, timeline, list(_PASSES_S)
        self._t, self._q_SB = _START_S, LEVEL
        """S is the body as it was at the start."""
        self._field_N = field_N
        self._guess: Quat | None = None
        """The start of the first pass, and the anchor of the rest."""
        timeline.keeps_all = True

    def add_magnetic(self, reading: Magnetic) -> None:
        """The filter began as if in steady flight, but the vehicle may as well be level and blown along. The two differ
        by the drag's angle, and where that passes the field's angle from the vertical, north seems to be south. So
        guess halfway."""
        if reading.t_sample <= _START_S and self._state.started:
            down_B = unit(Z - unit(self._state.smooth_f_B))
            self._guess = triad(unit(self._field_N), Z, unit(reading.field_B), down_B)

    def add_inertial(self, reading: Inertial) -> None:
        state, t = self._state, reading.t_sample
        if not self._due or t <= self._t:
            return
        self._t, self._q_SB = t, normalised(self._q_SB * from_rotvec(reading.w_NB_B * (t - self._t)))
        if t < self._due[0]:
            return
        self._timeline.catch_up()
        if state.t_located or state.t_velocity:
            self._due.clear()
        else:
            q_SB = self._q_SB * from_rotvec(vec(state.x, GYRO_BIAS) * (_START_S - t))
            self._timeline.add(_START_S, self._restart, self._anchored(state.q_NB * inverse(q_SB)))
            del self._due[0]
        self._timeline.keeps_all = bool(self._due)

    def _anchored(self, q_NB: Quat) -> Quat:
        """Each pass forgets where the last began, so in strong gusts they would wander off."""
        if self._guess is None:
            return q_NB
        leash = 0.0 if self._due[0] == _PASSES_S[0] else _LEASH
        return from_rotvec(shortened(to_rotvec(q_NB * inverse(self._guess)), leash)) * self._guess

    def _restart(self, q_NB: Quat) -> None:
        """The covariance stays as wide as it was, so that no reading counts twice."""
        self._state.q_NB = q_NB
        self._state.resets += 1
