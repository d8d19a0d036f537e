"""The clock of the time limits. It stands still while code is compiled, which only a first run pays for."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

_stopped_seconds = 0.0


def now() -> float:
    """In seconds from an arbitrary start, like `time.monotonic`."""
    return time.monotonic() - _stopped_seconds


def leave_out(seconds: float) -> None:
    """Take time that has just passed off the clock."""
    global _stopped_seconds
    _stopped_seconds += seconds


@contextmanager
def stopped() -> Iterator[None]:
    began = now()
    try:
        yield
    finally:
        leave_out(now() - began)
