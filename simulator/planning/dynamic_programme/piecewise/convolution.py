"""The best way to split a total between two functions: z ↦ max of f(x) + g(z − x), the sup-convolution."""

import numpy as np

from simulator.planning.dynamic_programme.compiling import compiled, compiled_without_arrays
from simulator.planning.dynamic_programme.piecewise.segments import (
    EPSILON,
    LEFT,
    NO_ROWS,
    ORIGIN,
    POINT_WIDTH,
    RIGHT,
    SLOPE,
    value_at,
    write_segment,
)

X, VALUE, LEAST_SLOPE, MOST_SLOPE = range(4)
"""The columns of a table of corners."""


@compiled
def convolve(f: np.ndarray, g: np.ndarray) -> np.ndarray:
    """Loose segments whose upper envelope is the sup-convolution of two functions.

    In the best split one function is at a corner, and the other has a slope that touches that corner from
    above. Otherwise moving a little from one to the other would gain.
    """
    out = np.empty((4 * len(f) * len(g), 4))
    n = NO_ROWS
    for turn in range(2):
        corners = _corners(g if turn == 0 else f)
        other = f if turn == 0 else g
        for c in range(len(corners)):
            x, value = corners[c, X], corners[c, VALUE]
            least_slope, most_slope = corners[c, LEAST_SLOPE], corners[c, MOST_SLOPE]
            for i in range(len(other)):
                slope = other[i, SLOPE]
                if least_slope <= slope <= most_slope:
                    intercept = value + value_at(other, i, -x)
                    n = write_segment(out, n, other[i, LEFT] + x, other[i, RIGHT] + x, intercept, slope)
    return out[:n]


@compiled
def _corners(f: np.ndarray) -> np.ndarray:
    """The ends of segments that a line can touch from above, each with the range of such lines' slopes."""
    out = np.empty((2 * len(f), 4))
    n = 0
    for i in range(len(f)):
        for side in (LEFT, RIGHT):
            x = f[i, side]
            value = value_at(f, i, x)
            neighbour = i - 1 if side == LEFT else i + 1
            facing_side = RIGHT if side == LEFT else LEFT
            # Beside a hole or a drop, a line of any steepness clears the function.
            outer_slope = np.inf if side == LEFT else -np.inf
            if 0 <= neighbour < len(f) and abs(f[neighbour, facing_side] - x) <= 2 * EPSILON:
                jump = value_at(f, neighbour, x) - value
                is_continuous = abs(jump) <= EPSILON
                # The corner belongs to the higher segment or, where they meet, to the one on the left.
                if jump > EPSILON or (is_continuous and side == LEFT):
                    continue
                if is_continuous:
                    outer_slope = f[neighbour, SLOPE]
            least_slope = f[i, SLOPE] if side == LEFT else outer_slope
            most_slope = outer_slope if side == LEFT else f[i, SLOPE]
            if least_slope <= most_slope + EPSILON:
                out[n, X] = x
                out[n, VALUE] = value
                out[n, LEAST_SLOPE] = least_slope - EPSILON
                out[n, MOST_SLOPE] = most_slope + EPSILON
                n += 1
    return out[:n]


@compiled_without_arrays
def best_split(f: np.ndarray, g: np.ndarray, low: float, high: float) -> tuple[float, float, float]:
    """(value, x, y) of the greatest f(x) + g(y) with x + y from `low` to `high`; −∞ if there is none."""
    best_value, best_x, best_y = -np.inf, 0.0, 0.0
    for i in range(len(f)):
        for j in range(len(g)):
            least_total = f[i, LEFT] + g[j, LEFT]
            most_total = f[i, RIGHT] + g[j, RIGHT]
            if least_total > high + POINT_WIDTH or most_total < low - POINT_WIDTH:
                continue
            # For two segments the best total is at a limit, or where the steeper one is used up.
            for candidate in (low, high, f[i, LEFT] + g[j, RIGHT], f[i, RIGHT] + g[j, LEFT]):
                wanted_total = min(max(candidate, low), high)
                total = min(max(wanted_total, least_total), most_total)
                if f[i, SLOPE] > g[j, SLOPE]:
                    x = min(f[i, RIGHT], total - g[j, LEFT])
                else:
                    x = max(f[i, LEFT], total - g[j, RIGHT])
                value = value_at(f, i, x) + value_at(g, j, total - x)
                if value > best_value:
                    best_value, best_x, best_y = value, x, total - x
    return best_value, best_x, best_y


def maximum_between(f: np.ndarray, low: float, high: float) -> float:
    """The greatest value of a function from `low` to `high`; −∞ if it has none there."""
    value, _, _ = best_split(f, ORIGIN, low, high)
    return value
