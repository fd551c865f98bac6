"""Formulas for the loops over pixels and beams, where a call costs as much as the arithmetic."""

from typing import cast

from numba.extending import register_jitable

from simulator.kernel import Function


def inner(function: Function) -> Function:
    """A `formula` that is always inlined, and counts no references to arrays. It must not make or return one."""
    return cast(Function, register_jitable(error_model="numpy", forceinline=True, _nrt=False)(function))
