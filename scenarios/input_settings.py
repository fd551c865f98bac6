"""The keys of one input of a hand flight."""

from typing import Annotated, Literal

from pydantic import Field

from sensors.settings import SensorsSettings
from simulator.settings import Degrees, Name, NotNegative, Settings

Stick = Annotated[float, Field(ge=-1, le=1)]
Mode = Literal["assisted", "attitude", "autopilot"]


class Input(Settings):
    """What the pilot of a `manual` mission did, as `helideck fly` records it. Each key holds until it is next given."""

    at_s: NotNegative = 0.0
    """When."""
    forward: Stick | None = None
    """The stick toward the nose, from −1 to 1."""
    right: Stick | None = None
    """The stick to the right."""
    up: Stick | None = None
    """The stick that climbs. It also starts the motors, and stops them on the deck."""
    turn: Stick | None = None
    """The stick that turns the nose to the right."""
    mode: Mode | None = None
    """The sticks ask for a velocity over the deck, or for a lean; or the autopilot lands."""
    wind_mps: float | None = Field(None, ge=0, le=100)
    """In place of `wind.speed_mps`."""
    wind_from_deg: Degrees | None = None
    """In place of `wind.from_deg`."""
    failed: tuple[Name, ...] | None = None
    """All the sensors that the pilot has switched off."""
    stop: bool | None = None
    """True ends the run, as `completed`."""

    def check(self, key: str, mission: str, sensors: SensorsSettings) -> None:
        if mission != "manual":
            raise ValueError(f'inputs are flown by mission.kind = "manual", not "{mission}"; or set inputs = []')
        for name in self.failed or ():
            if name not in sensors.fitted():
                raise ValueError(f"{key}.failed names {name!r}, not a fitted sensor: {', '.join(sensors.fitted())}")
