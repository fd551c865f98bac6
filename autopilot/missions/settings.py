"""The keys of the mission."""

from typing import Literal, Self

from pydantic import Field, model_validator

from autopilot.missions.survey_settings import SURVEY_PHASES, SurveySettings
from autopilot.prediction.settings import PredictionSettings
from simulator.settings import Point, Positive, Settings, table

MISSIONS = {
    "parked": "autopilot.missions.mission:Parked",
    "hover": "autopilot.missions.hover:Hover",
    "land": "autopilot.missions.land:Land",
    "manual": "autopilot.missions.manual:Manual",
    "survey": "autopilot.missions.survey:Survey",
}
"""Where each mission's class is."""

PHASES = (
    *("starting", "parked", "on deck", "take-off", "hover", "outbound", "search", "closing", "approach"),
    *("station", "wait", "descent", "final", "wave-off", "landed"),
    *SURVEY_PHASES,
    *("explore", "anchor"),
)
"""The phases that an event can wait for."""


class MissionSettings(Settings):
    """What the vehicle sets out to do. Points are from the spot, forward, starboard and down."""

    kind: Literal["parked", "hover", "land", "manual", "survey", "patrol"] = "land"
    """`parked`: motors off. `hover`: hold a point, smoothing out the waves. `land`. `manual`: fly by `inputs`.
    `survey`: map the air wake from a tether, and land.
    `patrol`: explore as a `team`, without GNSS."""
    hover_at_m: Point = (0.0, 0.0, -8.0)
    """Where `hover` starts and stays, and where `land` keeps station before it descends."""
    hover_from_m: Point | None = None
    """Where `hover` starts, if it is to fly to `hover_at_m` first."""
    approach_from_m: Point = (-40.0, 0.0, -12.0)
    """Where `land` and `manual` start, or where `land` flies out to after taking off."""
    take_off: bool = False
    """Whether `hover`, `land` and `manual` start on the deck."""
    approach_speed_mps: float = Field(3.0, gt=0, le=30)
    """Speed relative to the ship."""
    touchdown_speed_mps: float = Field(0.4, ge=0.2, le=3)
    """The closing speed that `land` aims for."""
    wave_off_error_m: Positive = 0.3
    """`land` climbs away if it is further than this from the spot just before touchdown."""
    wave_off_tilt_deg: float = Field(10.0, gt=0, le=60)
    """`land` climbs away if the deck tilts more than this just before touchdown."""
    prediction: PredictionSettings = table(PredictionSettings)
    survey: SurveySettings = table(SurveySettings)

    @property
    def lands(self) -> bool:
        """Whether the run ends with a landing."""
        return self.kind in ("land", "manual", "survey")

    @property
    def start_m(self) -> Point | None:
        """Where the vehicle starts, or None for on its gear on the spot."""
        if self.kind in ("parked", "survey") or self.take_off:
            return None
        return self.approach_from_m if self.lands else self.hover_from_m or self.hover_at_m

    @model_validator(mode="after")
    def _above_the_deck(self) -> Self:
        if self.kind in ("land", "survey") and self.hover_at_m[2] > -1.0:
            raise ValueError(f"hover_at_m = {list(self.hover_at_m)} must be 1 m or more above the deck; z is down")
        return self
