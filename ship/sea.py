"""The sea as a sum of deep-water waves: η = Σ a cos(ω t − k · x + φ), upward."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ship.buoys.reading import spectrum_at
from ship.buoys.spectrum import Spectrum
from ship.settings import SeaSettings, Swell
from simulator.frames import GRAVITY
from simulator.kernel import formula, kernel
from simulator.state import Struct, Vector
from simulator.streams import generator
from simulator.vectors import Array

_COMPONENTS, _SWELL_COMPONENTS = 256, 64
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
        systems = [_main_waves(settings, generator(seed, "sea"))]
        if swell := settings.swell:
            systems.append(_jonswap_waves(swell, swell.hs_m, swell.tp_s, _SWELL_COMPONENTS, generator(seed, "swell")))
        amplitude, frequency, toward, phase = map(np.concatenate, zip(*systems, strict=True))
        k = frequency**2 / GRAVITY
        super().__init__(
            amplitude=amplitude,
            frequency=frequency,
            k_north=k * np.cos(toward),
            k_east=k * np.sin(toward),
            phase=phase,
            highest_crest=1.5 * settings.total_height,
        )

    def phasors(self, t: Array, north: Array, east: Array) -> Array:
        """Each wave's complex height at each time and place: a row for each time."""
        phasors = np.empty((len(t), len(self.amplitude)), complex)
        _fill_phasors(self, np.column_stack([t, north, east]), phasors)
        return phasors


class _Waves(NamedTuple):
    amplitude: Array
    frequency: Array
    toward: Array
    phase: Array


def _main_waves(sea: SeaSettings, random: np.random.Generator) -> _Waves:
    if sea.file:
        return _measured_waves(sea, spectrum_at(sea.file, sea.at)[1], random)
    if sea.spectrum == "regular":
        wave = sea.height / 2.0, 2.0 * math.pi / sea.period, math.radians(sea.from_deg + 180.0), 0.0
        return _Waves(*np.array(wave)[:, None])
    return _jonswap_waves(sea, sea.height, sea.period, _COMPONENTS, random)


def _jonswap_waves(shape: SeaSettings | Swell, hs: float, tp: float, count: int, random: np.random.Generator) -> _Waves:
    amplitude, along, across, phase = _equal_shares(hs, count, random)
    frequency = 2.0 * math.pi / tp * np.interp(along, *_jonswap_shares(shape.gamma))
    return _Waves(amplitude, frequency, _cosine_spread(shape, across), phase)


def _measured_waves(sea: SeaSettings, spectrum: Spectrum, random: np.random.Generator) -> _Waves:
    amplitude, along, across, phase = _equal_shares(spectrum.hs_m, _COMPONENTS, random)
    hz = _binned_quantiles(spectrum.edges_hz, spectrum.energy + 1e-30, along)
    if spectrum.from_deg is None or spectrum.spread is None:
        return _Waves(amplitude, 2.0 * np.pi * hz, _cosine_spread(sea, across), phase)
    # Each band's shares are counted from opposite the mean direction, so that neighbouring bands' shares match.
    step = np.median(np.diff(spectrum.from_deg))
    angles = (spectrum.from_deg - (spectrum.mean_from_deg or 0.0) + 180.0) % 360.0
    order, bands = np.argsort(angles), np.searchsorted(spectrum.edges_hz[1:-1], hz)
    places = np.array(
        [
            _binned_quantiles(np.arange(len(order) + 1.0), spectrum.spread[b, order], s)
            for b, s in zip(bands, across, strict=True)
        ]
    )
    from_deg = spectrum.from_deg[order[places.astype(int)]] + step * (places % 1.0 - 0.5)
    return _Waves(amplitude, 2.0 * np.pi * hz, np.radians(from_deg + 180.0), phase)


def _equal_shares(hs: float, count: int, random: np.random.Generator) -> tuple[Array, Array, Array, Array]:
    """Each wave's amplitude, its quantile among the frequencies and among the directions, and its phase.

    Each has an equal share of the energy, at a random frequency within its share. No two frequencies are in a simple
    ratio, so the sea never repeats. Steps of the golden ratio spread every band evenly over the directions.
    """
    index = np.arange(count)
    along, across = (index + random.random(count)) / count, (index * _GOLDEN + random.random()) % 1.0
    return np.full(count, hs / math.sqrt(8.0 * count)), along, across, random.uniform(0.0, 2.0 * np.pi, count)


def _cosine_spread(shape: SeaSettings | Swell, shares: Array) -> Array:
    return math.radians(shape.from_deg + 180.0) + np.interp(shares, *_cosine_shares(shape.spreading))


@lru_cache(maxsize=4)
def _cosine_shares(spreading: float) -> tuple[Array, Array]:
    angles = np.linspace(-np.pi / 2, np.pi / 2, 2001)
    return _shares_under(np.abs(np.cos(angles)) ** spreading), angles


@lru_cache(maxsize=4)
def _jonswap_shares(gamma: float) -> tuple[Array, Array]:
    ratios = np.linspace(0.4, 5.0, 2000)
    return _shares_under(jonswap(ratios, gamma)), ratios


def jonswap(ratio: Array, gamma: float) -> Array:
    """The spectrum's shape against ω/ω_peak (Hasselmann and others 1973)."""
    width = np.where(ratio <= 1.0, 0.07, 0.09)
    peak = gamma ** np.exp(-0.5 * ((ratio - 1.0) / width) ** 2)
    return np.asarray(ratio**-5 * np.exp(-1.25 * ratio**-4) * peak)


def _shares_under(density: Array) -> Array:
    """The share of a curve's area that lies before each of its points."""
    return _running_shares(density[1:] + density[:-1])


def _binned_quantiles(edges: Array, amounts: Array, shares: Array) -> Array:
    return np.interp(shares, _running_shares(amounts), edges)


def _running_shares(amounts: Array) -> Array:
    cumulative = np.concatenate([[0.0], np.cumsum(amounts)])
    return cumulative / cumulative[-1]


@kernel
def elevation(sea: Sea, north: float, east: float, t: float) -> float:
    """The height of the surface over its mean."""
    height = 0.0
    for i in range(len(sea.amplitude)):
        height += sea.amplitude[i] * math.cos(_angle(sea, i, t, north, east))
    return height


@kernel
def _fill_phasors(sea: Sea, events: Array, phasors: Array) -> None:
    for row in range(len(events)):
        for i in range(len(sea.amplitude)):
            angle = _angle(sea, i, events[row, 0], events[row, 1], events[row, 2])
            phasors[row, i] = complex(sea.amplitude[i] * math.cos(angle), sea.amplitude[i] * math.sin(angle))


@formula
def _angle(sea: Sea, i: int, t: float, north: float, east: float) -> float:
    return sea.frequency[i] * t - sea.k_north[i] * north - sea.k_east[i] * east + sea.phase[i]
