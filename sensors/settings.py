"""The keys of the sensors. Noise defaults are the simulation values of Irwin (2014), where it gives any."""

import math
from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from simulator.settings import Degrees, NotNegative, Point, Positive, Rate, Settings, table

Axes = tuple[NotNegative, NotNegative, NotNegative]
Latency = Annotated[float, Field(ge=0, le=10)]
_GAUSS = 1e-4
_NONE = (0.0, 0.0, 0.0)


class Allan(NamedTuple):
    """The terms of a sensor's error on each of three axes, in SI."""

    white: Axes
    """N, in units/√Hz: the Allan deviation is N/√τ."""
    walk: Axes = _NONE
    """K, in units/s/√Hz: the Allan deviation is K √(τ/3)."""
    bias: Axes = _NONE
    """1σ of the offset at switch-on."""
    markov: Axes = _NONE
    """1σ of a Gauss-Markov term."""
    markov_s: Axes = (1.0, 1.0, 1.0)

    @classmethod
    def alike(cls, scale: float, *terms: float) -> "Allan":
        """The same on every axis, from other units."""
        return cls(*((term * scale,) * 3 for term in terms))


class SensorSettings(Settings):
    enabled: bool = True
    """Whether it is fitted."""
    rate_hz: Rate = 10.0
    """Samples a second, at most one a step."""
    latency_s: Latency = 0.0
    """From sampling to arrival."""


class ImuSettings(SensorSettings):
    """Gyro and accelerometer. Each reading is the mean since the one before."""

    rate_hz: Rate = 200.0
    at_m: Point = (0.0, 0.0, 0.0)
    """Where it sits in the body."""
    gyro_noise_dps_rthz: NotNegative = 6.45e-2
    """Angle random walk (table 3.2)."""
    gyro_walk_dps2_rthz: NotNegative = 2.21e-3
    """Rate random walk (table 3.2)."""
    gyro_bias_dps: NotNegative = 0.1
    """1σ of the offset at switch-on."""
    gyro_range_dps: Positive = 2000.0
    """Readings clip here."""
    accel_noise_mps2_rthz: NotNegative = 5.1e-3
    """Velocity random walk (table 3.3)."""
    accel_walk_mps3_rthz: NotNegative = 1.4e-4
    """Random walk of the bias (table 3.3)."""
    accel_bias_mps2: NotNegative = 0.05
    """1σ of the offset at switch-on."""
    accel_range_mps2: Positive = 156.0
    """Readings clip here."""

    @property
    def gyro(self) -> Allan:
        return Allan.alike(math.pi / 180.0, self.gyro_noise_dps_rthz, self.gyro_walk_dps2_rthz, self.gyro_bias_dps)

    @property
    def accel(self) -> Allan:
        return Allan.alike(1.0, self.accel_noise_mps2_rthz, self.accel_walk_mps3_rthz, self.accel_bias_mps2)


class MagnetometerSettings(SensorSettings):
    """A calibrated three-axis magnetometer."""

    rate_hz: Rate = 25.0
    noise_gauss_rthz: NotNegative = 1e-4
    """White noise (table 3.5)."""
    walk_gaussps_rthz: NotNegative = 6e-5
    """Random walk of the bias (table 3.5)."""
    bias_gauss: NotNegative = 1e-3
    """1σ of what calibration leaves."""

    @property
    def error(self) -> Allan:
        return Allan.alike(_GAUSS, self.noise_gauss_rthz, self.walk_gaussps_rthz, self.bias_gauss)


class BarometerSettings(SensorSettings):
    """Static pressure in the standard atmosphere."""

    rate_hz: Rate = 25.0
    noise_pa_rthz: NotNegative = 0.3
    """White noise."""
    walk_paps_rthz: NotNegative = 0.1
    """Random walk of the bias."""
    bias_pa: NotNegative = 30.0
    """1σ of the offset at switch-on."""

    @property
    def error(self) -> Allan:
        return Allan.alike(1.0, self.noise_pa_rthz, self.walk_paps_rthz, self.bias_pa)


class ReceiverSettings(SensorSettings):
    """A single-point GNSS receiver. Triples are north, east and down."""

    latency_s: Latency = 0.1
    noise_m_rthz: Axes = (1e-3, 1e-3, 6e-3)
    """White noise of position (table A.1)."""
    walk_mps_rthz: Axes = (1.2e-2, 1.2e-2, 5.5e-2)
    """Random walk of position (table A.1)."""
    bias_m: Axes = (1.0, 1.0, 2.0)
    """1σ of position at switch-on."""
    velocity_noise_mps_rthz: Axes = (5.4e-3, 5.4e-3, 1.57e-2)
    """White noise of velocity (table A.1)."""

    @property
    def position(self) -> Allan:
        return Allan(self.noise_m_rthz, self.walk_mps_rthz, self.bias_m)

    @property
    def velocity(self) -> Allan:
        return Allan(self.velocity_noise_mps_rthz)


class GnssSettings(ReceiverSettings):
    """The vehicle's single-point GNSS receiver. Triples are north, east and down."""

    at_m: Point = (0.0, 0.0, -0.15)
    """Its antenna in the body, which is also the RTK rover."""


