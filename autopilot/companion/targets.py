"""The companion that only says where the deck is, and leaves the flying to others."""

import math
from collections.abc import Callable

from autopilot.companion.companion import Companion
from autopilot.companion.firmware import Firmware
from autopilot.companion.upload import Upload
from autopilot.links.mavlink import mavlink, speaker
from estimator.estimate import Estimate, Estimator
from simulator.frames import heading_of, rotate, to_euler
from simulator.vectors import Z

SHIP_SYSTEM = 17
_TARGET_HZ, _SHIP_HZ = 25.0, 10.0
NEAREST_CM, FURTHEST_CM = 1, 5000
_M_PER_DEG = 111_250.0  # on a sphere, as the autopilots reckon: PX4's is 0.05% smaller, and ArduPilot's 0.06% larger


class Targets(Companion):
    """All that it sends comes from the estimator that the scenario flies on."""

    def __init__(self, firmware: Firmware, upload: Upload, estimator: Estimator, note: Callable[[str], None]) -> None:
        super().__init__(firmware, upload, estimator, note)
        self._ship = speaker(firmware.channel.wire, SHIP_SYSTEM, mavlink.MAV_COMP_ID_AUTOPILOT1)
        self._deck = estimator.calibration.hull.flight_deck
        self._has_armed = False

    def work(self, t: float, estimate: Estimate) -> None:
        firmware = self.firmware
        self._has_armed |= firmware.armed
        if firmware.is_due("target", 1.0 / _TARGET_HZ):
            firmware.show_target(estimate)
            self._send_distance(estimate)
        if firmware.is_due("ship", 1.0 / _SHIP_HZ) and "GLOBAL_POSITION_INT" in firmware.latest:
            self._send_ship(t, estimate)
        if firmware.is_due("ship's heartbeat"):
            kind = mavlink.MAV_TYPE_SURFACE_BOAT
            self._ship.heartbeat_send(kind, mavlink.MAV_AUTOPILOT_GENERIC, 0, 0, mavlink.MAV_STATE_ACTIVE)

    def awaited(self) -> str | None:
        return super().awaited() or (None if self._has_armed else self._awaited_arming())

    def _send_distance(self, estimate: Estimate) -> None:
        """What a rangefinder along the body's z axis would read. Off the flight deck it is out of range."""
        down_D, centimetres = rotate(estimate.q_DB, Z), FURTHEST_CM + 1
        if down_D.z > 0.1 and estimate.p_DB.z < 0.0:
            distance = -estimate.p_DB.z / down_D.z
            x, y, _ = estimate.p_DB + down_D * distance
            if self._deck.x_m[0] <= x <= self._deck.x_m[1] and self._deck.y_m[0] <= y <= self._deck.y_m[1]:
                centimetres = min(centimetres, round(100.0 * distance))
        kind, aim = mavlink.MAV_DISTANCE_SENSOR_LASER, mavlink.MAV_SENSOR_ROTATION_PITCH_270
        self.firmware.say.distance_sensor_send(
            self.firmware.milliseconds, NEAREST_CM, FURTHEST_CM, centimetres, kind, 0, aim, 255
        )

    def _send_ship(self, t: float, estimate: Estimate) -> None:
        """The spot is placed from the autopilot's own position, so that the errors of its GNSS cancel."""
        heard_at, own = self.firmware.latest["GLOBAL_POSITION_INT"]
        if not (own.lat or own.lon):
            return
        to_spot_N = estimate.p_ND - estimate.p_NB + estimate.v_NB * (t - heard_at)
        east_m_per_deg = _M_PER_DEG * math.cos(math.radians(own.lat * 1e-7))
        latitude = own.lat + round(1e7 * to_spot_N.x / _M_PER_DEG)
        longitude = round(math.remainder(own.lon + 1e7 * to_spot_N.y / east_m_per_deg, 360e7))
        heights_mm = (height - round(1e3 * to_spot_N.z) for height in (own.alt, own.relative_alt))
        velocity_cmps = (round(100.0 * speed) for speed in estimate.v_ND + self.firmware.drift_N)
        heading, now = round(100.0 * math.degrees(heading_of(estimate.q_ND))) % 36_000, self.firmware.milliseconds
        self._ship.global_position_int_send(now, latitude, longitude, *heights_mm, *velocity_cmps, heading)
        self._ship.attitude_send(now, *to_euler(estimate.q_ND), 0.0, 0.0, 0.0)
