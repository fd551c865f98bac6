"""Which light is which beacon: by the array's pattern, or by following it from the frame before."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from sensors.cameras.lens import Lens, ray
from simulator.kernel import formula, kernel
from simulator.vectors import Array

Match = NDArray[np.int64]
"""For each beacon, upper row first and port to starboard, the index of its spot, or −1."""

_OFF_LINE_PX = 0.8
_MOST_ROWS = 24
_ALIKE, _PARALLEL = 0.35, 0.1  # how far two rows of the array may differ, as shares of one's length


def cross_ratio(row: Array) -> float:
    """What perspective leaves unchanged of four points on a line."""
    _, b, c, d = np.linalg.norm(row - row[0], axis=1)
    return float(c * (d - b) / ((c - b) * d))


def by_pattern(lens: Lens, spots: Array, ratios: tuple[float, float], slack: float = 0.0) -> Iterator[Match]:
    """Pairs of rows of four that could be the array, likeliest first, for a camera that is roughly upright.

    `slack` is how far a beacon may lie from its place, as a share of its row's length.
    """
    uppers, lowers = (_rows_of_four(lens, spots, ratio, slack) for ratio in ratios)
    pairs = [np.concatenate([upper, lower]) for upper in uppers for lower in lowers if _is_over(spots, upper, lower)]
    return _likeliest(spots, pairs)


def by_part(lens: Lens, spots: Array, ratios: tuple[float, float], slack: float = 0.0) -> Iterator[Match]:
    """The same with one beacon hidden: a row of four, and three spots that lie as three of the other row would."""
    pairs = []
    for which, ratio in enumerate(ratios):
        for row in _rows_of_four(lens, spots, ratio, slack):
            for three in _rows_of_three(spots, row):
                upper, lower = (three, row) if which else (row, three)
                if _is_over(spots, upper, lower):
                    pairs.append(np.concatenate([upper, lower]))
    return _likeliest(spots, pairs)


def _is_over(spots: Array, upper: Match, lower: Match) -> bool:
    top, bottom = (spots[row[row >= 0]] for row in (upper, lower))
    along, drop = top[-1] - top[0], bottom.mean(axis=0) - top.mean(axis=0)
    return set(upper).isdisjoint(lower) and bool(along[0] * drop[1] > along[1] * drop[0])


def _likeliest(spots: Array, pairs: list[Match]) -> Iterator[Match]:
    """A wet deck shows the rows again, lower down. So of rows that stand in a stack, only the top two count."""
    unlike = [math.dist(top := _span(spots, pair[:4]), _span(spots, pair[4:])) / math.hypot(*top) for pair in pairs]
    stacked = [set(pair[4:]) - {-1} for pair, each in zip(pairs, unlike, strict=True) if each < _ALIKE]
    mirrored = {
        frozenset(pair[4:])
        for pair, each in zip(pairs, unlike, strict=True)
        if each < _ALIKE and set(pair[:4]) - {-1} in stacked
    }
    ranked = (pairs[i] for i in np.argsort(unlike, kind="stable"))
    return islice((pair for pair in ranked if frozenset(pair[4:]) not in mirrored), 4)


def _span(spots: Array, row: Match) -> Array:
    """From a row's first beacon to its last, were they evenly spaced."""
    first, *_, last = np.flatnonzero(row >= 0).tolist()
    return (spots[row[last]] - spots[row[first]]) * (3 / (last - first))


@kernel
def _rows_of_three(spots: Array, row: Match) -> Match:
    """Every three spots that are much like three of a row, moved up or down. The fourth is −1."""
    rows, found = np.empty((_MOST_ROWS, 4), np.int64), 0
    for hidden in range(4):
        a, b, c = int(hidden == 0), 1 + int(hidden <= 1), 2 + int(hidden <= 2)
        like = _between(spots, row[a], row[c])
        share = _between(spots, row[a], row[b]) / like
        for first in range(len(spots)):
            for last in range(len(spots)):
                span = _between(spots, first, last)
                if abs(span / like - 1.0) > _ALIKE or abs((span / like).imag) > _PARALLEL:
                    continue
                for middle in range(len(spots)):
                    miss = _between(spots, first, middle) / span - share
                    if abs(miss.real) < 0.04 and abs(miss.imag) < 0.02 and found < len(rows):
                        rows[found, a], rows[found, b], rows[found, c], rows[found, hidden] = first, middle, last, -1
                        found += 1
    return rows[:found]


@formula
def _between(spots: Array, start: int, end: int) -> complex:
    return complex(spots[end, 0] - spots[start, 0], spots[end, 1] - spots[start, 1])


@kernel
def _rows_of_four(lens: Lens, spots: Array, ratio: float, slack: float) -> Match:
    """Every four spots, left to right, that lie on a line with a given cross-ratio."""
    count, found = len(spots), 0
    rows, straight = np.empty((_MOST_ROWS, 4), np.int64), np.empty(count, np.complex128)
    for i in range(count):
        direction = ray(lens, spots[i, 0], spots[i, 1])
        straight[i] = complex(direction.x, direction.y) * lens.focal
    for first in range(count):
        for last in range(count):
            span = straight[last] - straight[first]
            length = abs(span)
            off_line = _OFF_LINE_PX + slack * length
            if span.real <= 0.3 * length:
                continue
            for second in range(count):
                b = (straight[second] - straight[first]) * span.conjugate() / length
                if abs(b.imag) > off_line or not 0.08 * length < b.real < 0.8 * length:
                    continue
                c = ratio * length * b.real / (ratio * length - length + b.real)
                expected = straight[first] + span * (c / length)
                for third in range(count):
                    if third != second and abs(straight[third] - expected) < 2.0 * off_line and found < len(rows):
                        rows[found, 0], rows[found, 1], rows[found, 2], rows[found, 3] = (first, second, third, last)
                        found += 1
    return rows[:found]


@kernel
def by_shift(spots: Array, expected: Array) -> Match:
    """Slide the beacons' expected places, all together, to where the most of them meet a spot."""
    reach = math.hypot(expected[1, 0] - expected[0, 0], expected[1, 1] - expected[0, 1]) * 0.3
    best, best_cost = np.full(len(expected), -1, np.int64), math.inf
    match = np.empty(len(expected), np.int64)
    for anchor in range(len(expected)):
        for spot in range(len(spots)):
            shift_u, shift_v = spots[spot, 0] - expected[anchor, 0], spots[spot, 1] - expected[anchor, 1]
            cost = 0.05 * (shift_u**2 + shift_v**2) ** 0.5 * reach  # between equals, the smaller shift
            for beacon in range(len(expected)):
                u, v = expected[beacon, 0] + shift_u, expected[beacon, 1] + shift_v
                match[beacon], nearest = -1, reach**2
                for other in range(len(spots)):
                    distance2 = (spots[other, 0] - u) ** 2 + (spots[other, 1] - v) ** 2
                    if distance2 < nearest:
                        match[beacon], nearest = other, distance2
                cost += nearest
            if cost < best_cost:
                best, match, best_cost = match, best, cost
    return best
