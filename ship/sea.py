"""The sea as a sum of deep-water waves: η = Σ a cos(ω t − k · x + φ), upward."""

import math

import numpy as np

from ship.settings import SeaSettings
from simulator.frames import GRAVITY
from simulator.kernel import kernel
from simulator.state import Struct, Vector
from simulator.streams import generator
from simulator.vectors import Array

COMPONENTS = 256
_GOLDEN = (math.sqrt(5.0) - 1.0) / 2.0


class Sea(Struct):
    """One entry for each wave."""

    amplitude: Vector
    frequency: Vector
    """ω, in rad/s."""
    k_north: Vector
    k_east: Vector
    phase: Vector
    highest_crest: float
    """No crest is ever likely to pass this height."""

    def __init__(self, settings: SeaSettings, seed: int) -> None:
        peak = 2.0 * math.pi / settings.period
        if settings.spectrum == "regular":
            amplitude, frequency = np.array([settings.height / 2.0]), np.array([peak])
            offset, phase = np.zeros(1), np.zeros(1)
        else:
            # Each wave has an equal share of the energy, at a random frequency within its share. No two
            # frequencies are in a simple ratio, so the sea never repeats.
            random, index = generator(seed, "sea"), np.arange(COMPONENTS)
            amplitude = np.full(COMPONENTS, settings.height / math.sqrt(8.0 * COMPONENTS))
            ratios, angles = np.linspace(0.4, 5.0, 2000), np.linspace(-np.pi / 2, np.pi / 2, 2001)
            shares = (index + random.random(COMPONENTS)) / COMPONENTS
            frequency = peak * _quantiles(ratios, jonswap(ratios, settings.gamma), shares)
            # Steps of the golden ratio spread every band of frequencies evenly over the directions.
            shares = (index * _GOLDEN + random.random()) % 1.0
            offset = _quantiles(angles, np.abs(np.cos(angles)) ** settings.spreading, shares)
            phase = random.uniform(0.0, 2.0 * np.pi, COMPONENTS)
        k, toward = frequency**2 / GRAVITY, math.radians(settings.from_deg + 180.0) + offset
        super().__init__(
            amplitude=amplitude,
            frequency=frequency,
            k_north=k * np.cos(toward),
            k_east=k * np.sin(toward),
            phase=phase,
            highest_crest=1.5 * settings.height,
        )

    def phasors(self, t: Array, north: Array, east: Array) -> Array:
        """Each wave's complex height at each time and place: a row for each time."""
        angles = np.outer(t, self.frequency) - np.outer(north, self.k_north) - np.outer(east, self.k_east)
        return self.amplitude * np.exp(1j * (angles + self.phase))


def jonswap(ratio: Array, gamma: float) -> Array:
    """The spectrum's shape against ω/ω_peak (Hasselmann and others 1973)."""
    width = np.where(ratio <= 1.0, 0.07, 0.09)
    peak = gamma ** np.exp(-0.5 * ((ratio - 1.0) / width) ** 2)
    return np.asarray(ratio**-5 * np.exp(-1.25 * ratio**-4) * peak)


def _quantiles(x: Array, density: Array, shares: Array) -> Array:
    cumulative = np.concatenate([[0.0], np.cumsum(density[1:] + density[:-1])])
    return np.interp(shares, cumulative / cumulative[-1], x)


@kernel
def elevation(sea: Sea, north: float, east: float, t: float) -> float:
    """The height of the surface over its mean."""
    height = 0.0
    for i in range(len(sea.amplitude)):
        angle = sea.frequency[i] * t - sea.k_north[i] * north - sea.k_east[i] * east + sea.phase[i]
        height += sea.amplitude[i] * math.cos(angle)
    return height
