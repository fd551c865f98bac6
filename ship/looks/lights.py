"""The lights that a ship shows at night and in thick weather. None is meant for the aircraft's sensors."""

import math
from typing import NamedTuple

import numpy as np

from ship.hull_settings import Hull
from simulator.vectors import Array, Vec3

_WHITE, _WARM, _RED, _GREEN = (0.9, 1.0, 1.1), (1.2, 0.95, 0.65), (1.0, 0.04, 0.02), (0.03, 1.0, 0.35)


class Light(NamedTuple):
    p_D: Vec3
    bearing_deg: float
    """The middle of the arc over which it shows, from the bow."""
    arc_deg: float
    colour: tuple[float, float, float]
    strength: float
    """To the eye, with a coloured deck lamp as 1."""
    infrared: float
    """With an IR beacon as 1. A filament is bright there, and an LED is dark."""


def size_of(hull: Hull) -> float:
    """Of the fittings round the flight deck, which are smaller on a boat."""
    return min(1.0, hull.flight_deck.circle_m / 4.0)


def floodlights(hull: Hull) -> list[Vec3]:
    """On the top of the superstructure's after face."""
    block = hull.superstructure
    return [
        Vec3(block.x_m[0] - 0.3 * size_of(hull), float(np.interp(share, (0, 1), block.y_m)), -0.95 * block.height_m)
        for share in (0.14, 0.86)
    ]


def lights(hull: Hull) -> list[Light]:
    """The navigation lights, with the arcs of the collision regulations' rule 21; then those of the flight deck."""
    (aft, fore), (port, starboard), block = hull.flight_deck.x_m, hull.flight_deck.y_m, hull.superstructure
    size, middle = size_of(hull), -hull.spot_m[1]
    corners = [corner for solid in hull.solids for corner in solid.points_m] or [(block.x_m[1], 0.0, -block.height_m)]
    mast_x, _, mast_z = min(corners, key=lambda corner: corner[2])
    abeam = float(np.interp(0.8, (0, 1), block.x_m))
    edges = [(x, y) for x in _spaced(aft + 0.2, fore - 1.0, 3.0 * size) for y in (port + 0.15, starboard - 0.15)]
    edges += [(aft + 0.2, y) for y in _spaced(port, starboard, 3.0 * size)[1:-1]]
    return [
        Light(Vec3(aft - 0.1, middle, 0.6 * size), 180.0, 135.0, _WARM, 6.0, 0.5),
        Light(Vec3(mast_x, middle, mast_z - 1.5 * size), 0.0, 225.0, _WARM, 25.0, 2.0),
        Light(Vec3(abeam, block.y_m[0] - 0.1, -block.height_m), -56.25, 112.5, _RED, 6.0, 0.5),
        Light(Vec3(abeam, block.y_m[1] + 0.1, -block.height_m), 56.25, 112.5, _GREEN, 6.0, 0.2),
        *(
            Light(p_D, 180.0, 160.0, _WARM, 80.0 * hull.fixtures.floodlight, hull.fixtures.floodlight)
            for p_D in floodlights(hull)
        ),
        *(Light(Vec3(x, y, -0.05 * size), 0.0, 360.0, _WHITE, 0.06 * size**2, 0.0) for x, y in edges),
    ]


def _spaced(start: float, end: float, gap: float) -> Array:
    return np.linspace(start, end, min(math.ceil(abs(end - start) / gap), 20) + 1)
