"""Plain data with named fields, which Python and kernels read and write in place.

    class Spring(Struct):
        stiffness: float
        p_NB: Vec3
        history: Matrix

A kernel receives a struct as one pointer, so a call costs the same however much state there is. Fields start
at zero. A field is a float, int, bool, Vec3, Quat or Mat3, or else a reference: a `Vector`, a `Matrix` or
another struct. Only Python can point a reference elsewhere, and it must do so when it makes the struct.
"""

from __future__ import annotations

import ctypes
import struct
import zlib
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, get_args, get_origin, get_type_hints

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils, imputils
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, models, register_model, unbox

from simulator.kernel import numba_type
from simulator.vectors import Array, Mat3, Quat, Vec3

Vector = Annotated[Array, 1]
Matrix = Annotated[Array, 2]

_WORD = 8
_VALUES = {float: "d", int: "q", bool: "?7x", Vec3: "3d", Quat: "4d", Mat3: "9d"}

if TYPE_CHECKING:

    class _Memory:
        def __buffer__(self, flags: int) -> memoryview: ...
else:
    _Memory = bytearray


class Struct(_Memory):
    """The base of all state that kernels touch. It is its own memory: the fields, then a word for its type."""

    __eq__, __hash__ = object.__eq__, object.__hash__

    _numba_type_: ClassVar[StructType]
    _references: ClassVar[frozenset[str]]

    def __init_subclass__(cls) -> None:
        layout, offset = {}, 0
        hints = get_type_hints(cls, include_extras=True)
        fields = {name: kind for name, kind in hints.items() if get_origin(kind) is not ClassVar}
        for name, kind in fields.items():
            accessor, field_type, size = (_value if kind in _VALUES else _reference)(name, kind, offset)
            setattr(cls, name, accessor)
            layout[name] = (field_type, offset)
            offset += size
        cls._references = frozenset(name for name, kind in fields.items() if kind not in _VALUES)
        cls._numba_type_ = StructType(f"{cls.__module__}.{cls.__qualname__}", layout, offset)

    def __init__(self, **fields: Any) -> None:
        kind = self._numba_type_
        if not self._references <= fields.keys() <= kind.layout.keys():
            faulty = (fields.keys() - kind.layout.keys()) | (self._references - fields.keys())
            raise TypeError(f"{type(self).__name__}: unknown or missing fields {sorted(faulty)}")
        super().__init__(kind.blank)  # type: ignore[call-arg]
        for name, value in fields.items():
            setattr(self, name, value)

    def __reduce_ex__(self, protocol: object) -> Any:
        return _rebuild, (type(self), {name: getattr(self, name) for name in self._numba_type_.layout})

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={getattr(self, name)!r}" for name in self._numba_type_.layout)
        return f"{type(self).__name__}({fields})"

    __str__ = __repr__

    def snapshot(self) -> bytes:
        """The values of the fields, without what the references point at."""
        return bytes(self)

    def restore(self, snapshot: bytes) -> None:
        """Go back to an earlier snapshot of this same struct."""
        memoryview(self)[:] = snapshot


def _rebuild(kind: type[Struct], fields: dict[str, Any]) -> Struct:
    """Copies and pickles get memory of their own."""
    rebuilt = kind.__new__(kind)
    Struct.__init__(rebuilt, **fields)
    return rebuilt


def _value(name: str, kind: type, offset: int) -> tuple[property, Any, int]:
    """A field that lies in the struct's own memory."""
    packer = struct.Struct(_VALUES[kind])
    read, write, new = packer.unpack_from, packer.pack_into, tuple.__new__
    if kind is Mat3:
        accessor = property(
            lambda self: Mat3(*(Vec3(*read(self, offset)[i : i + 3]) for i in (0, 3, 6))),
            lambda self, value: write(self, offset, *value.x, *value.y, *value.z),
        )
    elif issubclass(kind, tuple):
        accessor = property(lambda self: new(kind, read(self, offset)), lambda self, value: write(self, offset, *value))
    else:
        accessor = property(lambda self: read(self, offset)[0], lambda self, value: write(self, offset, value))
    return accessor, numba_type(kind), packer.size


