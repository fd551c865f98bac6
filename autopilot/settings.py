"""The keys of the autopilot."""

import math
import re
from collections.abc import Callable
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from autopilot.missions.settings import MissionSettings
from sensors.suite import SensorsSettings
from simulator.errors import InputError
from simulator.settings import Name, Settings, table
from vehicles.settings import VehicleSheet

Gain = Annotated[float, Field(gt=0, le=1000)]
Port = Annotated[int, Field(ge=1, le=65_535)]
Navigation = Literal["auto", "gnss", "odometry"]

BOOTING = ("px4", "px4-hitl", "ardupilot")
"""The autopilots that must start on the deck."""
PLUGGED_IN: dict[str, Callable[..., Any]] = {}
"""The controllers that plug-ins have added."""
POLICIES: dict[str, Callable[..., Any]] = {}
"""Likewise the policies, each as an autopilot."""
REMOTE_PORT = 4700
_STOCK_PORTS = {"px4": 4560, "ardupilot": 9002, "remote": REMOTE_PORT}
_PX4_SLOWEST_HZ, _PX4_FASTEST_HZ = 100.0, 250.0
_MOST_MOTORS = 12
_BITS_A_SAMPLE = 1000  # HIL_SENSOR, with its share of the GPS and the setpoints


class Gains(Settings):
    """The built-in controller. Each gain is the bandwidth of its loop. The defaults are lowered for a slow vehicle."""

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
    lift_per_s: float = Field(0.0, ge=0, le=100)
    """How fast the thrust that the airflow adds or takes is learned. At 0 it counts as part of the wind's force, which
    serves in a light wind. Under `field` the default is 18."""
    stiffness: float = Field(1.0, ge=0.2, le=2)
    """Raises those of the gains above that are not given, in step. 1.3 halves the wander in gusts, with less margin."""
    tilt_limit_deg: float = Field(40.0, gt=0, le=80)
    """The steepest that it will lean."""


