"""The keys of the sensors of motion and place. Noise defaults are Irwin's (2014), where it gives any."""

import math

from pydantic import Field

from sensors.settings import Allan, Axes, Latency, SensorSettings
from simulator.settings import NotNegative, Point, Positive, Rate

GAUSS = 1e-4


class ImuSettings(SensorSettings):
    """Gyro and accelerometer. Each reading is the mean since the one before."""

    sensor = "sensors.navigation.imu:Imu"
    offsets = ("accel_mps2", "gyro_dps")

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
    calibration: str | None = Field(None, exclude=True)  # spent in filling in the keys above
    """Kalibr's IMU file, for the noise, the random walks and the rate. Keys that are given beside it stand."""

    @property
    def gyro(self) -> Allan:
        return Allan.alike(math.pi / 180.0, self.gyro_noise_dps_rthz, self.gyro_walk_dps2_rthz, self.gyro_bias_dps)

    @property
    def accel(self) -> Allan:
        return Allan.alike(1.0, self.accel_noise_mps2_rthz, self.accel_walk_mps3_rthz, self.accel_bias_mps2)


class MagnetometerSettings(SensorSettings):
    """A calibrated three-axis magnetometer."""

    sensor = "sensors.navigation.ambient:Magnetometer"
    offsets = ("field_gauss",)

    rate_hz: Rate = 25.0
    noise_gauss_rthz: NotNegative = 1e-4
    """White noise (table 3.5)."""
    walk_gaussps_rthz: NotNegative = 6e-5
    """Random walk of the bias (table 3.5)."""
    bias_gauss: NotNegative = 1e-3
    """1σ of what calibration leaves."""

    @property
    def error(self) -> Allan:
        return Allan.alike(GAUSS, self.noise_gauss_rthz, self.walk_gaussps_rthz, self.bias_gauss)


class BarometerSettings(SensorSettings):
    """Static pressure in the standard atmosphere."""

    sensor = "sensors.navigation.ambient:Barometer"
    offsets = ("pressure_pa",)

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

    sensor = "sensors.navigation.gnss:Receiver"
    offsets = ("position_m", "velocity_mps")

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


class ShipGnssSettings(ReceiverSettings):
    """The ship's single-point GNSS receiver. Triples are north, east and down."""

    on_ship = True


class RtkSettings(SensorSettings):
    """Moving-base RTK: the vector between the two antennas. It needs both receivers."""

    sensor = "sensors.navigation.gnss:Rtk"
    offsets = ("position_m",)
    needs = ("gnss", "ship_gnss")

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

    sensor = "sensors.navigation.ambient:ShipCompass"
    offsets = ("heading_deg",)
    on_ship = True

    latency_s: Latency = 0.1
    noise_deg_rthz: NotNegative = 0.03
    """White noise."""
    bias_deg: NotNegative = 0.5
    """1σ of the constant offset."""

    @property
    def error(self) -> Allan:
        return Allan.alike(math.pi / 180.0, self.noise_deg_rthz, 0.0, self.bias_deg)


class BriefingSettings(SensorSettings):
    """What the aircraft is told of the ship, once, at the start. Each error is a 1σ, and is drawn from the seed."""

    sensor = "sensors.navigation.briefing:Briefer"

    enabled: bool = False
    bearing_deg: float = Field(10.0, ge=0, le=90)
    """Of the true bearing from the vehicle to the spot."""
    range_share: float = Field(0.2, ge=0, le=1)
    """Of the range, as a share of it."""
    course_deg: float = Field(10.0, ge=0, le=90)
    """Of the ship's course."""
    speed_mps: float = Field(1.0, ge=0, le=20)
    """Of its speed."""


class MocapSettings(SensorSettings):
    """The true motion of vehicle and deck, without error. The estimator `truth` fits it."""

    sensor = "sensors.navigation.mocap:Mocap"
    offsets = ("position_m", "velocity_mps")

    enabled: bool = False
    rate_hz: Rate = 200.0


class ShipImuSettings(ImuSettings):
    """An IMU on the ship, square to the deck."""

    on_ship = True

    enabled: bool = False
    rate_hz: Rate = 50.0
    latency_s: Latency = 0.02
    at_m: Point = (0.0, 0.0, 0.0)
    """Where it sits, from the ship's GNSS antenna."""


class ShipMagnetometerSettings(MagnetometerSettings):
    """A magnetometer on the ship, square to the deck, and calibrated for the ship's own iron."""

    on_ship = True

    enabled: bool = False
    latency_s: Latency = 0.02