def _reference(name: str, kind: Any, offset: int) -> tuple[object, Any, int]:
    """A field that points at an array or at another struct, and keeps it alive."""
    dimensions = get_args(kind)[1] if get_origin(kind) is Annotated else 0
    words = struct.Struct(f"{5 + 2 * dimensions}q" if dimensions else "q")

    class Reference:  # With no __get__, reading goes straight to the instance's dictionary.
        def __set__(self, owner: Struct, value: Any) -> None:
            if dimensions:
                value = np.ascontiguousarray(value, dtype=np.float64)
            if not (value.ndim == dimensions if dimensions else type(value) is kind):
                raise TypeError(f"{type(owner).__name__}.{name} cannot hold {value!r}")
            if dimensions:  # numba's array record: two owners (none), count, item size, data, shape, strides
                words.pack_into(owner, offset, 0, 0, value.size, _WORD, _address(value), *value.shape, *value.strides)
            else:
                words.pack_into(owner, offset, _address(value))
            owner.__dict__[name] = value

    return Reference(), types.Array(types.float64, dimensions, "C") if dimensions else kind._numba_type_, words.size


def _address(memory: Any) -> int:
    try:
        return ctypes.addressof(ctypes.c_char.from_buffer(memory))
    except (TypeError, ValueError):  # an array that is read-only or empty; this way takes three times as long
        return memory.ctypes.data


# The rest teaches numba that a struct is a pointer, and that a field is a load or a store at an offset.


class StructType(types.Type):  # type: ignore[misc]
    def __init__(self, name: str, layout: dict[str, tuple[Any, int]], size: int) -> None:
        self.layout, self.size, self.tag = layout, size, zlib.crc32(name.encode())
        self.blank = bytes(size) + struct.pack("q", self.tag)
        super().__init__(name)

    @property
    def key(self) -> Any:
        return self.name, tuple(self.layout.items())


register_model(StructType)(models.OpaqueModel)
_PY_BUFFER = ir.LiteralStructType([cgutils.voidptr_t, cgutils.voidptr_t, *[cgutils.intp_t] * 8])


def _unbox(kind: StructType, value: Any, context: Any) -> Any:
    """Find a struct's memory, and refuse anything but the struct that the kernel was compiled for."""
    builder, python, word = context.builder, context.pyapi, cgutils.intp_t
    view = cgutils.alloca_once(builder, _PY_BUFFER, zfill=True)
    opaque = builder.bitcast(view, python.py_buffer_t.as_pointer())
    pointer = cgutils.alloca_once_value(builder, cgutils.voidptr_t(None))
    with builder.if_then(cgutils.is_null(builder, python.get_buffer(value, opaque)), likely=True):
        start, length = (builder.load(cgutils.gep_inbounds(builder, view, 0, member)) for member in (0, 2))
        with builder.if_then(builder.icmp_signed("==", length, word(kind.size + _WORD)), likely=True):
            tag = builder.load(cgutils.pointer_add(builder, start, kind.size, word.as_pointer()))
            with builder.if_then(builder.icmp_signed("==", tag, word(kind.tag)), likely=True):
                builder.store(start, pointer)
        python.release_buffer(opaque)
    refused = cgutils.is_null(builder, builder.load(pointer))
    with builder.if_then(refused, likely=False):
        python.err_set_string("PyExc_TypeError", f"the kernel expects a {kind.name}")
    return NativeValue(builder.load(pointer), is_error=refused)


unbox(StructType)(_unbox)


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = StructType

    def generic_resolve(self, kind: StructType, name: str) -> Any:
        return kind.layout[name][0] if name in kind.layout else None


def _locate(context: Any, builder: Any, kind: StructType, pointer: Any, name: str) -> tuple[Any, Any]:
    field, offset = kind.layout[name]
    return field, cgutils.pointer_add(builder, pointer, offset, context.get_data_type(field).as_pointer())


def _load(context: Any, builder: Any, kind: StructType, pointer: Any, name: str) -> Any:
    return context.unpack_value(builder, *_locate(context, builder, kind, pointer, name))


def _store(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    field, place = _locate(context, builder, signature.args[0], arguments[0], name)
    if isinstance(field, types.Array | StructType):
        raise TypeError(f"a kernel cannot point {name} elsewhere; write into it instead")
    context.pack_value(builder, field, context.cast(builder, arguments[1], signature.args[1], field), place)


imputils.lower_getattr_generic(StructType)(_load)
imputils.lower_setattr_generic(StructType)(_store)
