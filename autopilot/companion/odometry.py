"""Feed an autopilot's own filter with the companion's estimate, and choose between that and GNSS."""

import math
from collections.abc import Callable

import numpy as np

from autopilot.companion.firmware import Firmware
from autopilot.companion.upload import Upload
from autopilot.links.mavlink import mavlink
from autopilot.settings import Navigation
from estimator.estimate import Estimate
from simulator.frames import matrix, rotate_back
from simulator.settings import Origin
from simulator.vectors import ZERO

_EVERY_S = 0.04  # ArduPilot drops any that come within 20 ms of the last
_FIRST_FIX_S = 10.0  # for the autopilot's receiver, from the start
_PROBATION_S = 10.0  # of good GNSS, before going back to it
_ORIGIN_PATIENCE_S = 2.5
_TRIANGLE = np.triu_indices(6)
_POSE, _VELOCITY = np.ix_([0, 1, 2, 6, 7, 8], [0, 1, 2, 6, 7, 8]), np.s_[3:6, 3:6]  # of `navigation_covariance`


class Odometry:
    """The autopilot always takes its heading from this, and its position and velocity while GNSS is not to be trusted.

    What is sent is the vehicle's motion in the estimator's frame N, and never that relative to the deck: the
    autopilot compares it with its own accelerometer, which knows nothing of the waves.
    """

    def __init__(
        self, firmware: Firmware, upload: Upload, navigation: Navigation, origin: Origin, note: Callable[[str], None]
    ) -> None:
        self._firmware, self._upload, self._note = firmware, upload, note
        self._navigation, self._origin = navigation, origin
        self._doubted_at, self._switched_at = -math.inf, 0.0
        self._shift_N = ZERO
        """From N's origin to the autopilot's, so that its position does not jump at a switch."""

    def update(self, t: float, estimate: Estimate) -> None:
        firmware = self._firmware
        if doubt := self._doubt(t, estimate):
            self._doubted_at = t
        if (t < self._doubted_at + _PROBATION_S) != firmware.on_odometry:
            self._switch(t, doubt)
        firmware.keep_source()
        if firmware.on_odometry:
            self._give_origin(t)
        elif own_N := firmware.own_position(estimate):
            self._shift_N = own_N - estimate.p_NB
        if firmware.is_due("odometry", _EVERY_S):
            self._send(t, estimate)

    def _doubt(self, t: float, estimate: Estimate) -> str:
        """Why the autopilot should not be on GNSS now, if there is a reason."""
        if self._navigation != "auto":
            return "autopilot.navigation asks for it" if self._navigation == "odometry" else ""
        if not estimate.gnss_trusted:
            return "the estimator has no GNSS that it trusts"
        return "" if self._firmware.has_fix or t < _FIRST_FIX_S else "its receiver has no fix"

    def _switch(self, t: float, doubt: str) -> None:
        firmware, self._switched_at = self._firmware, t
        firmware.on_odometry = bool(doubt)
        self._note(f"switching {firmware.name} " + (f"to odometry: {doubt}" if doubt else "back to GNSS"))
        self._upload.change(firmware.odometry_parameters, undo=not doubt)

    def _give_origin(self, t: float) -> None:
        """An autopilot that has never had a fix does not know where on Earth it is, until it is told."""
        firmware, origin = self._firmware, self._origin
        if firmware.last("GPS_GLOBAL_ORIGIN") or not firmware.is_due("origin"):
            return
        firmware.order(mavlink.MAV_CMD_REQUEST_MESSAGE, mavlink.MAVLINK_MSG_ID_GPS_GLOBAL_ORIGIN)
        if t > self._switched_at + _ORIGIN_PATIENCE_S and not firmware.armed:
            place = round(1e7 * origin.latitude_deg), round(1e7 * origin.longitude_deg), 0
            firmware.say.set_gps_global_origin_send(firmware.address[0], *place)

    def _send(self, t: float, estimate: Estimate) -> None:
        """The estimate is led on to the present, so it has no latency but the link's."""
        frames, covariance = self._firmware.odometry_frames, estimate.navigation_covariance
        v, twist = estimate.v_NB, np.zeros((6, 6))
        twist[:3, :3] = covariance[_VELOCITY]
        if frames[1] == mavlink.MAV_FRAME_BODY_FRD:
            R_NB = np.array(matrix(estimate.q_NB))
            v, twist[:3, :3] = rotate_back(estimate.q_NB, v), R_NB.T @ twist[:3, :3] @ R_NB
        self._firmware.say.odometry_send(
            round(t * 1e6),
            *frames,
            *(estimate.p_NB + self._shift_N),
            estimate.q_NB,
            *v,
            *estimate.w_NB_B,
            covariance[_POSE][_TRIANGLE].tolist(),
            twist[_TRIANGLE].tolist(),
            estimate.resets % 256,
            mavlink.MAV_ESTIMATOR_TYPE_VIO,
        )
