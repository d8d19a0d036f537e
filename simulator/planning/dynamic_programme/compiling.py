"""How the programme's inner loops are handed to Numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable)

_TARGET_OPTIONS = getattr(numba.core.cpu, "CPUTargetOptions", None)
_NO_REFERENCE_COUNTS = {"_nrt": False} if hasattr(_TARGET_OPTIONS, "_nrt") else {}
"""Numba does not promise to keep this option, so it is used only where it exists."""


def _njit(function: Callable, **options: Any) -> Any:
    # Nothing calls these functions from C, and each entry point takes time to compile.
    options["no_cfunc_wrapper"] = True
    return numba.njit(**options)(function)


def compiled(function: Function, **options: Any) -> Function:
    """Compile a function on its first call, and keep the machine code on disk."""
    try:
        return cast(Function, _njit(function, cache=True, **options))
    except RuntimeError:  # No folder can be written, so each process compiles for itself.
        return cast(Function, _njit(function, **options))


def inner(function: Function, **options: Any) -> Function:
    """For a function that only compiled code may call. It compiles faster without an entry from Python."""
    return cast(Function, _njit(function, no_cpython_wrapper=True, **options))


def compiled_without_arrays(function: Function) -> Function:
    """For a function that makes no array. Counting references would take most of its time."""
    return compiled(function, **_NO_REFERENCE_COUNTS)


def inner_without_arrays(function: Function) -> Function:
    return inner(function, **_NO_REFERENCE_COUNTS)