class AutopilotSettings(Settings):
    """What flies the vehicle."""

    kind: Literal["builtin", "px4", "px4-hitl", "ardupilot", "remote", "ros2"] = "builtin"
    """`builtin`, `px4` or `ardupilot` as a program, `px4-hitl` on a serial port, a `remote` onboard computer, or a
    `ros2` node."""
    gains: Gains = table(Gains)
    controller: Name | None = None
    """A plug-in's controller, to follow the mission in place of the built-in one."""
    policy: Name | None = None
    """A plug-in's policy, to fly in place of the mission."""
    host: str = Field("127.0.0.1", min_length=1, max_length=253)
    """The IPv4 address on which Helideck listens. No link is authenticated, so only `--set` can go beyond loopback."""
    port: Port | None = None
    """Where it listens. By default TCP 4560 for `px4`, UDP 9002 for `ardupilot` and TCP 4700 for `remote`."""
    mavlink_port: Port | None = None
    """The companion's link. By default UDP 14540 for `px4` (14030 with `targets`) and TCP 5760 for `ardupilot`."""
    device: str = Field("/dev/ttyACM0", min_length=1, max_length=1000)
    """The serial port of `px4-hitl`."""
    baud: int = Field(921_600, ge=1200, le=12_000_000)
    """Its speed."""
    ground_station: str = "127.0.0.1:14550"
    """Where the MAVLink of a board or a started ArduPilot goes, by UDP. Only `--set` can go beyond loopback."""
    companion: Literal["mission", "targets"] = "mission"
    """`mission` flies the mission through PX4 or ArduPilot. `targets` only tells them where the deck is."""
    navigation: Navigation = "auto"
    """What PX4 or ArduPilot takes its position and velocity from. `auto`: its GNSS while that can be trusted, and
    otherwise the companion's odometry. `gnss` and `odometry` keep it on the one."""
    tune: bool = True
    """Whether PX4 or ArduPilot is given Helideck's parameters for the deck and the vehicle."""
    parameters: dict[str, Annotated[float, Field(ge=-(2**31), lt=2**31)]] = Field(default_factory=dict)
    """Your own parameters for it, which come after those: `{ MPC_XY_VEL_P_ACC = 2.5 }`."""
    real_time: bool = False
    """Keep to the wall clock, as `px4-hitl` always does. `remote` and `ros2` then wait for no answer."""
    ros2_hz: float = Field(50.0, ge=1, le=10_000)
    """Ticks a second of ROS 2's /clock, which is also the rate of the truth and the estimates there."""
    wait_s: float = Field(300.0, gt=0, le=86_400)
    """How long to wait for the other side to start, by the wall clock."""
    timeout_s: float = Field(5.0, gt=0, le=86_400)
    """The silence after which the link counts as lost."""

    @property
    def self_contained(self) -> bool:
        """Whether a run needs no other program."""
        return self.kind == "builtin"

    @property
    def paced(self) -> bool:
        """Whether a link keeps the run to the wall clock."""
        return self.kind == "px4-hitl" or (self.real_time and not self.self_contained)

    @property
    def hosts(self) -> dict[str, str]:
        """The host that each key names."""
        return {"host": self.host, "ground_station": split_address(self.ground_station)[0]}

    @property
    def physics_port(self) -> int:
        return self.port or _STOCK_PORTS[self.kind]

    @property
    def instance(self) -> int | None:
        """Which of several copies of PX4 or ArduPilot uses the port, if any would by its own rule."""
        count, rest = divmod(self.physics_port - _STOCK_PORTS[self.kind], 10 if self.kind == "ardupilot" else 1)
        return count if 0 <= count <= 9 and not rest else None

    def has_companion(self, mission: MissionSettings) -> bool:
        """If not, PX4 or ArduPilot is served only its physics, and its MAVLink ports are left to others."""
        return self.companion == "targets" or mission.kind != "parked"

    def check(self, mission: MissionSettings, sensors: SensorsSettings, physics_hz: int) -> None:
        if self.kind in BOOTING and mission.start_m is not None:
            raise ValueError(f"{self.kind} would fall while it boots; set mission.take_off = true")
        if self.kind not in BOOTING and self.companion == "targets":
            raise ValueError(f"autopilot.companion = 'targets' needs PX4 or ArduPilot, and not {self.kind}")
        if self.kind == "ros2" and mission.kind in ("manual", "survey"):
            raise ValueError(f"a ROS 2 node flies its own mission, so mission.kind cannot be {mission.kind}")
        if self.kind == "remote" and mission.kind == "manual":
            raise ValueError("a pilot's inputs do not reach a remote onboard computer; choose another mission.kind")
        if self.kind.startswith("px4"):
            self._check_px4(sensors, px4_rate_hz(sensors, physics_hz))

    def check_vehicle(self, source: str, sheet: VehicleSheet) -> None:
        if self.kind.startswith("px4") and sheet.kind != "multirotor":
            raise InputError(f"{source}: PX4 flies only multirotors here; a {sheet.kind} needs ardupilot or builtin")
        if self.kind in BOOTING and sheet.motors > _MOST_MOTORS:
            raise InputError(f"{source}: {self.kind} drives at most {_MOST_MOTORS} motors, and not {sheet.motors}")

    def _check_px4(self, sensors: SensorsSettings, rate_hz: float) -> None:
        if not sensors.imu.enabled:
            raise ValueError("PX4 runs on its IMU; set sensors.imu.enabled = true")
        if rate_hz < _PX4_SLOWEST_HZ:
            raise ValueError(
                f"PX4 would get its IMU at {rate_hz:.3g} Hz, and needs {_PX4_SLOWEST_HZ:g}; "
                "raise sensors.imu.rate_hz, and make physics_hz a multiple of it"
            )
        if self.kind == "px4-hitl" and self.baud < (needed := rate_hz * _BITS_A_SAMPLE):
            raise ValueError(f"autopilot.baud = {self.baud} cannot carry the sensors, which need {needed:.0f}")

    @model_validator(mode="after")
    def _well_formed(self) -> Self:
        split_address(self.ground_station, "ground_station = ")
        for role, chosen, known in (("controller", self.controller, PLUGGED_IN), ("policy", self.policy, POLICIES)):
            if chosen is not None and chosen not in known:
                raise ValueError(f"{role} = {chosen!r} is unknown; pass the file that adds it with --plugin")
            if chosen is not None and self.kind != "builtin":
                raise ValueError(f"has a {role}, which needs kind = 'builtin' and not {self.kind!r}")
        if self.controller and self.policy:
            raise ValueError("has a controller and a policy, but a policy commands the built-in controller")
        for name in self.parameters:
            if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,15}", name):
                raise ValueError(f"has the parameter {name!r}; a name is up to 16 letters, digits and underscores")
        return self


def px4_rate_hz(sensors: SensorsSettings, physics_hz: int) -> float:
    """How often PX4 gets its IMU: an even number of steps apart, and no faster than it answers every one."""
    return physics_hz / math.ceil(physics_hz / min(sensors.imu.rate_hz, _PX4_FASTEST_HZ) - 1e-9)


def split_address(address: str, key: str = "") -> tuple[str, int]:
    host, _, port = address.rpartition(":")
    if not (host and port.isdecimal() and 0 < int(port) < 65_536):
        raise ValueError(f"{key}{address!r} must be HOST:PORT")
    return host, int(port)
