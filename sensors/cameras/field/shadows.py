"""Shadows, from pictures of the ship and of the aircraft that are taken from far toward the sun."""

import math

import numpy as np

from sensors.cameras.field.lanes import total, where_over
from sensors.cameras.field.raster import Screen, corner_weights, in_camera, photograph, samples_at
from sensors.cameras.lens import Lens
from sensors.cameras.settings import CameraSettings
from simulator.frames import from_heading, from_rotvec, rotate_back
from simulator.kernel import inner
from simulator.state import Struct
from simulator.vectors import Array, Vec3, X, Z, cross, dot, norm, unit

_FAR = 100.0  # times the picture's half length


class SunView(Struct):
    screen: Screen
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
        super().__init__(screen=Screen(lens), middle=middle, distance=_FAR * length / 2.0, texel=length / pixels)

    def take(self, triangles: Array, sun_M: Vec3) -> None:
        axis = cross(Z, -sun_M)
        q_MC = from_rotvec((unit(axis) if norm(axis) > 1e-9 else X) * math.atan2(norm(axis), dot(Z, -sun_M)))
        along_C = rotate_back(q_MC, X)
        q_MC *= from_heading(math.atan2(along_C.y, along_C.x))
        photograph(self.screen, self.middle + sun_M * self.distance, q_MC, triangles)


@inner
def place_in(view: SunView, p_M: Vec3) -> Vec3:
    """A point's column and row in the picture, and its distance from where that was taken."""
    p_C, lens = in_camera(view.screen, 0, p_M), view.screen.lens
    scale = lens.focal / p_C.z
    return Vec3(lens.centre_u + p_C.x * scale, lens.centre_v + p_C.y * scale, norm(p_C))


@inner
def is_inside(view: SunView, at: Vec3) -> bool:
    return 0.0 < at.x < view.screen.lens.width - 1.0 and 0.0 < at.y < view.screen.lens.height - 1.0


@inner
def unshaded(view: SunView, p_M: Vec3) -> float:
    """The share of the sun that a point sees. It must stand a little clear of any surface."""
    at = place_in(view, p_M)
    if not is_inside(view, at):
        return 1.0
    u, v, near = int(at.x), int(at.y), 1.0 / at.z
    weights = corner_weights(at.y - v, at.x - u) * 0.25
    lit = where_over(samples_at(view.screen, v, u)[0], near, 0.0, weights[0])
    for corner in range(1, 4):
        lit += where_over(samples_at(view.screen, v + (corner >> 1), u + (corner & 1))[0], near, 0.0, weights[corner])
    return total(lit)
