"""The white water round a ship under way, and astern of her."""

import math

import numpy as np

from ship.hull_settings import Hull
from simulator.vectors import Array

_KELVIN = math.tan(math.radians(19.47))


def wash_area(hull: Hull) -> tuple[float, float, float, float]:
    """The corner and the size of the map of it, forward and to starboard of the spot."""
    return -3.5 * hull.length_m, -0.7 * hull.length_m - hull.spot_m[1], 4.7 * hull.length_m, 1.4 * hull.length_m


def wash(hull: Hull, waterline: Array, speed_mps: float, columns: int) -> Array:
    """Foam, bubbles and shade round a hull whose waterline has these corners, in the deck frame."""
    left, top, length, width = wash_area(hull)
    rows = columns * 3 // 8
    x = left + length * (np.arange(columns)[None, :] + 0.5) / columns
    y = np.abs(top + hull.spot_m[1] + width * (np.arange(rows)[:, None] + 0.5) / rows)
    side = np.column_stack([waterline[:, 0], np.abs(waterline[:, 1] + hull.spot_m[1])])
    stations, breadths = side[np.argsort(side[:, 0])].T
    stern, bow, half_beam = stations[0], stations[-1], hull.beam_m / 2.0
    astern, from_bow = np.maximum(stern - x, 0.0), np.maximum(bow - x, 0.0)
    gap = np.hypot(np.maximum(y - np.interp(x, stations, breadths), 0.0), astern + np.maximum(x - bow, 0.0))

    def bell(distance: Array, spread: Array | float) -> Array:
        return np.exp(-((distance / spread) ** 2))

    way = min(speed_mps / 5.0, 1.3)
    track_width = 0.85 * half_beam + 0.035 * astern
    behind = (x < stern + 1.0) * np.exp(-astern / (hull.length_m * (0.1 + 1.6 * way)))
    track = behind * np.exp(-((y / track_width) ** 4))
    edges = behind * bell(y - track_width, 0.2 * half_beam + 0.012 * astern)
    alongside = bell(gap, half_beam * (0.28 + 0.3 * from_bow / hull.length_m))
    arms = (x < bow) * bell(y - _KELVIN * from_bow, 1.2 + 0.035 * from_bow) * np.exp(-from_bow / (1.1 * hull.length_m))
    churn = track * (0.54 + 0.3 * np.exp(-astern / hull.beam_m))
    foam = np.maximum(way * np.max([churn, 0.68 * edges, 0.74 * alongside, 0.85 * arms], axis=0), 0.5 * bell(gap, 1.0))
    bubbles = way * np.max([0.8 * track, 0.5 * alongside, 0.3 * arms], axis=0)
    texture = np.stack([foam, bubbles, 0.45 * bell(gap, 0.7 * half_beam)], axis=-1)
    texture *= np.minimum((x - left) / hull.length_m, 1.0)[..., None]
    texture[[0, -1]] = texture[:, [0, -1]] = 0.0  # the edge is what all the sea beyond it gets
    return texture
