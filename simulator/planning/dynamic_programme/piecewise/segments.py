"""How a function is stored: an array with a row (left, right, intercept, slope) for each linear segment.

The rows of a *function* are sorted and do not overlap; loose *segments* may do either. Where there is no
row, the function is −∞. Callers scale both axes to about 1, which the tolerances below assume.

Compiled code fills an array `out` and counts its rows in `n`, since a list would be far slower.
"""

from itertools import accumulate
from typing import NamedTuple, cast

import numpy as np

from simulator.planning.dynamic_programme.compiling import compiled, compiled_without_arrays

LEFT, RIGHT, INTERCEPT, SLOPE = range(4)
POINT_WIDTH = 1e-9
"""A single point is stored as a segment this wide, which can only widen the function."""
EPSILON = 1e-11
"""Ends and values this close are the same."""
NO_ROWS = cast(int, np.int64(0))
"""A plain 0 would make Numba compile every function that takes it twice."""


class PackedFunctions(NamedTuple):
    """Several functions in one array, which is how compiled code takes them."""

    segments: np.ndarray
    starts: np.ndarray
    """Function i is the rows from `starts[i]` to `starts[i + 1]`."""

    def function(self, index: int) -> np.ndarray:
        return self.segments[self.starts[index] : self.starts[index + 1]]


def pack(functions: list[np.ndarray]) -> PackedFunctions:
    starts = np.array([0, *accumulate(map(len, functions))])
    return PackedFunctions(np.concatenate(functions), starts)


def point(x: float, value: float = 0.0) -> np.ndarray:
    """The function that exists only at x."""
    return np.array([[x - POINT_WIDTH / 2, x + POINT_WIDTH / 2, value, 0.0]])


ORIGIN = point(0.0)


def through_points(xs: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The function that joins some points, given in any order of x."""
    order = np.argsort(xs)
    xs, values = xs[order], values[order]
    if xs[-1] - xs[0] < POINT_WIDTH:
        return point(xs[0], values.max())
    has_width = np.diff(xs) > EPSILON
    lefts, rights = xs[:-1][has_width], xs[1:][has_width]
    slopes = np.diff(values)[has_width] / (rights - lefts)
    intercepts = values[:-1][has_width] - slopes * lefts
    return np.column_stack([lefts, rights, intercepts, slopes])


@compiled_without_arrays
def value_at(f: np.ndarray, i: int, x: float) -> float:
    """The value at x of the line in row i."""
    return f[i, INTERCEPT] + f[i, SLOPE] * x


@compiled_without_arrays
def write_segment(out: np.ndarray, n: int, left: float, right: float, intercept: float, slope: float) -> int:
    """Write a segment as row n unless it is empty, and return the new number of rows."""
    if right - left <= EPSILON:
        return n
    out[n, LEFT] = left
    out[n, RIGHT] = right
    out[n, INTERCEPT] = intercept
    out[n, SLOPE] = slope
    return n + 1


@compiled
def append_segments(out: np.ndarray, n: int, rows: np.ndarray) -> tuple[np.ndarray, int]:
    """Write segments from row n on, into a larger array if need be. Returns the array and its rows."""
    # Loops, because Numba takes seconds to compile the assignment of a slice.
    if n + len(rows) > len(out):
        old = out
        out = np.empty((2 * (n + len(rows)), 4))
        for i in range(n):
            write_segment(out, i, old[i, LEFT], old[i, RIGHT], old[i, INTERCEPT], old[i, SLOPE])
    for i in range(len(rows)):
        n = write_segment(out, n, rows[i, LEFT], rows[i, RIGHT], rows[i, INTERCEPT], rows[i, SLOPE])
    return out, n


@compiled
def clipped(segments: np.ndarray, low: float, high: float, lift: float) -> np.ndarray:
    """The part from `low` to `high`, raised by `lift`."""
    out = np.empty((len(segments), 4))
    n = NO_ROWS
    for i in range(len(segments)):
        left = max(segments[i, LEFT], low - POINT_WIDTH)
        right = min(segments[i, RIGHT], high + POINT_WIDTH)
        n = write_segment(out, n, left, right, segments[i, INTERCEPT] + lift, segments[i, SLOPE])
    return out[:n]


@compiled
def mirrored(f: np.ndarray) -> np.ndarray:
    """The function x ↦ f(−x)."""
    out = np.empty((len(f), 4))
    n = NO_ROWS
    for i in range(len(f) - 1, -1, -1):
        n = write_segment(out, n, -f[i, RIGHT], -f[i, LEFT], f[i, INTERCEPT], -f[i, SLOPE])
    return out[:n]
