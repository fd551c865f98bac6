"""An autopilot as its companion sees it: what it has reported, and the orders that PX4 and ArduPilot share."""

import math
import re
from abc import ABC, abstractmethod
from typing import ClassVar

from autopilot.control.setpoint import Setpoint
from autopilot.links.mavlink import Channel, Message, StatusText, mavlink, speaker
from estimator.estimate import Estimate
from simulator.frames import wrapped
from simulator.vectors import ZERO
from vehicles.settings import VehicleSheet

_FORCE = 21196  # makes a disarm order hold whatever the land detector thinks
_VELOCITY_ACCELERATION_YAW = 0b1000_0000_0111  # the fields to ignore: position and yaw rate
_RETRY_S, _STALE_FIX_S = 1.0, 3.0
_MOST_ASKED = 32.0  # times the rate that is needed
_VITAL = {
    "gyro": mavlink.MAV_SYS_STATUS_SENSOR_3D_GYRO,
    "accelerometer": mavlink.MAV_SYS_STATUS_SENSOR_3D_ACCEL,
    "compass": mavlink.MAV_SYS_STATUS_SENSOR_3D_MAG,
    "barometer": mavlink.MAV_SYS_STATUS_SENSOR_ABSOLUTE_PRESSURE,
    "battery": mavlink.MAV_SYS_STATUS_SENSOR_BATTERY,
}
_COMPLAINT = re.compile(r"(PreArm|Arm|Preflight Fail|Preflight|Arming denied|Mode change to \w+ failed): ")


