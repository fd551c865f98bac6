"""Laser rangefinders: one, or a cone of them (Irwin 2014, sections 4.4 and 4.5)."""

import math

import numpy as np

from sensors.build import Misplacement
from sensors.mounts import laser_beams, nearest_in_beam
from sensors.ranging.murk import reach_in_weather
from sensors.ranging.settings import LaserSettings
from sensors.readings import Ranges
from sensors.sensor import Scene, Sensor
from simulator.body import Body, point_position
from simulator.frames import rotate, rotate_back
from simulator.kernel import kernel
from simulator.solids import MISS, Geometry, cast, face_normal
from simulator.state import Matrix, Struct, Vector
from simulator.streams import Stream, normal
from simulator.vectors import Vec3, dot, vec


class LaserState(Struct):
    body: Body
    deck: Body
    geometry: Geometry
    stream: Stream
    at_B: Vec3
    beams_B: Matrix
    divergence: float
    reach: float
    sigma: float
    ranges: Vector


class Lasers(Sensor):
    def __init__(self, name: str, settings: LaserSettings, scene: Scene) -> None:
        super().__init__(name, settings, scene)
        shift_B, turn = Misplacement.draw(name, scene.draws, scene.origin_B)
        self._clear_reach = settings.range_m
        beams_B = [rotate(turn, Vec3(*beam)) for beam in laser_beams(settings).tolist()]
        self._state = LaserState(
            body=scene.body,
            deck=scene.ship.deck,
            geometry=scene.geometry,
            stream=Stream(scene.seed, self.stream_name("range")),
            at_B=Vec3(*settings.at_m) + shift_B,
            beams_B=beams_B,
            divergence=settings.divergence_rad,
            sigma=settings.noise_m * self.noisy,
            ranges=np.empty(len(beams_B)),
        )

    def sample(self, t: float) -> tuple[Ranges]:
        self._state.reach = reach_in_weather(self.scene.weather, self.scene.wind.speed, self._clear_reach)
        _measure(self._state)
        return (Ranges(self.name, t, t + self.latency, self._state.ranges[:, None].copy()),)


@kernel
def _measure(lasers: LaserState) -> None:
    body, deck = lasers.body, lasers.deck
    p_N = point_position(body, lasers.at_B)
    p_D = rotate_back(deck.q_NB, p_N - deck.p_NB)
    for beam in range(len(lasers.ranges)):
        beam_N = rotate(body.q_NB, vec(lasers.beams_B[beam], 0))
        beam_D, error = rotate_back(deck.q_NB, beam_N), lasers.sigma * normal(lasers.stream)
        distance, face = cast(lasers.geometry, p_D, beam_D)
        lasers.ranges[beam] = math.nan
        if face != MISS and distance < lasers.reach and p_N.z + distance * beam_N.z < 0.0:
            cosine = -dot(face_normal(lasers.geometry, face), beam_D)
            lasers.ranges[beam] = distance * nearest_in_beam(cosine, lasers.divergence) + error
