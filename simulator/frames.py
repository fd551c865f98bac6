"""Rotations. `q_AB` turns vectors expressed in B into vectors expressed in A.

The world N is north-east-down. A vehicle's body B, the ship S and its deck D are forward-right-down. A
camera C is right-down-forward.
"""

import math

from simulator.kernel import formula
from simulator.vectors import Mat3, Quat, Vec3, X, Y, Z, clamp, norm

GRAVITY = 9.80665
GRAVITY_N = Vec3(0.0, 0.0, GRAVITY)
LEVEL = Quat(1.0, 0.0, 0.0, 0.0)


@formula
def inverse(q_AB: Quat) -> Quat:
    return Quat(q_AB.w, -q_AB.x, -q_AB.y, -q_AB.z)


@formula
def normalised(q: Quat) -> Quat:
    scale = 1.0 / math.sqrt(q.w * q.w + q.x * q.x + q.y * q.y + q.z * q.z)
    return Quat(q.w * scale, q.x * scale, q.y * scale, q.z * scale)


@formula
def rotate(q_AB: Quat, v_B: Vec3) -> Vec3:
    """The same vector, expressed in A: v + w t + u × t, with u the vector part and t = 2 u × v."""
    (w, i, j, k), (x, y, z) = q_AB, v_B
    a, b, c = 2.0 * (j * z - k * y), 2.0 * (k * x - i * z), 2.0 * (i * y - j * x)
    return Vec3(x + a * w + (j * c - k * b), y + b * w + (k * a - i * c), z + c * w + (i * b - j * a))


@formula
def rotate_back(q_AB: Quat, v_A: Vec3) -> Vec3:
    """The same vector, expressed in B."""
    return rotate(inverse(q_AB), v_A)


@formula
def matrix(q_AB: Quat) -> Mat3:
    """R_AB."""
    return Mat3(rotate(q_AB, X), rotate(q_AB, Y), rotate(q_AB, Z))


@formula
def from_rotvec(turn: Vec3) -> Quat:
    """The rotation about `turn` by its length in radians."""
    angle = norm(turn)
    scale = math.sin(angle / 2.0) / angle if angle > 1e-9 else 0.5
    return Quat(math.cos(angle / 2.0), turn.x * scale, turn.y * scale, turn.z * scale)


@formula
def to_rotvec(q: Quat) -> Vec3:
    """Axis times angle, the short way round."""
    axis = Vec3(q.x, q.y, q.z) * math.copysign(1.0, q.w)
    sine = norm(axis)
    return axis * (2.0 * math.atan2(sine, abs(q.w)) / sine if sine > 1e-9 else 2.0)


@formula
def from_euler(angles: Vec3) -> Quat:
    """From roll, pitch and yaw, applied yaw first."""
    roll = Quat(math.cos(angles.x / 2.0), math.sin(angles.x / 2.0), 0.0, 0.0)
    pitch = Quat(math.cos(angles.y / 2.0), 0.0, math.sin(angles.y / 2.0), 0.0)
    return from_heading(angles.z) * pitch * roll


@formula
def from_heading(yaw: float) -> Quat:
    return Quat(math.cos(yaw / 2.0), 0.0, 0.0, math.sin(yaw / 2.0))


@formula
def to_euler(q: Quat) -> Vec3:
    """Roll, pitch and yaw."""
    return Vec3(
        math.atan2(2.0 * (q.w * q.x + q.y * q.z), 1.0 - 2.0 * (q.x * q.x + q.y * q.y)),
        math.asin(clamp(2.0 * (q.w * q.y - q.x * q.z), -1.0, 1.0)),
        heading_of(q),
    )


@formula
def heading_of(q: Quat) -> float:
    return math.atan2(2.0 * (q.w * q.z + q.x * q.y), 1.0 - 2.0 * (q.y * q.y + q.z * q.z))


@formula
def tilt_of(q_AB: Quat) -> float:
    """The angle between the two z axes."""
    return 2.0 * math.asin(min(1.0, math.hypot(q_AB.x, q_AB.y)))


@formula
def euler_to_body(angles: Vec3) -> Mat3:
    """The matrix that takes rates of roll, pitch and yaw to the angular velocity in the turning frame."""
    sr, cr, sp, cp = math.sin(angles.x), math.cos(angles.x), math.sin(angles.y), math.cos(angles.y)
    return Mat3(X, Vec3(0.0, cr, -sr), Vec3(-sp, sr * cp, cr * cp))


@formula
def wrapped(angle: float) -> float:
    """The same angle within ±π."""
    return (angle + math.pi) % (2.0 * math.pi) - math.pi


def bearing(degrees: float) -> Vec3:
    """The horizontal unit vector toward a compass direction."""
    return Vec3(math.cos(math.radians(degrees)), math.sin(math.radians(degrees)), 0.0)
