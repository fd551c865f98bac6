"""Plan a descent that meets the predicted deck, in place of chasing the present one.

Heights here are upward, of the gear, in the estimator's world frame. A descent ends at a gate just over the deck,
at the touchdown speed; from there the landing rides with the deck.
"""

from dataclasses import dataclass

import numpy as np

from autopilot.prediction.forecast import HEAVE_RATE, Forecast
from simulator.vectors import Array, clamp

GATE_M = 0.45
_DURATIONS_S = (2.5, 3.0, 3.5, 4.0, 4.5, 5.0)
_HARDEST_MPS2, _FASTEST_MPS = 2.0, 2.0
_POINTS = np.linspace(0.0, 1.0, 13)
_ON_DECK_S = 1.0  # how long after touchdown the deck must stay quiet
_HAND_OVER_S = 0.5
_WAVE_OFF_STRAIN = 1.5
_SURPRISE_M = 0.35  # beyond 3σ


@dataclass(frozen=True)
class Heave:
    """The spot's height and its rate now, with the forecast of what follows."""

    t: float
    height: float
    rate: float
    forecast: Forecast

    def ahead(self, duration: float) -> tuple[Array, Array, Array]:
        """Height, rate and 1σ of height, at `_POINTS` of a duration. The forecast is bent to start from the present."""
        lead = _POINTS * duration
        rates, sigmas = self.forecast.at(HEAVE_RATE, self.t + lead)
        rates = rates + (self.rate - rates[0]) * np.exp(-lead)
        heights, spreads = ((np.cumsum(x) - (x + x[0]) / 2.0) * lead[1] for x in (rates, sigmas))
        return self.height + heights, rates, spreads


@dataclass
class Descent:
    """The path of least acceleration to the gate, bent at each update toward the newest forecast."""

    t: float
    height: float
    rate: float
    t_gate: float
    touchdown_speed: float
    allowance: float
    """The share of the deck's limits that was allowed when it was planned."""
    expected_height: float
    """Of the spot at the gate, when it was planned."""
    expected_sigma: float
    acceleration: float = 0.0

    @classmethod
    def plan(
        cls, deck: Heave, height: float, rate: float, touchdown_speed: float, allowance: float
    ) -> "Descent | None":
        """The gentle descent that ends in the quietest moment, if any moment is quiet enough."""
        for strain, duration in sorted((_strain(deck, d, touchdown_speed), d) for d in _DURATIONS_S):
            if strain > allowance:
                break
            heights, rates, sigmas = deck.ahead(duration)
            first, jerk = _cubic(height, rate, heights[-1] + GATE_M, rates[-1] - touchdown_speed, duration)
            lead = _POINTS * duration
            path = height + (rate + (first / 2.0 + jerk / 6.0 * lead) * lead) * lead
            gentle = max(abs(first), abs(first + jerk * duration)) < _HARDEST_MPS2
            gentle &= np.abs(rate + (first + jerk / 2.0 * lead) * lead).max() < _FASTEST_MPS
            # Toward its end the path will have been bent by better forecasts, so the margin is for its first part.
            if gentle and np.all(path - heights - 2.0 * sigmas * (1.0 - _POINTS) > 0.99 * GATE_M):
                return cls(deck.t, height, rate, deck.t + duration, touchdown_speed, allowance, heights[-1], sigmas[-1])
        return None

    @property
    def finished(self) -> bool:
        return self.t_gate - self.t < _HAND_OVER_S

    def follow(self, deck: Heave) -> bool:
        """Move on to the present. False if the prediction has failed, and the landing must wave off."""
        dt, self.t = deck.t - self.t, deck.t
        self.height += (self.rate + self.acceleration * dt / 2.0) * dt
        self.rate += self.acceleration * dt
        left = max(self.t_gate - self.t, _HAND_OVER_S)
        heights, rates, _ = deck.ahead(left)
        wanted, _ = _cubic(self.height, self.rate, heights[-1] + GATE_M, rates[-1] - self.touchdown_speed, left)
        self.acceleration = clamp(float(wanted), -1.5 * _HARDEST_MPS2, 1.5 * _HARDEST_MPS2)
        return bool(
            abs(heights[-1] - self.expected_height) < _SURPRISE_M + 3.0 * self.expected_sigma
            and _strain(deck, left, self.touchdown_speed) < _WAVE_OFF_STRAIN * self.allowance
            and self.height - deck.height > 0.7 * GATE_M
        )


def _cubic(height: float, rate: float, end_height: float, end_rate: float, duration: float) -> tuple[float, float]:
    """The first acceleration, and the constant jerk, that join two heights and rates."""
    miss, change = end_height - height - rate * duration, end_rate - rate
    return 6.0 * miss / duration**2 - 2.0 * change / duration, 6.0 * change / duration**2 - 12.0 * miss / duration**3


def _strain(deck: Heave, to_gate: float, touchdown_speed: float) -> float:
    touchdown = deck.t + to_gate + GATE_M / touchdown_speed
    return deck.forecast.strain(touchdown - 0.5, touchdown + _ON_DECK_S)
