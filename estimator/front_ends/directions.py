"""The directions to the lights of an IR frame, and to the group of them that is likeliest to be a far ship."""

import math

import numpy as np

from estimator.estimate import Lights
from sensors.cameras.lens import Lens, ray
from sensors.cameras.settings import CameraSettings
from sensors.readings import Spots
from simulator.kernel import kernel
from simulator.vectors import ZERO, Array, Vec3, norm, put, unit

_GROUP, _CLEAR = 0.08, 0.2  # radians: within which lights make one group, and within which no other may lie
_FASTEST_RADPS, _LONGEST_GAP_S = 1.5, 0.35
_FRAMES = 3  # a glint on the sea lasts for one


class Directions:
    def __init__(self, camera: CameraSettings) -> None:
        self._lens, self._time_shift = Lens(camera), camera.time_shift_s
        self._last_C, self._last_t, self._frames = ZERO, -math.inf, 0

    def __call__(self, spots: Spots) -> Lights:
        rays_C, t = _rays(self._lens, spots.pixels), spots.t_sample
        if group_C := _largest_group(rays_C):
            stays = norm(group_C - self._last_C) < _FASTEST_RADPS * (t - self._last_t) < _FASTEST_RADPS * _LONGEST_GAP_S
            self._last_C, self._last_t, self._frames = group_C, t, self._frames + 1 if stays else 1
        cluster_C = group_C if self._frames >= _FRAMES else None
        return Lights(
            spots.sensor, t + self._time_shift, spots.t_arrival, rays_C, cluster_C, self._lens.p_BC, self._lens.q_BC
        )


def _largest_group(rays_C: Array) -> Vec3 | None:
    """Its middle, unless another is as large, or it is part of a wider pattern."""
    cosines = rays_C @ rays_C.T
    near = cosines > math.cos(_GROUP)
    sizes = near.sum(axis=1)
    group = near[sizes.argmax()]
    rival = sizes[~group].max(initial=0)
    beside = np.count_nonzero(cosines[sizes.argmax()] > math.cos(_CLEAR)) - sizes.max()
    return unit(Vec3(*rays_C[group].mean(axis=0).tolist())) if sizes.max() > max(rival, 2 * beside) else None


@kernel
def _rays(lens: Lens, pixels: Array) -> Array:
    rays_C = np.empty((len(pixels), 3))
    for i in range(len(pixels)):
        put(rays_C[i], 0, unit(ray(lens, pixels[i, 0], pixels[i, 1])))
    return rays_C
