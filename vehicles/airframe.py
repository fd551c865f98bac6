"""The keys that every vehicle's file has: its mass, its gear, and where a rotor sits."""

import math
from typing import Any, Literal, NamedTuple, Self

from pydantic import Field, field_validator, model_validator

from simulator.settings import NotNegative, Point, Positive, Settings, optional
from vehicles.battery_settings import BatterySettings
from vehicles.mass import Payload, Products, can_exist, combined, moved

SEA_LEVEL_DENSITY = 1.225
WEIGHT_PER_KG = 9.80665
ORIGIN = (0.0, 0.0, 0.0)


class Mount(NamedTuple):
    """Where a rotor sits."""

    at_m: Point
    axis: Point
    """Against its thrust."""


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
    """Take-off mass, without `payload`."""
    inertia_kgm2: tuple[Positive, Positive, Positive]
    """Moments of inertia about the centre of mass, along the body's axes."""
    inertia_products_kgm2: Products = ORIGIN
    """The inertia tensor's entries xy, xz and yz. As in a URDF, xy is −∫xy dm."""
    centre_of_mass_m: Point = ORIGIN
    """Where it lies, from the origin of this file's other points."""
    drag_area_m2: tuple[NotNegative, NotNegative, NotNegative]
    """Drag coefficient times area, along each axis."""
    body_radius_m: Positive
    """The fuselage, as a sphere about the centre of mass."""
    gear: Gear
    payload: Payload | None = optional()
    """A load that is fixed to the airframe."""
    battery: BatterySettings | None = optional()
    """With none, the motors never weaken or run out."""

    @model_validator(mode="after")
    def _can_exist(self) -> Self:
        if 2.0 * max(self.inertia_kgm2) > sum(self.inertia_kgm2) * 1.001:
            raise ValueError("no body has these inertia_kgm2: none can exceed the sum of the other two")
        if not can_exist(self.inertia_kgm2, self.inertia_products_kgm2):
            raise ValueError("no body has these inertia_products_kgm2: they are too large for its inertia_kgm2")
        balanced = self._balanced() if self.payload or any(self.centre_of_mass_m) else self
        if self.body_radius_m >= balanced.gear.height_m:
            raise ValueError("body_radius_m reaches below gear.feet_m, so the vehicle cannot stand")
        return balanced

    def _balanced(self) -> Self:
        """The same vehicle, with its payload counted in and its points measured from the centre of mass."""
        own = Payload.model_construct(
            mass_kg=self.mass_kg,
            at_m=self.centre_of_mass_m,
            inertia_kgm2=self.inertia_kgm2,
            inertia_products_kgm2=self.inertia_products_kgm2,
        )
        whole = dict(combined(own, self.payload) if self.payload else own)
        centre = whole.pop("at_m")

        def shifted(part: Any) -> Any:
            if isinstance(part, Settings) and hasattr(part, "at_m"):
                return part.model_copy(update={"at_m": moved(part.at_m, centre)})
            if isinstance(part, Gear):
                return part.model_copy(update={"feet_m": tuple(moved(foot, centre) for foot in part.feet_m)})
            return tuple(map(shifted, part)) if isinstance(part, tuple) else part

        parts = {name: shifted(part) for name, part in self}
        return self.model_copy(update=parts | whole | {"centre_of_mass_m": ORIGIN, "payload": None})


class Rotor(Settings):
    """One rotor. Autopilots number a multirotor's motors in the order of its rotors."""

    at_m: Point
    """Its hub."""
    spin: Literal["ccw", "cw"]
    """Seen from above."""
    thrust_axis: Point = (0.0, 0.0, -1.0)
    """The direction of its thrust, of any length. `[0, 0.176, -1]` is canted 10° to the right."""

    @field_validator("thrust_axis")
    @classmethod
    def _lifts(cls, axis: Point) -> Point:
        if axis[2] > -1e-6:
            raise ValueError("must point upward, which is toward negative z")
        return axis

    @property
    def mount(self) -> Mount:
        (x, y, z), length = self.thrust_axis, math.hypot(*self.thrust_axis)
        return Mount(self.at_m, (0.0 - x / length, 0.0 - y / length, -z / length))

    @property
    def reaction(self) -> float:
        """The sign of the torque that it puts on the body, about `mount.axis`."""
        return 1.0 if self.spin == "ccw" else -1.0
