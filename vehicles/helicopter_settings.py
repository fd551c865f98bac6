"""The keys of a helicopter's file."""

import math
from typing import Literal, Self

from pydantic import Field, model_validator

from simulator.settings import NotNegative, Point, Positive, Settings, optional
from vehicles.airframe import SEA_LEVEL_DENSITY, WEIGHT_PER_KG, Airframe, Mount, Rotor

COLLECTIVE, ROLL, PITCH, TAIL, ROTOR_SPEED = range(5)
"""A helicopter's commands. Positive is up, right side down, nose up and nose right."""


class Blades(Settings):
    """A rotor of variable pitch."""

    at_m: Point
    """Its hub."""
    radius_m: Positive
    """Tip radius."""
    count: int = Field(2, ge=1, le=12)
    """Number of blades."""
    chord_m: Positive
    """Blade chord."""
    lift_slope: Positive
    """Lift coefficient for each radian."""
    profile_drag: NotNegative
    """Drag coefficient at zero lift."""
    stall: Positive
    """The greatest thrust coefficient."""
    pitch_rad: float = Field(gt=0, le=1)
    """Blade pitch at a command of 1."""
    vortex_ring: bool = False
    """Whether it meets the vortex ring state when it moves into its own wash."""

    @property
    def area_m2(self) -> float:
        return math.pi * self.radius_m**2

    @property
    def solidity(self) -> float:
        return self.count * self.chord_m / (math.pi * self.radius_m)

    def hover_pitch(self, thrust: float, speed: float) -> float:
        """The pitch for a thrust in still air at sea level, by blade-element and momentum theory."""
        coefficient = thrust / (SEA_LEVEL_DENSITY * self.area_m2 * (speed * self.radius_m) ** 2)
        return 6.0 * coefficient / (self.lift_slope * self.solidity) + 1.5 * math.sqrt(coefficient / 2.0)

    def hover_torque(self, thrust: float, speed: float) -> float:
        mass_flow, tip = SEA_LEVEL_DENSITY * self.area_m2, speed * self.radius_m
        induced = thrust * math.sqrt(thrust / (2.0 * mass_flow))
        return (induced + mass_flow * tip**3 * self.solidity * self.profile_drag / 8.0) / speed


class MainRotor(Blades, Rotor):
    """The main rotor, with its flybar lumped into the flapping."""

    speed_radps: Positive
    """The speed that the governor holds at a command of 1."""
    inertia_kgm2: Positive
    """Of all that turns, referred to the main shaft."""
    stiffness_nm_per_rad: NotNegative
    """Hub moment for a tilt of the tip-path plane."""
    flap_lag_s: float = Field(ge=0.02, le=2)
    """Time constant of that tilt."""
    cyclic_rad: float = Field(gt=0, le=1)
    """Swashplate tilt at a command of 1."""
    cyclic_gain: Positive
    """Steady tilt of the tip-path plane for each radian of the swashplate's, on a fixed shaft."""
    blowback: NotNegative
    """The share of a plain rotor's flapping with airspeed that the flybar leaves."""


class TailRotor(Blades):
    """The tail rotor. A positive command turns the nose right."""

    gear_ratio: Positive
    """Its speed over the main rotor's."""


class Engine(Settings):
    """The engine and its governor."""

    power_w: Positive
    """The most that it gives at the governed speed."""
    spool_up_s: float = Field(ge=0.5, le=120)
    """How long the governor takes from rest to full speed."""


class Resonance(Settings):
    """A response of the second order."""

    frequency_radps: float = Field(ge=1, le=1000)
    """Natural frequency."""
    damping: float = Field(ge=0.1, le=5)
    """Damping ratio."""


class Servos(Settings):
    """The servos of the swashplate and the tail. Their travel is from −1 to 1."""

    lag_s: float = Field(ge=0.005, le=1)
    """Time constant."""
    rate_per_s: Positive
    """Top speed."""
    swashplate: Resonance | None = optional()
    """The response of the swashplate's servos, in place of `lag_s`. The controller still expects `lag_s`."""
    tail: Resonance | None = optional()
    """Likewise, the tail's."""


class HelicopterSheet(Airframe):
    """A helicopter's file."""

    kind: Literal["helicopter"]
    """The kind of vehicle."""
    main_rotor: MainRotor
    tail_rotor: TailRotor
    engine: Engine
    servos: Servos

    @property
    def motors(self) -> int:
        return 1

    @property
    def mounts(self) -> dict[str, Mount]:
        return {
            "main_rotor": self.main_rotor.mount,
            "tail_rotor": Mount(self.tail_rotor.at_m, (0.0, 1.0, 0.0)),
        }

    @property
    def actuators(self) -> tuple[str, ...]:
        return "collective_servo", "roll_servo", "pitch_servo", "tail_servo"

    @property
    def flap_stiffness(self) -> float:
        """The moment on the body for a radian of flap in a hover: the hub's, and that of the tilted thrust."""
        return self.main_rotor.stiffness_nm_per_rad - self.mass_kg * WEIGHT_PER_KG * self.main_rotor.at_m[2]

    @property
    def hover_torque(self) -> float:
        return self.main_rotor.hover_torque(self.mass_kg * WEIGHT_PER_KG, self.main_rotor.speed_radps)

    @property
    def hover_commands(self) -> tuple[float, float]:
        """Collective and tail, in still air."""
        main, tail = self.main_rotor, self.tail_rotor
        tail_pitch = tail.hover_pitch(self.hover_torque / -tail.at_m[0], main.speed_radps * tail.gear_ratio)
        collective = main.hover_pitch(self.mass_kg * WEIGHT_PER_KG, main.speed_radps) / main.pitch_rad
        return collective, -main.reaction * tail_pitch / tail.pitch_rad

    @model_validator(mode="after")
    def _can_fly(self) -> Self:
        main = self.main_rotor
        if self.tail_rotor.at_m[0] >= 0.0 or main.at_m[2] >= 0.0:
            raise ValueError("tail_rotor.at_m must be behind the centre of mass, and main_rotor.at_m above it")
        if max(map(abs, self.hover_commands)) >= 1.0:
            raise ValueError(f"at mass_kg = {self.mass_kg:g} a rotor needs more than its pitch_rad to hover")
        if (needed := self.hover_torque * main.speed_radps) >= self.engine.power_w:
            raise ValueError(f"engine.power_w is less than the {needed:.0f} W that hovering needs")
        if self.battery:
            self.battery.check_gives(needed)
        return self
