"""Torgesen's (2021) way to fly on a taut tether: lean back, and let the line hold the range and the heading.

Height and sideways speed are held as in free flight. Pitch has a spring and a damper but no integrator, so the
moment of flapping leaves a steady offset. Yaw has a damper alone. Neither could hold an aircraft that is out of
balance, so both can keep the trim that it needed in free flight.
"""

import math

from autopilot.control.motion import collective, wanted_alpha, wanted_rate, wanted_thrust
from autopilot.control.multirotor import Mixer, MultirotorController, allocate, follow_rotors
from estimator.estimate import Estimate
from simulator.frames import from_heading, heading_of, rotate, to_euler
from simulator.kernel import kernel
from simulator.vectors import ZERO, Array, Vec3, X, Y, Z, dot

_PITCH_PER_S, _PITCH_DAMPING = 6.0, 0.9
_YAW_DAMPING_PER_S = 1.8
_TRIM_S = 2.0


class TetheredController(MultirotorController):
    pitch: float | None = None
    """How far to lean back. With none, it flies freely."""
    keeps_trim = False
    _trim_B = ZERO

    @property
    def speeds(self) -> Array:
        """What the rotors should be doing by now, as a fraction of top speed."""
        return self._mixer.speeds

    def update(self, estimate: Estimate, dt: float) -> None:
        if self.pitch is None:
            super().update(estimate, dt)
            if self.keeps_trim:
                self._trim_B += (self.loops.twist_B - self._trim_B) * min(1.0, dt / _TRIM_S)
        else:
            _lean(self._mixer, estimate, self.pitch, self._trim_B, dt)


@kernel
def _lean(mixer: Mixer, estimate: Estimate, pitch: float, trim_B: Vec3, dt: float) -> None:
    loops, w_B, now = mixer.loops, estimate.w_NB_B, to_euler(estimate.q_NB)
    follow_rotors(mixer, estimate, dt)
    loops.heading = heading_of(estimate.q_NB)
    nose_N, right_N = rotate(from_heading(loops.heading), X), rotate(from_heading(loops.heading), Y)

    # Of the thrust that free flight would want, keep the lift and the sideways part, at the present pitch.
    free_N = wanted_thrust(loops, estimate)
    f_N = (Z + nose_N * math.tan(now.y)) * free_N.z + right_N * dot(free_N, right_N)
    roll = wanted_alpha(loops, estimate, wanted_rate(loops, estimate, f_N)).x
    nod = _PITCH_PER_S * (_PITCH_PER_S * (pitch - now.y) - 2.0 * _PITCH_DAMPING * w_B.y)
    allocate(
        mixer, collective(loops, estimate, f_N), Vec3(roll, nod - trim_B.y, -_YAW_DAMPING_PER_S * w_B.z - trim_B.z)
    )
