"""The keys of the survey."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from simulator.settings import Settings

Order = Literal["take-off", "sweep", "hold", "home", "land"]
LENGTHS_M, HEIGHTS_M = (4.0, 1000.0), (2.0, 700.0)
Height = Annotated[float, Field(ge=HEIGHTS_M[0], le=HEIGHTS_M[1])]
STEEPEST = 0.7
"""Height over length. On a steeper line, leaning back would pull the vehicle down more than out."""
SURVEY_PHASES = ("pay out", "pitch back", "hold", "sweep", "slack", "reel in", "home")


class SurveySettings(Settings):
    """Arcs about the reel, downwind of it: each height at each length."""

    lengths_m: tuple[Annotated[float, Field(ge=LENGTHS_M[0], le=LENGTHS_M[1])], ...] = Field(
        (8.0, 13.0, 18.0), min_length=1, max_length=100
    )
    """Of the tether."""
    heights_m: tuple[Height, ...] = Field((3.0, 5.0), min_length=1, max_length=100)
    """Over the reel."""
    sweep_deg: float = Field(50.0, ge=5, le=70)
    """How far to go each way."""
    passes: int = Field(1, ge=1, le=1000)
    """How often each arc is flown from end to end. More passes average out more of the gusts."""
    speed_mps: float = Field(2.0, ge=0.1, le=3)
    """Along the arc."""
    pitch_deg: float = Field(15.0, ge=11, le=25)
    """How far it leans back against the tether. The test of tautness needs more than 10°."""
    pitch_limit_deg: float = Field(30.0, gt=0, le=80)
    """It returns home if its pitch stays above this for 2 s."""
    automatic: bool = True
    """False waits for each order from the ground station, or from `inputs`."""

    @model_validator(mode="after")
    def _within_reach(self) -> Self:
        height, length = max(self.heights_m), min(self.lengths_m)
        if height > STEEPEST * length:
            raise ValueError(
                f"heights_m has {height:g}, too steep for the {length:g} in lengths_m; "
                f"a height can be at most {STEEPEST:g} of a length"
            )
        return self
