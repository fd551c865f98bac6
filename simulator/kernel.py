"""Compiled functions. Set NUMBA_DISABLE_JIT=1 to step through any of them as plain Python."""

import gc
import hashlib
import inspect
import pkgutil
import time
from collections.abc import Callable, Iterator
from functools import cache, partial, update_wrapper
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any, TypeVar, cast, get_type_hints

import numba
import numpy as np

from simulator.compiler import Pipeline, Types, share_formula, share_kernel
from simulator.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

_loading_s = 0.0
KERNELS: list[Callable[..., Any]] = []
"""The function of each kernel in the modules that have been imported."""


def kernel(function: Function) -> Function:
    """Compile a function that Python calls with positional arguments, and keep the machine code on disk.

    Each argument is annotated as a number, a vector, a struct or a NumPy array. What kernels share is a `formula`, or
    another kernel if it is long: that is compiled only once, and is never inlined.
    """
    if numba.config.DISABLE_JIT:
        return function

    def first_call(*arguments: Any) -> Any:
        # Working out the types of its arguments costs more than most kernels do. Annotations spare that.
        kinds = _annotated(function)
        entry = _for_each_array_type(function) if None in kinds else _load(function, kinds).entry_point
        call.__setstate__((entry, (), {}, vars(call)))  # type: ignore[attr-defined]
        return entry(*arguments)

    call = partial(first_call)  # It can be pointed at the machine code, and then puts no Python frame before that.
    update_wrapper(call, function)
    KERNELS.append(function)
    share_kernel(call, partial(_load_named, f"{function.__module__}:{function.__qualname__}"))
    return cast(Function, call)


def formula(function: Function) -> Function:
    """Leave a function as plain Python, and let kernels compile it into themselves."""
    share_formula(function, inline=False)
    return function


def inner(function: Function) -> Function:
    """A `formula` for hot loops: always inlined, and counting no references to arrays.

    It must not make or return an array.
    """
    share_formula(function, inline=True)
    return function


def numba_type(annotation: Any) -> Any:
    """What a kernel makes of a number, vector or struct. None for anything else."""
    numbers = {float: numba.float64, int: numba.int64, bool: numba.boolean}
    return numbers[annotation] if annotation in numbers else getattr(annotation, "_numba_type_", None)


def loading_seconds() -> float:
    """The time that this process has spent compiling kernels and reading them from disk."""
    return _loading_s


def loaded_count() -> int:
    """How many of `KERNELS` this process has asked for."""
    return _dispatcher.cache_info().currsize


def prepare(function: Callable[..., Any]) -> None:
    """Put one of `KERNELS` on disk before it is called, unless it takes arrays, whose types only a call can tell."""
    if None not in (kinds := _annotated(function)):
        _load(function, kinds)


@cache
def _annotated(function: Callable[..., Any]) -> Types:
    hints = get_type_hints(function)
    return tuple(numba_type(hints[name]) for name in inspect.signature(function).parameters)


def _for_each_array_type(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile once for each element type and layout of the arguments that are arrays."""
    arrays = [index for index, kind in enumerate(_annotated(function)) if kind is None]
    entries: dict[Any, Callable[..., Any]] = {}

    def call(*arguments: Any) -> Any:
        key = tuple([(a.dtype, a.ndim, a.flags.num) for a in map(arguments.__getitem__, arrays)])
        if key not in entries:
            kinds = (numba.typeof(value) if index in arrays else None for index, value in enumerate(arguments))
            entries[key] = _load(function, tuple(kinds)).entry_point
        return entries[key](*arguments)

    return call


def _load_named(name: str, given: Types) -> Any:
    return _load(pkgutil.resolve_name(name).__wrapped__, given)


def _load(function: Callable[..., Any], given: Types) -> Any:
    """What numba makes of a kernel. The given types count only for its arrays."""
    global _loading_s
    kinds = tuple(other if kind is None else kind for kind, other in zip(_annotated(function), given, strict=True))
    dispatcher = _dispatcher(function)
    if kinds not in dispatcher.overloads:
        began, before, collecting = time.perf_counter(), _loading_s, gc.isenabled()
        gc.disable()  # Its passes over the compiler's objects would add a tenth.
        try:
            with dispatcher._cache.turn():
                dispatcher.compile(kinds)
        finally:
            if collecting:
                gc.enable()
        _loading_s = before + time.perf_counter() - began
    return dispatcher.overloads[kinds]


@cache
def _dispatcher(function: Callable[..., Any]) -> Any:
    dispatcher = numba.njit(error_model="numpy", no_cfunc_wrapper=True, pipeline_class=Pipeline)(function)
    # numba watches the kernel's own file only, so it would miss a change in a formula from another.
    dispatcher._cache = KernelCache(function, _fingerprint(function) + _foundations())
    return dispatcher


@cache
def _foundations() -> str:
    """A hash of the modules that every kernel uses without naming them."""
    files = (Path(__file__).with_name(name) for name in ("compiler.py", "kernel.py", "state.py", "vectors.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


@cache
def _fingerprint(function: FunctionType) -> str:
    """A hash of a function, and of every formula and constant that it reaches."""
    return hashlib.sha256(repr(list(_ingredients(function.__code__, function.__globals__))).encode()).hexdigest()


def _ingredients(code: CodeType, names: dict[str, Any]) -> Iterator[Any]:
    yield code.co_code, code.co_names
    for value in (*code.co_consts, *map(names.get, code.co_names)):
        value = getattr(value, "__wrapped__", value) if isinstance(value, partial) else value
        if isinstance(value, CodeType):
            yield from _ingredients(value, names)
        elif isinstance(value, FunctionType) and value.__code__ is not code:
            yield _fingerprint(value)
        elif isinstance(value, np.ndarray):
            yield value.tobytes()
        elif isinstance(value, int | float | complex | tuple):
            yield value
