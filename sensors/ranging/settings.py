"""The keys of the lasers and the lidar."""

from pydantic import Field

from sensors.settings import Aim, Latency, MountedSettings
from simulator.settings import NotNegative, Positive, Rate


class LaserSettings(MountedSettings):
    """A laser rangefinder with a conical beam (Irwin 2014, section 4.4). Water gives no return."""

    sensor = "sensors.ranging.lasers:Lasers"
    offsets = ("range_m",)

    enabled: bool = False
    rate_hz: Rate = 50.0
    latency_s: Latency = 0.02
    noise_m: NotNegative = 0.008
    """1σ of each range."""
    divergence_rad: float = Field(0.015, ge=0, le=0.2)
    """From the beam's axis to its edge. The nearest point in the beam is what it reports."""
    range_m: Positive = 50.0
    """The furthest that it sees in clear air."""


class LaserConeSettings(LaserSettings):
    """Laser rangefinders spaced evenly round a cone (Irwin 2014, section 4.5)."""

    beams: int = Field(8, ge=3, le=64)
    """How many."""
    cone_deg: float = Field(20.0, ge=1, le=80)
    """From the cone's axis to each beam."""


class LidarSettings(MountedSettings):
    """A Velodyne VLP-16. By default it lies on its side, and sweeps the deck fore and aft."""

    sensor = "sensors.ranging.lidar:Lidar"
    offsets = ("range_m",)

    enabled: bool = False
    rate_hz: float = Field(10.0, ge=5, le=20)
    """Turns a second. Each turn is one scan."""
    latency_s: Latency = 0.02
    """From the end of a turn to the scan's arrival."""
    aim_deg: Aim = (90.0, -90.0, 0.0)
    """Roll, pitch and yaw from spinning about the body's z axis, with the middle of each turn along the nose."""
    noise_m: NotNegative = 0.03
    """1σ of each range."""
    range_m: Positive = 100.0
    """The furthest that it sees."""
    water_returns: float = Field(0.03, ge=0, le=1)
    """The chance of a return from water straight below. It falls away with the angle."""
