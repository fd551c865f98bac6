"""Teach numba the type of `lanes.py`: a register of single-precision numbers, in one or four planes of one or 16."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing import templates
from numba.extending import lower_builtin, models, register_model

Function = TypeVar("Function", bound=Callable[..., Any])
_INDEX = ir.IntType(32)


class LanesType(types.Type):  # type: ignore[misc]
    def __init__(self, planes: int, pixels: int) -> None:
        self.planes, self.pixels = planes, pixels
        super().__init__(f"lanes {planes} x {pixels}")


def _register(count: int, element: Any = None) -> Any:
    return ir.VectorType(element or ir.FloatType(), count)


register_model(LanesType)(lambda manager, t: models.PrimitiveModel(manager, t, _register(t.planes * t.pixels)))
FOUR, TILE, PATCH = LanesType(4, 1), LanesType(1, 16), LanesType(4, 16)


def widest(*kinds: Any) -> Any:
    """What some types broadcast to. None if all are plain numbers."""
    wide = [kind for kind in kinds if isinstance(kind, LanesType)]
    return LanesType(max(k.planes for k in wide), max(k.pixels for k in wide)) if wide else None


def stacked(*kinds: Any) -> Any:
    return PATCH if widest(*kinds) else FOUR


def plane_of(kind: Any, index: Any) -> Any:
    return {FOUR: types.float64, PATCH: TILE}.get(kind)


def native(takes: str, gives: Any, emit: Callable[..., Any]) -> Callable[[Function], Function]:
    """Let kernels call a function, whose code `emit` writes. `gives` is its type, or finds that from the arguments'.

    `takes` has a letter for each argument: `L` for lanes, `A` for lanes or a number, which are broadcast to the widest,
    `I` for an index and `G` for a grid.
    """
    classes = {"L": LanesType, "A": (LanesType, types.Number), "I": types.Integer, "G": types.Array}

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        goal = widest(*signature.args)

        def prepared(letter: str, kind: Any, value: Any) -> Any:
            if letter == "G":
                return context.make_array(kind)(context, builder, value)
            if letter == "I":
                return context.cast(builder, value, kind, types.intp)
            if isinstance(kind, types.Number):
                number = context.cast(builder, value, kind, types.float32)
                kind, value = LanesType(1, 1), builder.insert_element(_register(1)(None), number, _INDEX(0))
            if goal is None or kind == goal:
                return value
            places = ((plane, pixel) for plane in range(goal.planes) for pixel in range(goal.pixels))
            return _shuffled(builder, value, [a % kind.planes * kind.pixels + b % kind.pixels for a, b in places])

        result = emit(builder, *map(prepared, takes, signature.args, values))
        return context.get_dummy_value() if gives is types.none else result

    def share(function: Function) -> Function:
        class Call(templates.AbstractTemplate):  # type: ignore[misc]
            key = function

            def generic(self, kinds: Any, named: Any) -> Any:
                if len(kinds) != len(takes) or not all(map(isinstance, kinds, map(classes.__getitem__, takes))):
                    return None
                result = gives if isinstance(gives, types.Type) else gives(*kinds)
                return None if result is None else result(*map(types.unliteral, kinds))

            def get_impl_key(self, signature: Any) -> Any:
                return lower

        templates.infer_global(function, types.Function(Call))
        lower_builtin(lower, types.VarArg(types.Any))(lower)
        return function

    return share


def _shuffled(builder: Any, a: Any, order: Sequence[int], b: Any = None) -> Any:
    return builder.shuffle_vector(a, b or a, _register(len(order), _INDEX)(list(order)))


def join(builder: Any, *parts: Any) -> Any:
    if len(parts) == 1:
        return parts[0]
    first, second = join(builder, *parts[: len(parts) // 2]), join(builder, *parts[len(parts) // 2 :])
    return _shuffled(builder, first, range(2 * first.type.count), second)


def plane(builder: Any, a: Any, index: Any) -> Any:
    if a.type.count == 4:
        return builder.fpext(builder.extract_element(a, index), ir.DoubleType())
    chosen = _shuffled(builder, a, range(16))
    for other in range(1, 4):
        is_other = builder.icmp_signed("==", index, index.type(other))
        chosen = builder.select(is_other, _shuffled(builder, a, range(16 * other, 16 * other + 16)), chosen)
    return chosen


def arithmetic(name: str) -> Callable[..., Any]:
    """A product may be fused with the sum that follows it."""
    return lambda builder, a, b: getattr(builder, name)(a, b, flags=("contract",))


def choose(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), then, otherwise)


def most(builder: Any, a: Any, b: Any) -> Any:
    return choose(builder, a, b, a, b)


def fewest(builder: Any, a: Any, b: Any) -> Any:
    return choose(builder, b, a, a, b)


def folded(pair: Callable[..., Any]) -> Callable[..., Any]:
    def emit(builder: Any, a: Any) -> Any:
        while half := a.type.count // 2:
            a = pair(builder, _shuffled(builder, a, range(half)), _shuffled(builder, a, range(half, 2 * half)))
        return builder.fpext(builder.extract_element(a, _INDEX(0)), ir.DoubleType())

    return emit


def builtin(name: str) -> Callable[..., Any]:
    def emit(builder: Any, a: Any) -> Any:
        kind, full_name = ir.FunctionType(a.type, [a.type]), f"llvm.{name}.v{a.type.count}f32"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, full_name), [a])

    return emit


def constant(values: Sequence[float]) -> Callable[..., Any]:
    return lambda builder: _register(len(values))([float(value) for value in values])


def _place(builder: Any, grid: Any, row: Any, column: Any, count: int, rows_on: int = 0) -> Any:
    offset = builder.mul(builder.add(row, row.type(rows_on)), builder.extract_value(grid.strides, 0))
    offset = builder.add(offset, builder.mul(column, column.type(16)))
    return builder.bitcast(
        builder.gep(builder.bitcast(grid.data, cgutils.voidptr_t), [offset]), _register(count).as_pointer()
    )


def loader(count: int) -> Callable[..., Any]:
    return lambda builder, grid, row, column: builder.load(_place(builder, grid, row, column, count), align=4)


def put(builder: Any, grid: Any, row: Any, column: Any, a: Any) -> None:
    builder.store(a, _place(builder, grid, row, column, a.type.count), align=4)


def put_bytes(builder: Any, image: Any, row: Any, column: Any, a: Any) -> None:
    levels = builder.trunc(builder.fptosi(a, _register(16, _INDEX)), _register(16, ir.IntType(8)))
    levels = _shuffled(builder, levels, [lane for lane in range(16) if lane % 4 < 3])
    offset = builder.add(builder.mul(row, builder.extract_value(image.strides, 0)), builder.mul(column, column.type(3)))
    builder.store(levels, builder.bitcast(builder.gep(image.data, [offset]), levels.type.as_pointer()), align=1)


def _by_plane(builder: Any, by_pixel: Any) -> Any:
    return _shuffled(builder, by_pixel, [4 * pixel + plane for plane in range(4) for pixel in range(16)])


def load_patch(builder: Any, grid: Any, row: Any, column: Any) -> Any:
    rows = (builder.load(_place(builder, grid, row, column, 16, down), align=4) for down in range(4))
    return _by_plane(builder, join(builder, *rows))


def put_patch(builder: Any, grid: Any, row: Any, column: Any, a: Any) -> None:
    for down in range(4):
        order = [16 * plane + 4 * down + across for across in range(4) for plane in range(4)]
        builder.store(_shuffled(builder, a, order), _place(builder, grid, row, column, 16, down), align=4)


def pick(builder: Any, grid: Any, places: Any, row: Any, column: Any) -> Any:
    start, indices = _place(builder, grid, row, column, 4), builder.fptosi(places, _register(16, _INDEX))
    entries = (builder.gep(start, [builder.extract_element(indices, _INDEX(pixel))]) for pixel in range(16))
    return _by_plane(builder, join(builder, *(builder.load(entry, align=4) for entry in entries)))


def interpolate(builder: Any, grid: Any, places: Any, down: Any, across: Any) -> Any:
    """Two neighbours come in one load, and only the result is sorted into planes."""
    zero, indices = cgutils.intp_t(0), builder.fptosi(places, _register(16, _INDEX))
    starts, results = [_place(builder, grid, zero, zero, 4, rows_on) for rows_on in (0, 1)], []

    def mix(a: Any, b: Any, shares: Any, pixels: range) -> Any:
        shares = _shuffled(builder, shares, [pixel for pixel in pixels for _ in range(a.type.count // len(pixels))])
        return arithmetic("fadd")(builder, a, arithmetic("fmul")(builder, builder.fsub(b, a), shares))

    def pairs(start: Any, pixels: range) -> Any:
        entries = (builder.gep(start, [builder.extract_element(indices, _INDEX(pixel))]) for pixel in pixels)
        return join(builder, *(builder.load(builder.bitcast(e, _register(8).as_pointer()), align=4) for e in entries))

    for pixels in (range(first, first + 4) for first in range(0, 16, 4)):
        both = mix(pairs(starts[0], pixels), pairs(starts[1], pixels), down, pixels)
        left, right = (_shuffled(builder, both, [i for i in range(32) if i // 4 % 2 == side]) for side in (0, 1))
        results.append(mix(left, right, across, pixels))
    return _by_plane(builder, join(builder, *results))
