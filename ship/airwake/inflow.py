"""The wind that comes in: a boundary layer, and eddies frozen into it."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import fft

from simulator.errors import InputError
from simulator.kernel import kernel
from simulator.tables import read_table
from simulator.vectors import ZERO, Array, Vec3, put, vec

MARINE_MPS = 10.0
_SEA_ROUGHNESS_M = 5e-4  # Charnock's relation gives this in a wind of 16 m/s
_KARMAN = 0.41
_ENERGY = 5.5  # k / u*² near the ground, where σ is 2.4, 1.9 and 1.25 u* (Panofsky and Dutton, 1984)
_STRETCH = np.array([1.25, 1.0, 0.75])  # Eddies are long and flat. Stretching speeds with lengths keeps their mass.
_ARRIVING = 0.75  # the share of the eddies' energy that gets in and as far as the body, measured beside it
_SHAPE = (256, 64, 64)
_DRIFT = 0.085  # The path through the eddies is skewed, so that it meets other ones each time round.


@dataclass(frozen=True)
class Profile:
    """The mean speed and the turbulent energy at rising heights. They stay as they are above the last."""

    z: Array
    U: Array
    k: Array

    @classmethod
    def marine(cls, height: float) -> "Profile":
        """A neutral layer over the sea, of MARINE_MPS at a height."""
        roughness = min(_SEA_ROUGHNESS_M, height / 1e4)
        z, friction = height * np.geomspace(1e-3, 100.0, 200), MARINE_MPS * _KARMAN / math.log(height / roughness)
        return cls(z, friction / _KARMAN * np.log(z / roughness), np.full(len(z), _ENERGY * friction**2))

    @classmethod
    def read(cls, path: Path) -> "Profile":
        table = read_table(path)
        z, U, k = table.column("z", "m"), table.column("U", "m/s"), table.column("k", "m2/s2")
        for name, values in (("z", z), ("U", U), ("k", k)):
            if (wrong := values < 0.0).any():
                raise InputError(f"{path}: line {table.lines[wrong.argmax()]}: {name} is below 0")
        heights, rows = np.unique(z, return_index=True)
        if len(heights) < len(z):
            again = np.setdiff1d(np.arange(len(z)), rows)[0]
            raise InputError(f"{path}: line {table.lines[again]} gives the height {z[again]:g} again")
        return cls(heights, U[rows], k[rows])

    def speed(self, z: Array | float) -> Array:
        return np.asarray(np.interp(z, self.z, self.U))

    def energy(self, z: Array | float) -> Array:
        return np.asarray(np.interp(z, self.z, self.k))

    def stress(self, z: float) -> float:
        """The ground's drag, u*², judged from a height near it."""
        return float(self.energy(z)) / _ENERGY


class Inflow:
    """Eddies of von Kármán's spectrum and of the profile's energy, carried past some points."""

    def __init__(self, profile: Profile, points: Array, downwind: Array, height: float, cell: float) -> None:
        """`height` is the body's: the eddies are as large, as in any boundary layer, and move with the wind there."""
        self._turn = np.array([downwind, [-downwind[1], downwind[0], 0.0], [0.0, 0.0, 1.0]])
        self._eddies = _eddies(height / cell)
        self._places = points @ self._turn.T / (_STRETCH * cell)
        self._pace = np.array([1.0, _DRIFT, 0.0]) * profile.speed(height) / (_STRETCH * cell)
        self._mean, self._sigma = (
            profile.speed(points[:, 2:]) * downwind,
            np.sqrt(profile.energy(points[:, 2:]) / _ARRIVING),
        )

    def at(self, t: float) -> Array:
        gusts = np.empty_like(self._places)
        _look_up(self._eddies, self._places - self._pace * t, gusts)
        return self._mean + self._sigma * (gusts @ self._turn)


def _eddies(length: float) -> Array:
    """A periodic field with no divergence, no flow through z = 0, and an energy of 1 at each height.

    `length` is the integral scale, in cells. Waves shorter than four cells are left out: no grid could carry them.
    """
    frequencies = fft.fftfreq(_SHAPE[0]), fft.fftfreq(_SHAPE[1]), fft.rfftfreq(_SHAPE[2])
    wave = 2.0 * np.pi * np.stack(np.meshgrid(*frequencies, indexing="ij"), axis=-1).astype(np.float32)
    squared = np.sum(wave**2, axis=-1, keepdims=True)
    noise = fft.rfftn(np.random.default_rng(0).standard_normal((*_SHAPE, 3), np.float32), axes=(0, 1, 2))
    potential = noise * (squared < (np.pi / 2.0) ** 2) / (1.0 + squared * (1.339 * length) ** 2) ** (17 / 12)
    field = fft.irfftn(1j * np.cross(wave, potential), _SHAPE, axes=(0, 1, 2))
    field = (field + np.roll(field[:, :, ::-1], 1, axis=2) * [1, 1, -1]) * _STRETCH
    return np.ascontiguousarray(field / np.sqrt(1.5 * np.mean(field**2, axis=(0, 1, 3), keepdims=True)), np.float32)


@kernel
def _look_up(field: Array, places: Array, values: Array) -> None:
    for n in range(len(places)):
        x, y, z = vec(places[n], 0)
        i, j, k, total = math.floor(x), math.floor(y), math.floor(z), ZERO
        for corner in range(8):
            di, dj, dk = corner & 1, corner >> 1 & 1, corner >> 2
            a, b, c = (i + di) % _SHAPE[0], (j + dj) % _SHAPE[1], (k + dk) % _SHAPE[2]
            weight = abs((1 - di - x + i) * (1 - dj - y + j) * (1 - dk - z + k))
            total += Vec3(field[a, b, c, 0] * weight, field[a, b, c, 1] * weight, field[a, b, c, 2] * weight)
        put(values[n], 0, total)
