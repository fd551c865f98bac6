"""Shadows, from pictures of the ship and of the aircraft that are taken from far toward the sun."""

import math

import numpy as np

from sensors.cameras.field.lanes import (
    Grid,
    Lanes,
    cell_of,
    dot3,
    greatest,
    least,
    mix,
    picked,
    root,
    rows_in_patch,
    smaller,
    total,
    turned,
    where_over,
    widened,
)
from sensors.cameras.field.raster import (
    Screen,
    new_picture,
    photograph,
    read_out,
)
from sensors.cameras.lens import Lens
from sensors.cameras.settings import CameraSettings
from simulator.frames import from_heading, from_rotvec, rotate_back
from simulator.kernel import formula, inner, kernel
from simulator.state import Struct
from simulator.vectors import Array, Mat3, Vec3, X, Z, cross, dot, norm, unit, vec

_FAR = 50.0  # times the picture's half length


class SunView(Struct):
    screen: Screen
    picture: Grid
    """That of `read_out`."""
    middle: Vec3
    """Of what it shows."""
    distance: float
    texel: float
    """The width of a pixel there."""

    def __init__(self, triangles: Array, pixels: int) -> None:
        """The picture is that many pixels long, and keeps the triangles' x axis along it."""
        corners = triangles[:, :9].reshape(-1, 3)
        middle = (corners.min(axis=0) + corners.max(axis=0)) / 2.0
        offsets = corners - middle
        length, width = (2.1 * np.linalg.norm(each, axis=1).max() for each in (offsets, offsets[:, 1:]))
        size = (pixels, max(math.ceil(pixels * width / length), 32))
        lens = Lens(CameraSettings(size_px=size, focal_px=_FAR * pixels / 2.0, distortion=(0.0,) * 4))
        screen = Screen(lens)
        super().__init__(
            screen=screen,
            picture=new_picture(screen),
            middle=middle,
            distance=_FAR * length / 2.0,
            texel=length / pixels,
        )

    def take(self, triangles: Array, sun_M: Vec3, by_sample: bool) -> None:
        axis = cross(Z, -sun_M)
        q_MC = from_rotvec((unit(axis) if norm(axis) > 1e-9 else X) * math.atan2(norm(axis), dot(Z, -sun_M)))
        along_C = rotate_back(q_MC, X)
        q_MC *= from_heading(math.atan2(along_C.y, along_C.x))
        photograph(self.screen, self.middle + sun_M * self.distance, q_MC, triangles)
        read_out(self.screen, by_sample, self.picture)


@inner
def place_in(view: SunView, p_M: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Some points' rows and columns in the picture, and their nearness to where that was taken."""
    pose, lens = view.screen.poses[0], view.screen.lens
    p_C = turned(Mat3(vec(pose, 3), vec(pose, 6), vec(pose, 9)), p_M - widened(vec(pose, 0)))
    scale = lens.focal / p_C[2]
    return lens.centre_v + p_C[1] * scale, lens.centre_u + p_C[0] * scale, 1.0 / root(dot3(p_C, p_C))


@formula
def unshaded(view: SunView, p_M: Lanes) -> Lanes:
    """The share of the sun that each of a patch of points sees. They must stand a little clear of any surface."""
    rows, columns, near = place_in(view, p_M)
    places, down, across = cell_of(view.picture, rows, columns)
    if (
        greatest(
            smaller(smaller(rows, view.screen.lens.height - rows), smaller(columns, view.screen.lens.width - columns))
        )
        < 0.0
    ):
        return near * 0.0 + 1.0
    top = mix(_is_lit(view, places, 0, 0, near), _is_lit(view, places, 0, 1, near), across)
    return mix(top, mix(_is_lit(view, places, 1, 0, near), _is_lit(view, places, 1, 1, near), across), down)


@inner
def _is_lit(view: SunView, places: Lanes, down: int, across: int, near: Lanes) -> Lanes:
    return total(where_over(picked(view.picture, places, down, across), near, 0.0, 0.25))


@kernel
def sunlit_at(view: SunView, p_M: Vec3) -> float:
    return least(unshaded(view, widened(p_M) + 0.0 * rows_in_patch()))
