"""Two ways to give a function fewer segments. Both only raise it, so that a bound stays a bound."""

import numpy as np

from simulator.planning.dynamic_programme.compiling import compiled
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

SHORTEST_CHORD = 1e-4
"""A shorter one across a jump would be too steep to be stored exactly."""
SHORTEST_TILTED = 1e-6
"""A shorter run of segments keeps near its own slope, for the same reason."""


@compiled
def rounded_up(f: np.ndarray, tolerance: float) -> np.ndarray:
    """Replace each run of touching segments by one line that lies at most `tolerance` above them."""
    out = np.empty((len(f), 4))
    n = NO_ROWS
    first = NO_ROWS
    while first < len(f):
        start = f[first, LEFT]
        start_value = value_at(f, first, start) + tolerance / 2
        slope = f[first, SLOPE]
        last = first
        # Each further corner narrows the range of slopes at which a line from the start clears them all.
        least_slope, most_slope = -np.inf, np.inf
        for i in range(first, len(f) if tolerance else first):
            if i > first and f[i, LEFT] - f[i - 1, RIGHT] > 2 * EPSILON:
                break
            for x in (f[i, LEFT], f[i, RIGHT]):
                rise = value_at(f, i, x) - start_value
                distance = max(x - start, EPSILON)
                least_slope = max(least_slope, rise / distance)
                most_slope = min(most_slope, (rise + tolerance) / distance)
            if least_slope > most_slope:
                break
            if i > first:
                last = i
                if f[i, RIGHT] - start < SHORTEST_TILTED:
                    slope = min(max(f[first, SLOPE], least_slope), most_slope)
                else:
                    slope = (least_slope + most_slope) / 2
        # Lower the line until it rests on the highest corner.
        intercept = -np.inf
        for i in range(first, last + 1):
            for x in (f[i, LEFT], f[i, RIGHT]):
                intercept = max(intercept, f[i, INTERCEPT] + (f[i, SLOPE] - slope) * x)
        n = write_segment(out, n, start, f[last, RIGHT], intercept, slope)
        first = last + 1
    return out[:n]


@compiled
def partial_hull(f: np.ndarray, depth: float) -> np.ndarray:
    """The concave hull wherever that lies at most `depth` above the function. Holes stay.

    Units with a narrow range of flows make profit a fine staircase in volume. Chords over the stairs never
    rise above the hull, so however often they are drawn, the bound stays as good as that of fractional units.
    """
    out = np.empty((2 * len(f), 4))
    n = NO_ROWS
    # A stack of the corners kept, each with how far the chord that ends there lies above f.
    xs = np.empty(2 * len(f))
    values = np.empty(2 * len(f))
    heights = np.empty(2 * len(f))
    kept = 0
    for i in range(len(f)):
        for side in (LEFT, RIGHT):
            x = f[i, side]
            value = value_at(f, i, x)
            height = 0.0
            # Drop the last corner while a chord from the one before passes over it, and not too high.
            while kept > 1 and x - xs[kept - 2] > SHORTEST_CHORD:
                before, last = kept - 2, kept - 1
                share = (xs[last] - xs[before]) / (x - xs[before])
                rise = values[before] + share * (value - values[before]) - values[last]
                new_height = max(height, heights[last]) + rise
                if rise < -EPSILON or new_height > depth:
                    break
                height = new_height
                kept -= 1
            xs[kept] = x
            values[kept] = value
            heights[kept] = height
            kept += 1
        is_before_hole = i + 1 == len(f) or f[i + 1, LEFT] - f[i, RIGHT] > 2 * EPSILON
        if is_before_hole:
            for k in range(1, kept):
                width = xs[k] - xs[k - 1]
                if width > 2 * EPSILON:
                    slope = (values[k] - values[k - 1]) / width
                    n = write_segment(out, n, xs[k - 1], xs[k], values[k] - slope * xs[k], slope)
            kept = 0
    return out[:n]
