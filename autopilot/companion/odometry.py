"""Feed an autopilot's own filter with the companion's estimate, and choose between that and GNSS."""

import math
from collections.abc import Callable

from autopilot.companion.easing import Easing
from autopilot.companion.firmware import Firmware
from autopilot.companion.upload import Upload
from autopilot.links.mavlink import Message, mavlink
from autopilot.settings import Navigation
from estimator.estimate import Estimate
from simulator.frames import rotate, rotate_back
from simulator.settings import Origin
from simulator.vectors import ZERO, Vec3, X, Y, Z, norm, times

_EVERY_S = 0.04  # ArduPilot drops any that come within 20 ms of the last
_FIRST_FIX_S = 10.0  # for the autopilot's receiver, from the start
_PROBATION_S = 10.0  # of good GNSS, before going back to it
_ORIGIN_PATIENCE_S = 2.5
_SMOOTHING_S = 0.3
_DIAGONAL = (0, 6, 11, 15, 18, 20)  # of a 6 x 6 matrix's upper triangle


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
        self._easing = Easing()
        self._miss_N, self._compared_at = ZERO, 0.0
        """The autopilot's own velocity less the odometry's, smoothed."""

    def update(self, t: float, estimate: Estimate) -> None:
        firmware = self._firmware
        if doubt := self._doubt(t, estimate):
            self._doubted_at = t
        if (t < self._doubted_at + _PROBATION_S) != firmware.on_odometry:
            self._switch(t, doubt)
        firmware.keep_source()
        self._easing.advance(t, estimate)
        if firmware.age("LOCAL_POSITION_NED") == 0.0:
            self._compare(t, estimate, firmware.latest["LOCAL_POSITION_NED"][1])
        firmware.drift_N = self._easing.drift_N + self._miss_N
        if firmware.on_odometry:
            self._give_origin(t)
        if firmware.is_due("odometry", _EVERY_S):
            self._send(t, estimate)

    def _doubt(self, t: float, estimate: Estimate) -> str:
        """Why the autopilot should not be on GNSS now, if there is a reason."""
        if self._navigation != "auto":
            return "autopilot.navigation asks for it" if self._navigation == "odometry" else ""
        if estimate.gnss_denied:
            return "the estimator " + ("has noticed a spoof" if estimate.spoofed else "is doing without GNSS")
        return "" if self._firmware.has_fix or t < _FIRST_FIX_S else "its receiver has no fix"

    def _switch(self, t: float, doubt: str) -> None:
        firmware, self._switched_at = self._firmware, t
        firmware.on_odometry = bool(doubt)
        self._note(f"switching {firmware.name} " + (f"to odometry: {doubt}" if doubt else "back to GNSS"))
        self._upload.change(firmware.odometry_parameters, undo=not doubt)

    def _compare(self, t: float, estimate: Estimate, own: Message) -> None:
        """Learn how the autopilot's estimate differs from ours. While it is on GNSS, the odometry adopts that."""
        share, self._compared_at = min(1.0, (t - self._compared_at) / _SMOOTHING_S), t
        # Until it has passed its checks and armed, its velocity may be anything.
        if self._firmware.armed:
            miss_N = Vec3(own.vx, own.vy, own.vz) - estimate.v_NB - self._easing.drift_N
            self._miss_N += (miss_N - self._miss_N) * share
        if not self._firmware.on_odometry:
            self._easing.match(Vec3(own.x, own.y, own.z) - estimate.p_NB, self._easing.drift_N + self._miss_N)
            self._miss_N = ZERO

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
        frames, q_NB = self._firmware.odometry_frames, estimate.q_NB
        v, sigma_v = estimate.v_NB + self._easing.drift_N, estimate.sigma_v_N
        if frames[1] == mavlink.MAV_FRAME_BODY_FRD:
            v, sigma_v = rotate_back(q_NB, v), Vec3(*(norm(times(rotate(q_NB, axis), sigma_v)) for axis in (X, Y, Z)))
        self._firmware.say.odometry_send(
            round(t * 1e6),
            *frames,
            *(estimate.p_NB + self._easing.shift_N),
            q_NB,
            *v,
            *estimate.w_NB_B,
            _covariance(*estimate.sigma_p_N, *estimate.sigma_turn_N),
            _covariance(*sigma_v),
            estimate.resets % 256,
            mavlink.MAV_ESTIMATOR_TYPE_VIO,
        )


def _covariance(*sigmas: float) -> list[float]:
    """Both autopilots read only the diagonal, and raise each entry to a floor of their own."""
    variances = {at: sigma**2 for at, sigma in zip(_DIAGONAL, sigmas, strict=False)}
    return [variances.get(at, 0.0) for at in range(_DIAGONAL[-1] + 1)]
