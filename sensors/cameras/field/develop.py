"""From the light that enters a colour camera to its levels: lamps, drops, bloom, blur, vignetting, exposure, noise."""

import math
from functools import cache

import numpy as np

from sensors.cameras.field.lanes import (
    PATCH,
    Grid,
    Lanes,
    columns_in_patch,
    entries,
    get,
    get_patch,
    get_strip,
    grid_of,
    lanes,
    larger,
    mix,
    root,
    rows_in_patch,
    sampled,
    smaller,
    smoothed,
    store,
    store_levels,
    store_patch,
    strip_of,
)
from sensors.cameras.field.lights import DROP_RIM, NUMBER, SHARE, SPREAD_U, SPREAD_V, STREAK, passed
from sensors.cameras.lens import Lens
from sensors.cameras.pixels import Pixels, darken_beyond_rim
from sensors.cameras.settings import ColourCameraSettings
from simulator.kernel import inner, kernel
from simulator.state import Struct
from simulator.vectors import Array, clamp

_GREY = 0.2  # what the meter would make of the mean
_HIGHLIGHT = 0.85  # the most that it lets 95% of the picture reach
_NOON_S = 5e-4  # the exposure at a gain of 1
_GAINS = (0.02, 300.0)
_NOISE_PX = 256
_DROP_VIEW = -2.5  # a drop is a wide lens, and turns the picture over


class Film(Struct):
    gain: float
    bloom: float
    vignetting: float
    noise: Grid
    sigma: float


class Exposure:
    """Light is turned into levels at a gain. The shutter gives as much of that as it may, and amplifying the rest."""

    def __init__(self, camera: ColourCameraSettings, noisy: bool) -> None:
        self._camera, self._t, self.gain, self._noisy = camera, -math.inf, 1.0, noisy

    def meter(self, t: float, image: Array) -> None:
        camera = self._camera
        if camera.exposure_s is not None:
            self.gain = camera.exposure_s / _NOON_S
            return
        levels = np.sort(entries(image)[4:-1:8, 4:-1:8, 1], axis=None)
        bright = max(float(levels[int(0.95 * len(levels))]), 1e-9)
        by_mean, by_highlights = _GREY / max(float(levels.clip(0, 2 * bright).mean()), 1e-9), _HIGHLIGHT / bright
        goal = clamp(min(by_mean**0.7 * by_highlights**0.3, by_highlights), *_GAINS)
        kept = math.exp(-abs(t - self._t) / camera.exposure_lag_s) if camera.exposure_lag_s else 0.0
        self._t, self.gain = t, goal * (self.gain / goal) ** kept

    @property
    def seconds(self) -> float:
        return self._camera.exposure_s or min(self.gain * _NOON_S, self._camera.longest_exposure_s)

    def film(self) -> Film:
        camera, amplified = self._camera, max(self.gain * _NOON_S / self.seconds, 1.0)
        sigma = camera.noise_level * self._noisy * amplified**0.3
        return Film(gain=self.gain, bloom=camera.bloom, vignetting=camera.vignetting, noise=_noise(), sigma=sigma)


@cache
def _noise() -> Array:
    """Each pixel's colours share much of their noise, as they do behind a colour filter array."""
    draws = np.random.default_rng(4).standard_normal((_NOISE_PX, _NOISE_PX + PATCH, 4), np.float32)
    return grid_of(0.6 * draws + 0.8 * draws[..., 3:])


@kernel
def draw_sights(sights: Array, colours: Array, faintest: float, image: Array) -> None:
    """Add each as a Gaussian ellipse, dragged along its streak. `colours` is a grid with a row for each light."""
    height, width = image.shape[0] - 1, image.shape[1] // 2 - 1
    for i in range(len(sights)):
        across, down, u0, v0 = sights[i, SPREAD_U], sights[i, SPREAD_V], sights[i, STREAK], sights[i, STREAK + 1]
        run, fall = sights[i, STREAK + 2] - u0, sights[i, STREAK + 3] - v0
        moments = min(1 + int(math.hypot(run, fall) / (1.5 * across)), 200)
        peak = get(colours, int(sights[i, NUMBER]), 0) * (sights[i, SHARE] / (math.tau * across * down * moments))
        reach = math.sqrt(2.0 * math.log(max(max(peak[0], peak[1]) * moments / faintest, 1.0)))
        bend = math.exp(-1.0 / across**2)
        for moment in range(moments if reach else 0):
            at_u, at_v = u0 + run * (moment + 0.5) / moments, v0 + fall * (moment + 0.5) / moments
            left, right = max(math.ceil(at_u - reach * across), 0), min(math.ceil(at_u + reach * across), width)
            for v in range(max(math.ceil(at_v - reach * down), 0), min(math.ceil(at_v + reach * down), height)):
                level = math.exp(-0.5 * (((left - at_u) / across) ** 2 + ((v - at_v) / down) ** 2))
                ratio = math.exp((at_u - left - 0.5) / across**2)  # A Gaussian's steps are in geometric progression.
                for u in range(left, right):
                    store(image, v, u, get(image, v, u) + peak * level)
                    level, ratio = level * ratio, ratio * bend


