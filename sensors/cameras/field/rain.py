"""The falling drops that pass close enough to a camera to leave a streak."""

import math

import numpy as np

from sensors.cameras.field.lights import IS_SHARP, NUMBER, SHARE, SPREAD_U, SPREAD_V, STREAK
from sensors.cameras.field.shutter import Shutter
from sensors.cameras.lens import project, ray
from sensors.sensor import Scene
from simulator.frames import rotate_back
from simulator.kernel import kernel
from simulator.vectors import Array, Vec3, Z, unit

_FALL_MPS = 7.0
_STREAKS = 90.0  # in a frame, at 1 mm/h
_RANGES_M = (0.25, 1.6)
_SECTION_M2 = 6e-6  # of a large drop


def rain_sights(scene: Scene, shutter: Shutter, number: int, random: np.random.Generator) -> Array:
    """As `Lights.sights` gives them, for a light with the colour of a drop."""
    count = round(_STREAKS * scene.weather.rain_mmph**0.63)
    sights = np.zeros((min(count, 3000), IS_SHARP + 1))
    if count:
        v_C = rotate_back(scene.body.q_NB * shutter.lens.q_BC, scene.air.v_N + Z * _FALL_MPS - scene.body.v_NB)
        sights[:, [NUMBER, SPREAD_U, SPREAD_V]] = number, 0.5, 0.5
        _fill(shutter, v_C, random.random((len(sights), 3)), sights)
    return sights


@kernel
def _fill(shutter: Shutter, v_C: Vec3, draws: Array, sights: Array) -> None:
    lens, (nearest, farthest) = shutter.lens, _RANGES_M
    for i in range(len(sights)):
        u, v, distance = (
            draws[i, 0] * lens.width,
            draws[i, 1] * lens.height,
            nearest + draws[i, 2] * (farthest - nearest),
        )
        end = project(lens, unit(ray(lens, u, v)) * distance + v_C * shutter.exposure)
        if math.isnan(end[0]):  # it leaves the view
            continue
        sight = sights[i]
        sight[STREAK], sight[STREAK + 1] = u, v
        sight[STREAK + 2], sight[STREAK + 3] = end
        sight[SHARE] = _SECTION_M2 * (lens.focal / distance) ** 2
