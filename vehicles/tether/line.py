"""The tether between the moving deck and the vehicle: its loads, its damping, and its breaking."""

import math

import numpy as np

from simulator.body import Air, Body, point_position, point_velocity
from simulator.frames import GRAVITY_N, rotate_back
from simulator.kernel import formula, kernel
from simulator.state import Struct
from simulator.vectors import ZERO, Array, Vec3, cross, dot, norm, put, unit
from vehicles.airframe import Airframe
from vehicles.tether.catenary import middle_tension, point_along
from vehicles.tether.reel import Reel, turn
from vehicles.tether.settings import TetherSettings

_DRAG_COEFFICIENT = 1.2  # of a long cylinder across the flow
_POINTS = 25


class Tether(Struct):
    """R is where the line leaves the reel, and A is where it is tied to the vehicle."""

    body: Body
    deck: Body
    air: Air
    reel: Reel
    p_DR: Vec3
    p_BA: Vec3
    mass_per_m: float
    diameter: float
    stiffness: float
    spring: float
    damping: float
    strength: float

    broken: bool
    load_N: Vec3
    """Weight and drag on each metre."""
    F_N: Vec3
    """On the vehicle."""
    tension: float
    """At the vehicle."""
    greatest_tension: float

    def __init__(self, settings: TetherSettings, sheet: Airframe, body: Body, air: Air, deck: Body) -> None:
        """The line starts just long enough to reach."""
        p_DR, p_BA = Vec3(*settings.reel.at_m), Vec3(*settings.attachment(sheet))
        super().__init__(
            body=body,
            deck=deck,
            air=air,
            reel=Reel(settings.reel, math.dist(point_position(body, p_BA), point_position(deck, p_DR)), body.dt),
            p_DR=p_DR,
            p_BA=p_BA,
            mass_per_m=settings.mass_kgpm,
            diameter=settings.diameter_m,
            stiffness=settings.stiffness_n,
            spring=settings.reel.spring_npm,
            damping=settings.damping_spm,
            strength=settings.breaks_at_n,
            load_N=GRAVITY_N * settings.mass_kgpm,
        )
        self.reel.command(settings.length_m)

    def shape(self) -> Array:
        """Points along it in the deck frame, from the reel to the vehicle. A broken one has none."""
        points = np.empty((0 if self.broken else _POINTS, 3))
        _trace(self, points)
        return points


@kernel
def pull(tether: Tether) -> None:
    """Turn the reel for a step, and add the line's force and moment to the loads that the vehicle has set."""
    if tether.broken:
        return
    body, reel, chord_N = tether.body, tether.reel, _chord(tether)
    along_N = unit(chord_N)
    v_NA, v_NR = point_velocity(body, tether.p_BA), point_velocity(tether.deck, tether.p_DR)
    wind_N = tether.air.v_N - (v_NA + v_NR) / 2.0
    across_N = wind_N - along_N * dot(wind_N, along_N)
    drag_N = across_N * (0.5 * tether.air.density * _DRAG_COEFFICIENT * tether.diameter * norm(across_N))
    tether.load_N = GRAVITY_N * tether.mass_per_m + drag_N

    middle_N = middle_tension(chord_N, tether.load_N, reel.length, _stiffness(tether))
    half_load_N = tether.load_N * (reel.length / 2.0)
    # Hunt and Crossley's damping grows with the tension, so it sets in without a jolt. It never pushes.
    stretching = dot(v_NA - v_NR, along_N) - reel.speed
    damping_N = along_N * (dot(middle_N, along_N) * max(tether.damping * stretching, -1.0))
    tether.F_N = half_load_N - middle_N - damping_N
    tether.tension = norm(tether.F_N)
    tether.greatest_tension = max(tether.greatest_tension, min(tether.tension, tether.strength))
    turn(reel, norm(middle_N), body.dt)
    if tether.tension > tether.strength:
        tether.broken, tether.F_N, tether.tension, reel.speed = True, ZERO, 0.0, 0.0

    F_B = rotate_back(body.q_NB, tether.F_N)
    body.F_B += F_B
    body.M_B += cross(tether.p_BA, F_B)


@kernel
def _trace(tether: Tether, points: Array) -> None:
    length, load_N, stiffness = tether.reel.length, tether.load_N, _stiffness(tether)
    start_N = middle_tension(_chord(tether), load_N, length, stiffness) + load_N * (length / 2.0)
    for i in range(len(points)):
        r_N = point_along(start_N, load_N, length * i / (len(points) - 1), stiffness)
        put(points[i], 0, tether.p_DR + rotate_back(tether.deck.q_NB, r_N))


@formula
def _chord(tether: Tether) -> Vec3:
    return point_position(tether.body, tether.p_BA) - point_position(tether.deck, tether.p_DR)


@formula
def _stiffness(tether: Tether) -> float:
    """EA of a line that is as soft as this one and the reel's spring together."""
    return 1.0 / (1.0 / tether.stiffness + 1.0 / (tether.spring * tether.reel.length))
