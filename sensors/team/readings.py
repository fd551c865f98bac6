"""What a team's sensors report."""

from dataclasses import dataclass

from sensors.readings import Reading
from simulator.vectors import Quat, Vec3


@dataclass(slots=True)
class Travel(Reading):
    """The body's motion in the odometry's frame O, which starts as N and drifts from it."""

    p_OB: Vec3
    q_OB: Quat
    v_OB: Vec3


@dataclass(slots=True)
class Altitude(Reading):
    height: float


@dataclass(slots=True)
class Ranges(Reading):
    distances: dict[int, float]
    """By the number of each member that answered."""


@dataclass(slots=True)
class Closure(Reading):
    """The vehicle is back at a place. L is the level frame under its heading now, and K is what that was then."""

    t_before: float
    p_KL: Vec3
    turn: float
