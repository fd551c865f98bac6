"""The GNSS receiver's readings as an autopilot takes them: HIL_GPS for PX4, and GPS_INPUT for ArduPilot."""

import math
from datetime import UTC, datetime
from typing import Any

from autopilot.links.mavlink import mavlink
from sensors.readings import Fix, Reading, Reception, Velocity
from sensors.suite import SensorsSettings
from simulator.settings import Origin
from simulator.vectors import Vec3, clamp, clipped

_FIX_3D, _OPEN_SKY = 3, 12  # satellites, where the receiver does not count them
_LEAST_ERROR_M, _MOST_ERROR_M, _MOST_MPS = 0.3, 600.0, 300.0
_GPS_EPOCH_S, _LEAP_S, _WEEK_MS = 315_964_800, 18, 604_800_000
_NOT_GIVEN = mavlink.GPS_INPUT_IGNORE_FLAG_VDOP | mavlink.GPS_INPUT_IGNORE_FLAG_SPEED_ACCURACY


class Receiver:
    """Listens to the rig. Each fix is sent once, and while there is none, nothing is."""

    def __init__(self, sensors: SensorsSettings, origin: Origin) -> None:
        self._start_utc_s = _utc_s(origin.year)
        self._satellites, self._sigma_N = _OPEN_SKY, Vec3(*sensors.gnss.bias_m)
        self._open_sky_m = self._errors_m[0]
        self._fix: Fix | None = None
        self._v_N: Vec3 | None = None

    def receive(self, reading: Reading) -> None:
        match reading:
            case Reception(sensor="gnss"):
                satellites, *sigma_N = reading.rows[0].tolist()
                self._satellites, self._sigma_N = round(satellites), Vec3(*sigma_N)
            case Fix(sensor="gnss"):
                self._fix = reading
            case Velocity(sensor="gnss"):
                self._v_N = clipped(reading.v_N, _MOST_MPS)

    def send_hil_gps(self, say: Any) -> None:
        if not (fresh := self._take()):
            return
        fix, v_N = fresh
        utc_us = round(1e6 * self._start_utc_s) + round(1e6 * fix.t_sample)
        north, east, down = (round(100.0 * speed) for speed in v_N)
        speed, course = round(math.hypot(north, east)), round(math.degrees(math.atan2(east, north)) * 100.0) % 36_000
        place, errors = (*_place(fix), round(fix.altitude * 1e3)), (round(100.0 * each) for each in self._errors_m)
        say.hil_gps_send(utc_us, _FIX_3D, *place, *errors, speed, north, east, down, course, self._satellites)

    def send_gps_input(self, say: Any) -> None:
        if not (fresh := self._take()):
            return
        fix, v_N = fresh
        week, week_ms = divmod(round(1e3 * (self._start_utc_s - _GPS_EPOCH_S + _LEAP_S + fix.t_sample)), _WEEK_MS)
        header = round(1e6 * fix.t_arrival), 0, _NOT_GIVEN, week_ms, week, _FIX_3D
        hdop = self._errors_m[0] / self._open_sky_m
        say.gps_input_send(*header, *_place(fix), fix.altitude, hdop, 0.0, *v_N, 0.0, *self._errors_m, self._satellites)

    @property
    def _errors_m(self) -> list[float]:
        """The 1σ that it claims, level and in height."""
        x, y, z = self._sigma_N
        return [clamp(sigma, _LEAST_ERROR_M, _MOST_ERROR_M) for sigma in (max(x, y), z)]

    def _take(self) -> tuple[Fix, Vec3] | None:
        if not (self._fix and self._v_N):
            return None
        fresh, self._fix, self._v_N = (self._fix, self._v_N), None, None
        return fresh


def _place(fix: Fix) -> tuple[int, int]:
    return round(fix.latitude_deg * 1e7), round(fix.longitude_deg * 1e7)


def _utc_s(year: float) -> int:
    """Whole seconds since 1970."""
    start, end = (datetime(int(year) + later, 1, 1, tzinfo=UTC).timestamp() for later in (0, 1))
    return round(start + (end - start) * (year % 1.0))
