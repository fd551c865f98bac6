"""A multirotor. Its rotors are Torgesen's (2021, equations 3.2 to 3.6), or with a pitch, those of `propeller`."""

import math
from collections.abc import Sequence

import numpy as np

from simulator.body import Air, Body, body_rate, relative_wind
from simulator.frames import GRAVITY
from simulator.kernel import formula, kernel
from simulator.state import Matrix, Struct, Vector
from simulator.vectors import ZERO, Array, Vec3, clamp, cross, dot, norm, unit, vec
from simulator.world import Disc
from vehicles.airframe import SEA_LEVEL_DENSITY
from vehicles.battery import Battery, discharge
from vehicles.build import Build, RotorBuild
from vehicles.inertia import Inertia, apply_loads
from vehicles.multirotor_settings import MultirotorSheet
from vehicles.propeller import Blade, edgewise_figures, turn
from vehicles.vehicle import SETTLING_DT, SETTLING_STEPS, Vehicle, across, body_drag, ground_effect

_MOST_FLAP_RAD = 0.5


class Rotors(Struct):
    body: Body
    air: Air
    inertia: Inertia
    battery: Battery
    commands: Vector
    health: Vector
    speeds: Vector
    hubs_B: Matrix
    axes_B: Matrix
    reactions: Vector
    strengths: Vector
    lags: Vector
    drag_area_B: Vec3
    radius: float
    top_speed: float
    hover_speed: float
    hover_inflow: float
    k_thrust: float
    k_torque: float
    k_drag: Vector
    k_inflow: float
    k_flap: float
    k_stiffness: float

    has_blades: bool
    """Whether the rest is used."""
    blade: Blade
    washes: Matrix
    """The share of each column's induced velocity that passes through each row's disc, in a hover."""
    gaps: Matrix
    """How far apart their planes are, in diameters."""
    induced: Vector


class Multirotor(Vehicle):
    """Its commands are each motor's speed, from 0 to 1."""

    def __init__(self, sheet: MultirotorSheet, body: Body, air: Air, build: Build | None = None) -> None:
        super().__init__(sheet, body, air, build)
        count, propeller, built = len(sheet.rotors), sheet.propeller, self.build.rotors
        self.commands, self.health, self.rotor_speeds = np.zeros(count), np.ones(count), np.zeros(count)
        self.discs = [Disc(rotor.hub_B, propeller.radius_m, 0.02, rotor.axis_B) for rotor in built]
        self._hover_command = sheet.hover_command
        self._settling_steps = SETTLING_STEPS if propeller.pitch_m or sheet.battery else 1
        disc_loading = sheet.mass_kg * GRAVITY / (count * math.pi * propeller.radius_m**2)
        (flapping, drag), (washes, gaps) = edgewise_figures(sheet), _overlaps(built, propeller.radius_m)
        self.rotors = Rotors(
            body=body,
            air=air,
            inertia=Inertia(self.build),
            battery=self.battery,
            commands=self.commands,
            health=self.health,
            speeds=self.rotor_speeds,
            hubs_B=[rotor.hub_B for rotor in built],
            axes_B=[rotor.axis_B for rotor in built],
            reactions=[rotor.reaction for rotor in sheet.rotors],
            strengths=[rotor.thrust for rotor in built],
            lags=[propeller.lag_s * lag for lag in self.build.lags],
            drag_area_B=self.build.drag_area_B,
            radius=propeller.radius_m,
            top_speed=propeller.top_speed_radps,
            hover_speed=sheet.top_speed * sheet.hover_command,
            hover_inflow=math.sqrt(disc_loading / (2.0 * SEA_LEVEL_DENSITY)),
            k_thrust=propeller.thrust_ns2,
            k_torque=propeller.torque_nms2,
            k_drag=[drag * rotor.drag for rotor in built],
            k_inflow=propeller.inflow_kg,
            k_flap=flapping,
            k_stiffness=propeller.stiffness_nm_per_rad,
            has_blades=propeller.pitch_m is not None,
            blade=Blade(propeller),
            washes=washes,
            gaps=gaps,
            induced=np.zeros(count),
        )

    def update(self) -> None:
        _advance(self.rotors, False)

    def settle(self) -> None:
        for _ in range(self._settling_steps):
            _advance(self.rotors, True)

    def hover_commands(self) -> tuple[Array, Array, Array]:
        ones = np.ones(len(self.commands))
        return self._hover_command * ones, 0.05 * ones, ones


