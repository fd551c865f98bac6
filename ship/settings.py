"""The keys of the sea and of the ship."""

import math
from datetime import UTC, date, datetime, time
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from ship.fixtures import MarkerBoard
from ship.hull_settings import RaoFile, WakeFile
from simulator.realism import Realism
from simulator.settings import Degrees, Period, Rate, Settings, table

# For each sea state: the middle of its range of significant height, and its modal period, by STANAG 4194.
HEIGHTS_M = (0.0, 0.05, 0.3, 0.875, 1.875, 3.25, 5.0, 7.5, 11.5)
_PERIODS_S = (7.5, 7.5, 7.5, 7.5, 8.8, 9.7, 12.4, 15.0, 16.4)

Swing = Annotated[float, Field(ge=0, le=60)]


def as_utc(moment: str | date) -> datetime:
    """A time with no zone is in UTC, as buoys give theirs. Raises ValueError."""
    if isinstance(moment, str):
        moment = datetime.fromisoformat(moment.strip().upper())
    if not isinstance(moment, datetime):
        moment = datetime.combine(moment, time())
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def utc_text(moment: datetime) -> str:
    return f"{moment:%Y-%m-%dT%H:%M:%SZ}"


class Swell(Settings):
    """Long waves from a distant storm, on top of the other waves."""

    hs_m: float = Field(ge=0, le=30)
    """Significant height."""
    tp_s: float = Field(14.0, ge=2, le=100)
    """Peak period."""
    from_deg: Degrees = 120.0
    """Where it comes from, in degrees true."""
    gamma: float = Field(7.0, ge=1, le=10)
    """JONSWAP's peak enhancement."""
    spreading: float = Field(30.0, ge=0, le=1000)
    """The exponent n of the cosⁿ spread of directions."""


class SeaSettings(Settings):
    """The waves."""

    state: int = Field(4, ge=0, le=8)
    """Sea state: 0 is flat. It gives the middle of its range of heights, and its modal period."""
    hs_m: float | None = Field(None, ge=0, le=30)
    """Significant wave height, in place of the state's. For a regular wave, trough to crest."""
    tp_s: float | None = Field(None, ge=2, le=100)
    """Peak period, in place of the state's."""
    from_deg: Degrees = 30.0
    """Where the waves come from, in degrees true."""
    spectrum: Literal["jonswap", "regular"] = "jonswap"
    """A random sea, or one long-crested wave."""
    gamma: float = Field(3.3, ge=1, le=10)
    """JONSWAP's peak enhancement. 1 gives Pierson-Moskowitz."""
    spreading: float = Field(2.0, ge=0, le=1000)
    """The exponent n of the cosⁿ spread of directions. 1000 is nearly long-crested."""
    file: str | None = None
    """Measured spectra, such as an NDBC buoy's. They give the height, the period and the direction."""
    at: datetime | None = None
    """Which of them: the nearest to this time, in UTC unless it names a zone. The latest by default."""
    swell: Swell | None = None

    @field_validator("at", mode="before")
    @classmethod
    def _any_form_of_time(cls, given: Any) -> datetime:
        try:
            return as_utc(given)
        except (ValueError, TypeError, OverflowError):
            raise ValueError(f"must be a time such as 2020-06-08T03:50:00Z, not {given}") from None

    @model_validator(mode="after")
    def _time_is_of_a_file(self) -> Self:
        if self.at and self.file is None:
            raise ValueError(f"at = {utc_text(self.at)} needs sea.file")
        return self

    @property
    def height(self) -> float:
        return HEIGHTS_M[self.state] if self.hs_m is None else self.hs_m

    @property
    def total_height(self) -> float:
        """With the swell's."""
        return math.hypot(self.height, self.swell.hs_m if self.swell else 0.0)

    @property
    def period(self) -> float:
        return _PERIODS_S[self.state] if self.tp_s is None else self.tp_s


