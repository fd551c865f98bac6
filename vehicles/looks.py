"""How an aircraft looks, to the viewer and to its own cameras: triangles in the frame of its sheet."""

from collections.abc import Callable, Iterator

import numpy as np

from simulator.shapes import box, ellipsoid, glowing, rod
from simulator.vectors import Array, Vec3, Z
from simulator.world import Disc
from vehicles.airframe import Airframe
from vehicles.settings import VehicleSheet

CARBON, METAL = (0.17, 0.18, 0.2), (0.6, 0.62, 0.65)
_ORANGE, _WHITE, _RED, _GREEN = (1.0, 0.45, 0.08), (0.95, 0.95, 0.93), (1.0, 0.15, 0.1), (0.2, 1.0, 0.35)


def airframe(sheet: VehicleSheet, discs: list[Disc]) -> list[Array]:
    """Each of its parts but the rotors."""
    return list(_AIRFRAMES[sheet.kind](sheet, discs))


def _multirotor(sheet: Airframe, discs: list[Disc]) -> Iterator[Array]:
    size = sheet.body_radius_m
    yield ellipsoid((0, 0, -0.15 * size), (1.25 * size, 0.85 * size, 0.5 * size), _ORANGE, sides=16)
    yield box((0, 0, 0.35 * size), (1.4 * size, 0.9 * size, 0.5 * size), CARBON)
    yield ellipsoid((0.9 * size, 0, 0.4 * size), (0.28 * size,) * 3, _WHITE)
    yield rod((-0.3 * size, 0, 0), (-0.3 * size, 0, -size), 0.04 * size, CARBON)
    yield ellipsoid((-0.3 * size, 0, -size), (0.25 * size, 0.25 * size, 0.08 * size), _WHITE)
    for disc in discs:
        motor = disc.centre_B + Z * (0.3 * size)
        yield rod((0, 0, 0), motor, 0.1 * size, _WHITE if motor.x > 0.0 else CARBON)
        yield rod(disc.centre_B, motor + Z * (0.1 * size), 0.2 * size, _ORANGE if motor.x > 0.0 else CARBON)
        yield glowing(ellipsoid(motor + Z * (0.2 * size), (0.12 * size,) * 3, _GREEN if motor.y > 0 else _RED, 6))
    for x, y, z in sheet.gear.feet_m:
        yield rod((0.45 * x, 0.45 * y, -0.1 * size), (x, y, z - 0.08 * size), 0.055 * size, CARBON)
        yield ellipsoid((x, y, z - 0.1 * size), (0.1 * size,) * 3, METAL, sides=6)


def _helicopter(sheet: Airframe, discs: list[Disc]) -> Iterator[Array]:
    size, (main, tail) = sheet.body_radius_m, discs
    yield ellipsoid((0.55 * size, 0, 0), (2.0 * size, 0.62 * size, 0.85 * size), _ORANGE, sides=16)
    yield ellipsoid((1.3 * size, 0, -0.25 * size), (1.1 * size, 0.53 * size, 0.58 * size), (0.08, 0.14, 0.2))
    yield box((-0.2 * size, 0, -0.7 * size), (1.3 * size, 0.55 * size, 0.5 * size), _WHITE, taper=0.6)
    yield rod(main.centre_B._replace(z=0.0), main.centre_B, 0.07 * size, METAL)
    end = tail.centre_B + Vec3(0.0, 0.2 * size, 0.0)
    yield rod((0, 0, -0.2 * size), end, 0.11 * size, _WHITE)
    yield box(end, (0.8 * tail.radius, 0.04 * size, 2.2 * tail.radius), _ORANGE, taper=0.5)
    yield box(end * 0.72, (0.5 * tail.radius, 2.0 * tail.radius, 0.04 * size), _ORANGE)
    for side in (-1, 1):
        feet = np.array(sorted(foot for foot in sheet.gear.feet_m if foot[1] * side > 0.0)).reshape(-1, 3)
        feet -= (0.0, 0.0, 0.06 * size)
        for foot in feet:
            yield rod(foot * (0.6, 1, 1), foot * (0.5, 0.3, 0.3), 0.05 * size, CARBON)
        if len(feet) > 1:
            yield rod(feet[0], feet[-1], 0.06 * size, METAL)
            yield rod(feet[-1], feet[-1] + (0.45 * size, 0, -0.25 * size), 0.06 * size, METAL)


_AIRFRAMES: dict[str, Callable[[Airframe, list[Disc]], Iterator[Array]]] = {
    "multirotor": _multirotor,
    "helicopter": _helicopter,
}
