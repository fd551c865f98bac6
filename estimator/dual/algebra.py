"""Dual quaternions, along the last axis of arrays: the real part, scalar first, and then the dual part."""

import numpy as np

from simulator.vectors import Array, Quat

_CONJUGATE = np.tile([1.0, -1.0, -1.0, -1.0], 2)
_VECTORS = [1, 2, 3, 5, 6, 7]


def _products() -> Array:
    """The product of each pair of the eight units, with ε² = 0."""
    units = [Quat(*row) for row in np.eye(4)]
    table = np.zeros((8, 8, 8))
    table[:4, :4, :4] = table[:4, 4:, 4:] = table[4:, :4, 4:] = [[a * b for b in units] for a in units]
    return table.reshape(64, 8)


_PRODUCTS = _products()


def multiply(a: Array, b: Array) -> Array:
    pairs = a[..., :, None] * b[..., None, :]
    return pairs.reshape(*pairs.shape[:-2], 64) @ _PRODUCTS


def conjugate(a: Array) -> Array:
    return a * _CONJUGATE


def from_pose(p_AB: Array, q_AB: Array) -> Array:
    """q + ε p q / 2, for a quaternion that need not be of unit length."""
    shift, turn = np.zeros((2, *p_AB.shape[:-1], 8))
    shift[..., 0], shift[..., 5:] = 1.0, p_AB / 2.0
    turn[..., :4] = q_AB / np.sqrt(np.square(q_AB).sum(axis=-1, keepdims=True))
    return multiply(shift, turn)


def position(Q_AB: Array) -> Array:
    """p_AB."""
    return 2.0 * multiply(Q_AB, conjugate(Q_AB * [1, 1, 1, 1, 0, 0, 0, 0]))[..., 5:]


def from_error(error: Array) -> Array:
    """From a shift and a small turn, which is twice the vector part over the scalar one."""
    return from_pose(error[..., :3], np.concatenate([np.ones_like(error[..., :1]), error[..., 3:] / 2.0], axis=-1))


def to_error(Q: Array) -> Array:
    return np.concatenate([position(Q), 2.0 * Q[..., 1:4] / Q[..., :1]], axis=-1)


def transform(Q_AB: Array, lines_B: Array) -> Array:
    """Plücker lines, each a direction and then a moment, from B into A. The direction alone is simply turned."""
    pure = np.zeros((*lines_B.shape[:-1], 8))
    pure[..., _VECTORS] = lines_B
    return multiply(multiply(Q_AB, pure), conjugate(Q_AB))[..., _VECTORS]
