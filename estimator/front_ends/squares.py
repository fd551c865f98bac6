"""Find the corners of the painted squares in an image: roughly from contours, then from lines fitted to their edges."""

import math
from collections.abc import Iterator

import cv2
import numpy as np
from numpy.typing import NDArray

from estimator.front_ends.optics import Optics
from sensors.cameras.lens import Lens, pixels_along, project, ray
from sensors.readings import Corners
from ship.fixtures import SQUARES
from simulator.kernel import formula, kernel
from simulator.vectors import Array, Vec3, cross, norm

Grey = NDArray[np.uint8]

CLOCKWISE = np.array([[1.0, -1.0, 0.0], [1.0, 1.0, 0.0], [-1.0, 1.0, 0.0], [-1.0, -1.0, 0.0]]) / 2.0
RATIOS = np.array(SQUARES[1::2]) / SQUARES[::2]
_THRESHOLDS = (0.55, 0.3, 0.8)  # of the way from the image's dark to its light, tried in turn
_LEAST_CONTRAST = 12.0
EVERY = 5  # rows and columns, of which one is sampled for those levels
_NARROWEST_PX = 3.8  # of a band, for its two edges to stand apart
_CORNER_PX = 3.0  # how far the blur of one edge reaches along the next
_MOST_SAMPLES = 24
_WORST_MISFIT_PX = 0.5
CLIPPED_PX = 0.3  # where glare takes white past the brightest level, it seems to spread by about this
_ALIASING_PX = 0.008  # error that all the samples of an edge share


class CornerFinder:
    def __init__(self, optics: Optics, eye: int) -> None:
        self._optics, self._eye, self._lit = optics, eye, optics.lit(EVERY).astype(np.uint8)

    def find(self, grey: Grey) -> Array:
        """The rows of `Corners`, for every white square that lies whole in the image."""
        found: dict[int, Array] = {}
        for threshold in thresholds(grey, self._lit):
            for outer, inner in _hollow_quadrilaterals(grey, threshold):
                found |= self._measure(grey, outer, inner)
            if found:
                break
        return np.vstack([np.empty((0, len(Corners.COLUMNS))), *(found[square] for square in sorted(found))])

    def _measure(self, grey: Grey, outer: Array, inner: Array) -> dict[int, Array]:
        """A band's rows by the number of its outer square, if it is one of the pattern's."""
        optics, eye = self._optics, self._eye
        sigmas = [_refine(optics.lens, grey, corners, rise) for corners, rise in ((outer, 1.0), (inner, -1.0))]
        misfits = np.abs(math.sqrt(_area(optics.flattened(inner)) / _area(optics.flattened(outer))) / RATIOS - 1.0)
        if not (math.isfinite(sum(sigmas)) and misfits.min() < 0.12):
            return {}
        if is_clipped(grey, outer):
            sigmas = [math.hypot(sigma, CLIPPED_PX) for sigma in sigmas]
        square = 2 * int(misfits.argmin())
        labels = np.repeat([[eye, square, sigmas[0]], [eye, square + 1, sigmas[1]]], 4, axis=0)
        return {square: np.column_stack([labels[:, :2], np.vstack([outer, inner]), labels[:, 2]])}


