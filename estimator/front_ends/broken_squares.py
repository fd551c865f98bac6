"""Find the corners of the painted squares where a shadow, a leg or the frame's edge cuts them.

One whole side of one band is enough. Its two outer and two inner corners say roughly where every other edge lies. Each
edge is then measured wherever it shows, and a corner counts if both of its edges were.
"""

import math
from collections.abc import Iterator
from itertools import islice, pairwise

import cv2
import numpy as np

from estimator.front_ends.optics import Optics
from estimator.front_ends.squares import CLIPPED_PX, CLOCKWISE, EVERY, RATIOS, Grey, edge_near, is_clipped, thresholds
from sensors.cameras.lens import Lens, project, ray
from sensors.readings import Corners
from ship.fixtures import SQUARES
from simulator.kernel import formula, kernel
from simulator.vectors import Array, Vec3, cross, dot, norm, put, vec

_CORNERS = np.column_stack([np.vstack([side * CLOCKWISE[:, :2] for side in SQUARES]), np.ones(4 * len(SQUARES))])
_TO_LIGHT = np.rint(np.arange(256) ** 2 / 255.0).astype(np.uint8)
_MOST_CONTOURS, _MOST_GUESSES = 24, 4
_SHORTEST_PX, _NARROWEST_PX, _CORNER_PX = 7.0, 1.9, 2.5
_SAMPLES = 20
_UNSEEN_PX = Corners.UNSEEN_PX
_FEWEST = 6  # corners: any four fit
_WORST_MISFIT_PX = 0.8
_WEAR_PX = 0.06
_USUAL_RADPS = 0.5  # how fast the deck crosses the view, by which a rolling shutter skews it


