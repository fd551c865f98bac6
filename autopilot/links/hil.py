"""Readings as the HIL_SENSOR and HIL_GPS messages that PX4 takes in place of its own sensors."""

import math
from typing import Any

from autopilot.links.receiver import Receiver
from sensors.readings import Inertial, Magnetic, Pressure, Reading
from sensors.suite import SensorsSettings
from simulator.earth import altitude_at
from simulator.settings import Origin
from simulator.vectors import ZERO, Vec3, clipped

_INERTIAL, _MAGNETIC, _PRESSURE = 0x3F, 0x1C0, 0x1A00  # bits of fields_updated
_GAUSS_PER_TESLA = 1e4
_MOST_MPS2, _MOST_RADPS = 156.0, 34.8  # Beyond 16 g and 2000°/s, PX4's integers wrap round.
_DITHER_GAUSS, _DITHER_HPA = 1e-5, 2e-4  # PX4 rejects a sensor that repeats itself, as a noiseless one would.


class HilSensors:
    """Listens to the rig. Each `send` passes on what has arrived since the one before."""

    def __init__(self, sensors: SensorsSettings, origin: Origin) -> None:
        self._receiver = Receiver(sensors, origin)
        self._inertial: list[Inertial] = []
        self._updated, self._field_B, self._hpa, self._altitude = 0, ZERO, 0.0, 0.0

    def receive(self, reading: Reading) -> None:
        match reading:
            case Inertial(sensor="imu"):
                self._inertial.append(reading)
            case Magnetic(sensor="magnetometer"):
                self._field_B = reading.field_B * _GAUSS_PER_TESLA + Vec3(_DITHER_GAUSS * _wobble(reading), 0.0, 0.0)
                self._updated |= _MAGNETIC
            case Pressure(sensor="barometer"):
                self._hpa = reading.pascals / 100.0 + _DITHER_HPA * _wobble(reading)
                self._altitude = altitude_at(reading.pascals)
                self._updated |= _PRESSURE
            case _:
                self._receiver.receive(reading)

    def send(self, say: Any, t: float) -> bool:
        """Returns whether the IMU was among it: PX4 answers only then."""
        microseconds, inertial = round(t * 1e6), self._inertial
        self._receiver.send_hil_gps(say)  # before HIL_SENSOR, which sets PX4 going
        f_B, w_B = _mean(inertial) if inertial else (ZERO, ZERO)
        celsius, updated = 15.0 - 0.0065 * self._altitude, self._updated | (_INERTIAL if inertial else 0)
        say.hil_sensor_send(microseconds, *f_B, *w_B, *self._field_B, self._hpa, 0.0, self._altitude, celsius, updated)
        self._inertial, self._updated = [], 0
        return bool(inertial)


def _mean(readings: list[Inertial]) -> tuple[Vec3, Vec3]:
    f_B, w_B = readings[0].f_B, readings[0].w_NB_B
    for count, reading in enumerate(readings[1:], start=2):
        f_B, w_B = f_B + (reading.f_B - f_B) / count, w_B + (reading.w_NB_B - w_B) / count
    return clipped(f_B, _MOST_MPS2), clipped(w_B, _MOST_RADPS)


def _wobble(reading: Reading) -> float:
    return math.sin(1e3 * reading.t_sample)
