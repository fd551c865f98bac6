"""The air wake from a user's grid."""

import math

import numpy as np

from ship.wake_table import WakeTable
from simulator.frames import wrapped
from simulator.kernel import formula
from simulator.state import Matrix, Struct, Vector
from simulator.vectors import ZERO, Array, Vec3, clamp, norm, smoothstep, vec

_FADE_M = 2.0


class WakeGrid(Struct):
    directions: Vector
    xs: Vector
    ys: Vector
    zs: Vector
    values: Matrix
    """A row for each cell, with z changing fastest. With no rows there is no grid."""

    def __init__(self, table: WakeTable | None) -> None:
        directions, xs, ys, zs = table.axes if table else np.zeros((4, 0))
        values = table.values.reshape(-1, 4) if table else np.zeros((0, 4))
        super().__init__(directions=directions, xs=xs, ys=ys, zs=zs, values=values)


@formula
def gridded_disturbance(grid: WakeGrid, p_DP: Vec3, over_deck_D: Vec3, stream_D: Vec3) -> tuple[Vec3, float]:
    """As `wake.disturbance`. The grid holds the whole flow, shear and all, so it replaces the local free stream.

    It scales with the wind over the deck, is linear between its points and directions, and fades outside them.
    """
    direction, middle = math.atan2(-over_deck_D.y, -over_deck_D.x), (grid.directions[0] + grid.directions[-1]) / 2.0
    d, along_d, _ = locate(grid.directions, middle + wrapped(direction - middle))
    i, along_x, out_x = locate(grid.xs, p_DP.x)
    j, along_y, out_y = locate(grid.ys, p_DP.y)
    k, along_z, out_z = locate(grid.zs, p_DP.z)
    added, sigma = ZERO, 0.0
    for corner in range(16):
        dd, di, dj, dk = corner & 1, corner >> 1 & 1, corner >> 2 & 1, corner >> 3
        weight = abs(1 - dd - along_d) * abs(1 - di - along_x) * abs(1 - dj - along_y) * abs(1 - dk - along_z)
        if weight > 0.0:
            row = grid.values[(((d + dd) * len(grid.xs) + i + di) * len(grid.ys) + j + dj) * len(grid.zs) + k + dk]
            added += vec(row, 0) * weight
            sigma += row[3] * weight
    inside, speed = smoothstep(1.0 - norm(Vec3(out_x, out_y, out_z)) / _FADE_M), norm(over_deck_D)
    return (added * speed + over_deck_D - stream_D) * inside, sigma * speed * inside


@formula
def locate(axis: Array, value: float) -> tuple[int, float, float]:
    """The cell of an axis, the share of the way across it, and the distance outside the axis."""
    within = clamp(value, axis[0], axis[-1])
    low, high = 0, len(axis) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if axis[middle] <= within else (low, middle)
    return low, (within - axis[low]) / (axis[high] - axis[low]) if high > low else 0.0, abs(value - within)
