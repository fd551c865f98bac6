"""The forecast of the deck's heave rate, roll and pitch."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from autopilot.prediction.autoregression import extrapolate
from autopilot.prediction.settings import PredictionSettings
from estimator.estimate import Estimate
from simulator.frames import to_euler
from simulator.kernel import kernel
from simulator.state import Struct
from simulator.vectors import Array, Vec3

HEAVE_RATE, ROLL, PITCH = range(3)
SAMPLE_S = 0.5
HORIZON_S = 8.0
QUIET_S = 3.0
"""How far ahead the deck must stay within its limits for the indicator to show."""
_FIRST_S, _MOST_SAMPLES = 18.0, round(240.0 / SAMPLE_S)
_ACROSS = np.linspace(0.0, 1.0, 7)


@dataclass(frozen=True)
class Forecast:
    """The arrays have a row each for heave rate (upward), roll and pitch, and a column for each time."""

    times: Array
    """The first is that of the latest sample, which has no uncertainty."""
    mean: Array
    sigma: Array
    limits: Array

    def at(self, row: int, t: Array) -> tuple[Array, Array]:
        """The mean and 1σ at some times."""
        return np.interp(t, self.times, self.mean[row]), np.interp(t, self.times, self.sigma[row])

    def strain(self, start: float, end: float) -> float:
        """The largest share of its limit that any motion takes between two times, with 1σ added."""
        return max(np.interp(start + (end - start) * _ACROSS, self.times, self._strains).tolist())

    @cached_property
    def _strains(self) -> Array:
        return np.max((np.abs(self.mean) + self.sigma) / self.limits[:, None], axis=0)

    @property
    def quiescent(self) -> bool:
        """Whether the deck is within its limits, and should stay so for `QUIET_S`."""
        return self.strain(self.times[0], self.times[0] + SAMPLE_S + QUIET_S) <= 1.0


class _Sum(Struct):
    motion: Vec3
    estimates: int


@kernel
def _add(total: _Sum, estimate: Estimate) -> None:
    roll, pitch, _ = to_euler(estimate.q_ND)
    total.motion += Vec3(-estimate.v_ND.z, roll, pitch)
    total.estimates += 1


class Predictor:
    """Show it every estimate. It fits a model only when it is asked for a forecast."""

    def __init__(self, settings: PredictionSettings) -> None:
        self.limits = np.array([settings.heave_rate_mps, *np.radians([settings.roll_deg, settings.pitch_deg])])
        self._samples = np.empty((3, 0))
        self._slot, self._sum = 0, _Sum()
        self._forecast: Forecast | None = None

    def observe(self, t: float, estimate: Estimate) -> None:
        """Each sample is the mean of the estimates in its slot of time."""
        slot = math.floor(t / SAMPLE_S + 1e-6)
        if slot != self._slot:
            if slot > self._slot + 1:
                self._samples = self._samples[:, :0]  # a record with a hole in it would mislead
            elif count := self._sum.estimates:
                self._samples = np.column_stack([self._samples, self._sum.motion / count])[:, -_MOST_SAMPLES:]
            self._slot, self._sum, self._forecast = slot, _Sum(), None
        _add(self._sum, estimate)

    @property
    def forecast(self) -> Forecast | None:
        """None until it has watched the deck for long enough."""
        if self._forecast is None and self._samples.shape[1] * SAMPLE_S >= _FIRST_S:
            history, steps = self._samples, round(HORIZON_S / SAMPLE_S)
            mean, sigma = extrapolate(history, steps)
            self._forecast = Forecast(
                times=(self._slot - 0.5 + np.arange(steps + 1)) * SAMPLE_S,
                mean=np.column_stack([history[:, -1], mean]),
                sigma=np.column_stack([np.zeros(3), sigma]),
                limits=self.limits,
            )
        return self._forecast
