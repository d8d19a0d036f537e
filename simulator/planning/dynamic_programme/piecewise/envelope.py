"""The upper envelope: at each x, the greatest of many segments."""

import numpy as np

from simulator.planning.dynamic_programme.compiling import compiled, compiled_without_arrays
from simulator.planning.dynamic_programme.piecewise.rounding import rounded_up
from simulator.planning.dynamic_programme.piecewise.segments import (
    EPSILON,
    INTERCEPT,
    LEFT,
    NO_ROWS,
    RIGHT,
    SLOPE,
    value_at,
    write_segment,
)


@compiled
def upper_envelope(segments: np.ndarray, tolerance: float) -> np.ndarray:
    """The function that loose segments make, raised by up to `tolerance` where that saves segments.

    It works like a merge sort: each run of rows that are in order is a function, and pairs of these are
    merged until one is left.
    """
    n = len(segments)
    starts = np.empty(n + 2, np.int64)
    runs = 0
    for i in range(n):
        if i == 0 or segments[i, LEFT] < segments[i - 1, RIGHT] - EPSILON:
            starts[runs] = i
            runs += 1
    while runs > 1:
        # An odd run out is merged with an empty one.
        starts[runs] = starts[runs + 1] = n
        merged = np.empty((4 * n, 4))
        n = NO_ROWS
        runs = (runs + 1) // 2
        for pair in range(runs):
            first = n
            n = _merge(segments, starts[2 * pair], starts[2 * pair + 1], starts[2 * pair + 2], merged, first)
            starts[pair] = first
        segments = merged[:n]
    return rounded_up(segments, tolerance)


@compiled_without_arrays
def _merge(f: np.ndarray, start: int, middle: int, end: int, out: np.ndarray, first: int) -> int:
    """Write, from row `first`, the greater of the functions in rows start to middle and middle to end."""
    i, j = start, middle
    n = first
    done_to = -np.inf
    while i < middle or j < end:
        if i < middle and f[i, RIGHT] <= done_to:
            i += 1
            continue
        if j < end and f[j, RIGHT] <= done_to:
            j += 1
            continue
        i_begins = max(f[i, LEFT], done_to) if i < middle else np.inf
        j_begins = max(f[j, LEFT], done_to) if j < end else np.inf
        left = min(i_begins, j_begins)
        higher = i if i_begins < j_begins else j
        if i_begins != j_begins:
            # One segment is alone until it ends or the other begins.
            right = min(f[higher, RIGHT], max(i_begins, j_begins))
        else:
            right = min(f[i, RIGHT], f[j, RIGHT])
            left_lead = value_at(f, i, left) - value_at(f, j, left)
            right_lead = value_at(f, i, right) - value_at(f, j, right)
            if min(left_lead, right_lead) >= -EPSILON:
                higher = i
            elif max(left_lead, right_lead) > EPSILON:
                crossing = left + (right - left) * left_lead / (left_lead - right_lead)
                n = _extend(out, first, n, left, crossing, f, i if left_lead > 0 else j)
                left = crossing
                higher = j if left_lead > 0 else i
        n = _extend(out, first, n, left, right, f, higher)
        done_to = right
    return n


@compiled_without_arrays
def _extend(out: np.ndarray, first: int, n: int, left: float, right: float, f: np.ndarray, i: int) -> int:
    """Add part of f's row i to the function that starts at row `first`, as one segment with its own line."""
    last = n - 1
    if (
        last >= first
        and abs(out[last, SLOPE] - f[i, SLOPE]) <= EPSILON / 100
        and abs(out[last, INTERCEPT] - f[i, INTERCEPT]) <= EPSILON
        and left - out[last, RIGHT] <= 2 * EPSILON
    ):
        out[last, RIGHT] = right
        return n
    return write_segment(out, n, left, right, f[i, INTERCEPT], f[i, SLOPE])
