"""Loop closing as an error model: it keeps the places where the vehicle truly was, and knows them again."""

import math
from collections import defaultdict
from itertools import product
from typing import NamedTuple

from sensors.sensor import Scene
from sensors.team.readings import Closure
from sensors.team.sensor import TeamSensor
from sensors.team.settings import ClosuresSettings
from simulator.frames import from_heading, heading_of, rotate_back, wrapped
from simulator.vectors import Vec3

_AWAY = 10.0  # how many reaches the vehicle must fly before coming back counts as a revisit


class _Place(NamedTuple):
    t: float
    flown: float
    p_NK: Vec3
    heading: float


class Closures(TeamSensor):
    """Only new ground is remembered, so a search costs the same however long the flight."""

    def __init__(self, name: str, settings: ClosuresSettings, scene: Scene) -> None:
        super().__init__(name, scene)
        self._settings = settings
        self._places: dict[tuple[int, int], list[_Place]] = defaultdict(list)  # in squares as wide as the reach
        self._last_NB, self._flown = scene.body.p_NB, 0.0

    def sample(self, t: float) -> tuple[Closure, ...]:
        settings, p_NB, heading = self._settings, self.scene.body.p_NB, heading_of(self.scene.body.q_NB)
        self._flown += math.dist(p_NB, self._last_NB)
        self._last_NB = p_NB
        before = self._oldest_near(p_NB)
        if before is None:
            self._places[self._square(p_NB)].append(_Place(t, self._flown, p_NB, heading))
        if before is None or self.misses(settings.dropout):
            return ()
        p_KL = rotate_back(from_heading(before.heading), p_NB - before.p_NK) + self.error3(settings.noise_m)
        turn = wrapped(heading - before.heading + self.error(math.radians(settings.noise_deg)))
        return (Closure(self.name, t, t, before.t, p_KL, turn),)

    def _oldest_near(self, p_NB: Vec3) -> _Place | None:
        reach, (north, east) = self._settings.reach_m, self._square(p_NB)
        squares = product(range(north - 1, north + 2), range(east - 1, east + 2))
        left = (p for square in squares for p in self._places.get(square, ()) if self._flown - p.flown > _AWAY * reach)
        return min((place for place in left if math.dist(place.p_NK, p_NB) < reach), default=None)

    def _square(self, p_N: Vec3) -> tuple[int, int]:
        return math.floor(p_N.x / self._settings.reach_m), math.floor(p_N.y / self._settings.reach_m)
