"""Where a camera is while it takes one frame.

Times here count from the frame's stamp, which is the middle of the middle row's exposure. Within a frame the vehicle
and the ship keep their velocities and rates of turn, and the camera trembles on its mount at the speed of each rotor.
"""

import math
from typing import Any

import numpy as np

from sensors.cameras.lens import Lens, project
from sensors.cameras.pixels import Streak
from sensors.sensor import Scene, thrust_share
from simulator.body import Body, point_position, point_velocity
from simulator.frames import from_rotvec, inverse, rotate_back
from simulator.kernel import formula
from simulator.state import Matrix, Struct, Vector
from simulator.vectors import ZERO, Quat, Vec3, vec

_PHASE = 3


class Shutter(Struct):
    lens: Lens
    body: Body
    deck: Body
    readout: float
    exposure: float
    shake: float
    """1σ of the trembling in a hover, about each axis."""
    speeds: Vector
    tones: Matrix
    """For each rotor: the amplitude of its trembling, as a rotation vector in the body, and the phase."""

    def __init__(self, lens: Lens, scene: Scene, readout: float, exposure: float, shake: float) -> None:
        speeds = scene.rotors.speeds
        super().__init__(
            lens=lens,
            body=scene.body,
            deck=scene.ship.deck,
            readout=readout,
            exposure=exposure,
            shake=shake,
            speeds=speeds,
            tones=np.zeros((len(speeds) if shake else 0, 4)),
        )

    def tremble(self, random: np.random.Generator) -> None:
        """For a new frame. Frames lie many turns of a rotor apart, so each has phases of its own."""
        if count := len(self.tones):
            size = self.shake * math.sqrt(2.0 * thrust_share(self.body) / count)
            self.tones[:, :_PHASE] = random.normal(0.0, size, (count, 3))
            self.tones[:, _PHASE] = random.uniform(0.0, math.tau, count)


@formula
def row_time(shutter: Shutter, v: Any) -> Any:
    return shutter.readout * (v / (shutter.lens.height - 1) - 0.5)


@formula
def in_world(shutter: Shutter, t: float) -> tuple[Vec3, Quat]:
    """p_NC and q_NC."""
    body, lens, turn_B = shutter.body, shutter.lens, ZERO
    for rotor in range(len(shutter.tones)):
        turn_B += vec(shutter.tones[rotor], 0) * math.sin(shutter.tones[rotor, _PHASE] + shutter.speeds[rotor] * t)
    q_NC = from_rotvec(body.w_NB_N * t) * body.q_NB * from_rotvec(turn_B) * lens.q_BC
    return point_position(body, lens.p_BC) + point_velocity(body, lens.p_BC) * t, q_NC


@formula
def over_deck(shutter: Shutter, t: float) -> tuple[Vec3, Quat]:
    """p_DC and q_DC."""
    deck, (p_NC, q_NC) = shutter.deck, in_world(shutter, t)
    q_ND = from_rotvec(deck.w_NB_N * t) * deck.q_NB
    return rotate_back(q_ND, p_NC - deck.p_NB - deck.v_NB * t), inverse(q_ND) * q_NC


@formula
def _pixel_at(shutter: Shutter, p_D: Vec3, t: float) -> tuple[float, float]:
    p_DC, q_DC = over_deck(shutter, t)
    return project(shutter.lens, rotate_back(q_DC, p_D - p_DC))


@formula
def streak_of(shutter: Shutter, p_D: Vec3) -> Streak:
    """Where a point of the ship is as the exposure of its row begins and ends."""
    t = 0.0
    for _ in range(3 if shutter.readout else 0):
        t = row_time(shutter, _pixel_at(shutter, p_D, t)[1])
    return _pixel_at(shutter, p_D, t - shutter.exposure / 2.0) + _pixel_at(shutter, p_D, t + shutter.exposure / 2.0)
