"""Distances: down to the mean sea surface, and across to the other members."""

import math

from sensors.sensor import Scene
from sensors.team.readings import Altitude, Ranges
from sensors.team.sensor import TeamSensor
from sensors.team.settings import AltimeterSettings, UwbSettings
from simulator.body import Body


class Altimeter(TeamSensor):
    def __init__(self, name: str, settings: AltimeterSettings, scene: Scene) -> None:
        super().__init__(name, scene)
        self._sigma = settings.noise_m

    def sample(self, t: float) -> tuple[Altitude]:
        return (Altitude(self.name, t, t, self.error(self._sigma) - self.scene.body.p_NB.z),)


class Uwb(TeamSensor):
    def __init__(self, name: str, settings: UwbSettings, scene: Scene) -> None:
        super().__init__(name, scene)
        self._settings = settings
        self.others: dict[int, Body] = {}
        """The other members, by number."""

    def sample(self, t: float) -> tuple[Ranges]:
        settings, p_NB, distances = self._settings, self.scene.body.p_NB, {}
        for number, other in self.others.items():
            # Both are drawn even out of reach, so that a change of reach leaves the other ranges as they were.
            error, missed = self.error(settings.noise_m), self.misses(settings.dropout)
            distance = math.dist(p_NB, other.p_NB)
            if distance < settings.reach_m and not missed:
                distances[number] = max(distance + error, 0.0)
        return (Ranges(self.name, t, t, distances),)
