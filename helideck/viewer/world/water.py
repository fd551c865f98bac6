"""The sea's surface on a grid, and the textures that shade it."""

import math

import numpy as np
from numpy.typing import NDArray

from ship.hull_settings import Hull
from ship.looks.wash import wash
from ship.sea import Sea
from simulator.shapes import joined
from simulator.vectors import Array

_SPOKES, _FINEST_M, _HORIZON_M = 96, 1.2, 15_000.0
_COARSENING_M = 4000.0  # Far rings are seen edge on, so they can be wider than they are between spokes.
_NOISE_PX = 256


class Waves:
    """The model's own sum of waves, on rings round the eye that widen out to the horizon.

    The rings move as one, so each wave's phase at each point, against that at the centre, is worked out once.
    A wave fades out where the rings grow too coarse for it, or it would shimmer.
    """

    def __init__(self, sea: Sea) -> None:
        self._sea, radii = sea, [0.0]
        while radii[-1] < _HORIZON_M:
            radii.append(radii[-1] + max(_FINEST_M, radii[-1] * (math.tau / _SPOKES + radii[-1] / _COARSENING_M)))
        bearings = np.linspace(0.0, math.tau, _SPOKES, endpoint=False)
        north, east, half = np.outer(radii, np.cos(bearings)), np.outer(radii, np.sin(bearings)), _SPOKES // 2
        turn_a_step = np.outer(np.gradient(radii), np.hypot(sea.k_north, sea.k_east))
        carried = np.exp(-(np.minimum(turn_a_step / 2.2, 1.4) ** 8))
        lags = np.multiply.outer(north[:, :half], sea.k_north) + np.multiply.outer(east[:, :half], sea.k_east)
        self._even, self._odd = ((carried[:, None] * wave(lags)).astype(np.float32) for wave in (np.cos, np.sin))
        self._vertices = np.dstack([north, east, np.zeros((*north.shape, 3))]).astype(np.float32)
        self.triangles = joined(len(radii), _SPOKES)

    def vertices(self, t: float, north: float, east: float) -> Array:
        """For each point of the rings about a centre: its offset, its height, and its slopes north and east."""
        sea = self._sea
        height = sea.phasors(np.array([t]), np.array([north]), np.array([east]))[0]
        phasors = np.column_stack([height, -1j * sea.k_north * height, -1j * sea.k_east * height])
        even, odd = self._even @ phasors.real.astype(np.float32), self._odd @ phasors.imag.astype(np.float32)
        self._vertices[..., 2:] = np.hstack([even + odd, even - odd])  # opposite spokes have opposite lags
        return self._vertices.reshape(-1, 5)


def noise_texture(from_deg: float) -> NDArray[np.uint8]:
    """It tiles. The channels are the ripples' slopes to the north and the east, then froth, then cloud."""
    random, cycles = np.random.default_rng(0), np.fft.fftfreq(_NOISE_PX, 1.0 / _NOISE_PX)
    north, east = np.meshgrid(cycles, cycles)
    k = np.maximum(np.hypot(north, east), 1.0)
    along = (north * math.cos(math.radians(from_deg)) + east * math.sin(math.radians(from_deg))) / k

    def field(power: float, longest: float, shortest: float) -> Array:
        band = k**-power * np.exp(-((longest / k) ** 2) - (k / shortest) ** 2)
        return band * np.fft.fft2(random.standard_normal(k.shape))

    ripples = field(1.95, 4.0, 70.0) * (0.55 + along**2)
    spectra = (1j * north * ripples, 1j * east * ripples, field(1.0, 4.0, 90.0), field(1.65, 3.0, 100.0))
    channels = np.stack([np.fft.ifft2(spectrum).real for spectrum in spectra], axis=-1)
    channels -= channels.mean(axis=(0, 1))
    spread = channels.std(axis=(0, 1))
    spread[:2] = spread[:2].max()
    return _bytes(0.5 + 0.15 * channels / spread)


def wake_texture(hull: Hull, waterline: Array, speed_mps: float) -> NDArray[np.uint8]:
    return _bytes(wash(hull, waterline, speed_mps, 1024))


def _bytes(values: Array) -> NDArray[np.uint8]:
    return np.round(255.0 * np.clip(values, 0.0, 1.0)).astype(np.uint8)
