"""What the aircraft is told of the ship before it sets out to find it."""

import math

import numpy as np

from sensors.navigation.settings import BriefingSettings
from sensors.readings import Briefing
from sensors.sensor import Scene, Sensor
from simulator.frames import heading_of
from simulator.streams import generator
from simulator.vectors import flat, norm


class Briefer(Sensor):
    own_clock = False

    def __init__(self, name: str, settings: BriefingSettings, scene: Scene) -> None:
        super().__init__(name, settings, scene)
        bearing, course = math.radians(settings.bearing_deg), math.radians(settings.course_deg)
        self._sigmas, self._told = np.array([bearing, settings.range_share, course, settings.speed_mps]), False

    def sample(self, t: float) -> tuple[Briefing, ...]:
        if self._told:
            return ()
        self._told, scene, voyage = True, self.scene, self.scene.ship.voyage
        errors = generator(scene.seed, self.stream_name("errors")).normal(0.0, self._sigmas * self.noisy)
        r_N = flat(scene.ship.deck.p_NB - scene.body.p_NB)
        true = (math.atan2(r_N.y, r_N.x), norm(r_N), heading_of(voyage.q_NH), norm(flat(voyage.v_mean_N)))
        told, sigmas = np.add(true, errors), self._sigmas.copy()
        told[1] = true[1] * math.exp(errors[1])  # the range errs by a share, and stays positive
        sigmas[1] *= told[1]
        return (Briefing(self.name, t, t + self.latency, np.array([[*told, *sigmas]])),)
