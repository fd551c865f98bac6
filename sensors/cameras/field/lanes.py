"""Single-precision numbers that the processor works on at once. The compiler does not find this by itself in code that
reads textures, and it makes a frame several times quicker.

Lanes come in three shapes: *four* numbers, such as a colour or a ray; a *tile*, which is a number for each pixel of a
patch of 4 x 4; and a *patch*, which is four tiles. Arithmetic broadcasts among those and plain numbers as NumPy's does,
and indexing picks one of the four. In Python they are NumPy arrays, and in kernels they are registers.
"""

import operator
from typing import Any

import numpy as np
from llvmlite.ir import IRBuilder
from numba import types
from numpy.typing import NDArray

from sensors.cameras.field import instructions as code
from sensors.cameras.field.instructions import native, widest
from simulator.kernel import formula, inner
from simulator.state import Matrix
from simulator.vectors import Array, Mat3, Vec3

Lanes = Any
Grid = Matrix
"""Rows and columns of four numbers. A struct holds only doubles, so each entry takes the room of two."""
PATCH = 4
"""Pixels, each way."""
_DOWN, _ACROSS = np.divmod(np.arange(PATCH * PATCH, dtype=np.float32), PATCH)


def new_grid(rows: int, columns: int) -> Array:
    return np.zeros((rows, 2 * columns))


def entries(grid: Array) -> NDArray[np.float32]:
    """The same memory, by row, column and lane."""
    return grid.view(np.float32).reshape(len(grid), -1, 4)


def grid_of(values: Array) -> Array:
    """From rows, columns and four lanes."""
    return np.ascontiguousarray(values, np.float32).reshape(len(values), -1).view(np.float64)


class _Planes(np.ndarray[Any, Any]):
    """Four rows, of one number or of 16."""

    def __getitem__(self, index: Any) -> Any:
        return np.asarray(self)[index].squeeze()[()]


def _planes(values: Any) -> Lanes:
    values = np.array(values, np.float32)
    return values.view(_Planes) if values.ndim == 2 else values


native("LI", code.plane_of, code.plane)(operator.getitem)
native("L", widest, code.builtin("fabs"))(abs)
native("L", widest, IRBuilder.fneg)(operator.neg)
for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    for _prefix in ("", "i"):
        native("AA", widest, code.arithmetic(_instruction))(getattr(operator, _prefix + _name))


@native("AAAA", code.stacked, code.join)
def lanes(a: Lanes, b: Lanes, c: Lanes, d: Lanes) -> Lanes:
    return _planes(np.reshape(np.broadcast_arrays(a, b, c, d), (4, -1)))


@native("", code.TILE, code.constant(_DOWN.tolist()))
def rows_in_patch() -> Lanes:
    return _DOWN


@native("", code.TILE, code.constant(_ACROSS.tolist()))
def columns_in_patch() -> Lanes:
    return _ACROSS


@native("GII", code.FOUR, code.loader(4))
def get(grid: Array, row: int, column: int) -> Lanes:
    return _planes(entries(grid)[row, column, :, None])


@native("GII", code.PATCH, code.loader(64))
def get_run(grid: Array, row: int, column: int) -> Lanes:
    """A patch that `store` has left in 16 entries of a row."""
    return _planes(entries(grid)[row, column : column + 16].reshape(4, 16))


@native("GII", code.TILE, code.loader(16))
def get_strip(grid: Array, row: int, column: int) -> Lanes:
    """Four entries of a row, end to end in one tile."""
    return entries(grid)[row, column : column + 4].flatten()


@native("LLLL", code.TILE, code.join)
def strip_of(a: Lanes, b: Lanes, c: Lanes, d: Lanes) -> Lanes:
    return np.asarray([a, b, c, d]).ravel()


@native("GIIL", types.none, code.put_bytes)
def store_levels(image: Array, row: int, column: int, strip: Lanes) -> None:
    """The first three lanes of each entry, as the bytes of four pixels."""
    image[row, column : column + 4] = strip.reshape(4, 4)[:, :3]


