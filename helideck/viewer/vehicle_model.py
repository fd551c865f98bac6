"""The vehicle as it is drawn, in its body frame, from its sheet and its rotors."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from helideck.viewer.shapes import box, ellipsoid, glowing, ring, rod
from scenarios.aircraft import VEHICLES
from scenarios.plan import Plan
from simulator.body import Air, Body
from simulator.frames import from_rotvec
from simulator.vectors import Array, Quat, Vec3, Z, cross, norm
from simulator.world import Disc
from vehicles.settings import Airframe

_ORANGE, _WHITE, _CARBON, _METAL = (1.0, 0.45, 0.08), (0.95, 0.95, 0.93), (0.17, 0.18, 0.2), (0.6, 0.62, 0.65)
_RED, _GREEN = (1.0, 0.15, 0.1), (0.2, 1.0, 0.35)


class Rotor(NamedTuple):
    hub_B: Vec3
    q_BR: Quat
    """R has its z along the shaft."""
    radius: float
    sense: float
    """1 turns clockwise, seen along z."""


class VehicleModel:
    def __init__(self, plan: Plan) -> None:
        sheet = plan.vehicle
        discs = VEHICLES[sheet.kind](sheet, Body(dt=1.0 / plan.scenario.physics_hz), Air()).discs
        self.airframe = np.vstack(list(_AIRFRAMES[sheet.kind](sheet, discs)))
        spins = [each.spin for each in sheet.rotors] if sheet.kind == "multirotor" else [sheet.main_rotor.spin] * 2
        self.rotors = [
            Rotor(disc.centre_B, Quat(disc.orientation[3], *disc.orientation[:3]), disc.radius, 1.0 if spin == "cw" else -1.0)
            for disc, spin in zip(discs, spins, strict=True)
        ]
        self.reach = max(norm(disc.centre_B) + disc.radius for disc in discs)


def blades() -> Array:
    """Two, of unit radius."""
    halves = [ellipsoid((side * 0.52, 0, 0), (0.48, 0.06, 0.012), _CARBON, sides=8) for side in (-1, 1)]
    return np.vstack([*halves, rod((0, 0, -0.03), (0, 0, 0.03), 0.07, _METAL)])


def blur() -> Array:
    """What the eye makes of blades at speed."""
    return np.vstack([ring(0.08, 0.93, (0.3, 0.31, 0.33, 0.3)), ring(0.93, 1.0, (1.0, 1.0, 1.0, 0.45))])


def _multirotor(sheet: Airframe, discs: list[Disc]) -> Iterator[Array]:
    size = sheet.body_radius_m
    yield ellipsoid((0, 0, -0.15 * size), (1.25 * size, 0.85 * size, 0.5 * size), _ORANGE, sides=16)
    yield box((0, 0, 0.35 * size), (1.4 * size, 0.9 * size, 0.5 * size), _CARBON)
    yield ellipsoid((0.9 * size, 0, 0.4 * size), (0.28 * size,) * 3, _WHITE)
    yield rod((-0.3 * size, 0, 0), (-0.3 * size, 0, -size), 0.04 * size, _CARBON)
    yield ellipsoid((-0.3 * size, 0, -size), (0.25 * size, 0.25 * size, 0.08 * size), _WHITE)
    for disc in discs:
        motor = disc.centre_B + Z * (0.3 * size)
        yield rod((0, 0, 0), motor, 0.1 * size, _WHITE if motor.x > 0.0 else _CARBON)
        yield rod(disc.centre_B, motor + Z * (0.1 * size), 0.2 * size, _ORANGE if motor.x > 0.0 else _CARBON)
        yield glowing(ellipsoid(motor + Z * (0.2 * size), (0.12 * size,) * 3, _GREEN if motor.y > 0 else _RED, 6))
    for x, y, z in sheet.gear.feet_m:
        yield rod((0.45 * x, 0.45 * y, -0.1 * size), (x, y, z - 0.08 * size), 0.055 * size, _CARBON)
        yield ellipsoid((x, y, z - 0.1 * size), (0.1 * size,) * 3, _METAL, sides=6)


def _helicopter(sheet: Airframe, discs: list[Disc]) -> Iterator[Array]:
    size, (main, tail) = sheet.body_radius_m, discs
    yield ellipsoid((0.55 * size, 0, 0), (2.0 * size, 0.62 * size, 0.85 * size), _ORANGE, sides=16)
    yield ellipsoid((1.35 * size, 0, -0.22 * size), (1.0 * size, 0.48 * size, 0.55 * size), (0.08, 0.14, 0.2))
    yield box((-0.2 * size, 0, -0.7 * size), (1.3 * size, 0.55 * size, 0.5 * size), _WHITE, taper=0.6)
    yield rod(main.centre_B._replace(z=0.0), main.centre_B, 0.07 * size, _METAL)
    end = tail.centre_B + Vec3(0.0, 0.2 * size, 0.0)
    yield rod((0, 0, -0.2 * size), end, 0.11 * size, _WHITE)
    yield box(end, (0.8 * tail.radius, 0.04 * size, 2.2 * tail.radius), _ORANGE, taper=0.5)
    yield box(end * 0.72, (0.5 * tail.radius, 2.0 * tail.radius, 0.04 * size), _ORANGE)
    for side in (-1, 1):
        feet = np.array(sorted(foot for foot in sheet.gear.feet_m if foot[1] * side > 0.0)).reshape(-1, 3)
        feet -= (0.0, 0.0, 0.06 * size)
        for foot in feet:
            yield rod(foot * (0.6, 1, 1), foot * (0.5, 0.3, 0.3), 0.05 * size, _CARBON)
        if len(feet) > 1:
            yield rod(feet[0], feet[-1], 0.06 * size, _METAL)
            yield rod(feet[-1], feet[-1] + (0.45 * size, 0, -0.25 * size), 0.06 * size, _METAL)


_AIRFRAMES: dict[str, Callable[[Airframe, list[Disc]], Iterator[Array]]] = {
    "multirotor": _multirotor,
    "helicopter": _helicopter,
}
