"""Smooth a function by spanning its dents, compiled by Numba.

Units with a narrow range of flows make profit a fine staircase in volume. Chords over the stairs never rise
above the concave hull, so however often they are drawn, the bound stays as good as that of fractional units.
"""

import numpy as np

from simulator.planning.dynamic_programme.compiling import compiled
from simulator.planning.dynamic_programme.pieces import LEFT, NO_ROWS, RIGHT, TOUCH, put, value_at

SHORTEST_CHORD = 1e-4
"""A shorter one across a jump would be too steep to be stored exactly."""


@compiled
def bridged(f: np.ndarray, depth: float) -> np.ndarray:
    """Raised by up to `depth`, by chords between its own corners. Holes stay."""
    out, n = np.empty((2 * len(f), 4)), NO_ROWS
    # A stack of the corners kept, each with how far the chord that ends there lies above f.
    xs, values, raised, top = np.empty(2 * len(f)), np.empty(2 * len(f)), np.empty(2 * len(f)), 0
    for i in range(len(f)):
        for side in (LEFT, RIGHT):
            x, dent = f[i, side], 0.0
            value = value_at(f, i, x)
            while top > 1 and x - xs[top - 2] > SHORTEST_CHORD:
                share = (xs[top - 1] - xs[top - 2]) / (x - xs[top - 2])
                rise = values[top - 2] + share * (value - values[top - 2]) - values[top - 1]
                deeper = max(dent, raised[top - 1]) + rise
                if rise < -TOUCH or deeper > depth:
                    break
                top, dent = top - 1, deeper
            xs[top], values[top], raised[top] = x, value, dent
            top += 1
        if i + 1 == len(f) or f[i + 1, LEFT] - f[i, RIGHT] > 2 * TOUCH:
            for k in range(1, top):
                if xs[k] - xs[k - 1] > 2 * TOUCH:
                    slope = (values[k] - values[k - 1]) / (xs[k] - xs[k - 1])
                    n = put(out, n, xs[k - 1], xs[k], values[k] - slope * xs[k], slope)
            top = 0
    return out[:n]
