"""The waves that move the ship, on two grids that follow the camera: a fine one, and a coarse one that reaches further.

On a grid, a wave's phase is a sum of a row's and a column's. So the sum of all the waves is a product of two matrices.
"""

import numpy as np

from sensors.cameras.field.lanes import (
    Grid,
    Lanes,
    greatest,
    lanes,
    larger,
    least,
    mix,
    new_grid,
    sampled,
    saturated,
    smaller,
    store,
    where_over,
)
from ship.sea import Sea
from simulator.kernel import formula, inner, kernel
from simulator.state import Struct
from simulator.vectors import Array, Vec3

_CELLS = 128
_FINE_M, _COARSE_M = 1.4, 9.0
_FADING = 16.0  # cells, at a grid's edge
_AHEAD = 0.3  # of a grid's side: how far its middle lies ahead of a level camera
_STRIDE_M, _MOST_STRIDES = 4.0, 10


class WaveGrid(Struct):
    cells: Grid
    """The height, its slopes to the north and the east, and how sharp a crest it is."""
    cell: float
    north: float
    """Of the first cell."""
    east: float
    sharpness: float
    """One over the rms of the curvature."""
    highest: float
    """Of its crests and troughs."""


class Surface(Struct):
    fine: WaveGrid
    coarse: WaveGrid


class Waves:
    def __init__(self, sea: Sea, shown: bool) -> None:
        self._sea, self._grids, self._tables = sea, [], []
        k = np.hypot(sea.k_north, sea.k_east)
        for cell in (_FINE_M, _COARSE_M):
            carried = np.exp(-(np.minimum(k * cell / 2.0, 2.0) ** 8)) * shown  # a shorter wave would fold over
            curvature = float(np.sqrt(np.sum((carried * sea.amplitude * k**2) ** 2) / 2.0))
            self._grids.append(WaveGrid(cells=new_grid(_CELLS, _CELLS), cell=cell, sharpness=1.0 / (curvature + 1e-4)))
            rows, columns = (_phases(sign * cell * each) for sign, each in ((-1, sea.k_north), (1, sea.k_east)))
            self._tables.append((rows * carried.astype(np.float32), columns.view(np.float32).T.copy()))
        self.surface = Surface(fine=self._grids[0], coarse=self._grids[1])

    def follow(self, t: float, p_NC: Vec3, axis_N: Vec3) -> None:
        for grid, (rows, columns) in zip(self._grids, self._tables, strict=True):
            corner = p_NC / grid.cell + axis_N * (_AHEAD * _CELLS) - Vec3(0.5, 0.5, 0.0) * _CELLS
            grid.north, grid.east = round(corner.x) * grid.cell, round(corner.y) * grid.cell
            phasors = self._sea.phasors(np.array([t]), np.array([grid.north]), np.array([grid.east]))
            _differentiate(grid, (rows * phasors.astype(np.complex64)).view(np.float32) @ columns)


def _phases(turns: Array) -> Array:
    """exp(i n turn), with a row for each n."""
    angles = np.outer(np.arange(_CELLS, dtype=np.float32), turns.astype(np.float32))
    return np.dstack([np.cos(angles), np.sin(angles)]).view(np.complex64)[..., 0]


@kernel
def _differentiate(grid: WaveGrid, heights: Array) -> None:
    highest, slope, curve = 0.0, 0.5 / grid.cell, grid.sharpness / grid.cell**2
    for i in range(1, _CELLS - 1):
        for j in range(1, _CELLS - 1):
            here, north, south = heights[i, j], heights[i + 1, j], heights[i - 1, j]
            east, west = heights[i, j + 1], heights[i, j - 1]
            crest = (4.0 * here - north - south - east - west) * curve
            store(grid.cells, i, j, lanes(here, (north - south) * slope, (east - west) * slope, crest))
            highest = max(highest, abs(here))
    grid.highest = highest


@inner
def _place(grid: WaveGrid, p_NC: Vec3, offsets_N: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Some points' rows and columns, and how much the grid counts there."""
    at = (offsets_N + lanes(p_NC.x - grid.north, p_NC.y - grid.east, 0.0, 0.0)) * (1.0 / grid.cell)
    inside = smaller(at, _CELLS - 1.0 - at)
    return at[0], at[1], saturated((smaller(inside[0], inside[1]) - 1.0) * (1.0 / _FADING))


@formula
def waves_at(surface: Surface, p_NC: Vec3, offsets_N: Lanes) -> Lanes:
    """As in `WaveGrid.cells`, at a patch of offsets from a point."""
    waves, (rows, columns, fine) = offsets_N * 0.0, _place(surface.fine, p_NC, offsets_N)
    if least(fine) < 1.0:
        far_rows, far_columns, coarse = _place(surface.coarse, p_NC, offsets_N)
        waves = sampled(surface.coarse.cells, far_rows, far_columns) * coarse
    return mix(waves, sampled(surface.fine.cells, rows, columns), fine) if greatest(fine) > 0.0 else waves


@inner
def drop_to_sea(surface: Surface, p_NC: Vec3, toward_N: Lanes) -> Lanes:
    """How far each of a patch of rays has come down where it first meets the water."""
    height, highest = max(-p_NC.z, 0.05), 1.01 * max(surface.fine.highest, surface.coarse.highest)
    runs_N, zero = toward_N / larger(toward_N[2], 1e-3), toward_N[2] * 0.0
    if highest < 1e-3 or greatest(toward_N[2]) * _COARSE_M * _CELLS < height:
        return zero + height
    start = max(height - highest, 0.0)
    span = height + highest - start
    strides = int(min(span * greatest(abs(runs_N[0]) + abs(runs_N[1])) / _STRIDE_M + 1.0, _MOST_STRIDES))
    over, under, drop, clear, sunk = zero + start, zero, zero + start, zero, zero
    for _ in range(strides + 3):  # Stride until it is under water, and then close in by false position.
        gap = height - drop - waves_at(surface, p_NC, runs_N * drop)[0]
        over, clear = where_over(gap, 0.0, drop, over), where_over(gap, 0.0, gap, clear)
        under, sunk = where_over(gap, 0.0, under, drop), where_over(gap, 0.0, sunk, gap - 1e-6)
        drop = where_over(0.0, sunk, over + (under - over) * clear / (clear - sunk), over + span / strides)
        if greatest(abs(gap)) < 0.02 and greatest(sunk) < 0.0:
            break
    return larger(drop, 0.05)
