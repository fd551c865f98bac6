"""Small vectors, matrices and quaternions that read the same in Python and in kernels, and never allocate there."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any, NamedTuple

from numba import types
from numpy.typing import NDArray

from simulator.compiler import route
from simulator.kernel import formula, numba_type

Array = NDArray[Any]
"""Of float64, or complex128 where a docstring says so."""


class Vec3(NamedTuple):
    """A vector, with `+`, `-`, and `*` and `/` by a number."""

    x: float
    y: float
    z: float

    def __add__(self, other: Vec3) -> Vec3:  # type: ignore[override]
        return Vec3(self.x + other.x, self.y + other.y, self.z + other.z)

    def __sub__(self, other: Vec3) -> Vec3:
        return Vec3(self.x - other.x, self.y - other.y, self.z - other.z)

    def __neg__(self) -> Vec3:
        return Vec3(-self.x, -self.y, -self.z)

    def __mul__(self, factor: float) -> Vec3:  # type: ignore[override]
        return Vec3(self.x * factor, self.y * factor, self.z * factor)

    def __rmul__(self, factor: float) -> Vec3:  # type: ignore[override]
        return Vec3(self.x * factor, self.y * factor, self.z * factor)

    def __truediv__(self, divisor: float) -> Vec3:
        return Vec3(self.x / divisor, self.y / divisor, self.z / divisor)


class Quat(NamedTuple):
    """A Hamilton quaternion, scalar first. `q_NB * q_BC` is `q_NC`."""

    w: float
    x: float
    y: float
    z: float

    def __mul__(self, other: Quat) -> Quat:  # type: ignore[override]
        a, b = self, other
        return Quat(
            a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z,
            a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y,
            a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x,
            a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w,
        )


class Mat3(NamedTuple):
    """A 3 x 3 matrix held as its columns, with `@` between matrices and unary `-`."""

    x: Vec3
    y: Vec3
    z: Vec3

    def __matmul__(self, other: Mat3) -> Mat3:
        return Mat3(apply(self, other.x), apply(self, other.y), apply(self, other.z))

    def __neg__(self) -> Mat3:
        return Mat3(-self.x, -self.y, -self.z)


@formula
def _times_vector(factor: float, a: Vec3) -> Vec3:
    return a * factor


def _share(operation: Callable[..., Any], owner: type, function: Callable[..., Any], side: int = 0) -> None:
    """Let kernels use a formula for an operator, where the operand on one side is an `owner`."""
    route(operation, lambda *kinds: function if getattr(kinds[side], "instance_class", None) is owner else None)


for _name in ("add", "sub", "mul", "truediv"):
    _method = formula(getattr(Vec3, f"__{_name}__"))
    _share(getattr(operator, _name), Vec3, _method)
    _share(getattr(operator, f"i{_name}"), Vec3, _method)
_share(operator.mul, Vec3, _times_vector, side=1)
_share(operator.neg, Vec3, formula(Vec3.__neg__))
_share(operator.mul, Quat, formula(Quat.__mul__))
_share(operator.matmul, Mat3, formula(Mat3.__matmul__))
_share(operator.neg, Mat3, formula(Mat3.__neg__))

Vec3.__array_priority__ = 100  # type: ignore[attr-defined]  # a NumPy scalar times a Vec3 stays a Vec3
Vec3._numba_type_ = types.NamedUniTuple(types.float64, 3, Vec3)  # type: ignore[attr-defined]
Quat._numba_type_ = types.NamedUniTuple(types.float64, 4, Quat)  # type: ignore[attr-defined]
Mat3._numba_type_ = types.NamedUniTuple(numba_type(Vec3), 3, Mat3)  # type: ignore[attr-defined]

ZERO = Vec3(0.0, 0.0, 0.0)
X, Y, Z = Vec3(1.0, 0.0, 0.0), Vec3(0.0, 1.0, 0.0), Vec3(0.0, 0.0, 1.0)
EYE = Mat3(X, Y, Z)


@formula
def dot(a: Vec3, b: Vec3) -> float:
    return a.x * b.x + a.y * b.y + a.z * b.z


@formula
def cross(a: Vec3, b: Vec3) -> Vec3:
    return Vec3(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)


@formula
def times(a: Vec3, b: Vec3) -> Vec3:
    """The product axis by axis."""
    return Vec3(a.x * b.x, a.y * b.y, a.z * b.z)


@formula
def over(a: Vec3, b: Vec3) -> Vec3:
    """The quotient axis by axis."""
    return Vec3(a.x / b.x, a.y / b.y, a.z / b.z)


@formula
def norm(a: Vec3) -> float:
    return math.sqrt(dot(a, a))


@formula
def unit(a: Vec3) -> Vec3:
    return a / max(norm(a), 1e-300)


@formula
def flat(a: Vec3) -> Vec3:
    """The part in the x-y plane."""
    return Vec3(a.x, a.y, 0.0)


@formula
def shortened(a: Vec3, length: float) -> Vec3:
    """The same direction, no longer than `length`."""
    return a * min(1.0, length / max(norm(a), 1e-300))


@formula
def clamp(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@formula
def clipped(a: Vec3, limit: float) -> Vec3:
    """Each axis held within ±limit."""
    return Vec3(clamp(a.x, -limit, limit), clamp(a.y, -limit, limit), clamp(a.z, -limit, limit))


@formula
def smoothstep(x: float) -> float:
    """0 below 0 and 1 above 1, with no kink at either."""
    x = clamp(x, 0.0, 1.0)
    return x * x * (3.0 - 2.0 * x)


@formula
def apply(m: Mat3, v: Vec3) -> Vec3:
    """The matrix times the vector."""
    return m.x * v.x + m.y * v.y + m.z * v.z


@formula
def skew(a: Vec3) -> Mat3:
    """The matrix that takes b to a × b."""
    return Mat3(cross(a, X), cross(a, Y), cross(a, Z))


@formula
def vec(values: Array, start: int) -> Vec3:
    """Three consecutive entries of an array."""
    return Vec3(values[start], values[start + 1], values[start + 2])


@formula
def put(values: Array, start: int, a: Vec3) -> None:
    """Write three consecutive entries of an array."""
    values[start], values[start + 1], values[start + 2] = a