class RtkSettings(SensorSettings):
    """Moving-base RTK: the vector between the two antennas. It needs both receivers."""

    latency_s: Latency = 0.1
    noise_m_rthz: Axes = (2e-4, 2e-4, 8e-4)
    """White noise (table A.1)."""
    walk_mps_rthz: Axes = (2e-4, 2e-4, 6e-4)
    """Random walk (table A.1)."""
    markov_m: Axes = (9e-3, 9e-3, 1.4e-2)
    """1σ of the Gauss-Markov error (table A.1)."""
    markov_s: tuple[Positive, Positive, Positive] = (3.0, 3.0, 4.0)
    """Its correlation time (table A.1)."""

    @property
    def error(self) -> Allan:
        return Allan(self.noise_m_rthz, self.walk_mps_rthz, markov=self.markov_m, markov_s=self.markov_s)


class CompassSettings(SensorSettings):
    """The ship's gyrocompass."""

    latency_s: Latency = 0.1
    noise_deg_rthz: NotNegative = 0.03
    """White noise."""
    bias_deg: NotNegative = 0.5
    """1σ of the constant offset."""

    @property
    def error(self) -> Allan:
        return Allan.alike(math.pi / 180.0, self.noise_deg_rthz, 0.0, self.bias_deg)


class CameraSettings(SensorSettings):
    """A pinhole camera with OpenCV's lens distortion."""

    latency_s: Latency = 0.05
    at_m: Point = (0.12, 0.0, 0.03)
    """Where it sits in the body."""
    aim_deg: tuple[Degrees, Degrees, Degrees] = (0.0, -5.0, 0.0)
    """Roll, pitch and yaw from looking along the nose."""
    size_px: tuple[Annotated[int, Field(ge=32, le=8192)], Annotated[int, Field(ge=32, le=8192)]] = (640, 480)
    """Width and height."""
    focal_px: float = Field(300.0, ge=10, le=1e5)
    """Focal length."""
    distortion: tuple[float, float, float, float] = (-0.12, 0.02, 4e-4, -3e-4)
    """k1, k2, p1 and p2."""

    @property
    def corner_radius(self) -> float | None:
        """The tangent of the angle to the image's corner, or None if the distortion folds back before it."""
        corner, (k1, k2, _, _) = math.hypot(*self.size_px) / 2.0 / self.focal_px, self.distortion
        for radius in (step * corner / 200.0 for step in range(1, 4000)):
            if 1.0 + 3.0 * k1 * radius**2 + 5.0 * k2 * radius**4 < 0.05:
                break
            if radius * (1.0 + k1 * radius**2 + k2 * radius**4) >= corner:
                return radius
        return None

    @model_validator(mode="after")
    def _one_ray_for_each_pixel(self) -> Self:
        if self.corner_radius is None:
            raise ValueError("has a distortion that folds the image over; lessen it, or raise focal_px")
        return self


class IrCameraSettings(CameraSettings):
    """A monochrome camera behind an IR filter, exposed for the beacons. Levels run from 0 to 255."""

    exposure_s: float = Field(0.002, ge=0, le=0.1)
    """How long motion smears the image."""
    blur_px: float = Field(1.0, ge=0.5, le=20)
    """1σ of the lens's point spread."""
    beacon_level: NotNegative = 200.0
    """A beacon's peak level at 100 m, through a point spread of 1 px. It falls with range squared."""
    noise_level: float = Field(2.0, ge=0, le=30)
    """1σ of each pixel's read noise. Lights add shot noise."""
    jitter_px: NotNegative = 0.1
    """1σ of each beacon's wander in each frame, from shimmer and vibration."""
    glints: int = Field(40, ge=0, le=1000)
    """Roughly how many sun glints would show if the glitter filled the image."""


class MocapSettings(SensorSettings):
    """The true motion of vehicle and deck, without error. The estimator `truth` fits it."""

    enabled: bool = False
    rate_hz: Rate = 200.0


class SensorsSettings(Settings):
    """The sensors. Their tables' names are the names that events use."""

    noise: bool = True
    """False takes all noise, bias and latency out of every sensor."""
    imu: ImuSettings = table(ImuSettings)
    magnetometer: MagnetometerSettings = table(MagnetometerSettings)
    barometer: BarometerSettings = table(BarometerSettings)
    gnss: GnssSettings = table(GnssSettings)
    ship_gnss: ReceiverSettings = table(ReceiverSettings)
    rtk: RtkSettings = table(RtkSettings)
    ship_compass: CompassSettings = table(CompassSettings)
    ir_camera: IrCameraSettings = table(IrCameraSettings)
    mocap: MocapSettings = table(MocapSettings)

    def fitted(self) -> dict[str, SensorSettings]:
        """The sensors that will give readings, by name."""
        enabled = {name: value for name, value in self if isinstance(value, SensorSettings) and value.enabled}
        return {name: value for name, value in enabled.items() if enabled.keys() >= set(NEEDS.get(name, ()))}


NEEDS = {"rtk": ("gnss", "ship_gnss")}
"""The other sensors without which one gives nothing."""
ON_THE_SHIP = ("ship_gnss", "ship_compass")
"""Sensors whose readings come over the link from the ship."""