def _overlaps(rotors: Sequence[RotorBuild], radius: float) -> tuple[Array, Array]:
    """`Rotors.washes` and `Rotors.gaps`.

    All of an upper rotor's air passes through one right under it. Above a disc, the flow is that on the axis of a
    tube of vortex rings.
    """
    hubs = np.array([rotor.hub_B for rotor in rotors])
    apart = (hubs[:, None] - hubs) / (2.0 * radius)
    below, aside = apart[..., 2], np.minimum(np.hypot(apart[..., 0], apart[..., 1]), 1.0)
    shared = (np.arccos(aside) - aside * np.sqrt(1.0 - aside**2)) * 2.0 / math.pi
    washes = shared * np.minimum(1.0, 1.0 + below / np.hypot(below, 0.5))
    np.fill_diagonal(washes, 0.0)
    return washes, np.abs(below)


@kernel
def _advance(rotors: Rotors, steady: bool) -> None:
    advance(rotors, steady)


@formula
def advance(rotors: Rotors, steady: bool) -> None:
    """`Multirotor.update`, for other kernels."""
    body, thickness = rotors.body, rotors.air.density / SEA_LEVEL_DENSITY
    F_B, M_B, power = body_drag(rotors.air, relative_wind(body, rotors.air, ZERO), rotors.drag_area_B), ZERO, 0.0
    for i in range(len(rotors.speeds)):
        approach = 1.0 if steady else -math.expm1(-body.dt / rotors.lags[i])
        target = clamp(rotors.commands[i], 0.0, 1.0) * rotors.health[i] * rotors.top_speed * rotors.battery.supply
        rotors.speeds[i] += approach * (target - rotors.speeds[i])
        force, moment, torque = _rotor_loads(rotors, i, SETTLING_DT if steady else body.dt)
        F_B += force * thickness
        M_B += moment * thickness
        power += max(torque, 0.0) * thickness * rotors.speeds[i]
        if rotors.has_blades:
            momentum_B = vec(rotors.axes_B[i], 0) * (-rotors.reactions[i] * rotors.blade.inertia * rotors.speeds[i])
            M_B += cross(momentum_B, body_rate(body))
    discharge(rotors.battery, power, 0.0 if steady else body.dt)
    apply_loads(body, rotors.inertia, F_B, M_B)


@formula
def _rotor_loads(rotors: Rotors, i: int, dt: float) -> tuple[Vec3, Vec3, float]:
    """In air of sea level: one rotor's force, its moment about the centre of mass, and the torque that turns it."""
    air, hub_B, axis_B, speed = rotors.air, vec(rotors.hubs_B[i], 0), vec(rotors.axes_B[i], 0), rotors.speeds[i]
    wind_B = relative_wind(rotors.body, air, hub_B)
    across_B, climb = across(wind_B, axis_B), dot(wind_B, axis_B)
    edgewise = norm(across_B)
    if rotors.has_blades:
        climb += _wash(rotors, i, edgewise)
        thrust, torque, rotors.induced[i] = turn(rotors.blade, speed, edgewise, climb, rotors.induced[i], dt)
        thrust, torque = thrust * SEA_LEVEL_DENSITY, torque * SEA_LEVEL_DENSITY
    else:
        thrust = max(0.0, rotors.k_thrust * speed * speed - rotors.k_inflow * speed * climb)  # (3.5)
        torque = rotors.k_torque * speed * speed  # (3.6)
    thrust *= rotors.strengths[i] * ground_effect(rotors.radius, air.clearance - hub_B.z, edgewise, rotors.hover_inflow)
    drag = across_B * (rotors.k_drag[i] * speed)  # (3.3)

    # (3.2), about whichever axis lies across the wind. Blades that have stopped do not flap.
    flap = min(rotors.k_flap * edgewise, _MOST_FLAP_RAD) * min(1.0, 2.0 * speed / rotors.hover_speed)
    blowback = thrust * -dot(hub_B, axis_B) * math.sin(flap) + rotors.k_stiffness * flap
    moment = cross(hub_B, axis_B * -thrust) + cross(unit(across_B), axis_B) * blowback
    moment += cross(across(hub_B, axis_B), drag)
    return drag - axis_B * thrust, moment + axis_B * (rotors.reactions[i] * torque), torque


@formula
def _wash(rotors: Rotors, i: int, edgewise: float) -> float:
    """What other rotors add to the flow through one. An edgewise wind blows it aside on the way."""
    wash = 0.0
    for j in range(len(rotors.induced)):
        if rotors.washes[i, j] > 0.0:
            aside = rotors.gaps[i, j] * edgewise / (abs(rotors.induced[j]) + 1e-9)
            wash += rotors.washes[i, j] * rotors.induced[j] * max(0.0, 1.0 - aside)
    return wash
