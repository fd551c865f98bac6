"""What every aircraft has in common: a body, its gear, drag, and actuators that can be trimmed."""

import math
from abc import ABC, abstractmethod
from functools import lru_cache

import numpy as np

from simulator.body import Air, Body
from simulator.frames import GRAVITY, GRAVITY_N, LEVEL, from_euler, rotate_back
from simulator.kernel import formula
from simulator.vectors import Array, Quat, Vec3, Z, dot, norm, times
from simulator.world import Disc, Shape, Sphere
from vehicles.airframe import SEA_LEVEL_DENSITY
from vehicles.battery import Battery
from vehicles.build import Build
from vehicles.settings import VehicleSheet

FOOT_RADIUS_M = 0.015
_GEAR_DAMPING_RATIO = 0.7
SETTLING_STEPS = 60
SETTLING_DT = 1e3


class Vehicle(ABC):
    """An aircraft. An autopilot writes `commands`; `update` turns them and the air into loads on the body."""

    commands: Array
    """One number for each actuator. All zero is switched off."""
    health: Array
    """For each motor, the fraction of its commanded speed that it gives: 0 has failed."""
    rotor_speeds: Array
    """For each of `discs`, in rad/s."""
    discs: list[Disc]
    """The rotors."""

    def __init__(self, sheet: VehicleSheet, body: Body, air: Air, build: Build | None = None) -> None:
        """With no `build`, it is exactly as its sheet says."""
        self.sheet, self.body, self.air, self.build = sheet, body, air, build or Build.exact(sheet)
        body.mass, body.inertia_B = self.build.mass, self.build.inertia_B
        self.origin_B = self.build.origin_B
        """Add this to any point of a sheet, such as a sensor's place, to have it from the true centre of mass."""
        self.feet_B = [Vec3(*foot) + self.origin_B for foot in sheet.gear.feet_m]
        self.battery = Battery(sheet.battery)
        """It reads 0 V if the sheet has none."""

    @abstractmethod
    def update(self) -> None:
        """Move the actuators on by a step, and set the body's loads."""

    @abstractmethod
    def settle(self) -> None:
        """Put the actuators where the commands would leave them for good, and set the body's loads."""

    @abstractmethod
    def hover_commands(self) -> tuple[Array, Array, Array]:
        """Roughly the commands that hover, and the least and the greatest that trimming may use."""

    @property
    def powered(self) -> bool:
        return any(self.commands.tolist())

    def shape(self) -> Shape:
        feet = [Sphere(foot - Z * FOOT_RADIUS_M, FOOT_RADIUS_M) for foot in self.feet_B]
        mass = self.body.mass / len(feet)
        stiffness = mass * GRAVITY / self.sheet.gear.travel_m
        damping = 2.0 * _GEAR_DAMPING_RATIO * math.sqrt(stiffness * mass)
        return Shape([*feet, Sphere(self.origin_B, self.sheet.body_radius_m), *self.discs], stiffness, damping)

    def trim(self, heading: float, sheet_share: float = 0.0) -> None:
        """Take the attitude and the commands that balance the loads in the present air.

        With a `sheet_share` of 1, take those that would balance the sheet's aircraft in still air instead.
        """
        x = (1.0 - sheet_share) * self._balance(heading) if sheet_share < 1.0 else np.zeros(2 + len(self.commands))
        if sheet_share > 0.0:
            x += sheet_share * _still_air_trim(type(self), self.sheet, self.body.dt)
        self._imbalance(x, heading)

    def _balance(self, heading: float) -> Array:
        """Roll, pitch and the commands, by Newton's method."""
        guess, low, high = self.hover_commands()
        low, high = np.array([-0.8, -0.8, *low]), np.array([0.8, 0.8, *high])
        x = np.array([0.0, 0.0, *guess])
        for _ in range(8):
            error = self._imbalance(x, heading)
            nudged = [self._imbalance(x + nudge, heading) for nudge in 1e-6 * np.eye(len(x))]
            slopes = np.column_stack([(each - error) / 1e-6 for each in nudged])
            x = np.clip(x - np.clip(np.linalg.lstsq(slopes, error, rcond=1e-6)[0], -0.2, 0.2), low, high)
        return x

    def _imbalance(self, x: Array, heading: float) -> Array:
        (self.body.q_NB, g_B), self.commands[:] = _attitude(x.item(0), x.item(1), heading), x[2:]
        self.settle()
        return np.array([*(self.body.F_B + g_B * self.body.mass), *self.body.M_B])


@lru_cache(maxsize=8)
def _still_air_trim(kind: type[Vehicle], sheet: VehicleSheet, dt: float) -> Array:
    return kind(sheet, Body(q_NB=LEVEL, dt=dt), Air(density=SEA_LEVEL_DENSITY, clearance=math.inf))._balance(0.0)


@lru_cache(maxsize=4)  # most of a trim's nudges leave it as it was
def _attitude(roll: float, pitch: float, heading: float) -> tuple[Quat, Vec3]:
    """q_NB, and gravity in B."""
    q_NB = from_euler(Vec3(roll, pitch, heading))
    return q_NB, rotate_back(q_NB, GRAVITY_N)


@formula
def across(a: Vec3, axis: Vec3) -> Vec3:
    """The part of a vector in the plane of a disc."""
    return a - axis * dot(a, axis)


@formula
def body_drag(air: Air, wind_B: Vec3, area_B: Vec3) -> Vec3:
    return times(area_B, wind_B) * (0.5 * air.density * norm(wind_B))


@formula
def ground_effect(radius: float, height: float, edgewise: float, induced: float) -> float:
    """Thrust near a floor over thrust far from it, at constant power (Cheeseman and Bennett 1955)."""
    closeness = (radius / (4.0 * max(height, radius / 2.0))) ** 2
    return 1.0 / (1.0 - closeness / (1.0 + (edgewise / induced) ** 2))
