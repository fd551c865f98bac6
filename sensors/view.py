"""What each pixel of a camera sees: a face of the ship, the sea or the sky.

Rays are cast at the corners of blocks of pixels, and inside only those blocks whose corners disagree.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sensors.inner import inner
from sensors.lens import Lens, ray
from sensors.sensor import Scene
from simulator.body import Body, point_position
from simulator.frames import bearing, inverse, matrix, rotate_back
from simulator.kernel import kernel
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
    """Each cell's ray, in the camera's frame, with z = 1."""
    rays_y: Matrix
    corners: Matrix
    """What the corner of each block sees."""
    p_DC: Vec3
    R_DC: Mat3
    down_C: Vec3

    def __init__(self, lens: Lens, scene: Scene) -> None:
        blocks = np.array([math.ceil(size / (CELL * _BLOCK)) for size in (lens.height, lens.width)])
        elevation = math.radians(scene.sun.elevation_deg)
        super().__init__(
            lens=lens,
            body=scene.body,
            deck=scene.ship.deck,
            geometry=scene.geometry,
            sun_N=bearing(scene.sun.azimuth_deg) * math.cos(elevation) - Z * math.sin(elevation),
            rays_x=np.empty(blocks * _BLOCK + 1),
            rays_y=np.empty(blocks * _BLOCK + 1),
            corners=np.empty(blocks + 1),
        )
        _tabulate_rays(self)


@kernel
def _tabulate_rays(view: View) -> None:
    middle = (CELL - 1) / 2.0
    for row in range(view.rays_x.shape[0]):
        for column in range(view.rays_x.shape[1]):
            direction = ray(view.lens, column * CELL + middle, row * CELL + middle)
            view.rays_x[row, column], view.rays_y[row, column] = direction.x, direction.y


@inner
def aim(view: View) -> None:
    """Move the view to where the camera now is."""
    deck, q_NC = view.deck, view.body.q_NB * view.lens.q_BC
    view.p_DC = rotate_back(deck.q_NB, point_position(view.body, view.lens.p_BC) - deck.p_NB)
    view.R_DC = matrix(inverse(deck.q_NB) * q_NC)
    view.down_C = rotate_back(q_NC, Z)


@inner
def daylight_of(view: View) -> float:
    """1 by day and 0 by night, with a twilight between."""
    return clamp(0.3 - 3.0 * view.sun_N.z, 0.0, 1.0)


@inner
def surface(view: View, direction_C: Vec3) -> int:
    """SKY, SEA, or FIRST_FACE plus the face's number."""
    _, face = cast(view.geometry, view.p_DC, apply(view.R_DC, direction_C))
    if face != MISS:
        return FIRST_FACE + face
    return SEA if dot(view.down_C, direction_C) > 0.0 else SKY


@inner
def _cell_surface(view: View, row: int, column: int) -> int:
    return surface(view, Vec3(view.rays_x[row, column], view.rays_y[row, column], 1.0))


@inner
def paint(view: View, shades: NDArray[Any], image: NDArray[Any]) -> None:
    """Fill an image with the shade of the surface that each pixel sees."""
    corners = view.corners
    for i in range(corners.shape[0]):
        for j in range(corners.shape[1]):
            corners[i, j] = _cell_surface(view, i * _BLOCK, j * _BLOCK)
    for i in range(corners.shape[0] - 1):
        for j in range(corners.shape[1] - 1):
            seen = corners[i, j]
            if seen == corners[i, j + 1] and seen == corners[i + 1, j] and seen == corners[i + 1, j + 1]:
                _fill(image, i, j, _BLOCK * CELL, shades[int(seen)])
                continue
            for row in range(i * _BLOCK, (i + 1) * _BLOCK):
                for column in range(j * _BLOCK, (j + 1) * _BLOCK):
                    _fill(image, row, column, CELL, shades[_cell_surface(view, row, column)])


@inner
def _fill(image: NDArray[Any], row: int, column: int, size: int, shade: int) -> None:
    for v in range(row * size, min((row + 1) * size, image.shape[0])):
        for u in range(column * size, min((column + 1) * size, image.shape[1])):
            image[v, u] = shade
