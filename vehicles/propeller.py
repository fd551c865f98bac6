"""A propeller of fixed pitch by blade-element and momentum theory, from its pitch and its figures on the bench.

Its blades are one element, whose lift bends over into a stall. Angles are small, and referred to the tip.
"""

import math

from simulator.kernel import formula
from simulator.state import Struct
from simulator.vectors import clamp
from vehicles.airframe import SEA_LEVEL_DENSITY
from vehicles.inflow import effective_flow, follow
from vehicles.multirotor_settings import MultirotorSheet, Propeller

# A maker's pitch does not say where the lift vanishes, nor where the blade stalls. These rules for both were fitted
# once to UIUC's wind-tunnel tables. docs/vehicles.md says how, and on which propellers they were then tried.
_ZERO_LIFT = 0.1147
_PER_PITCH, _PER_INFLOW, _PER_MERIT, _PER_REYNOLDS = 0.6228, 1.0877, -0.1249, 0.0312
_STALL_PER_INFLOW, _STALL_PER_REYNOLDS = 1.7437, -0.018
_USUAL_REYNOLDS, _VISCOSITY_M2PS = 6e3, 1.5e-5
_MERITS, _LOG_REYNOLDS = (0.25, 0.85), (-2.0, 0.8)  # the ranges of that data
_STALLING_PITCH = 0.5  # in diameters. A finer one does not stall on the bench, however far it lies from that data.
_INERTIA_KG_PER_M3 = 0.5  # for each blade, over the radius to the fifth power


class Blade(Struct):
    """Coefficients are over ρA(ΩR)², and inflows over ΩR."""

    radius: float
    bench_thrust: float
    bench_inflow: float
    profile: float
    """The part of the torque's coefficient that makes no thrust."""
    angle: float
    """The inflow at which the lift vanishes, at the usual Reynolds number."""
    reynolds: float
    """Over the usual, for each rad/s. The chord is taken to go as the thrust of a blade."""
    margin: float
    """The least angle of stall, over the angle of attack on the bench."""
    inertia: float

    def __init__(self, propeller: Propeller) -> None:
        radius, thrust = propeller.radius_m, propeller.thrust_coefficient
        inflow, pitch = math.sqrt(thrust / 2.0), (propeller.pitch_m or 0.0) / (2.0 * math.pi * radius)
        merit, typical = clamp(propeller.figure_of_merit, *_MERITS), _INERTIA_KG_PER_M3 * propeller.blades * radius**5
        super().__init__(
            radius=radius,
            bench_thrust=thrust,
            bench_inflow=inflow,
            profile=propeller.torque_coefficient - thrust * inflow,
            angle=_ZERO_LIFT + _PER_PITCH * pitch + _PER_INFLOW * inflow + _PER_MERIT * merit,
            reynolds=radius**2 * thrust / (propeller.blades * _VISCOSITY_M2PS * _USUAL_REYNOLDS),
            margin=_STALLING_PITCH / (math.pi * pitch) if pitch else 1.0,
            inertia=typical if propeller.inertia_kgm2 is None else propeller.inertia_kgm2,
        )


@formula
def turn(
    blade: Blade, speed: float, edgewise: float, climb: float, induced: float, dt: float
) -> tuple[float, float, float]:
    """Thrust and torque over the air's density, and the induced velocity a step later."""
    tip, area = speed * blade.radius, math.pi * blade.radius**2
    angle, stall, slope = _section(blade, speed)
    edgewise2 = min(edgewise, tip / 2.0) ** 2  # beyond that, the retreating blade loses what the other gains
    pressure, through = tip * tip + 1.5 * edgewise2, climb + induced
    loading = slope * pressure * _stalling(angle - tip * through / (pressure + 1e-9), stall)
    torque = loading * through / max(tip, 1e-3) + blade.profile * (tip * tip + 7.0 / 3.0 * edgewise2)
    induced = follow(induced, loading, effective_flow(loading, edgewise, climb), slope * tip, blade.radius, dt)
    return area * loading, area * blade.radius * torque, induced


def edgewise_figures(sheet: MultirotorSheet) -> tuple[float, float]:
    """`flapping_rad_per_mps` and `drag_kg`. With a pitch, each that the sheet leaves at 0 is worked out.

    That is done near a hover, for a blade whose mean angle is twice that at its tip.
    """
    propeller, speed = sheet.propeller, sheet.hover_speed
    if propeller.pitch_m is None:
        return propeller.flapping_rad_per_mps, propeller.drag_kg
    blade = Blade(propeller)
    (angle, _, slope), tip = _section(blade, speed), speed * blade.radius
    flapping = 2.0 * (2.0 * angle - blade.bench_inflow)
    drag = blade.bench_thrust * flapping + 2.0 * slope * angle * blade.bench_inflow + 2.0 * blade.profile
    drag *= SEA_LEVEL_DENSITY * math.pi * blade.radius**3
    return propeller.flapping_rad_per_mps or flapping / tip, propeller.drag_kg or drag


@formula
def _section(blade: Blade, speed: float) -> tuple[float, float, float]:
    """The angle of no lift, the angle of stall, and the slope of the lift that gives the bench's thrust."""
    size = clamp(math.log(blade.reynolds * speed + 1e-9), _LOG_REYNOLDS[0], _LOG_REYNOLDS[1])
    angle = max(blade.angle + _PER_REYNOLDS * size, 1.25 * blade.bench_inflow)
    attack = angle - blade.bench_inflow
    stall = max(_STALL_PER_INFLOW * blade.bench_inflow + _STALL_PER_REYNOLDS * size, attack * blade.margin)
    return angle, stall, blade.bench_thrust / _stalling(attack, stall)


@formula
def _stalling(attack: float, stall: float) -> float:
    """The angle of attack, as far as it makes lift."""
    return float(attack / (1.0 + (attack / stall) ** 6) ** (1.0 / 6.0))
