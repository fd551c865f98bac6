"""What stands in the wind, and the grids that suit it. Every length follows from its own size."""

import math

import numpy as np

from ship.airwake.boxes import Box, filled
from ship.hull import solids
from ship.hull_settings import Hull
from ship.meshes.reading import Source
from ship.meshes.survey import FLIP, measure
from ship.seakeeping.panels import ShapeError
from ship.wake_file import stern_of
from simulator.triangles import split
from simulator.vectors import Array

# Margins upwind, at the sides, downwind and above.
_FINEST = np.array([1.5, 1.25, 3.0, 0.9])  # round the deck, in sizes
_MIDDLE = np.array([2.25, 1.9, 4.5, 0.5])  # round the whole body, in sizes
_WHOLE = np.array([3.0, 4.0, 6.0, 4.0])  # in scales of the wake, for a blockage of under 5%
_MOST_FINE, _MOST_COARSE = 150.0, 200.0  # cells, as multiples of the cube of those across one size
_GROWTH = 1.35  # of the stored grid's spacing, away from the deck


class Body:
    def __init__(self, triangles: Array, hull: Hull | None = None, spot: Array | None = None) -> None:
        """A hull has a flight deck round `spot`, which gets the finest cells. Without one the whole body does."""
        self.triangles, self.hull = split(triangles, 2, 0.0)[1], hull
        if not len(self.triangles) or self.triangles[..., 2].max() <= 0.0:
            raise ShapeError("nothing of it stands above the water, which is at z = 0")
        self.stern = stern_of(triangles.reshape(-1, 3))
        self.low, self.high = self.triangles.min(axis=(0, 1)) * [1, 1, 0], self.triangles.max(axis=(0, 1))
        extent, middle = self.high - self.low, (self.low + self.high) / 2.0
        cell = max(np.prod(extent) ** (1 / 3) / 50.0, extent.max() / 400.0)
        half = (np.ceil(extent / 2.0 / cell) + 1.0) * cell
        box = Box((middle - half) * [1, 1, 0], (middle + half) * [1, 1, 0] + 2.0 * half * [0, 0, 1], cell)
        solid = filled(box, self.triangles)
        tops = (solid * np.arange(box.shape[2])).max(axis=2) * cell
        if not tops.any():
            raise ShapeError("it is too flat to disturb the air; is z up?")
        self.height = float(tops[tops > 0.0].mean())
        """The mean over its plan, so that masts count for little."""
        self.size = min(self.height, math.sqrt(np.count_nonzero(tops)) * cell)
        """That of the eddies that it sheds."""
        self._plan = box.centres(np.argwhere(tops[..., None]))[:, :2]
        self.symmetric = bool(np.sum(solid != solid[:, ::-1]) <= 0.005 * solid.sum())
        if hull is None or spot is None:
            self.roof = min(float(np.quantile(tops[tops > 0.0], 0.75)), self.high[2])
            self.roof = self.high[2] if self.high[2] - self.roof < cell else self.roof
            spot = np.array([min(self.low[0] + self.size, middle[0]), middle[1], 0.0])
            spot[2] = tops[*np.rint(box.in_cells(spot)[:2]).astype(int)]
            self.focus = self.low, np.array([*self.high[:2], self.roof])
            self._anchor, self._marks = middle * [1, 1, 0], np.array([*extent[:2] / 2.0, self.roof])
        else:
            (aft, fore), (port, starboard) = hull.flight_deck.x_m, hull.flight_deck.y_m
            self.roof = spot[2] + hull.superstructure.height_m
            self.focus = spot + np.array([aft, -starboard, 0.0]), np.array([spot[0] + fore, spot[1] - port, self.roof])
            self.symmetric &= bool(abs(spot[1] - (port + starboard) / 2.0 - middle[1]) < cell)
            self._anchor, self._marks = np.array([spot[0] + fore, middle[1], 0.0]), np.array([spot[2], self.roof])
        self.spot: Array = spot
        """A bare mesh is given one on top of its after end, for the pictures."""

    @classmethod
    def of(cls, hull: Hull) -> "Body":
        source = Source.of(hull.mesh) if hull.mesh else None
        spot = np.array(hull.spot_m) * FLIP + (measure(source).origin if source else 0.0)
        faces = [face * FLIP + spot for solid in solids(hull) for face in solid.faces()]
        fans = np.array([face[[0, i - 1, i]] for face in faces for i in range(2, len(face))])
        return cls(np.concatenate([fans, source.triangles()]) if source else fans, hull, spot)

    def cell(self, across: int) -> float:
        """The finest: about `across` to a size, if that is affordable, with the main faces between cells."""
        low, high = _around(*self.focus, _FINEST * self.size, np.array([1.0, 0.0]))
        cell = max(self.size, (np.prod(high - low) / _MOST_FINE) ** (1 / 3)) / across
        cells = self._marks[:, None] / np.maximum(np.rint(self._marks[:, None] / cell) + np.arange(-1, 2), 1.0)
        cells = np.append(cells[np.abs(cells / cell - 1.0) < 0.08], cell)
        counts = self._marks / cells[:, None]
        return float(cells[np.argmin(np.abs(counts - np.rint(counts)).sum(axis=1) + np.abs(cells / cell - 1.0))])

    def boxes(self, across: int, downwind: Array, probes: Array) -> list[Box]:
        """Each inside the one before, with cells of half the size. The first holds the probes."""
        cell, width = self.cell(across), np.ptp(self._plan @ [-downwind[1], downwind[0]])
        scale = max(min(width, self.height) ** (2 / 3) * max(width, self.height) ** (1 / 3), self.size)  # Wilson (1979)
        low, high = _around(self.low, np.array([*self.high[:2], self.roof]), _WHOLE * scale, downwind)
        held = np.vstack([probes, self.high])
        whole = np.minimum(low, held.min(axis=0) - scale), np.maximum(high, held.max(axis=0) + scale)
        limits = [_around(*self.focus, _FINEST * self.size, downwind), whole]
        if self.hull or np.prod(whole[1] - whole[0]) / (2.0 * cell) ** 3 > _MOST_COARSE * across**3:
            limits.insert(1, _around(self.low, self.high, _MIDDLE * self.size, downwind))
        boxes: list[Box] = []
        for low, high in limits:
            if boxes:
                low, high = np.minimum(low, boxes[0].low - 4.0 * cell), np.maximum(high, boxes[0].high + 4.0 * cell)
            low, high = ((corner - self._anchor) / (2.0 * cell) for corner in (low, high))
            low, high = (corner * 2.0 * cell + self._anchor for corner in (np.floor(low), np.ceil(high)))
            boxes.insert(0, Box(low * [1, 1, 0], high, cell))
            cell *= 2.0
        return boxes

    def near(self) -> tuple[Array, Array]:
        """The corners of the air in which a vehicle would hover and land."""
        reach = self.size * (0.35 if self.hull else 1.0)
        return self.focus[0] - [reach, reach, 0.0], self.focus[1] + [0.1 * reach if self.hull else reach, reach, reach]

    def axes(self, across: int) -> list[Array]:
        """The x, y and z of the grid that is stored: close near the deck, and ever wider away from it."""
        (low, high), cell = self.near(), self.cell(across)
        spacing = max(2.0 * cell, (np.prod(high - low) / 5000.0) ** (1 / 3))
        first, last = self.low - 5.0 * self.size, self.high + self.size * np.array([5.0, 5.0, 1.0])
        steps = np.cumsum(np.minimum(spacing * _GROWTH ** np.arange(1, 100), self.size))
        axes = []
        for axis in range(3):
            close = np.arange(math.ceil((high[axis] - low[axis]) / spacing) + 1) * spacing
            close += low[2] + cell / 2.0 if axis == 2 else (low[axis] + high[axis] - close[-1]) / 2.0
            values = np.concatenate([close[0] - steps[::-1], close, close[-1] + steps])
            axes.append(values[(values > (first[axis] if axis < 2 else 0.0)) & (values < last[axis])])
        return axes


def _around(low: Array, high: Array, margins: Array, downwind: Array) -> tuple[Array, Array]:
    upwind, side, lee, above = margins
    before, after = (np.interp(sign * downwind[:2], [-1.0, 0.0, 1.0], [upwind, side, lee]) for sign in (-1.0, 1.0))
    return np.array([*(low[:2] - before), 0.0]), high + np.array([*after, above])
