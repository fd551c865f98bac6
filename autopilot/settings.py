"""The keys of the autopilot."""

from typing import Annotated, Literal

from pydantic import Field

from simulator.settings import Settings, table

Gain = Annotated[float, Field(gt=0, le=1000)]


class Gains(Settings):
    """The built-in controller. Each gain is the bandwidth of its loop, so one set suits any multirotor."""

    position_per_s: Gain = 1.4
    """Velocity for each metre of error."""
    velocity_per_s: Gain = 3.2
    """Acceleration for each m/s of error."""
    attitude_per_s: Gain = 8.0
    """Rate for each radian of error."""
    rate_per_s: Gain = 22.0
    """Angular acceleration for each rad/s of error."""
    disturbance_per_s: Gain = 6.0
    """How fast the force and moment of the wind are learned from the IMU."""
    tilt_limit_deg: float = Field(40.0, gt=0, le=80)
    """The steepest that it will lean."""


class AutopilotSettings(Settings):
    """What flies the vehicle."""

    kind: Literal["builtin"] = "builtin"
    """The built-in controller."""
    gains: Gains = table(Gains)

    @property
    def self_contained(self) -> bool:
        """Whether a run needs no other program."""
        return self.kind == "builtin"
