"""The true state of a rigid body, and of the air around it."""

import struct

from simulator.frames import rotate, rotate_back
from simulator.kernel import formula
from simulator.state import Struct
from simulator.vectors import Quat, Vec3, cross, over, times


class Body(Struct):
    """A rigid body B, with its origin at the centre of mass and its axes along the principal ones."""

    p_NB: Vec3
    q_NB: Quat
    v_NB: Vec3
    w_NB_N: Vec3
    F_B: Vec3
    """The force for the coming step, without gravity and contact."""
    M_B: Vec3
    mass: float
    inertia_B: Vec3
    dt: float


class Air(Struct):
    """The air where a vehicle is."""

    v_N: Vec3
    slope_x_N: Vec3
    """How `v_N` changes for each metre along the vehicle's x axis."""
    slope_y_N: Vec3
    density: float
    clearance: float
    """Height of the centre of mass over a solid floor, for ground effect. Infinite where there is none."""


MOTION = struct.Struct("13d")
"""The first four fields of a body, for those who move them all at once."""


def motion_bytes(body: Body) -> bytes:
    return body.snapshot()[: MOTION.size]


@formula
def body_rate(body: Body) -> Vec3:
    """w_NB_B."""
    return rotate_back(body.q_NB, body.w_NB_N)


@formula
def point_position(body: Body, p_BP: Vec3) -> Vec3:
    """p_NP of a point fixed in the body."""
    return body.p_NB + rotate(body.q_NB, p_BP)


@formula
def point_velocity(body: Body, p_BP: Vec3) -> Vec3:
    """v_NP of a point fixed in the body."""
    return body.v_NB + cross(body.w_NB_N, rotate(body.q_NB, p_BP))


@formula
def relative_wind(body: Body, air: Air, p_BP: Vec3) -> Vec3:
    """The velocity of the air past a point of the body, in B."""
    v_N = air.v_N + air.slope_x_N * p_BP.x + air.slope_y_N * p_BP.y
    return rotate_back(body.q_NB, v_N - point_velocity(body, p_BP))


@formula
def set_loads(body: Body, F_B: Vec3, M_B: Vec3) -> None:
    """Set the force and moment for the coming step.

    Bullet takes the gyroscopic moment at the start of the step, which feeds energy into a tumble. The added
    term moves it to the middle of the step, where it conserves both energy and angular momentum.
    """
    w_start = body_rate(body)
    w_middle = w_start
    for _ in range(3):
        w_middle = w_start + over(M_B - _gyroscopic(body, w_middle), body.inertia_B) * (body.dt / 2.0)
    body.F_B = F_B
    body.M_B = M_B + _gyroscopic(body, w_start) - _gyroscopic(body, w_middle)


@formula
def _gyroscopic(body: Body, w_NB_B: Vec3) -> Vec3:
    return cross(w_NB_B, times(body.inertia_B, w_NB_B))