@kernel
def shrink(image: Array, small: Array) -> None:
    """The mean round each corner of the patches."""
    last_row, last_column = image.shape[0] - 1 - PATCH, image.shape[1] // 2 - 1 - PATCH
    for row in range(small.shape[0]):
        for column in range(small.shape[1] // 2):
            top, left = min(max(PATCH * row - 2, 0), last_row), min(max(PATCH * column - 2, 0), last_column)
            light = lanes(0.0, 0.0, 0.0, 0.0)
            for pixel in range(PATCH * PATCH):
                light += get(image, top + (pixel >> 2), left + (pixel & 3))
            store(small, row, column, light * (1.0 / PATCH**2))


def blurred(small: Array, focal: float) -> tuple[Array, Array]:
    """From that of `shrink`: the scene as a drop shows it, and the light that the lens scatters near and far."""
    import cv2  # slow to import

    near = cv2.GaussianBlur(entries(small), (7, 7), 1.3)
    size = near.shape[1::-1]
    tiny = cv2.pyrDown(cv2.pyrDown(near))
    far = cv2.resize(cv2.GaussianBlur(tiny, (0, 0), clamp(focal / 130.0, 0.5, 4.0)), size)
    return grid_of(near), grid_of(cv2.addWeighted(near, 0.5, far, 0.5, 0.0))


@kernel
def draw_drops(drops: Array, soft: Array, image: Array) -> None:
    height, width = image.shape[0] - PATCH, image.shape[1] // 2 - PATCH
    for i in range(len(drops)):
        at_u, at_v, radius = drops[i, 0], drops[i, 1], drops[i, 2]
        for top in range(max(int(at_v - radius), 0), min(int(at_v + radius), height), PATCH):
            for left in range(max(int(at_u - radius), 0), min(int(at_u + radius), width), PATCH):
                down, across = rows_in_patch() + (top - at_v), columns_in_patch() + (left - at_u)
                depth = 1.0 - root(down * down + across * across) * (1.0 / radius)
                seen = sampled(soft, (at_v + _DROP_VIEW * down) / PATCH, (at_u + _DROP_VIEW * across) / PATCH)
                seen = mix(sampled(soft, (at_v + down) / PATCH, (at_u + across) / PATCH), seen, 0.45)
                store_patch(image, top, left, mix(get_patch(image, top, left), seen, smoothed(DROP_RIM * depth)))


@kernel
def develop(lens: Lens, film: Film, image: Array, halo: Array, starts: Array, pixels: Pixels) -> None:
    """Levels go as the square root of the light. `starts` has, for each row, where its noise begins in the tile.

    `pixels` is as wide as the patches.
    """
    last_column = image.shape[1] // 2 - 1 - PATCH
    for v in range(lens.height):
        row, down = v // PATCH, (v % PATCH + 0.5) / PATCH
        for column in range(pixels.shape[1] // PATCH):
            u, kept = PATCH * column, 255.0**2 * film.gain * passed(lens, film.vignetting, PATCH * column + 1.5, v)
            sides = _blurred_down(image, v, max(u - 1, 0)) + _blurred_down(image, v, min(u + 1, last_column))
            a = mix(get(halo, row, column), get(halo, row + 1, column), down)
            b = mix(get(halo, row, column + 1), get(halo, row + 1, column + 1), down)
            glow = mix(strip_of(a, a, a, a), strip_of(b, b, b, b), (rows_in_patch() + 0.5) * (1.0 / PATCH))
            light = mix((_blurred_down(image, v, u) * 6.0 + sides) * (1.0 / 64.0), glow, film.bloom) * kept
            noise = get_strip(film.noise, starts[v] // _NOISE_PX, (starts[v] + u) % _NOISE_PX) * film.sigma
            store_levels(pixels, v, u, smaller(larger(root(larger(light, 0.0)) + noise + 0.5, 0.0), 255.0))


@inner
def _blurred_down(image: Array, v: int, u: int) -> Lanes:
    """The lens spreads a point by 1 : 6 : 1 each way, which is half a pixel as a standard deviation."""
    sides = get_strip(image, max(v - 1, 0), u) + get_strip(image, min(v + 1, image.shape[0] - 2), u)
    return get_strip(image, v, u) * 6.0 + sides


@kernel
def darken_rim(lens: Lens, pixels: Pixels) -> None:
    darken_beyond_rim(lens, pixels)
