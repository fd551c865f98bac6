"""The ship under way: where its deck is at each instant.

The deck's pose is worked out at knots, a few seconds at a time, and a quintic spline joins them. The velocity
is that spline's own derivative, so the two never disagree, whatever moves the ship.
"""

import math
from pathlib import Path

import numpy as np

from ship.course import Course, Wander
from ship.heel import Heel
from ship.hull_settings import Hull
from ship.motion import choose_motion
from ship.sea import Sea
from ship.settings import ShipSettings
from ship.wake_field import WakeField
from ship.wake_file import is_wake_file
from ship.wake_table import read_wake
from simulator.body import Body
from simulator.frames import euler_to_body, from_euler, from_heading, rotate
from simulator.kernel import formula, kernel
from simulator.settings import WindSettings
from simulator.state import Matrix, Struct
from simulator.vectors import Array, Quat, Vec3, apply, put, vec

_KNOT_S = 0.05
_BLOCK = 100
_REACH = 3  # knots on each side of one, from which its derivatives come
_SLOPE = np.array([-1.0, 9.0, -45.0, 0.0, 45.0, -9.0, 1.0]) / 60.0
_CURVATURE = np.array([2.0, -27.0, 270.0, -490.0, 270.0, -27.0, 2.0]) / 180.0


class Voyage(Struct):
    """The ship's motion now, and the block of knots that it comes from."""

    deck: Body
    """The deck frame D, in the place of a body's B."""
    q_NH: Quat
    """The level frame H under the ship's mean heading."""
    p_mean_N: Vec3
    """Where the spot would be in a flat calm."""
    v_mean_N: Vec3
    first_knot: int
    poses: Matrix
    """For each knot: p_ND, then roll, pitch and yaw, then p_mean_N, then the mean heading."""
    slopes: Matrix
    curvatures: Matrix


class Ship:
    def __init__(
        self, settings: ShipSettings, hull: Hull, sea: Sea, seed: int, duration: float, wind: WindSettings | None = None
    ) -> None:
        """`wind` is the one that heels it, and says whether its own wake is wanted."""
        self.hull, self.sea = hull, sea
        heading = math.radians(settings.heading_deg)
        start = -rotate(from_heading(heading), Vec3(*hull.spot_m))  # puts the spot over the origin
        self.course = Course(settings.speed_mps, heading, complex(start.x, start.y))
        self._motion = choose_motion(settings, hull, sea, self.course, seed, duration)
        self._wander = Wander(math.radians(settings.wander_deg or 0.0), settings.speed_mps, seed)
        self._heel = Heel(hull, self.course, wind or WindSettings(speed_mps=0.0)) if settings.heel else None
        wake = (settings.wake or hull.wake) if wind is None or wind.airwake is True else None
        path = Path(wake.file) if wake else None
        self.wake_table = read_wake(path) if path and not is_wake_file(path) else None
        self.wake_field = WakeField(path if path and is_wake_file(path) else None, hull, seed)
        self.deck = Body()
        empty = np.zeros((0, 0))
        self.voyage = Voyage(deck=self.deck, poses=empty, slopes=empty, curvatures=empty)
        self.advance(0.0)

    def advance(self, t: float) -> None:
        """Put the deck where it is at any time."""
        if not _interpolate(self.voyage, t):
            self._fill(int(t / _KNOT_S) // _BLOCK * _BLOCK)
            _interpolate(self.voyage, t)

    def turn(self, t: float, angle: float, duration: float) -> None:
        """Begin a turn to starboard, a moment after `t`: late enough to leave the present untouched."""
        self.course.turn(t + (_REACH + 1) * _KNOT_S, angle, duration)
        self._fill(self.voyage.first_knot)

    def poses(self, t: Array) -> Array:
        """For each time, a row as in `Voyage.poses`."""
        path, poses = np.column_stack(self._wander.about(t, *self.course.at(t))), np.empty((len(t), 10))
        offsets = np.ascontiguousarray(self._motion.offsets(t))
        if self._heel:
            offsets[:, 3] += self._heel.at(t)
        _deck_poses(path, offsets, self._motion.pivot_S, Vec3(*self.hull.spot_m), poses)
        return poses

    def _fill(self, first_knot: int) -> None:
        poses = self.poses((first_knot + np.arange(-_REACH, _BLOCK + _REACH + 1)) * _KNOT_S)
        windows = np.lib.stride_tricks.sliding_window_view(poses, 2 * _REACH + 1, axis=0)
        voyage = self.voyage
        voyage.first_knot, voyage.poses = first_knot, poses[_REACH:-_REACH]
        voyage.slopes, voyage.curvatures = windows @ _SLOPE, windows @ _CURVATURE


@kernel
def _deck_poses(path: Array, offsets: Array, pivot_S: Vec3, spot_S: Vec3, poses: Array) -> None:
    for i in range(len(path)):
        north, east, heading = vec(path[i], 0)
        angles = vec(offsets[i], 3) + Vec3(0.0, 0.0, heading)
        pivot_N = Vec3(north, east, 0.0) + rotate(from_heading(heading), pivot_S + vec(offsets[i], 0))
        put(poses[i], 0, pivot_N + rotate(from_euler(angles), spot_S - pivot_S))
        put(poses[i], 3, angles)
        put(poses[i], 6, Vec3(north, east, 0.0) + rotate(from_heading(heading), spot_S))
        poses[i, 9] = heading


@kernel
def _interpolate(voyage: Voyage, t: float) -> bool:
    """Move the deck to a time, unless that lies outside the block."""
    knot = int(t / _KNOT_S) - voyage.first_knot
    if not 0 <= knot < len(voyage.poses) - 1:
        return False
    fraction, deck = t / _KNOT_S - (knot + voyage.first_knot), voyage.deck
    deck.p_NB, deck.v_NB = _quintic(voyage, knot, 0, fraction)
    angles, rates = _quintic(voyage, knot, 3, fraction)
    deck.q_NB = from_euler(angles)
    deck.w_NB_N = rotate(deck.q_NB, apply(euler_to_body(angles), rates))
    voyage.q_NH = from_heading(voyage.poses[knot, 9] + fraction * voyage.slopes[knot, 9])
    voyage.p_mean_N, voyage.v_mean_N = _quintic(voyage, knot, 6, fraction)
    return True


@formula
def _quintic(voyage: Voyage, knot: int, column: int, x: float) -> tuple[Vec3, Vec3]:
    """Value and rate of the polynomial that matches value, slope and curvature at both ends."""
    c0, c1 = vec(voyage.poses[knot], column), vec(voyage.slopes[knot], column)
    c2 = vec(voyage.curvatures[knot], column) / 2.0
    value = vec(voyage.poses[knot + 1], column) - c0 - c1 - c2
    slope = vec(voyage.slopes[knot + 1], column) - c1 - c2 * 2.0
    bend = vec(voyage.curvatures[knot + 1], column) / 2.0 - c2
    c3, c4 = value * 10.0 - slope * 4.0 + bend, slope * 7.0 - value * 15.0 - bend * 2.0
    c5 = value * 6.0 - slope * 3.0 + bend
    return (
        c0 + (c1 + (c2 + (c3 + (c4 + c5 * x) * x) * x) * x) * x,
        (c1 + (c2 * 2.0 + (c3 * 3.0 + (c4 * 4.0 + c5 * (5.0 * x)) * x) * x) * x) / _KNOT_S,
    )
