"""A box of cubic cells, and which of them a mesh fills."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from simulator.kernel import kernel
from simulator.vectors import Array

Mask = NDArray[np.bool_]
_ASIDE = np.array([1.1e-5, 0.0, 2.3e-5])  # in cells: keeps rays off the edges that a tidy mesh has just there


@dataclass(frozen=True)
class Box:
    """It stands on the water. Its cells are numbered from a rim, one cell thick, that lies outside it."""

    low: Array
    high: Array
    cell: float

    @property
    def shape(self) -> tuple[int, ...]:
        """With the rim."""
        return tuple(np.rint((self.high - self.low) / self.cell).astype(int) + 2)

    @property
    def count(self) -> int:
        return math.prod(self.shape)

    def centres(self, cells: NDArray[np.int64]) -> Array:
        return self.low + (cells - 0.5) * self.cell

    def in_cells(self, points: Array) -> Array:
        return (points - self.low) / self.cell + 0.5


def filled(box: Box, triangles: Array) -> Mask:
    """The cells whose centres the air cannot reach, and one for each wall that is thinner than a cell.

    It asks nothing of the mesh: its parts may overlap, face either way, or have holes. Air is let in at the top of
    a box that is widened to hold the whole mesh, since a box that cuts the mesh would let it inside.
    """
    corners = box.in_cells(triangles) + _ASIDE
    before = np.maximum(np.ceil(1.0 - corners.min(axis=(0, 1))), 0).astype(int) * [1, 1, 0]
    shape = np.maximum(box.shape, np.ceil(corners.max(axis=(0, 1))).astype(int) + 2) + before
    corners += before
    # Cells lie at even places of this array, and the links between them at odd ones.
    passable, grazed = np.zeros(2 * shape - 1, bool), np.zeros(shape, bool)
    passable[::2, ::2, 2::2] = True
    walls = []
    for axis in range(3):
        order = np.roll(np.arange(3), -axis)
        crossed = np.full(shape[order] - [1, 0, 0], -1.0, np.float32)
        _cross(np.ascontiguousarray(corners[..., order]), crossed)
        walls.append(crossed.transpose(np.argsort(order)))
        passable[tuple(slice(int(a == axis), None, 2) for a in range(3))] = walls[-1] < 0.0
    passable[..., :2] = False
    regions = ndimage.label(passable)[0][::2, ::2, ::2]
    air = regions == regions[0, 0, -1]
    for axis, wall in enumerate(walls):
        near, far = ((slice(None),) * axis + (part,) for part in (slice(-1), slice(1, None)))
        thin = (wall >= 0.0) & air[near] & air[far]
        grazed[near] |= thin & (wall < 0.5)
        grazed[far] |= thin & (wall >= 0.5)
    solid = (~air | grazed)[tuple(slice(start, start + size) for start, size in zip(before, box.shape, strict=True))]
    solid[..., 0] = solid[..., 1]
    return solid


@kernel
def _cross(corners: Array, crossed: Array) -> None:
    """For each link along the first axis that meets a triangle, the share of the way at which it does."""
    links, rows, columns = crossed.shape
    for t in range(len(corners)):
        (xa, ya, za), (xb, yb, zb), (xc, yc, zc) = corners[t, 0], corners[t, 1], corners[t, 2]
        area = (yb - ya) * (zc - za) - (yc - ya) * (zb - za)
        if abs(area) < 1e-12:
            continue
        for j in range(max(math.ceil(min(ya, yb, yc)), 0), min(math.floor(max(ya, yb, yc)) + 1, rows)):
            for k in range(max(math.ceil(min(za, zb, zc)), 0), min(math.floor(max(za, zb, zc)) + 1, columns)):
                b = ((j - ya) * (zc - za) - (yc - ya) * (k - za)) / area
                c = ((yb - ya) * (k - za) - (j - ya) * (zb - za)) / area
                x = xa + b * (xb - xa) + c * (xc - xa)
                if min(b, c, 1.0 - b - c) >= -1e-9 and 0.0 <= x < links:
                    crossed[int(x), j, k] = x - int(x)