class Amplitudes(Settings):
    surge_m: Swing = 0.0
    """Amplitude of surge."""
    sway_m: Swing = 0.0
    """Amplitude of sway."""
    heave_m: Swing = 0.0
    """Amplitude of heave."""
    roll_deg: Swing = 0.0
    """Amplitude of roll."""
    pitch_deg: Swing = 0.0
    """Amplitude of pitch."""
    yaw_deg: Swing = 0.0
    """Amplitude of yaw."""


class Sinusoids(Amplitudes):
    """One sine wave on each axis, about the ship's reference point, in place of the sea's motion."""

    periods_s: tuple[Period, Period, Period, Period, Period, Period] = (9.0, 9.0, 8.0, 10.0, 7.0, 12.0)
    """The periods of surge, sway, heave, roll, pitch and yaw."""


class RandomSinusoids(Amplitudes):
    """A sum of random sine waves on each axis of the spot, with the rms of one wave of the given amplitude."""

    count: int = Field(50, ge=1, le=1000)
    """Sine waves on each axis."""
    periods_s: tuple[Period, Period] = (5.0, 15.0)
    """The shortest and the longest period."""


class RecordColumns(Settings):
    """The header of each column, where it is not the usual one."""

    t: str | None = None
    """Time."""
    surge: str | None = None
    """Forward."""
    sway: str | None = None
    """To starboard."""
    heave: str | None = None
    """Up."""
    roll: str | None = None
    """Starboard side down."""
    pitch: str | None = None
    """Bow up."""
    yaw: str | None = None
    """Bow to starboard, from `ship.heading_deg`; or a compass heading."""


class Record(Settings):
    """The measured motion of the landing spot, in place of the sea's. Axes that it lacks stay still."""

    file: str
    """A motion unit's NMEA, or a table in metres, degrees and seconds unless its header names another unit."""
    rate_hz: Rate | None = None
    """Rows a second, where there is no time column."""
    scale: float = Field(1.0, ge=-1000, le=1000)
    """Multiplies every axis."""
    own_heading: bool = True
    """Sail on the record's compass heading, if it has one. Else it starts on `ship.heading_deg`."""
    columns: RecordColumns = table(RecordColumns)


class ShipSettings(Settings):
    """The ship. The waves move it, unless one of its tables of motion is given."""

    hull: str = "corvette"
    """`corvette`, or a hull file."""
    speed_mps: float = Field(5.0, ge=0, le=30)
    """Speed through the water."""
    heading_deg: Degrees = 0.0
    """Course, in degrees true."""
    friction: float = Field(0.8, ge=0, le=5)
    """Coefficient of friction between the deck and the gear."""
    heel: bool | None = None
    """Whether it leans in a turn and in the wind. By default it does under `field`, unless a record moves it."""
    wander_deg: float | None = Field(None, ge=0, le=10)
    """The slow wander of its heading, rms. By default 1 under `field`, unless a record moves it, and otherwise 0."""
    sinusoids: Sinusoids | None = None
    random_sinusoids: RandomSinusoids | None = None
    record: Record | None = None
    rao: RaoFile | None = None
    wake: WakeFile | None = None
    board: MarkerBoard | None = None

    def under(self, realism: Realism) -> Self:
        """With the keys filled in whose defaults follow the realism. A record has its own heel and wander."""
        lively = realism == "field" and self.record is None
        usual = {"heel": lively, "wander_deg": 1.0 if lively else 0.0}
        return self.model_copy(update={key: value for key, value in usual.items() if getattr(self, key) is None})

    @model_validator(mode="after")
    def _one_motion(self) -> Self:
        given = [name for name in MOTION_TABLES if getattr(self, name) is not None]
        if len(given) > 1:
            raise ValueError(f"has both {given[0]} and {given[1]}; keep one")
        return self


MOTION_TABLES = ("sinusoids", "random_sinusoids", "record", "rao")
