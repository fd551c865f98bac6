"""Drops of rain and spray on a lens or a window. Each lands, stays a few seconds, and is blown dry."""

import math

import numpy as np

from simulator.streams import generator
from simulator.vectors import Array

_PLACES, _TURNS = 30, 61
_STAY_S = 4.0
_HALF_FULL_MMPH = 20.0
_RADII = (0.035, 0.11)  # as angles from the lens


class Drops:
    """Which drops there are depends on the time alone, so a frame that is not drawn changes no other."""

    def __init__(self, seed: int, name: str, size_px: tuple[int, int], focal: float) -> None:
        random = generator(seed, name)
        self._phases, self._chances = random.random(_PLACES), random.random((_TURNS, _PLACES))
        scale = min(focal, size_px[0])  # through a long lens they are too far out of focus to grow further
        low, high = (0.0, 0.0, _RADII[0] * scale), (*size_px, _RADII[1] * scale)
        self._drops, self._places = random.uniform(low, high, (_TURNS, _PLACES, 3)), np.arange(_PLACES)

    def at(self, t: float, water_mmph: float) -> Array:
        """A row for each: its column, its row and its radius."""
        if not water_mmph:
            return np.empty((0, 3))
        age, turn = np.modf(t / _STAY_S + self._phases)
        now = (turn.astype(int) % _TURNS, self._places)
        drops = self._drops[now]
        drops[:, 2] *= np.sqrt(1.0 - age**4)
        return drops[self._chances[now] < _filled(water_mmph)]


def covered_share(water_mmph: float) -> float:
    """About how much of a wide view lies behind drops."""
    return 1.0 - math.exp(-0.15 * _filled(water_mmph))


def _filled(water_mmph: float) -> float:
    return water_mmph / (water_mmph + _HALF_FULL_MMPH)