def thresholds(grey: Grey, lit: Grey) -> list[float]:
    """Levels that may part the paint from the deck. `lit` is `Optics.lit(EVERY)`."""
    below = cv2.calcHist([grey[::EVERY, ::EVERY]], [0], lit, [256], [0, 256]).cumsum(dtype=int)
    dark, light = below.searchsorted([below[-1] // 10, below[-1] - 1 - below[-1] // 2000], "right").tolist()
    return [dark + share * (light - dark) for share in _THRESHOLDS if light - dark > _LEAST_CONTRAST]


def _hollow_quadrilaterals(grey: Grey, threshold: float) -> Iterator[tuple[Array, Array]]:
    """The outside and the inside of each light band that has four corners and is wide enough to measure."""
    _, mask = cv2.threshold(grey, threshold, 1, cv2.THRESH_BINARY)
    contours, links = cv2.findContours(mask, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    if not contours:
        return
    after, before, _, parents = links[0].T
    for hole in np.flatnonzero((parents >= 0) & (before < 0) & (after < 0)).tolist():  # the only hole of its patch
        inner = _four_corners(contours[hole])
        outer = None if inner is None else _four_corners(contours[int(parents[hole])])
        if inner is not None and outer is not None and _shortest_side(outer) - _shortest_side(inner) > _NARROWEST_PX:
            yield outer, inner


def _four_corners(contour: Array) -> Array | None:
    """Clockwise in the image, if the contour is a convex quadrilateral."""
    length = cv2.arcLength(contour, True)
    corners = cv2.approxPolyDP(contour, 0.04 * length, True) if length > 24.0 else contour[:0]
    if len(corners) != 4 or not cv2.isContourConvex(corners):
        return None
    return np.array(corners[:: 1 if cv2.contourArea(corners, True) > 0.0 else -1, 0], np.float64, order="C")


def is_clipped(grey: Grey, corners: Array) -> bool:
    (left, top), (right, bottom) = corners.min(axis=0).clip(0).astype(int), corners.max(axis=0).astype(int)
    return bool(grey[top:bottom, left:right].max(initial=0) == 255)


def _area(corners: Array) -> float:
    return max(cv2.contourArea(corners.astype(np.float32)), 1e-9)


def _shortest_side(corners: Array) -> float:
    points = corners.tolist()
    return min(math.dist(points[i - 1], points[i]) for i in range(4))


@kernel
def _refine(lens: Lens, grey: Grey, corners: Array, rise: float) -> float:
    """Move four corners to where their edges meet, and return 1σ of each coordinate, or NaN if an edge is no edge.

    `rise` is 1 if the inside is the lighter, and −1 if it is the darker.
    """
    variance = 0.0
    for reach in (3, 2, 2):
        a, b = ray(lens, corners[0, 0], corners[0, 1]), ray(lens, corners[1, 0], corners[1, 1])
        c, d = ray(lens, corners[2, 0], corners[2, 1]), ray(lens, corners[3, 0], corners[3, 1])
        variance, lines = 0.0, np.empty((4, 3))
        for i, (start, end) in enumerate(((a, b), (b, c), (c, d), (d, a))):
            line, spread = _fit_edge(lens, grey, start, end, rise, reach)
            lines[i, 0], lines[i, 1], lines[i, 2] = line
            variance += spread / 4.0
        if math.isnan(variance):
            return math.nan
        for i in range(4):
            meeting = cross(
                Vec3(lines[i - 1, 0], lines[i - 1, 1], lines[i - 1, 2]), Vec3(lines[i, 0], lines[i, 1], lines[i, 2])
            )
            corners[i, 0], corners[i, 1] = project(lens, meeting / meeting.z)
    return math.sqrt(variance + _ALIASING_PX**2) + 0.0 * corners.sum()  # NaN if a corner has left the view


@formula
def _fit_edge(lens: Lens, grey: Grey, start: Vec3, end: Vec3, rise: float, reach: int) -> tuple[Vec3, float]:
    """The line, in homogeneous coordinates without distortion, and the variance of its ends in pixels."""
    length = norm(end - start)
    along, middle = (end - start) / max(length, 1e-12), (start + end) / 2.0
    inward, scale = Vec3(-along.y, along.x, 0.0), min(pixels_along(lens, start, along), pixels_along(lens, end, along))
    if not length * scale > 2.0 * _CORNER_PX:
        return start, math.nan
    span = length - 2.0 * _CORNER_PX / scale
    count = min(max(int(span * scale), 3), _MOST_SAMPLES)
    n = sum_s = sum_ss = sum_e = sum_se = sum_ee = 0.0
    for i in range(count):
        u, v = project(lens, middle + along * (span * ((i + 0.5) / count - 0.5)))
        u, v = edge_near(grey, u, v, inward * rise, reach)
        if not math.isnan(u):
            offset = ray(lens, u, v) - middle
            s, e = offset.x * along.x + offset.y * along.y, offset.x * inward.x + offset.y * inward.y
            n, sum_s, sum_ss = n + 1.0, sum_s + s, sum_ss + s * s
            sum_e, sum_se, sum_ee = sum_e + e, sum_se + s * e, sum_ee + e * e
    if n < max(3.0, 0.7 * count):
        return start, math.nan
    scatter = sum_ss - sum_s * sum_s / n
    slope = (sum_se - sum_s * sum_e / n) / scatter
    shift = (sum_e - slope * sum_s) / n
    misfit2 = abs(sum_ee - shift * sum_e - slope * sum_se) / (n - 2.0) * pixels_along(lens, middle, inward) ** 2
    if reach < 3 and misfit2 > _WORST_MISFIT_PX**2:
        return start, math.nan
    on_line = middle + inward * shift
    return cross(on_line, on_line + along + inward * slope), misfit2 * (1.0 / n + (length / 2.0) ** 2 / scatter)


@formula
def edge_near(grey: Grey, u: float, v: float, lighter: Vec3, reach: int) -> tuple[float, float]:
    """The centroid of the gradient along the row or column through a point, whichever crosses the edge better."""
    if not (reach < u < grey.shape[1] - reach - 1 and reach < v < grey.shape[0] - reach - 1):
        return math.nan, math.nan
    column, row = round(u), round(v)
    du, dv = (
        (int(math.copysign(1.0, lighter.x)), 0)
        if abs(lighter.x) > abs(lighter.y)
        else (0, int(math.copysign(1.0, lighter.y)))
    )
    step = moment = 0.0
    for k in range(-reach, reach):
        change = float(grey[row + (k + 1) * dv, column + (k + 1) * du]) - float(grey[row + k * dv, column + k * du])
        step, moment = step + change, moment + change * (k + 0.5)
    if step < _LEAST_CONTRAST:
        return math.nan, math.nan
    return column + du * moment / step, row + dv * moment / step