class Firmware(ABC):
    name: ClassVar[str]
    position_gain: ClassVar[float]
    """Velocity for each metre of error: what the autopilot's velocity loop can follow."""
    streams: ClassVar[dict[str, float]]
    """The messages that the companion needs, and their rates."""
    guided_mode: ClassVar[int]
    """The heartbeat's `custom_mode` in which setpoints are obeyed."""
    casts_integers: ClassVar[bool]
    """Whether an integer parameter travels as its value, and not as its bytes."""
    odometry_frames: ClassVar[tuple[int, int]]
    """Those of ODOMETRY's pose and velocity that it takes."""
    odometry_parameters: ClassVar[dict[str, float]] = {}
    """What must change, in this order, for it to leave GNSS for odometry."""

    def __init__(self, channel: Channel, sheet: VehicleSheet) -> None:
        self.channel, self.sheet = channel, sheet
        self.say = speaker(channel.wire, 1, mavlink.MAV_COMP_ID_ONBOARD_COMPUTER)
        self.t = self.heard_at = 0.0
        self.address = (0, 0)
        """Its system and component."""
        self.armed = self.is_helicopter = False
        self.mode = -1
        self.on_odometry = False
        """Whether it is to navigate by the companion's odometry, and not by GNSS."""
        self.drift_N = ZERO
        """Its own velocity less the estimator's. Each velocity that it is given has this added."""
        self.latest: dict[str, tuple[float, Message]] = {}
        """The last of each stream, after the time at which it came."""
        self._due: dict[object, float] = {}
        self._asked_hz: dict[str, float] = {}
        self._complaint = ""
        channel.on("HEARTBEAT", self._on_heartbeat)
        channel.on("STATUSTEXT", StatusText(self._on_text))
        for name in (*self.streams, "GPS_GLOBAL_ORIGIN"):
            channel.on(name, self._keep)

    @property
    def found(self) -> bool:
        return self.address != (0, 0)

    @property
    def guided(self) -> bool:
        return self.mode == self.guided_mode

    @property
    def has_fix(self) -> bool:
        gnss = self.last("GPS_RAW_INT")
        return bool(gnss and gnss.fix_type >= mavlink.GPS_FIX_TYPE_3D_FIX and self.age("GPS_RAW_INT") < _STALE_FIX_S)

    @property
    def ready(self) -> bool:
        """Whether its own checks would let it arm, or its user has turned them off."""
        if not (status := self.last("SYS_STATUS")):
            return False
        turned_off = status.onboard_control_sensors_present & ~status.onboard_control_sensors_enabled
        return bool((status.onboard_control_sensors_health | turned_off) & mavlink.MAV_SYS_STATUS_PREARM_CHECK)

    def hindrances(self) -> list[str]:
        """What it has reported that would keep it from arming."""
        status = self.last("SYS_STATUS")
        failing = status.onboard_control_sensors_enabled & ~status.onboard_control_sensors_health if status else 0
        return [
            *([] if self.has_fix or self.on_odometry else ["it has reported no GNSS fix"]),
            *(f"its {sensor} is not healthy" for sensor, bit in _VITAL.items() if failing & bit),
            *([f"it last said {self._complaint!r}"] if self._complaint else []),
        ]

    @abstractmethod
    def prepare(self, estimate: Estimate) -> bool:
        """Go on toward standing armed on the deck and obeying setpoints. Returns whether it does."""

    @abstractmethod
    def idle(self, estimate: Estimate) -> None:
        """Stay on the deck, armed."""

    @abstractmethod
    def show_target(self, estimate: Estimate) -> None:
        """Send LANDING_TARGET in the form that it understands."""

    def follow(self, setpoint: Setpoint, estimate: Estimate) -> None:
        v_N = estimate.v_NB._replace(z=setpoint.v_N.z) if setpoint.lean_only else setpoint.v_N
        v_N += self.drift_N
        frame, yaw = mavlink.MAV_FRAME_LOCAL_NED, wrapped(setpoint.heading)
        self.say.set_position_target_local_ned_send(
            self.milliseconds, *self.address, frame, _VELOCITY_ACCELERATION_YAW, 0, 0, 0, *v_N, *setpoint.a_N, yaw, 0
        )

    @abstractmethod
    def keep_source(self) -> None:
        """Do what it takes, beyond `odometry_parameters`, for its filter to be as `on_odometry` says."""

    def arm(self) -> None:
        self.order(mavlink.MAV_CMD_COMPONENT_ARM_DISARM, 1, every_s=3.0)

    def disarm(self) -> None:
        """By force, since no land detector believes in ground that heaves and sails."""
        self.order(mavlink.MAV_CMD_COMPONENT_ARM_DISARM, 0, _FORCE, every_s=0.2)

    def keep_in_touch(self) -> None:
        if not self.is_due("heartbeat"):
            return
        kind = mavlink.MAV_TYPE_GCS  # PX4 sends its status text to no other kind
        self.say.heartbeat_send(kind, mavlink.MAV_AUTOPILOT_INVALID, 0, 0, mavlink.MAV_STATE_ACTIVE)
        for name, rate_hz in self.streams.items() if self.found else ():
            # A stream may be absent or slow from the start, and a ground station may stop it at any time.
            if (age := self.age(name)) > 2.0 / rate_hz:
                asked_hz = self._asked_hz.get(name, rate_hz)
                self.order(
                    mavlink.MAV_CMD_SET_MESSAGE_INTERVAL, getattr(mavlink, f"MAVLINK_MSG_ID_{name}"), 1e6 / asked_hz
                )
                # On a narrow link PX4 slows all its streams alike, so a stream that stays slow must ask for more.
                if age < math.inf:
                    self._asked_hz[name] = min(2.0 * asked_hz, _MOST_ASKED * rate_hz)

    def order(self, command: int, *values: float, every_s: float = _RETRY_S) -> None:
        """Send a command, unless it was just sent. Callers repeat it until they see its effect."""
        if self.is_due((command, *values), every_s):
            self.say.command_long_send(*self.address, command, 0, *values, *[0.0] * (7 - len(values)))

    def is_due(self, what: object, every_s: float = _RETRY_S) -> bool:
        due = self.t >= self._due.get(what, -math.inf)
        if due:
            self._due[what] = self.t + every_s - 1e-6
        return due

    def last(self, stream: str) -> Message | None:
        return self.latest[stream][1] if stream in self.latest else None

    def age(self, stream: str) -> float:
        return self.t - self.latest[stream][0] if stream in self.latest else math.inf

    def sent(self, message: Message) -> bool:
        """Whether a message is the autopilot's own, and not one that it forwards."""
        return (message.get_srcSystem(), message.get_srcComponent()) == self.address

    @property
    def milliseconds(self) -> int:
        return round(self.t * 1e3)

    def _keep(self, message: Message) -> None:
        if self.sent(message):
            self.latest[message.get_type()] = (self.t, message)

    def _on_text(self, line: str) -> None:
        if _COMPLAINT.match(line):
            self._complaint = line

    def _on_heartbeat(self, message: Message) -> None:
        if not self.found and message.autopilot != mavlink.MAV_AUTOPILOT_INVALID:
            self.address = (message.get_srcSystem(), message.get_srcComponent())
            self.say.srcSystem = self.address[0]
        if self.sent(message):
            self.heard_at = self.t
            self.armed = bool(message.base_mode & mavlink.MAV_MODE_FLAG_SAFETY_ARMED)
            self.mode = message.custom_mode
            self.is_helicopter = message.type == mavlink.MAV_TYPE_HELICOPTER
