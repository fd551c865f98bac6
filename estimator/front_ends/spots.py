"""Find the lights in an IR image."""

import math

import numpy as np
from numpy.typing import NDArray

from simulator.kernel import formula, kernel
from simulator.vectors import Array

THRESHOLD = 36
"""The level above which a pixel is part of a light: clear of the brightest sky and its noise."""
_MOST_SPOTS = 128
_FEWEST_PIXELS = 2
_STREAK = 1.4  # times as tall for its width as a beacon
_ROUND_SPOTS = 5


def find_spots(image: NDArray[np.uint8]) -> Array:
    """The centroid, as column and row, of each connected patch of bright pixels that lies whole in the image."""
    return _patches(image)[:, :2].astype(np.float64)


def find_direct_spots(image: NDArray[np.uint8]) -> Array:
    """The same, less the upright streaks that lights make in a wet deck. Motion draws all spots out alike."""
    patches = _patches(image)
    if len(patches) > _ROUND_SPOTS:
        patches = patches[patches[:, 2] < _STREAK * max(np.sort(patches[:, 2])[_ROUND_SPOTS - 1], 1.0)]
    return patches[:, :2].astype(np.float64)


@kernel
def _patches(image: NDArray[np.uint8]) -> NDArray[np.float32]:
    """A row for each: its centroid, and its height over its width."""
    spots, count = (np.empty((_MOST_SPOTS, 3), np.float32), 0)  # as the log stores them, so that a replay agrees
    unseen = image.copy()
    waiting = np.empty(image.size, np.int32)
    for v in range(image.shape[0]):
        brightest = np.uint8(0)
        for u in range(image.shape[1]):
            brightest = max(brightest, unseen[v, u])
        if brightest <= THRESHOLD:
            continue
        for u in range(image.shape[1]):
            if unseen[v, u] > THRESHOLD and count < _MOST_SPOTS:
                spots[count, 0], spots[count, 1], spots[count, 2], whole = _flood(image, unseen, waiting, u, v)
                count += whole
    return spots[:count]


@formula
def _flood(
    image: NDArray[np.uint8], unseen: NDArray[np.uint8], waiting: NDArray[np.int32], u: int, v: int
) -> tuple[float, float, float, bool]:
    """Take one patch out of `unseen`. Weighing by the excess over the threshold leaves no step at its edge."""
    height, width = image.shape
    waiting[0], unseen[v, u], count, done = v * width + u, 0, 1, 0
    weight, moment_u, moment_v, whole = 0.0, 0.0, 0.0, True
    square_u = square_v = 0.0
    while done < count:
        v, u = divmod(int(waiting[done]), width)
        done += 1
        excess = float(image[v, u]) - THRESHOLD
        weight, moment_u, moment_v = weight + excess, moment_u + excess * u, moment_v + excess * v
        square_u, square_v = square_u + excess * u * u, square_v + excess * v * v
        if not (0 < u < width - 1 and 0 < v < height - 1):
            whole = False
        for row, column in ((v - 1, u), (v + 1, u), (v, u - 1), (v, u + 1)):
            if 0 <= row < height and 0 <= column < width and unseen[row, column] > THRESHOLD:
                waiting[count], unseen[row, column] = row * width + column, 0
                count += 1
    at_u, at_v = moment_u / weight, moment_v / weight
    tallness = math.sqrt((square_v / weight - at_v**2 + 0.25) / (square_u / weight - at_u**2 + 0.25))
    return at_u, at_v, tallness, whole and count >= _FEWEST_PIXELS
