"""What all cameras do to their pixels: spread a point of light, darken what the lens does not reach, and add noise."""

import math

import numpy as np
from numpy.typing import NDArray

from sensors.cameras.lens import Lens, rim
from simulator.kernel import formula
from simulator.streams import Stream, normal, uniform
from simulator.vectors import clamp

Pixels = NDArray[np.uint8]
Grain = NDArray[np.int8]
Streak = tuple[float, float, float, float]

SHOT_NOISE = 1.0 / math.sqrt(20.0)
"""1σ at a level of 1, for 20 electrons a level."""
_LAMP_RADIUS_M = 0.05
_SPARE = 1 << 19


def new_grain(random: np.random.Generator, levels: int, sigma: float) -> Grain:
    """Each frame's noise is a window, at a random offset, into this one long draw."""
    noise = random.standard_normal(levels + _SPARE, dtype=np.float32)
    noise *= sigma
    return np.rint(noise, out=noise).clip(-127, 127, out=noise).astype(np.int8)


@formula
def add_grain(grain: Grain, stream: Stream, image: Pixels) -> None:
    levels, window = image.reshape(image.size), grain[int(uniform(stream) * _SPARE) :]
    for i in range(len(levels)):
        levels[i] = min(max(int(levels[i]) + int(window[i]), 0), 255)


@formula
def darken_beyond_rim(lens: Lens, image: Pixels) -> None:
    levels, depth = image.reshape(image.size), image.size // (lens.width * lens.height)
    radius = rim(lens)
    wide, high = max(lens.centre_u, lens.width - lens.centre_u), max(lens.centre_v, lens.height - lens.centre_v)
    if math.hypot(wide / lens.focal, high / lens.focal_v) < radius:
        return
    for v in range(lens.height):
        half = lens.focal * math.sqrt(max(radius**2 - ((v - lens.centre_v) / lens.focal_v) ** 2, 0.0))
        first, end = math.ceil(lens.centre_u - half), math.ceil(lens.centre_u + half)
        for start, stop in ((0, min(first, lens.width)), (max(end, 0), lens.width)):
            for i in range((v * lens.width + start) * depth, (v * lens.width + stop) * depth):
                levels[i] = 0


@formula
def lamp_spread(lens: Lens, blur: float, distance: float) -> float:
    """1σ of a lamp's image, in pixels."""
    return math.hypot(blur, lens.focal * _LAMP_RADIUS_M / (2.0 * distance))


@formula
def draw_light(streak: Streak, spread: float, flux: float, shot_noise: float, stream: Stream, image: Pixels) -> None:
    """Add a Gaussian spot, dragged from one point to another."""
    u0, v0, u1, v1 = streak
    peak = flux / (2.0 * math.pi * spread * spread)
    if math.isnan(u0 + u1) or peak < 0.5:
        return
    reach = spread * math.sqrt(2.0 * math.log(peak / 0.4))
    moments = min(1 + int(math.hypot(u1 - u0, v1 - v0) / spread), 32)
    for v in range(max(0, int(min(v0, v1) - reach)), min(image.shape[0], int(max(v0, v1) + reach) + 2)):
        for u in range(max(0, int(min(u0, u1) - reach)), min(image.shape[1], int(max(u0, u1) + reach) + 2)):
            light = 0.0
            for moment in range(moments):
                along = (moment + 0.5) / moments
                distance2 = (u - u0 - along * (u1 - u0)) ** 2 + (v - v0 - along * (v1 - v0)) ** 2
                light += peak / moments * math.exp(-distance2 / (2.0 * spread * spread))
            if light > 1.0:
                light += shot_noise * math.sqrt(light) * normal(stream)
            image[v, u] = int(clamp(image[v, u] + light + 0.5, 0.0, 255.0))
