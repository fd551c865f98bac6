"""Where a vehicle that touches down leaning into the wind will come to rest.

It lands on its upwind feet, and rocks down over them. That carries it downwind by h sin θ + a (1 − cos θ), for feet
that lie h below its centre and a to the side.
"""

import math

from estimator.estimate import Estimate
from simulator.frames import rotate
from simulator.vectors import ZERO, Vec3, Z, flat, norm, smoothstep, unit
from vehicles.airframe import Gear

_MEAN_LEAN_S = 1.0
_SLIGHT, _FELT = 0.24, 0.34  # of the error allowed: a shift is ignored below the first, and whole from the second


class Settling:
    def __init__(self, gear: Gear, allowed_m: float) -> None:
        self._allowed = allowed_m
        self._height, self._reach = gear.height_m, max(math.hypot(x, y) for x, y, _ in gear.feet_m)
        self._t = 0.0
        self.now_D = self.lately_D = ZERO
        """The shift, for the present lean and for its mean."""

    def observe(self, t: float, estimate: Estimate) -> None:
        down_D = rotate(estimate.q_DB, Z)
        shift = self._height * norm(flat(down_D)) + self._reach * (1.0 - down_D.z)
        self.now_D = unit(flat(down_D)) * shift
        self.lately_D += (self.now_D - self.lately_D) * min(1.0, (t - self._t) / _MEAN_LEAN_S)
        self._t = t

    @property
    def lead_D(self) -> Vec3:
        """How far from the spot to aim."""
        return -self.lately_D * self._weight

    def rest_of(self, offset_D: Vec3) -> Vec3:
        return flat(offset_D) + self.now_D * self._weight

    @property
    def _weight(self) -> float:
        return smoothstep((norm(self.lately_D) / self._allowed - _SLIGHT) / (_FELT - _SLIGHT))
