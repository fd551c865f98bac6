"""Tell from the estimate alone when the vehicle is down, so that its motors can stop."""

import math

from estimator.estimate import Estimate
from ship.hull_settings import FlightDeck
from simulator.frames import rotate, rotate_back
from simulator.vectors import Vec3
from vehicles.airframe import Gear

_SETTLED_S, _FLOATING_S, _LOW_S, _STUCK_S = 0.08, 0.16, 0.2, 1.5
_LOW_M = 0.15  # an estimate may be this far out, and a vehicle that steers on its feet for long rolls over
_CLIMBING_MPS = 0.5  # faster than a bounce on the gear
_SURE_M = 0.015  # 1σ of height


class LandDetector:
    """Ask it at each update while the vehicle is being flown downward, and have it `forget` when it is not."""

    def __init__(self, touchdown_speed: float, floats: bool = False) -> None:
        """A vehicle `floats` if an updraught can hold it just over the deck, as it can a helicopter."""
        self._floats = floats
        self._touchdown_speed, self._pressing_since = touchdown_speed, math.inf

    def forget(self) -> None:
        self._pressing_since = math.inf

    def is_down(self, t: float, estimate: Estimate, height: float) -> bool:
        """The descent has stopped where the deck should be, or has been stopped for long somewhere near."""
        if not -_CLIMBING_MPS <= sink_rate(estimate) <= 0.35 * self._touchdown_speed or height > 0.6:
            self.forget()
            return False
        self._pressing_since = min(self._pressing_since, t)
        return t - self._pressing_since > self._patience(height, estimate.sigma_D.z) - 1e-6

    def _patience(self, height: float, sigma: float) -> float:
        floating = _FLOATING_S * (self._floats and sigma > _SURE_M)
        if height < 0.01 + 2.0 * sigma:
            return _SETTLED_S + floating
        return _LOW_S + floating if height < _LOW_M else _STUCK_S


def gear_height(gear: Gear, estimate: Estimate) -> float:
    """Of the lowest foot over the deck."""
    return -estimate.p_DB.z - max(rotate(estimate.q_DB, Vec3(*foot)).z for foot in gear.feet_m)


def is_over(area: FlightDeck, estimate: Estimate) -> bool:
    x, y, _ = estimate.p_DB
    return area.x_m[0] <= x <= area.x_m[1] and area.y_m[0] <= y <= area.y_m[1]


def sink_rate(estimate: Estimate) -> float:
    return rotate_back(estimate.q_ND, estimate.v_NB - estimate.v_ND).z
