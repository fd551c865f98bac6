"""ArduPilot's guided mode."""

from typing import ClassVar

from autopilot.companion.firmware import Firmware
from autopilot.companion.tuning import run_up_s
from autopilot.control.setpoint import Setpoint
from autopilot.links.mavlink import Channel, Message, mavlink
from estimator.estimate import Estimate
from simulator.frames import LEVEL, from_heading, rotate_back
from simulator.vectors import norm
from vehicles.helicopter_settings import HelicopterSheet
from vehicles.settings import VehicleSheet

_GUIDED, _GUIDED_NO_GPS = 4, 20
_GNSS_SET, _ODOMETRY_SET = 1, 2  # of EK3_SRCn
_ATTITUDE_AND_THRUST = 0b111  # the fields to ignore: the three rates
_MOTOR_INTERLOCK, _LOW, _HIGH = 32, 0, 2


class ArduCopter(Firmware):
    name = "ArduPilot"
    position_gain = 1.3
    streams: ClassVar = {
        "SYS_STATUS": 2.0,
        "EXTENDED_SYS_STATE": 50.0,
        "LOCAL_POSITION_NED": 25.0,
        "GLOBAL_POSITION_INT": 5.0,
        "GPS_RAW_INT": 1.0,
    }
    guided_mode = _GUIDED
    casts_integers = True
    odometry_frames = (mavlink.MAV_FRAME_LOCAL_FRD, mavlink.MAV_FRAME_BODY_FRD)
    lift_off_thrust = 0.55
    """Rather more than hovers. Without GUID_OPTIONS it means a slow climb, which also serves."""

    def __init__(self, channel: Channel, sheet: VehicleSheet) -> None:
        super().__init__(channel, sheet)
        self._asked_set = self._source_set = 0
        channel.on("COMMAND_ACK", self._on_ack)

    def prepare(self, estimate: Estimate) -> bool:
        """Guided mode arms only with a GNSS fix, whatever the filter runs on. Once armed, it needs only a position."""
        mode = _GUIDED_NO_GPS if self.on_odometry and not self.armed else _GUIDED
        if self.mode != mode:
            self.order(mavlink.MAV_CMD_DO_SET_MODE, mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED, mode)
        elif self.ready and not self.armed:
            self.arm()
        return self.guided and self.armed

    def keep_source(self) -> None:
        wanted = _ODOMETRY_SET if self.on_odometry else _GNSS_SET
        if wanted != self._asked_set:
            self._asked_set, self._source_set = wanted, 0
        if wanted != self._source_set:
            self.order(mavlink.MAV_CMD_SET_EKF_SOURCE_SET, wanted, every_s=0.2)

    def idle(self, estimate: Estimate) -> None:
        """It does so unasked."""

    def follow(self, setpoint: Setpoint, estimate: Estimate) -> None:
        """While it counts itself landed, ArduPilot ignores velocities, and an attitude with thrust ends that.

        Its own take-off command would hold a place on the Earth, while the hangar or the stern came to meet it.
        """
        state = self.last("EXTENDED_SYS_STATE")
        if state and state.landed_state != mavlink.MAV_LANDED_STATE_ON_GROUND:
            super().follow(setpoint, estimate)
            return
        q_NB = from_heading(setpoint.heading)
        self.say.set_attitude_target_send(
            self.milliseconds, *self.address, _ATTITUDE_AND_THRUST, q_NB, 0, 0, 0, self.lift_off_thrust
        )

    def show_target(self, estimate: Estimate) -> None:
        spot_B, frame = rotate_back(estimate.q_DB, -estimate.p_DB), mavlink.MAV_FRAME_BODY_FRD
        kind = mavlink.LANDING_TARGET_TYPE_LIGHT_BEACON
        self.say.landing_target_send(round(self.t * 1e6), 0, frame, 0, 0, norm(spot_B), 0, 0, *spot_B, LEVEL, kind, 1)

    def _on_ack(self, message: Message) -> None:
        if (message.command, message.result) == (mavlink.MAV_CMD_SET_EKF_SOURCE_SET, mavlink.MAV_RESULT_ACCEPTED):
            self._source_set = self._asked_set


class ArduHelicopter(ArduCopter):
    """It arms with the motor interlock off, and may fly once the interlock has been on for the rotor's run-up."""

    position_gain = 0.8
    lift_off_thrust = 0.7
    sheet: HelicopterSheet
    _armed_at = 0.0

    def prepare(self, estimate: Estimate) -> bool:
        if not (armed := super().prepare(estimate)):
            self._armed_at = self.t
        self.order(mavlink.MAV_CMD_DO_AUX_FUNCTION, _MOTOR_INTERLOCK, _HIGH if armed else _LOW)
        return self.t > self._armed_at + run_up_s(self.sheet)
