"""PX4's offboard mode."""

from typing import ClassVar

from autopilot.companion.firmware import Firmware
from autopilot.control.setpoint import Setpoint
from autopilot.links.mavlink import mavlink
from estimator.estimate import Estimate
from simulator.frames import LEVEL, heading_of
from simulator.vectors import ZERO, Vec3

_OFFBOARD = 6
_PRESS_MPS = 1.0  # PX4 keeps its motors at idle until a setpoint asks it to climb


class Px4(Firmware):
    name = "PX4"
    position_gain = 1.8
    streams: ClassVar = {"SYS_STATUS": 2.0, "LOCAL_POSITION_NED": 25.0, "GLOBAL_POSITION_INT": 5.0, "GPS_RAW_INT": 1.0}
    guided_mode = _OFFBOARD << 16
    casts_integers = False
    odometry_frames = (mavlink.MAV_FRAME_LOCAL_NED, mavlink.MAV_FRAME_LOCAL_NED)
    odometry_parameters: ClassVar = {"EKF2_EV_CTRL": 15, "EKF2_GPS_CTRL": 0}

    def prepare(self, estimate: Estimate) -> bool:
        self.idle(estimate)  # It enters offboard mode only while setpoints are coming.
        if not self.guided and self.last("GLOBAL_POSITION_INT"):
            self.order(mavlink.MAV_CMD_DO_SET_MODE, mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED, _OFFBOARD)
        elif self.guided and self.ready and not self.armed:
            self.arm()
        return self.guided and self.armed

    def idle(self, estimate: Estimate) -> None:
        self.follow(Setpoint(estimate.v_ND._replace(z=_PRESS_MPS), ZERO, heading_of(estimate.q_NB)), estimate)

    def keep_source(self) -> None:
        """The parameters do it all."""

    def show_target(self, estimate: Estimate) -> None:
        """PX4 wants the spot in its own local frame, so it is placed from where PX4 believes itself to be."""
        if not (own := self.last("LOCAL_POSITION_NED")):
            return
        own_N = Vec3(own.x, own.y, own.z) + estimate.v_NB * self.age("LOCAL_POSITION_NED")
        spot_N, frame = own_N + estimate.p_ND - estimate.p_NB, mavlink.MAV_FRAME_LOCAL_NED
        kind = mavlink.LANDING_TARGET_TYPE_LIGHT_BEACON
        self.say.landing_target_send(round(self.t * 1e6), 0, frame, 0, 0, 0, 0, 0, *spot_N, LEVEL, kind, 1)
