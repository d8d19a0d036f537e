"""Piecewise-linear functions with jumps and holes, compiled by Numba.

A function is an array of rows (left, right, intercept, slope), sorted and not overlapping. Callers scale
both axes to about 1. A single point is a piece of width `POINT`, which can only widen the function.
"""

from itertools import accumulate
from typing import cast

import numpy as np

from simulator.planning.dynamic_programme.compiling import borrowing, compiled

LEFT, RIGHT, INTERCEPT, SLOPE = range(4)
POINT = 1e-9
TOUCH = 1e-11
"""Ends and values this close are the same."""
NO_ROWS = cast(int, np.int64(0))
"""A plain 0 would make Numba compile every function that takes it twice."""


@borrowing
def put(out: np.ndarray, n: int, left: float, right: float, intercept: float, slope: float) -> int:
    """Write a piece as row n unless it is empty, and return the new number of rows."""
    if right - left <= TOUCH:
        return n
    out[n, LEFT], out[n, RIGHT], out[n, INTERCEPT], out[n, SLOPE] = left, right, intercept, slope
    return n + 1


@borrowing
def value_at(f: np.ndarray, i: int, x: float) -> float:
    return f[i, INTERCEPT] + f[i, SLOPE] * x


@compiled
def appended(out: np.ndarray, n: int, rows: np.ndarray) -> tuple[np.ndarray, int]:
    if n + len(rows) > len(out):
        old, out = out, np.empty((2 * (n + len(rows)), 4))
        for i in range(n):
            put(out, i, old[i, LEFT], old[i, RIGHT], old[i, INTERCEPT], old[i, SLOPE])
    for i in range(len(rows)):
        n = put(out, n, rows[i, LEFT], rows[i, RIGHT], rows[i, INTERCEPT], rows[i, SLOPE])
    return out, n


@compiled
def clipped(f: np.ndarray, low: float, high: float, lift: float) -> np.ndarray:
    """The part from `low` to `high`, raised by `lift`. The rows may be in any order."""
    out, n = np.empty((len(f), 4)), NO_ROWS
    for i in range(len(f)):
        left, right = max(f[i, LEFT], low - POINT), min(f[i, RIGHT], high + POINT)
        n = put(out, n, left, right, f[i, INTERCEPT] + lift, f[i, SLOPE])
    return out[:n]


@compiled
def _corners(f: np.ndarray) -> np.ndarray:
    """Rows (x, value, least, most): the ends of pieces at which f − s·x peaks for s from least to most."""
    out, n = np.empty((2 * len(f), 4)), 0
    for i in range(len(f)):
        for side in (LEFT, RIGHT):
            x, j = f[i, side], i - 1 + 2 * side
            value, outer = value_at(f, i, x), np.inf * (1 - 2 * side)
            if 0 <= j < len(f) and abs(f[j, 1 - side] - x) <= 2 * TOUCH:
                jump = value_at(f, j, x) - value
                if jump > TOUCH or (side == LEFT and jump >= -TOUCH):
                    continue
                if jump >= -TOUCH:
                    outer = f[j, SLOPE]
            least, most = (f[i, SLOPE], outer) if side == LEFT else (outer, f[i, SLOPE])
            if least <= most + TOUCH:
                out[n, 0], out[n, 1], out[n, 2], out[n, 3] = x, value, least - TOUCH, most + TOUCH
                n += 1
    return out[:n]


@compiled
def sums(f: np.ndarray, g: np.ndarray) -> np.ndarray:
    """Overlapping pieces whose envelope is z ↦ max of f(x) + g(z − x).

    At the maximum one of the two is at a corner, and the other's slope is one at which that corner peaks.
    """
    out, n = np.empty((4 * len(f) * len(g), 4)), NO_ROWS
    for turn in range(2):
        corners, other = (_corners(g), f) if turn == 0 else (_corners(f), g)
        for c in range(len(corners)):
            x, value, least, most = corners[c, 0], corners[c, 1], corners[c, 2], corners[c, 3]
            for i in range(len(other)):
                if least <= other[i, SLOPE] <= most:
                    intercept = value + value_at(other, i, -x)
                    n = put(out, n, other[i, LEFT] + x, other[i, RIGHT] + x, intercept, other[i, SLOPE])
    return out[:n]


@borrowing
def _extend(out: np.ndarray, first: int, n: int, left: float, right: float, f: np.ndarray, i: int) -> int:
    """Add part of f's row i to the function that starts at row `first`, joining it to its own line."""
    if (
        n > first
        and abs(out[n - 1, SLOPE] - f[i, SLOPE]) <= TOUCH / 100
        and abs(out[n - 1, INTERCEPT] - f[i, INTERCEPT]) <= TOUCH
        and left - out[n - 1, RIGHT] <= 2 * TOUCH
    ):
        out[n - 1, RIGHT] = right
        return n
    return put(out, n, left, right, f[i, INTERCEPT], f[i, SLOPE])


