"""The keys of an event."""

from collections.abc import Iterable
from typing import Annotated, Any, Self

from pydantic import Field, create_model, model_validator

from autopilot.missions.settings import PHASES
from scenarios.verdict.expectations import Bounds
from sensors.suite import SensorsSettings, declarations
from simulator.errors import InputError
from simulator.settings import Degrees, Length, Name, NotNegative, Point, Positive, Settings
from simulator.text import nearest

SHIP_LINK = "ship_link"
"""The name, among the sensors, of the radio that carries the ship's readings to the vehicle."""
RECEIVERS = ("gnss", "ship_gnss")

_ACTIONS = ("fail", "freeze", "delay", "bias", "jump", "jam", "spoof", "motor", "gust", "turn")
Speed = Annotated[float, Field(ge=-100, le=100)]


class Condition(Settings):
    """What an event waits for, judged on the truth. All that is given must hold at once."""

    phase: Name | None = None
    """The mission's phase."""
    height_m: Bounds | None = None
    """Of the gear over the plane of the deck."""
    distance_m: Bounds | None = None
    """From the spot, in that plane."""

    @model_validator(mode="after")
    def _can_hold(self) -> Self:
        if all(value is None for _, value in self):
            raise ValueError("needs phase, height_m or distance_m")
        if self.phase is not None and self.phase not in PHASES:
            raise ValueError(f"phase = {self.phase!r} is unknown; choose from {', '.join(PHASES)}")
        return self


class Delay(Settings):
    """A sensor's readings arrive late. They keep their true sample times."""

    sensor: Name
    """A sensor, or `ship_link`."""
    by_s: float = Field(gt=0, le=10)
    """On top of its usual latency."""


def _with_own_offsets() -> Any:
    keys = (key for sensor in declarations().values() for key in sensor.own_offsets)
    fields: dict[str, Any] = {key.name: (key.kind | None, Field(None, description=key.meaning)) for key in keys}
    return create_model("OwnOffsets", __base__=Settings, **fields)


class Offset(_with_own_offsets()):  # type: ignore[misc]
    sensor: Name
    """The sensor that reads wrongly."""
    position_m: Point | None = None
    """North, east and down."""
    velocity_mps: Point | None = None
    """North, east and down. For `air_probe` and `anemometer`, along their own axes."""
    accel_mps2: Point | None = None
    """In the body."""
    gyro_dps: Point | None = None
    """In the body."""
    field_gauss: Point | None = None
    """In the body."""
    pressure_pa: Length | None = None
    """12 Pa more is about a metre lower."""
    heading_deg: Degrees | None = None
    """To starboard."""
    image_px: tuple[Length, Length] | None = None
    """The picture moves right and down."""
    range_m: Length | None = None
    """Added to every range of a laser or the lidar."""

    @property
    def amounts(self) -> dict[str, float | tuple[float, ...]]:
        return {
            key: value for key, value in self if key in Offset.model_fields and key != "sensor" and value is not None
        }

    @model_validator(mode="after")
    def _not_empty(self) -> Self:
        if not self.amounts:
            raise ValueError(f"needs an amount, such as {(_offsets_of(self.sensor) or ('position_m',))[0]}")
        return self


class Bias(Offset):
    """An offset in a sensor's readings that stays."""

    ramp_s: NotNegative = 0.0
    """How long it takes to build up, at a steady rate."""


class Jump(Offset):
    """An offset in a sensor's readings that comes at once and fades."""

    fade_s: Positive = 2.0
    """The time constant of its fading."""


class Jam(Settings):
    """GNSS jamming: RTK is lost, and both receivers give fewer fixes and worse."""

    lost: float = Field(0.5, ge=0, le=1)
    """The chance that a fix is lost."""
    position_m: float = Field(5.0, ge=0, le=1e4)
    """1σ of white noise added to each axis of a fix."""
    velocity_mps: float = Field(0.5, ge=0, le=100)
    """Likewise for its velocity."""


class Spoof(Settings):
    """A spoofer leads the vehicle's receiver away, with fixes and velocities that agree. The ship's stays true."""

    drift_mps: tuple[Speed, Speed, Speed] = (0.0, 0.3, 0.0)
    """North, east and down: how fast the fixes move away from the truth."""
    ramp_s: NotNegative = 10.0
    """How long that speed takes to build up."""
    rtk: bool = True
    """Whether RTK keeps its fix and is led away too, which is the harder to notice. If not, RTK is lost."""


class Motor(Settings):
    """A motor fails, wholly or in part."""

    number: int = Field(1, ge=1)
    """From 1, in the order of the vehicle file."""
    health: float = Field(0.0, ge=0, le=1)
    """The fraction of its commanded speed that it still gives."""


