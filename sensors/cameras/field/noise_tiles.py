"""Random patterns that repeat without a seam."""

import numpy as np

from sensors.cameras.field.lanes import grid_of
from simulator.vectors import Array


def spectrum(random: np.random.Generator, size: int, power: float, longest: float, shortest: float) -> Array:
    """Of a pattern whose amplitude falls with a power of the wavenumber, between two wavelengths in cells."""
    k = np.maximum(np.hypot(*wavenumbers(size)), 1e-6)
    band = k**-power * np.exp(-((1.0 / (longest * k)) ** 2) - (shortest * k) ** 2)
    return band * np.fft.rfft2(random.standard_normal((size, size)))


def wavenumbers(size: int) -> tuple[Array, Array]:
    """Cycles to a cell, down the rows and along them."""
    return np.fft.fftfreq(size)[:, None], np.fft.rfftfreq(size)[None, :]


def pattern(random: np.random.Generator, size: int, power: float, longest: float, shortest: float) -> Array:
    """With a mean of 0 and a standard deviation of 1."""
    tile = np.fft.irfft2(spectrum(random, size, power, longest, shortest))
    return tile / tile.std()


def with_slopes(heights: Array) -> tuple[Array, Array, Array]:
    """From a `spectrum`: its slopes down the rows and along them, and itself. Each is scaled to about 1."""
    down, along = (np.fft.irfft2(1j * k * heights) for k in wavenumbers(len(heights)))
    tile, steepness = np.fft.irfft2(heights), np.sqrt((down.var() + along.var()) / 2.0)
    return down / steepness, along / steepness, tile / tile.std()


def tile_of(*patterns: Array) -> Array:
    """Four patterns as a grid that `tiled` can read."""
    return grid_of(np.pad(np.dstack(patterns), ((0, 1), (0, 1), (0, 0)), mode="wrap"))