@native("GIIL", types.none, code.put)
def store(grid: Array, row: int, column: int, a: Lanes) -> None:
    entries(grid)[row, column : column + a.size // 4] = np.asarray(a).reshape(-1, 4)


@native("GII", code.PATCH, code.load_patch)
def get_patch(grid: Array, top: int, left: int) -> Lanes:
    return _planes(entries(grid)[top : top + PATCH, left : left + PATCH].reshape(16, 4).T)


@native("GIIL", types.none, code.put_patch)
def store_patch(grid: Array, top: int, left: int, a: Lanes) -> None:
    entries(grid)[top : top + PATCH, left : left + PATCH] = np.asarray(a).T.reshape(PATCH, PATCH, 4)


@native("GLII", code.PATCH, code.pick)
def picked(grid: Array, places: Lanes, down: int, across: int) -> Lanes:
    """The entries that lie so far on from some places, which count along the rows."""
    return _planes(entries(grid).reshape(-1, 4)[places.astype(int) + down * (grid.shape[1] // 2) + across].T)


@native("AAAA", widest, code.choose)
def where_over(a: Lanes, b: Lanes, then: Lanes, otherwise: Lanes) -> Lanes:
    return _planes(np.where(a > b, then, otherwise))


@native("AA", widest, code.most)
def larger(a: Lanes, b: Lanes) -> Lanes:
    """`b` in place of NaN."""
    return where_over(a, b, a, b)


@native("AA", widest, code.fewest)
def smaller(a: Lanes, b: Lanes) -> Lanes:
    return where_over(b, a, a, b)


@native("L", widest, code.builtin("sqrt"))
def root(a: Lanes) -> Lanes:
    return np.sqrt(a)


@native("L", widest, code.builtin("floor"))
def floor(a: Lanes) -> Lanes:
    return np.floor(a)


@native("L", types.float64, code.folded(code.fewest))
def least(a: Lanes) -> float:
    return float(np.asarray(a).min())


@native("L", types.float64, code.folded(code.most))
def greatest(a: Lanes) -> float:
    return float(np.asarray(a).max())


@inner
def widened(a: Vec3) -> Lanes:
    return lanes(a.x, a.y, a.z, 0.0)


@inner
def narrowed(a: Lanes) -> Vec3:
    return Vec3(a[0], a[1], a[2])


@inner
def turned(R: Mat3, a: Lanes) -> Lanes:
    return widened(R.x) * a[0] + widened(R.y) * a[1] + widened(R.z) * a[2]


@inner
def dot3(a: Lanes, b: Lanes) -> Lanes:
    product = a * b
    return product[0] + product[1] + product[2]


@inner
def total(a: Lanes) -> Lanes:
    return (a[0] + a[1]) + (a[2] + a[3])


@inner
def mix(a: Lanes, b: Lanes, share: Lanes) -> Lanes:
    return a + (b - a) * share


@inner
def saturated(a: Lanes) -> Lanes:
    """Held between 0 and 1."""
    return smaller(larger(a, 0.0), 1.0)


@inner
def smoothed(a: Lanes) -> Lanes:
    """`smoothstep` of each."""
    a = saturated(a)
    return a * a * (3.0 - a * 2.0)


@inner
def cell_of(grid: Array, rows: Lanes, columns: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """The places for `picked`, and how far down and across their cells some points lie. Beyond the grid is its edge."""
    rows = smaller(larger(rows, 0.0), grid.shape[0] - 1.001)
    columns = smaller(larger(columns, 0.0), grid.shape[1] // 2 - 1.001)
    return floor(rows) * (grid.shape[1] // 2) + floor(columns), rows - floor(rows), columns - floor(columns)


@native("GLLL", code.PATCH, code.interpolate)
def _interpolated(grid: Array, places: Lanes, down: Lanes, across: Lanes) -> Lanes:
    top = mix(picked(grid, places, 0, 0), picked(grid, places, 0, 1), across)
    return mix(top, mix(picked(grid, places, 1, 0), picked(grid, places, 1, 1), across), down)


@formula
def sampled(grid: Array, rows: Lanes, columns: Lanes) -> Lanes:
    """Bilinear interpolation, at a tile of points."""
    return _interpolated(grid, *cell_of(grid, rows, columns))


@inner
def tiled(grid: Array, rows: Lanes, columns: Lanes) -> Lanes:
    """The same in a square that repeats, whose first row and column are also its last."""
    side = grid.shape[0] - 1.0
    return sampled(grid, rows - floor(rows * (1.0 / side)) * side, columns - floor(columns * (1.0 / side)) * side)


@inner
def over_patch(corners: Array, row: int, column: int) -> tuple[Lanes, Lanes, Lanes]:
    """From a grid of the patches' corners: the values over one patch, and their steps across and down."""
    a, b = get(corners, row, column), get(corners, row, column + 1)
    return ramp(a, b, get(corners, row + 1, column), get(corners, row + 1, column + 1))


@inner
def ramp(a: Lanes, b: Lanes, c: Lanes, d: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """The same, from the values at its top corners and its bottom ones."""
    across, down, middle = (b - a + d - c) * (0.5 / PATCH), (c - a + d - b) * (0.5 / PATCH), (PATCH - 1) / 2.0
    return (
        (a + b + c + d) * 0.25 + across * (columns_in_patch() - middle) + down * (rows_in_patch() - middle),
        across,
        down,
    )
