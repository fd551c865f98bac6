"""The keys of the vehicle, and of a vehicle file. Points are forward, right and down from the centre of mass."""

from typing import Literal, Self

from pydantic import Field, model_validator

from simulator.settings import NotNegative, Point, Positive, Settings

_WEIGHT_PER_KG = 9.80665


class VehicleSettings(Settings):
    """The aircraft."""

    model: str = "quad-7kg"
    """`quad-2kg`, `quad-7kg`, or a vehicle file."""


class Gear(Settings):
    """The feet. Anything else that touches the ship is a crash."""

    feet_m: tuple[Point, ...] = Field(min_length=3, max_length=8)
    """The lowest point of each foot."""
    travel_m: float = Field(0.004, ge=0.0005, le=0.1)
    """How far the feet give under the vehicle's weight."""
    breaks_at_mps: Positive = 3.0
    """The closing speed at which a touchdown is a crash."""

    @property
    def height_m(self) -> float:
        return max(z for _, _, z in self.feet_m)


class Airframe(Settings):
    """What every vehicle file has."""

    mass_kg: float = Field(ge=0.01, le=50_000)
    """Take-off mass."""
    inertia_kgm2: tuple[Positive, Positive, Positive]
    """Principal moments of inertia, about the body's axes."""
    drag_area_m2: tuple[NotNegative, NotNegative, NotNegative]
    """Drag coefficient times area, along each axis."""
    body_radius_m: Positive
    """The fuselage, as a sphere about the centre of mass."""
    gear: Gear

    @model_validator(mode="after")
    def _can_exist(self) -> Self:
        if 2.0 * max(self.inertia_kgm2) > sum(self.inertia_kgm2) * 1.001:
            raise ValueError("no body has these inertia_kgm2: none can exceed the sum of the other two")
        if self.body_radius_m >= self.gear.height_m:
            raise ValueError("body_radius_m reaches below gear.feet_m, so the vehicle cannot stand")
        return self


class Propeller(Settings):
    """The motor and propeller of every rotor, in air of 1.225 kg/m³. Equations are Torgesen's (2021)."""

    radius_m: Positive
    """Tip radius."""
    thrust_ns2: Positive
    """k_F of (3.5): thrust over speed squared."""
    torque_nms2: Positive
    """k_T of (3.6): torque over speed squared."""
    top_speed_radps: Positive
    """The speed at a command of 1. Speed is proportional to the command."""
    lag_s: float = Field(ge=0.005, le=2)
    """Time constant of the speed."""
    drag_kg: NotNegative = 0.0
    """λ₁ of (3.3): force in the disc's plane over speed and airspeed."""
    inflow_kg: NotNegative = 0.0
    """Thrust lost, over speed and the airspeed down through the disc."""
    flapping_rad_per_mps: NotNegative = 0.0
    """k_f of (3.2): how far the disc blows back."""
    stiffness_nm_per_rad: NotNegative = 0.0
    """k_β of (3.2): the moment on the hub for that angle."""


class Rotor(Settings):
    """One rotor, thrusting upward. Autopilots number their motors in this order."""

    at_m: Point
    """Its hub."""
    spin: Literal["ccw", "cw"]
    """Seen from above."""

    @property
    def reaction(self) -> float:
        """The sign of the torque that it puts on the body, about z."""
        return 1.0 if self.spin == "ccw" else -1.0


class MultirotorSheet(Airframe):
    """A multirotor's file."""

    kind: Literal["multirotor"] = "multirotor"
    """The kind of vehicle."""
    propeller: Propeller
    rotors: tuple[Rotor, ...] = Field(min_length=1, max_length=32)

    @property
    def hover_command(self) -> float:
        full = len(self.rotors) * self.propeller.thrust_ns2 * self.propeller.top_speed_radps**2
        return float((self.mass_kg * _WEIGHT_PER_KG / full) ** 0.5)

    @model_validator(mode="after")
    def _can_fly(self) -> Self:
        if self.hover_command >= 1.0:
            lifts = self.mass_kg / self.hover_command**2
            raise ValueError(f"the rotors lift {lifts:.3g} kg at top speed, less than mass_kg = {self.mass_kg:g}")
        return self


VehicleSheet = MultirotorSheet
SHEETS: dict[str, type[VehicleSheet]] = {"multirotor": MultirotorSheet}