class Gust(Settings):
    """A discrete gust, the same everywhere. It rises as 1 − cos, holds, and dies the same way after `for_s`."""

    speed_mps: Speed = 0.0
    """Its level part. Less than 0 is a lull."""
    from_deg: Degrees | None = None
    """Where that comes from, in degrees true. The wind's own direction by default."""
    up_mps: Speed = 0.0
    """Its vertical part. Less than 0 is a downdraught."""
    rise_s: Positive = 1.0
    """How long it takes to reach its strength."""

    @model_validator(mode="after")
    def _blows(self) -> Self:
        if not self.model_fields_set & {"speed_mps", "up_mps"}:
            raise ValueError("needs speed_mps or up_mps")
        return self


class Turn(Settings):
    """The ship changes course, after any turn that is still under way."""

    by_deg: float = Field(ge=-360, le=360)
    """To starboard."""
    over_s: float = Field(30.0, ge=1, le=86_400)
    """How long it takes."""


class Event(Settings):
    """One thing that happens once during the run."""

    at_s: NotNegative = 0.0
    """When it begins. With `when`, the earliest that it may."""
    when: Condition | None = None
    for_s: Positive | None = None
    """How long it lasts. To the end of the run by default."""
    fail: Name | None = None
    """The sensor that gives no readings, or `ship_link`. Either receiver, and the link, takes `rtk` with it."""
    freeze: Name | None = None
    """The sensor that repeats one reading under new times, or `ship_link`."""
    delay: Delay | None = None
    bias: Bias | None = None
    jump: Jump | None = None
    jam: Jam | None = None
    spoof: Spoof | None = None
    motor: Motor | None = None
    gust: Gust | None = None
    turn: Turn | None = None

    @property
    def action(self) -> str:
        """The key that says what happens."""
        return next(key for key in _ACTIONS if getattr(self, key) is not None)

    @property
    def sensor(self) -> str | None:
        """The one that it names, if any."""
        what = getattr(self, self.action)
        return what if isinstance(what, str) else getattr(what, "sensor", None)

    @model_validator(mode="after")
    def _does_one_thing(self) -> Self:
        given = [key for key in _ACTIONS if getattr(self, key) is not None]
        if not given:
            raise ValueError(f"needs one of {', '.join(_ACTIONS)}")
        if len(given) > 1:
            raise ValueError(f"has both {given[0]} and {given[1]}; give each an event of its own")
        if self.turn and self.for_s:
            raise ValueError(f"for_s = {self.for_s:g} cannot end a turn; turn.over_s says how long it takes")
        return self

    def check(self, key: str, sensors: SensorsSettings, others: Iterable[str]) -> None:
        """`others` are fitted too, but have their keys elsewhere."""
        fitted, offset = [*sensors.fitted(), *others], self.bias or self.jump
        if self.jam and not set(RECEIVERS) & set(fitted):
            raise ValueError(f"{key}.jam has no receiver to jam")
        if self.spoof and "gnss" not in fitted:
            raise ValueError(f"{key}.spoof has no receiver to spoof; fit sensors.gnss")
        if self.sensor is None:
            return
        known = [*fitted, SHIP_LINK] if _on_ship() & set(fitted) and not offset else fitted
        if self.sensor not in known:
            guess = nearest(self.sensor, known)
            hint = f"; did you mean {guess}?" if guess and not hasattr(sensors, self.sensor) else ""
            raise ValueError(
                f"{key}.{self.action} names {self.sensor!r}, which is not a fitted sensor ({', '.join(known)}){hint}"
            )
        measured = _offsets_of(self.sensor)
        for name in offset.amounts if offset else ():
            if name not in measured:
                takes = " or ".join(measured) or "no offset"
                raise ValueError(f"{key}.{self.action}.{name} does not apply to {self.sensor}, which takes {takes}")

    def check_motor(self, key: str, motors: int) -> None:
        if self.motor and self.motor.number > motors:
            raise InputError(f"{key}.motor.number = {self.motor.number} must be at most {motors} for this vehicle")


def with_dependents(sensor: str) -> set[str]:
    """The sensors that stop, stick or lag when this one does, or when the link does."""
    sources = _on_ship() if sensor == SHIP_LINK else {sensor}
    return sources | {name for name, kind in declarations().items() if sources & set(kind.needs)}


def _on_ship() -> set[str]:
    return {name for name, kind in declarations().items() if kind.on_ship}


def _offsets_of(sensor: str) -> tuple[str, ...]:
    kind = declarations().get(sensor)
    return (*kind.offsets, *(key.name for key in kind.own_offsets)) if kind else ()
