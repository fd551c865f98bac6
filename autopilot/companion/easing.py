"""Turn an estimate, which jumps at each correction, into a motion that an autopilot's filter can believe.

That filter holds odometry against its own accelerometer. It throws out a position that moves without a velocity to
match, and neither PX4 nor ArduPilot can be told that a velocity has jumped. So corrections are held back, and let
through as a gentle motion of their own.
"""

from estimator.estimate import Estimate
from simulator.frames import GRAVITY_N, rotate
from simulator.vectors import ZERO, Vec3, shortened

_EASING_S = 30.0  # the time constant: a correction of 10 m or of 0.15 m/s then looks like a thousandth of g
_UNEXPLAINED_MPS2 = 2.5  # of a change of velocity that the accelerometer did not show, this much passes at once


class Easing:
    """The eased position is p_NB + `shift_N`, and its rate is v_NB + `drift_N`."""

    def __init__(self) -> None:
        self.drift_N = self._held_N = self._origin_N = ZERO
        self._last: tuple[float, Vec3, Vec3, int] | None = None

    @property
    def shift_N(self) -> Vec3:
        return self._origin_N + self._held_N

    def advance(self, t: float, estimate: Estimate) -> None:
        """Call this at each update. The jump in position at a reset is not held back, since it is announced."""
        last, self._last = self._last, (t, estimate.p_NB, estimate.v_NB, estimate.resets)
        if last is None:
            return
        t_last, p_last_NB, v_last_NB, resets = last
        dt = t - t_last
        unexplained_N = estimate.v_NB - v_last_NB - (rotate(estimate.q_NB, estimate.f_B) + GRAVITY_N) * dt
        step_N = unexplained_N - shortened(unexplained_N, _UNEXPLAINED_MPS2 * dt)
        if estimate.resets == resets:
            self._held_N -= estimate.p_NB - p_last_NB - (v_last_NB + estimate.v_NB + step_N) * (dt / 2.0)
        self.drift_N -= step_N + (self.drift_N * 2.0 + self._held_N / _EASING_S) * (dt / _EASING_S)
        self._held_N += self.drift_N * dt

    def match(self, shift_N: Vec3, drift_N: Vec3) -> None:
        """Fall in with an autopilot that navigates by itself, and differs from the estimate by these."""
        self._origin_N, self._held_N, self.drift_N = shift_N, ZERO, drift_N
