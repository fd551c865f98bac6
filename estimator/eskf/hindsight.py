"""Go over a blind start again, from the attitude that the filter has since come to.

In a strong wind the first attitude may be 15° off in tilt and 40° in heading. A sight of the ship mends that at once.
Without one the drag mends it in some seconds, but the velocity and the wind that were learnt meanwhile stay wrong. So
the gyro carries the better attitude back to the start, and the filter takes all its readings again from there.
"""

from estimator.eskf.state import GYRO_BIAS, Filter
from estimator.maths.timeline import Timeline
from sensors.readings import Inertial
from simulator.frames import LEVEL, from_rotvec, inverse, normalised
from simulator.vectors import Quat, vec

_START_S = 0.1  # after the compass has started the filter, and before the first drag
_PASSES_S = (1.0, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 12.0)


class Hindsight:
    def __init__(self, state: Filter, timeline: Timeline) -> None:
        self._state, self._timeline, self._due = state, timeline, list(_PASSES_S)
        self._t, self._q_SB = _START_S, LEVEL
        """S is the body as it was at the start."""
        timeline.keeps_all = True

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
            self._timeline.add(_START_S, self._restart, state.q_NB * inverse(q_SB))
            del self._due[0]
        self._timeline.keeps_all = bool(self._due)

    def _restart(self, q_NB: Quat) -> None:
        """The covariance stays as wide as it was, so that no reading counts twice."""
        self._state.q_NB = q_NB
        self._state.resets += 1
