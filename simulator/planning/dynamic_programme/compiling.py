"""How the programme's inner loops are handed to Numba."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from simulator.planning.dynamic_programme.code_cache import SafeCache
from simulator.planning.solver import clock

Function = TypeVar("Function", bound=Callable)


def compiled(function: Function, **options: Any) -> Function:
    """Compile a function on its first call, and keep the machine code on disk."""
    # Nothing calls these functions from C, and each entry point takes time to compile.
    options["no_cfunc_wrapper"] = True
    dispatcher: Any = numba.njit(**options)(function)
    # Where no folder can be written, each process compiles for itself.
    with suppress(RuntimeError, OSError):
        dispatcher._cache = SafeCache(function)
    return cast(Function, dispatcher)


def compiled_without_arrays(function: Function) -> Function:
    """For a function that makes no array. Counting references would take most of its time.

    Numba does not promise to keep the option, so it is used only where it exists.
    """
    target_options = getattr(numba.core.cpu, "CPUTargetOptions", None)
    return compiled(function, _nrt=False) if hasattr(target_options, "_nrt") else compiled(function)


class _ClockStopper(event.Listener):
    """Numba holds its compiler lock while it compiles or loads, and takes it again for each callee."""

    def __init__(self) -> None:
        self._depth = 0
        self._began = 0.0

    def on_start(self, _: event.Event) -> None:
        if self._depth == 0:
            self._began = clock.now()
        self._depth += 1

    def on_end(self, _: event.Event) -> None:
        self._depth -= 1
        if self._depth == 0:
            clock.leave_out(clock.now() - self._began)


@contextmanager
def compiling_off_the_clock() -> Iterator[None]:
    with event.install_listener("numba:compiler_lock", _ClockStopper()):
        yield
