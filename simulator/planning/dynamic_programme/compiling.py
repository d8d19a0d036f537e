"""How the programme's inner loops are handed to Numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable)


def compiled(function: Function, **options: Any) -> Function:
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # No folder can be written, so each process compiles for itself.
        return cast(Function, numba.njit(**options)(function))


def borrowing(function: Function) -> Function:
    """Compile a function that makes no array, without the reference counts that would take most of its time.

    The option is not one that Numba promises to keep, so it is used only where it exists.
    """
    target = getattr(numba.core.cpu, "CPUTargetOptions", None)
    return compiled(function, _nrt=False) if hasattr(target, "_nrt") else compiled(function)