@borrowing
def _upper(f: np.ndarray, i: int, middle: int, end: int, out: np.ndarray, first: int) -> int:
    """Write the greater of the functions in rows i to middle and middle to end."""
    j, n, x = middle, first, -np.inf
    while i < middle or j < end:
        if i < middle and f[i, RIGHT] <= x:
            i += 1
        elif j < end and f[j, RIGHT] <= x:
            j += 1
        else:
            from_i = max(f[i, LEFT], x) if i < middle else np.inf
            from_j = max(f[j, LEFT], x) if j < end else np.inf
            left, best = min(from_i, from_j), (i if from_i < from_j else j)
            if from_i != from_j:
                x = min(f[best, RIGHT], max(from_i, from_j))
            else:
                x = min(f[i, RIGHT], f[j, RIGHT])
                lead, last_lead = (
                    value_at(f, i, left) - value_at(f, j, left),
                    value_at(f, i, x) - value_at(f, j, x),
                )
                if min(lead, last_lead) >= -TOUCH:
                    best = i
                elif max(lead, last_lead) > TOUCH:
                    crossing = left + (x - left) * lead / (lead - last_lead)
                    n = _extend(out, first, n, left, crossing, f, i if lead > 0 else j)
                    left, best = crossing, (j if lead > 0 else i)
            n = _extend(out, first, n, left, x, f, best)
    return n


@compiled
def envelope(pieces: np.ndarray, tolerance: float) -> np.ndarray:
    """The upper envelope of any pieces, raised by up to `tolerance` where that saves pieces."""
    starts, runs = np.empty(len(pieces) + 2, np.int64), 0
    for i in range(len(pieces)):
        if i == 0 or pieces[i, LEFT] < pieces[i - 1, RIGHT] - TOUCH:
            starts[runs] = i
            runs += 1
    n = len(pieces)
    while runs > 1:
        starts[runs] = starts[runs + 1] = n
        out, n = np.empty((4 * n, 4)), NO_ROWS
        for pair in range((runs + 1) // 2):
            first = n
            n = _upper(pieces, starts[2 * pair], starts[2 * pair + 1], starts[2 * pair + 2], out, first)
            starts[pair] = first
        pieces, runs = out[:n], (runs + 1) // 2
    return _thinned(pieces, tolerance)


@compiled
def _thinned(f: np.ndarray, tolerance: float) -> np.ndarray:
    """Replace each run of touching pieces that fits a band as high as the tolerance by the band's top."""
    out, n, first = np.empty((len(f), 4)), NO_ROWS, 0
    while first < len(f):
        start = f[first, LEFT]
        anchor = value_at(f, first, start) + tolerance / 2
        least, most, slope, last = -np.inf, np.inf, f[first, SLOPE], first
        for i in range(first, len(f) if tolerance else first):
            if i > first and f[i, LEFT] - f[i - 1, RIGHT] > 2 * TOUCH:
                break
            for x in (f[i, LEFT], f[i, RIGHT]):
                rise, run = value_at(f, i, x) - anchor, max(x - start, TOUCH)
                least, most = max(least, rise / run), min(most, (rise + tolerance) / run)
            if least > most:
                break
            if i > first:
                last, slope = (
                    i,
                    min(max(f[first, SLOPE], least), most)
                    if f[i, RIGHT] - start < 1e-6
                    else (least + most) / 2,
                )
        intercept = -np.inf
        for i in range(first, last + 1):
            for x in (f[i, LEFT], f[i, RIGHT]):
                intercept = max(intercept, f[i, INTERCEPT] + (f[i, SLOPE] - slope) * x)
        n, first = put(out, n, start, f[last, RIGHT], intercept, slope), last + 1
    return out[:n]


@borrowing
def best_split(f: np.ndarray, g: np.ndarray, low: float, high: float) -> tuple[float, float, float]:
    """(value, x, y) of the greatest f(x) + g(y) with x + y from `low` to `high`; −inf if there is none."""
    best = (-np.inf, 0.0, 0.0)
    for i in range(len(f)):
        for j in range(len(g)):
            least, most = f[i, LEFT] + g[j, LEFT], f[i, RIGHT] + g[j, RIGHT]
            if least > high + POINT or most < low - POINT:
                continue
            for end in (low, high, f[i, LEFT] + g[j, RIGHT], f[i, RIGHT] + g[j, LEFT]):
                z = min(max(min(max(end, low), high), least), most)
                x = (
                    min(f[i, RIGHT], z - g[j, LEFT])
                    if f[i, SLOPE] > g[j, SLOPE]
                    else max(f[i, LEFT], z - g[j, RIGHT])
                )
                value = value_at(f, i, x) + value_at(g, j, z - x)
                if value > best[0]:
                    best = (value, x, z - x)
    return best


def point(x: float, value: float = 0.0) -> np.ndarray:
    return np.array([[x - POINT / 2, x + POINT / 2, value, 0.0]])


ORIGIN = point(0.0)


def packed(functions: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """Several functions in one array, and the row at which each starts."""
    return np.concatenate(functions), np.array([0, *accumulate(map(len, functions))])


def through(xs: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The function through some points, in any order of x."""
    order = np.argsort(xs)
    xs, values = xs[order], values[order]
    if xs[-1] - xs[0] < POINT:
        return point(xs[0], values.max())
    apart = np.diff(xs) > TOUCH
    slopes = np.diff(values)[apart] / np.diff(xs)[apart]
    return np.column_stack(
        [xs[:-1][apart], xs[1:][apart], values[:-1][apart] - slopes * xs[:-1][apart], slopes]
    )
