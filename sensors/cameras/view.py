"""What each pixel of a camera sees: a face of the ship, the sea or the sky.

Rays are cast at the corners of blocks of pixels, and inside only those blocks whose corners disagree.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sensors.cameras.lens import Lens, ray
from sensors.cameras.rays import RayBatch, cast_rays, place_eye
from sensors.sensor import Scene
from simulator.body import Body, point_position
from simulator.frames import bearing, inverse, matrix, rotate_back
from simulator.kernel import formula, inner, kernel
from simulator.shell import trace
from simulator.solids import MISS, Geometry, cast
from simulator.state import Matrix, Struct
from simulator.vectors import Mat3, Vec3, Z, apply, clamp, dot

SKY, SEA, FIRST_FACE = 0, 1, 2
CELL = 2  # pixels that share a ray, each way
_BLOCK = 4  # cells in a block, each way


class View(Struct):
    lens: Lens
    body: Body
    deck: Body
    geometry: Geometry
    sun_N: Vec3
    """Toward the sun."""
    rays_x: Matrix
    """Each cell's ray, in the camera's frame, with z = 1. It is NaN until it is needed, or until `tabulate_rays`."""
    rays_y: Matrix
    corners: Matrix
    """What the corner of each block sees."""
    batch: RayBatch
    cells: Matrix
    """The row and column of each ray of the batch."""
    p_DC: Vec3
    R_DC: Mat3
    down_C: Vec3

    def __init__(self, lens: Lens, scene: Scene) -> None:
        blocks = np.array([math.ceil(size / (CELL * _BLOCK)) for size in (lens.height, lens.width)])
        elevation, most = math.radians(scene.sun.elevation_deg), int(blocks[1]) * _BLOCK * _BLOCK
        super().__init__(
            lens=lens,
            body=scene.body,
            deck=scene.ship.deck,
            geometry=scene.geometry,
            sun_N=bearing(scene.sun.azimuth_deg) * math.cos(elevation) - Z * math.sin(elevation),
            rays_x=np.full(blocks * _BLOCK + 1, math.nan),
            rays_y=np.empty(blocks * _BLOCK + 1),
            corners=np.empty(blocks + 1),
            batch=RayBatch(scene.geometry, most),
            cells=np.empty((most, 2)),
        )


@kernel
def tabulate_rays(view: View) -> None:
    for row in range(view.rays_x.shape[0]):
        for column in range(view.rays_x.shape[1]):
            _find_ray(view, row, column)


@kernel
def _find_ray(view: View, row: int, column: int) -> None:
    middle = (CELL - 1) / 2.0
    view.rays_x[row, column], view.rays_y[row, column], _ = ray(view.lens, column * CELL + middle, row * CELL + middle)


@inner
def aim(view: View) -> None:
    """Move the view to where the camera now is."""
    deck, q_NC = view.deck, view.body.q_NB * view.lens.q_BC
    view.p_DC = rotate_back(deck.q_NB, point_position(view.body, view.lens.p_BC) - deck.p_NB)
    view.R_DC = matrix(inverse(deck.q_NB) * q_NC)
    view.down_C = rotate_back(q_NC, Z)
    place_eye(view.batch, view.geometry, view.p_DC, inverse(q_NC) * deck.q_NB)


@inner
def daylight_of(view: View) -> float:
    """1 by day and 0 by night, with a twilight between."""
    return clamp(0.3 - 3.0 * view.sun_N.z, 0.0, 1.0)


@formula
def surface(view: View, direction_C: Vec3) -> int:
    """SKY, SEA, or FIRST_FACE plus the face's number."""
    _, face = cast(view.geometry, view.p_DC, apply(view.R_DC, direction_C))
    if face != MISS:
        return FIRST_FACE + face
    return SEA if dot(view.down_C, direction_C) > 0.0 else SKY


@inner
def paint(view: View, shades: NDArray[Any], image: NDArray[Any]) -> None:
    """Fill an image with the shade of the surface that each pixel sees."""
    corners, rays = view.corners, view.batch
    for i in range(corners.shape[0]):
        for j in range(corners.shape[1]):
            _load(view, j, i * _BLOCK, j * _BLOCK)
        cast_rays(rays, corners.shape[1], view.geometry.spans)
        for j in range(corners.shape[1]):
            corners[i, j] = _seen(view, j)
    for i in range(corners.shape[0] - 1):
        count = alike = 0  # the blocks just before this one that see one surface, which are filled together
        for j in range(corners.shape[1]):
            seen = corners[i, j]
            inside = j < corners.shape[1] - 1
            if inside and seen == corners[i, j + 1] and seen == corners[i + 1, j] and seen == corners[i + 1, j + 1]:
                alike += 1
                continue
            _fill(image, i, j - alike, alike, _BLOCK * CELL, shades[int(seen)])
            alike = 0
            for cell in range(_BLOCK * _BLOCK * inside):
                _load(view, count, i * _BLOCK + cell // _BLOCK, j * _BLOCK + cell % _BLOCK)
                count += 1
        cast_rays(rays, count, view.geometry.spans)
        for k in range(count):
            _fill(image, int(view.cells[k, 0]), int(view.cells[k, 1]), 1, CELL, shades[_seen(view, k)])


@inner
def _load(view: View, k: int, row: int, column: int) -> None:
    """Make a cell's ray the k-th of the batch."""
    if math.isnan(view.rays_x[row, column]):
        _find_ray(view, row, column)
    view.cells[k, 0], view.cells[k, 1] = row, column
    view.batch.x[k], view.batch.y[k] = view.rays_x[row, column], view.rays_y[row, column]


@inner
def _seen(view: View, k: int) -> int:
    rays, geometry = view.batch, view.geometry
    if len(geometry.tree):
        direction_D = apply(view.R_DC, Vec3(rays.x[k], rays.y[k], 1.0))
        within = 1.0 / max(rays.nearness[k], 1e-9)
        _, face = trace(geometry.tree, geometry.triangles, view.p_DC, direction_D, within)
        if face != MISS:
            return FIRST_FACE + face
    if rays.face[k] != MISS:
        return FIRST_FACE + int(rays.face[k])
    return SEA if dot(view.down_C, Vec3(rays.x[k], rays.y[k], 1.0)) > 0.0 else SKY


@inner
def _fill(image: NDArray[Any], row: int, column: int, count: int, size: int, shade: int) -> None:
    """Some squares side by side. Unsigned indices need no check of their sign."""
    for v in range(np.uint64(row * size), np.uint64(min((row + 1) * size, image.shape[0]))):
        for u in range(np.uint64(column * size), np.uint64(min((column + count) * size, image.shape[1]))):
            image[v, u] = shade