class BrokenCornerFinder:
    def __init__(self, optics: Optics, eye: int, readout: float) -> None:
        self._lens, self._eye, self._lit = optics.lens, eye, optics.lit(EVERY).astype(np.uint8)
        self._skew_px = _USUAL_RADPS * readout * optics.lens.focal

    def find(self, grey: Grey) -> Array:
        """The rows of `Corners`, from levels that go as the square root of the light."""
        light = np.asarray(cv2.LUT(grey, _TO_LIGHT), np.uint8)
        for threshold in thresholds(grey, self._lit):
            for numbers, rays in islice(self._guesses(grey, threshold), _MOST_GUESSES):
                if (corners := self._follow(light, numbers, rays)) is not None:
                    return self._rows(grey, corners)
        return np.empty((0, len(Corners.COLUMNS)))

    def _guesses(self, grey: Grey, threshold: float) -> Iterator[tuple[Array, Array]]:
        """Four rows of `_CORNERS`, and the rays at which they seem to lie. The largest comes first."""
        contours, _ = cv2.findContours(cv2.threshold(grey, threshold, 1, 0)[1], cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)
        sides: list[tuple[list[int], list[int]]] = []
        for contour in sorted(contours, key=len)[-_MOST_CONTOURS:]:
            points = cv2.approxPolyDP(contour, 1.5 + min(0.008 * len(contour), 0.02 * self._lens.focal), True)
            sides += pairwise([*(corners := points[:, 0].tolist()), corners[0]])
        bands = _bands(self._lens, np.array(sides, float).reshape(-1, 4))
        for band in bands[np.argsort(-bands[:, 1], kind="stable")]:
            yield 8 * int(band[0]) + np.array([0, 1, 4, 5]), band[2:].reshape(4, 2)

    def _follow(self, light: Grey, numbers: Array, rays: Array) -> Array | None:
        """That of `_measure`, once the corners that it finds agree with one view of the pattern."""
        corners = None
        for reach in (3, 3, 2, 0):
            if (homography := cv2.findHomography(_CORNERS[numbers, :2], rays)[0]) is None:
                return None
            expected = _CORNERS @ homography.T
            if not reach:
                break
            corners = _measure(self._lens, light, expected * np.sign(expected[numbers[0], 2]), reach)
            if len(numbers := np.flatnonzero(corners[:, 4] < _UNSEEN_PX)) < (_FEWEST if reach < 3 else 4):
                return None
            rays = corners[numbers, :2]
        misfits = np.linalg.norm(expected[numbers, :2] / expected[numbers, 2:] - rays, axis=1) * self._lens.focal
        return corners if np.median(misfits) < _WORST_MISFIT_PX else None

    def _rows(self, grey: Grey, corners: Array) -> Array:
        pixels, seen = corners[:, 2:4], corners[:, 4] < _UNSEEN_PX
        skews = self._skew_px * (np.abs(pixels[:, 1] / self._lens.height - 0.5) + 0.15)
        sigmas = np.sqrt(corners[:, 4] ** 2 + skews**2 + _WEAR_PX**2 + is_clipped(grey, pixels[seen]) * CLIPPED_PX**2)
        rows = np.column_stack([np.full(len(seen), self._eye), np.arange(len(seen)) // 4, pixels, sigmas])
        return rows[np.repeat(seen.reshape(-1, 4).any(axis=1), 4)]


@kernel
def _bands(lens: Lens, sides: Array) -> Array:
    """Every two straight sides that could be the outside and the inside of a band. A row has the band's number, its
    length, and the x and y of the rays to its outer corners and its inner ones, clockwise."""
    ends, count = np.empty((len(sides), 2), np.complex128), 0
    for side in sides:
        inside = min(side[0], side[1], side[2], side[3], lens.width - 1 - max(side[0], side[2]))
        if (
            min(inside, lens.height - 1 - max(side[1], side[3])) > 1.0
            and abs(side[0] - side[2]) + abs(side[1] - side[3]) > 2.0
        ):
            for end in range(2):
                direction = ray(lens, side[2 * end], side[2 * end + 1])
                ends[count, end] = complex(direction.x, direction.y)
            count += 1
    bands, found = np.empty((64, 10)), 0
    for outer in range(count):
        last, first = ends[outer, 0], ends[outer, 1]  # a contour has the light on its left
        span = last - first
        for inner in range(count if abs(span) * lens.focal > _SHORTEST_PX else 0):
            start, end = (ends[inner, 0] - first) / span, (ends[inner, 1] - first) / span
            length, middle = end - start, (start + end) / 2.0
            if abs(length.imag) > 0.1 or abs(middle.real - 0.5) > 0.7 * middle.imag + 0.03:
                continue
            for band in range(len(RATIOS)):
                depth = middle.imag / (0.5 - 0.5 * RATIOS[band])
                if abs(length.real / RATIOS[band] - 1.0) < 0.18 and 0.35 < depth < 1.6 and found < len(bands):
                    bands[found, 0], bands[found, 1] = band, abs(span) - abs(length.real / RATIOS[band] - 1.0)
                    for k, point in enumerate((first, last, ends[inner, 0], ends[inner, 1])):
                        bands[found, 2 + 2 * k], bands[found, 3 + 2 * k] = point.real, point.imag
                    found += 1
    return bands[:found]


@kernel
def _measure(lens: Lens, light: Grey, expected: Array, reach: int) -> Array:
    """For each corner, from the ray at which it is expected: its ray's x and y, its column and row, and 1σ of those."""
    lines, corners = np.empty((len(expected), 4)), np.empty((len(expected), 5))
    for i in range(len(expected)):
        after, twin = i - i % 4 + (i + 1) % 4, i ^ 4  # the other edge of its band
        start, end = vec(expected[i], 0), vec(expected[after], 0)
        width = _ahead(start + end) - _ahead(vec(expected[twin], 0) + vec(expected[after ^ 4], 0))
        line, lines[i, 3] = _fit_edge(
            lens, light, start, end, 1.0 - 2.0 * (i // 4 % 2), norm(width) * lens.focal, reach
        )
        put(lines[i], 0, line)
    for i in range(len(expected)):
        before = i - i % 4 + (i + 3) % 4
        meeting, sigma = cross(vec(lines[before], 0), vec(lines[i], 0)), math.sqrt(lines[before, 3] + lines[i, 3])
        toward = meeting / meeting.z
        u, v = project(lens, toward)
        if not (sigma < 1.0 and 0.0 < u < lens.width and 0.0 < v < lens.height):
            toward, sigma = _ahead(vec(expected[i], 0)), _UNSEEN_PX
            u, v = project(lens, toward)
        if math.isnan(u):
            u, v = lens.centre_u + lens.focal * toward.x, lens.centre_v + lens.focal_v * toward.y
        corners[i, 0], corners[i, 1], corners[i, 2], corners[i, 3], corners[i, 4] = toward.x, toward.y, u, v, sigma
    return corners


@formula
def _ahead(direction: Vec3) -> Vec3:
    """With z = 1. One that lies behind the camera goes far to its own side."""
    depth = max(direction.z, 0.05 * norm(direction))
    return Vec3(direction.x / depth, direction.y / depth, 1.0)


@formula
def _fit_edge(
    lens: Lens, light: Grey, start: Vec3, end: Vec3, rise: float, width: float, reach: int
) -> tuple[Vec3, float]:
    """The line through most of the samples of an edge, and the variance of its ends in pixels; or else NaN."""
    first, last = _ahead(start), _ahead(end)
    length = norm(last - first)
    along, middle = (last - first) / max(length, 1e-12), (first + last) / 2.0
    inward, span = Vec3(-along.y, along.x, 0.0), length - 2.0 * _CORNER_PX / lens.focal
    if not (width > _NARROWEST_PX and span * lens.focal > 2.0):
        return start, math.nan
    count, found = min(max(int(span * lens.focal), 3), _SAMPLES), 0
    places, offsets = np.empty(_SAMPLES), np.empty(_SAMPLES)
    for i in range(count):
        u, v = project(lens, middle + along * (span * ((i + 0.5) / count - 0.5)))
        if reach > 2:  # A wide search finds the edge, but takes in too much of the paint's wear to measure it.
            u, v = edge_near(light, u, v, inward * rise, max(min(3 + int(width / 6.0), int(width), 8), 2))
        u, v = edge_near(light, u, v, inward * rise, 2)
        if not math.isnan(u):
            offset = (ray(lens, u, v) - middle) * lens.focal
            places[found], offsets[found] = dot(offset, along), dot(offset, inward)
            found += 1
    fewest = max(3, int(0.3 * count), int(0.6 * found))
    while found >= fewest:  # Drop the worst sample until all fit.
        mean, shift = places[:found].sum() / found, offsets[:found].sum() / found
        scatter = product = misfit2 = 0.0
        for i in range(found):
            scatter, product = scatter + (places[i] - mean) ** 2, product + (places[i] - mean) * offsets[i]
        worst, largest, slope = 0, 0.0, product / scatter
        for i in range(found):
            miss2 = (offsets[i] - shift - slope * (places[i] - mean)) ** 2
            worst, largest, misfit2 = i if miss2 > largest else worst, max(largest, miss2), misfit2 + miss2
        if largest < (0.2 * reach) ** 2:
            on_line, to_end = middle + (along * mean + inward * shift) / lens.focal, length * lens.focal / 2.0
            variance = (misfit2 + 0.01) / (found - 2) * (1.0 / found + (to_end**2 + mean**2) / scatter) / 2.0
            return cross(on_line, on_line + along + inward * slope), variance
        found -= 1
        places[worst], offsets[worst] = places[found], offsets[found]
    return start, math.nan
