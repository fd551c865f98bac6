"""The keys of a multirotor's file."""

import math
from typing import Literal, Self

from pydantic import Field, model_validator

from simulator.settings import NotNegative, Positive, Settings, optional
from vehicles.airframe import SEA_LEVEL_DENSITY, WEIGHT_PER_KG, Airframe, Mount, Rotor


class Propeller(Settings):
    """The motor and propeller of every rotor, in air of 1.225 kg/m³. Equations are Torgesen's (2021)."""

    radius_m: Positive
    """Tip radius."""
    thrust_ns2: Positive
    """k_F of (3.5): thrust over speed squared."""
    torque_nms2: Positive
    """k_T of (3.6): torque over speed squared."""
    top_speed_radps: Positive
    """The speed at a command of 1, on a battery's `bench_v`. Speed is proportional to the command."""
    lag_s: float = Field(ge=0.005, le=2)
    """Time constant of the speed."""
    pitch_m: Positive | None = optional()
    """The maker's pitch: 0.127 for a 10 x 5. It chooses the blade-element model in place of Torgesen's."""
    blades: int = Field(2, ge=1, le=12)
    """Number of blades."""
    inertia_kgm2: NotNegative | None = optional()
    """Of the propeller and the motor's bell, for the blade-element model. By default, typical of the radius."""
    drag_kg: NotNegative = 0.0
    """λ₁ of (3.3): force in the disc's plane over speed and airspeed. With `pitch_m`, 0 takes it from the blades."""
    inflow_kg: NotNegative = 0.0
    """Thrust lost, over speed and the airspeed down through the disc. With `pitch_m` it is not used."""
    flapping_rad_per_mps: NotNegative = 0.0
    """k_f of (3.2): how far the disc blows back. With `pitch_m`, 0 takes it from the blades."""
    stiffness_nm_per_rad: NotNegative = 0.0
    """k_β of (3.2): the moment on the hub for that angle."""

    @property
    def thrust_coefficient(self) -> float:
        """On the bench, T / ρA(ΩR)²."""
        return self.thrust_ns2 / (SEA_LEVEL_DENSITY * math.pi * self.radius_m**4)

    @property
    def torque_coefficient(self) -> float:
        return self.torque_nms2 / (SEA_LEVEL_DENSITY * math.pi * self.radius_m**5)

    @property
    def figure_of_merit(self) -> float:
        """The least power that could give its thrust on the bench, over the power that it takes."""
        return self.thrust_coefficient * math.sqrt(self.thrust_coefficient / 2.0) / self.torque_coefficient

    @model_validator(mode="after")
    def _can_exist(self) -> Self:
        if self.pitch_m is None:
            return self
        if not 0.1 <= self.pitch_m / (2.0 * self.radius_m) <= 1.6:
            raise ValueError(
                f"has pitch_m = {self.pitch_m:g}, which must be 0.1 to 1.6 times its diameter; an inch is 0.0254 m"
            )
        if self.figure_of_merit > 1.0:
            raise ValueError(
                f"has torque_nms2 = {self.torque_nms2:g}, but no rotor of this radius_m gives its thrust_ns2 for "
                f"less than {self.torque_nms2 * self.figure_of_merit:.3g}"
            )
        return self


class MultirotorSheet(Airframe):
    """A multirotor's file."""

    kind: Literal["multirotor"] = "multirotor"
    """The kind of vehicle."""
    propeller: Propeller
    rotors: tuple[Rotor, ...] = Field(min_length=1, max_length=32)

    @property
    def motors(self) -> int:
        return len(self.rotors)

    @property
    def mounts(self) -> dict[str, Mount]:
        return {f"rotor_{i + 1}": rotor.mount for i, rotor in enumerate(self.rotors)}

    @property
    def actuators(self) -> tuple[str, ...]:
        """The names of what lags behind its command."""
        return tuple(self.mounts)

    @property
    def hover_speed(self) -> float:
        return math.sqrt(self.mass_kg * WEIGHT_PER_KG / (self._lifting * self.propeller.thrust_ns2))

    @property
    def hover_power(self) -> float:
        """At the shafts."""
        return len(self.rotors) * self.propeller.torque_nms2 * self.hover_speed**3

    @property
    def top_speed(self) -> float:
        """The speed that a command is a share of, on the voltage of a hover at the start."""
        return self.propeller.top_speed_radps * (self.battery.supply(self.hover_power) if self.battery else 1.0)

    @property
    def hover_command(self) -> float:
        full = self._lifting * self.propeller.thrust_ns2 * self.top_speed**2
        return float((self.mass_kg * WEIGHT_PER_KG / full) ** 0.5)

    @property
    def _lifting(self) -> float:
        """The count of rotors, less what their cant costs."""
        return sum(rotor.mount.axis[2] for rotor in self.rotors)

    @model_validator(mode="after")
    def _can_fly(self) -> Self:
        if self.battery:
            self.battery.check_gives(self.hover_power)
        if self.hover_command >= 1.0:
            lifts = self.mass_kg / self.hover_command**2
            raise ValueError(f"the rotors lift {lifts:.3g} kg at top speed, less than mass_kg = {self.mass_kg:g}")
        return self
