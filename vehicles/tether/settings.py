"""The keys of the tether and its reel."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from simulator.errors import InputError
from simulator.settings import Point, Positive, Settings, table
from vehicles.airframe import Airframe

SHORTEST_M = 0.05
LineLength = Annotated[float, Field(ge=SHORTEST_M, le=1000)]
_MOST_TURN = 0.5  # radians of the vehicle's bounce on the spring in a step


class ReelSettings(Settings):
    """The winch on the deck. The line leaves it over a sprung arm, which measures the tension."""

    at_m: Point = (0.0, 0.0, 0.0)
    """Where the line leaves it, in the deck frame."""
    capacity_m: LineLength = 100.0
    """All the line that it holds."""
    speed_mps: float = Field(3.0, gt=0, le=50)
    """The fastest that it hauls or pays out."""
    spring_npm: Positive = 200.0
    """Stiffness of the arm."""
    least_tension_n: Positive = 3.0
    """Below this it takes in line, whatever length is commanded."""
    most_tension_n: Positive = 150.0
    """Above this it gives line."""

    @model_validator(mode="after")
    def _leaves_a_band(self) -> Self:
        if self.least_tension_n >= self.most_tension_n:
            raise ValueError(f"least_tension_n = {self.least_tension_n:g} must be below most_tension_n")
        return self


class TetherSettings(Settings):
    """A line from a reel on the deck to the vehicle. The defaults are those of a 3 mm polyester cord."""

    enabled: bool = False
    """Whether the vehicle is on it. The mission `survey` always is."""
    length_m: LineLength | None = None
    """The commanded length. With none, the reel follows the vehicle at its least tension. `survey` gives its own."""
    attach_m: Point | None = None
    """Where it is tied to the body. By default 0.22 of the body's radius ahead of the centre, and as far below."""
    mass_kgpm: float = Field(0.006, ge=1e-5, le=10)
    """Mass of a metre."""
    diameter_m: float = Field(0.003, ge=0, le=0.1)
    """For its drag."""
    stiffness_n: Positive = 20_000.0
    """EA: tension over strain."""
    damping_spm: float = Field(0.5, ge=0, le=2)
    """The share by which the tension grows for each m/s of stretching."""
    breaks_at_n: Positive = 1500.0
    """The tension that parts it."""
    reel: ReelSettings = table(ReelSettings)

    def attachment(self, sheet: Airframe) -> Point:
        return self.attach_m or (0.22 * sheet.body_radius_m, 0.0, 0.22 * sheet.body_radius_m)

    def check_length(self, key: str, length: float | None) -> None:
        if length is not None and length > self.reel.capacity_m:
            raise ValueError(f"{key} needs {length:.4g} m of line; tether.reel.capacity_m = {self.reel.capacity_m:g}")

    def check_vehicle(self, source: str, sheet: Airframe, physics_hz: int) -> None:
        """The steps must be short enough to follow the vehicle as it bounces on the spring."""
        mobility = 1.0 / sheet.mass_kg + math.hypot(*self.attachment(sheet)) ** 2 / min(sheet.inertia_kgm2)
        if self.reel.spring_npm > (stiffest := (_MOST_TURN * physics_hz) ** 2 / mobility):
            raise InputError(
                f"{source}: tether.reel.spring_npm = {self.reel.spring_npm:g} is too stiff for this vehicle at "
                f"physics_hz = {physics_hz}; keep it under {stiffest:.3g}, or raise physics_hz"
            )
