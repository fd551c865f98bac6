"""Notice a sensor that has frozen. Noise never gives the same reading twice, so one that repeats is no news."""

from collections.abc import Callable
from typing import Any

from estimator.estimate import Lights, Sighting
from sensors.readings import (
    Baseline,
    Briefing,
    Fix,
    FloatBaseline,
    Heading,
    Inertial,
    Landmarks,
    Magnetic,
    Pressure,
    Ranges,
    Reading,
    Velocity,
)

_CONTENTS: dict[type, Callable[[Any], Any]] = {
    Inertial: lambda reading: (reading.f_B, reading.w_NB_B),
    Magnetic: lambda reading: reading.field_B,
    Pressure: lambda reading: reading.pascals,
    Fix: lambda reading: (reading.latitude_deg, reading.longitude_deg, reading.altitude),
    Velocity: lambda reading: reading.v_N,
    Baseline: lambda reading: reading.r_N,
    FloatBaseline: lambda reading: reading.r_N,
    Heading: lambda reading: reading.yaw,
    Sighting: lambda reading: [round(each, 5) for each in reading.p_CA],  # a solver's last digits wander
    Lights: lambda reading: reading.rays_C.tobytes(),
    Briefing: lambda reading: reading.rows.tobytes(),
    Ranges: lambda reading: reading.rows.tobytes(),
    Landmarks: lambda reading: reading.rows.tobytes(),
}


class Repeats:
    def __init__(self) -> None:
        self._last: dict[tuple[str, type], Any] = {}
        self._lively: set[tuple[str, type]] = set()  # those that have ever changed; the rest may just have no noise

    def is_frozen(self, reading: Reading) -> bool:
        key = (reading.sensor, type(reading))
        before, self._last[key] = self._last.get(key), _CONTENTS[key[1]](reading)
        if before == self._last[key]:
            return key in self._lively
        if before is not None:
            self._lively.add(key)
        return False
