"""Four single-precision numbers that the processor works on at once: a colour, a ray, or four samples of a pixel.

In Python they are a NumPy array. In kernels they are one register, with `+`, `-`, `*` and `/` among themselves and with
numbers, and with indexing. The compiler does not find this by itself in code that reads textures.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing import templates
from numba.extending import lower_builtin, models, register_model
from numpy.typing import NDArray

from simulator.kernel import inner
from simulator.state import Matrix
from simulator.vectors import Array, Vec3

Lanes = NDArray[np.float32]
Grid = Matrix
"""Rows and columns of lanes. A struct holds only doubles, so each entry takes the room of two."""
Function = TypeVar("Function", bound=Callable[..., Any])


def new_grid(rows: int, columns: int) -> Array:
    return np.zeros((rows, 2 * columns))


def entries(grid: Array) -> NDArray[np.float32]:
    """The same memory, by row, column and lane."""
    return grid.view(np.float32).reshape(len(grid), -1, 4)


def grid_of(values: Array) -> Array:
    """From rows, columns and four lanes."""
    return np.ascontiguousarray(values, np.float32).reshape(len(values), -1).view(np.float64)


_REGISTER, _INDEX = ir.VectorType(ir.FloatType(), 4), ir.IntType(32)


class _LanesType(types.Type):  # type: ignore[misc]
    pass


_LANES = _LanesType("lanes")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _REGISTER))


def _native(takes: str, gives: Any, emit: Callable[..., Any]) -> Callable[[Function], Function]:
    """Let kernels call a function. `takes` has a letter for each argument: `L` for lanes, `A` for lanes or a number
    that fills them, `F` for a number, `I` for an index and `G` for a grid. `emit` writes its code."""
    classes = {
        "L": _LanesType,
        "A": (_LanesType, types.Number),
        "F": types.Number,
        "I": types.Integer,
        "G": types.Array,
    }

    def share(function: Function) -> Function:
        class Call(templates.AbstractTemplate):  # type: ignore[misc]
            key = function

            def generic(self, kinds: Any, named: Any) -> Any:
                fits = len(kinds) == len(takes) and all(map(isinstance, kinds, map(classes.__getitem__, takes)))
                if fits and ("A" not in takes or _LANES in kinds):
                    return gives(*map(types.unliteral, kinds))
                return None

            def get_impl_key(self, signature: Any) -> Any:
                return lower

        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            given = zip(takes, signature.args, values, strict=True)
            result = emit(builder, *(_prepared(context, builder, *each) for each in given))
            return context.get_dummy_value() if gives is types.none else result

        templates.infer_global(function, types.Function(Call))
        lower_builtin(lower, types.VarArg(types.Any))(lower)
        return function

    return share


def _prepared(context: Any, builder: Any, letter: str, kind: Any, value: Any) -> Any:
    if letter == "G":
        return context.make_array(kind)(context, builder, value)
    if letter == "I" or kind == _LANES:
        return value if kind == _LANES else context.cast(builder, value, kind, types.intp)
    number = context.cast(builder, value, kind, types.float32)
    return number if letter == "F" else _gather(builder, *[number] * 4)


def _gather(builder: Any, *numbers: Any) -> Any:
    register = _REGISTER(ir.Undefined)
    for lane, number in enumerate(numbers):
        register = builder.insert_element(register, number, _INDEX(lane))
    return register


def _place(builder: Any, grid: Any, row: Any, column: Any) -> Any:
    start = cgutils.pointer_add(builder, grid.data, builder.mul(row, builder.extract_value(grid.strides, 0)))
    return builder.gep(builder.bitcast(start, _REGISTER.as_pointer()), [column])


def _choose(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), then, otherwise)


def _folded(join: Callable[..., Any]) -> Callable[..., Any]:
    def emit(builder: Any, a: Any) -> Any:
        for order in ([2, 3, 0, 1], [1, 0, 3, 2]):
            a = join(builder, a, builder.shuffle_vector(a, a, ir.VectorType(_INDEX, 4)(order)))
        return _lane(builder, a, _INDEX(0))

    return emit


def _lane(builder: Any, a: Any, lane: Any) -> Any:
    return builder.fpext(builder.extract_element(a, lane), ir.DoubleType())


def _root(builder: Any, a: Any) -> Any:
    kind = ir.FunctionType(_REGISTER, [_REGISTER])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, "llvm.sqrt.v4f32"), [a])


_native("LI", types.float64, _lane)(operator.getitem)
for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    for _prefix in ("", "i"):
        _native("AA", _LANES, getattr(ir.IRBuilder, _instruction))(getattr(operator, _prefix + _name))


@_native("FFFF", _LANES, _gather)
def lanes(a: float, b: float, c: float, d: float) -> Lanes:
    return np.array([a, b, c, d], np.float32)


@_native("GII", _LANES, lambda builder, *place: builder.load(_place(builder, *place), align=4))
def get(grid: Array, row: int, column: int) -> Lanes:
    return entries(grid)[row, column].copy()


@_native("GIIL", types.none, lambda builder, *given: builder.store(given[3], _place(builder, *given[:3]), align=4))
def store(grid: Array, row: int, column: int, a: Lanes) -> None:
    entries(grid)[row, column] = a


@_native("AAAA", _LANES, _choose)
def where_over(a: Lanes | float, b: Lanes | float, then: Lanes | float, otherwise: Lanes | float) -> Lanes:
    return np.where(a > b, then, otherwise).astype(np.float32)


@_native("AA", _LANES, lambda builder, a, b: _choose(builder, a, b, a, b))
def larger(a: Lanes, b: Lanes | float) -> Lanes:
    return where_over(a, b, a, b)


@_native("AA", _LANES, lambda builder, a, b: _choose(builder, b, a, a, b))
def smaller(a: Lanes, b: Lanes | float) -> Lanes:
    return where_over(b, a, a, b)


@_native("L", _LANES, _root)
def root(a: Lanes) -> Lanes:
    return np.sqrt(a)


@_native("L", types.float64, _folded(ir.IRBuilder.fadd))
def total(a: Lanes) -> float:
    return float(a.sum())


@_native("L", types.float64, _folded(lambda builder, a, b: _choose(builder, b, a, a, b)))
def least(a: Lanes) -> float:
    return float(a.min())


@inner
def widened(a: Vec3) -> Lanes:
    return lanes(a.x, a.y, a.z, 0.0)


@inner
def narrowed(a: Lanes) -> Vec3:
    return Vec3(a[0], a[1], a[2])


@inner
def mix(a: Lanes, b: Lanes, share: float) -> Lanes:
    return a + (b - a) * share


@inner
def smoothed(a: Lanes) -> Lanes:
    """`smoothstep` of each."""
    a = smaller(larger(a, 0.0), 1.0)
    return a * a * (3.0 - a * 2.0)


@inner
def in_cell(grid: Array, row: int, column: int, down: float, across: float) -> Lanes:
    """Bilinear interpolation, between an entry and those after it."""
    top = mix(get(grid, row, column), get(grid, row, column + 1), across)
    return mix(top, mix(get(grid, row + 1, column), get(grid, row + 1, column + 1), across), down)


@inner
def clamped(grid: Array, row: float, column: float) -> Lanes:
    """Bilinear interpolation. Beyond the grid, and at NaN, it reads the edge."""
    row = min(row, grid.shape[0] - 1.001) if row > 0.0 else 0.0
    column = min(column, grid.shape[1] // 2 - 1.001) if column > 0.0 else 0.0
    return in_cell(grid, int(row), int(column), row - int(row), column - int(column))


@inner
def tiled(grid: Array, row: float, column: float) -> Lanes:
    """Bilinear interpolation in a square that repeats. Its side is a power of two, and the grid has one more."""
    top, left, last = math.floor(row), math.floor(column), grid.shape[0] - 2
    return in_cell(grid, top & last, left & last, row - top, column - left)
