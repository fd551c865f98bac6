"""Make a scenario's events happen."""

import math
from typing import TYPE_CHECKING

from sensors.readings import Reading
from sensors.settings import NEEDS

if TYPE_CHECKING:
    from scenarios.simulation import Simulation


class Events:
    """Call it every step, before the sensors sample."""

    def __init__(self, simulation: "Simulation") -> None:
        events, aircraft, note = simulation.plan.scenario.events, simulation.aircraft, simulation.note
        self._faults, self._note = aircraft.rig.faults, note
        changes = [(e.at_s, True, e.fail) for e in events]
        changes += [(e.at_s + (e.for_s or math.inf), False, e.fail) for e in events]
        self._changes = sorted(changes, reverse=True)

    def __call__(self, t: float) -> None:
        while self._changes and self._changes[-1][0] <= t + 1e-9:
            _, failing, sensor = self._changes.pop()
            self._note(f"{sensor} {'fails' if failing else 'is back'}")
            for name, faults in self._faults.items():
                if name == sensor or sensor in NEEDS.get(name, ()):
                    (faults.append if failing else faults.remove)(_lose)


def _lose(reading: Reading) -> None:
    return None
