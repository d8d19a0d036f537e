"""The inner loops of one step of the programme, compiled by Numba.

A menu holds one function for each entry: the profit of a step against the change of volume, for one
action at one head level. Entry e is rows `starts[e]` to `starts[e + 1]`; its action is `e % actions`.
"""

import numpy as np

from simulator.planning.dynamic_programme.compiling import compiled
from simulator.planning.dynamic_programme.pieces import (
    INTERCEPT,
    LEFT,
    NO_ROWS,
    POINT,
    RIGHT,
    SLOPE,
    appended,
    clipped,
    envelope,
    put,
    sums,
    value_at,
)

ENDLESS = 1e4
"""More than any step can spill, in units of a step's greatest flow."""


@compiled
def level_ends(
    zones: np.ndarray,
    lowest: float,
    highest: float,
    total: float,
    least_spilled: float,
    most_spilled: float,
    lower_lowest: float,
    lower_full: float,
) -> np.ndarray:
    """(13) solved for the upper volume. With a river, `lower_full` is infinite and the bands stay."""
    ends = np.empty_like(zones)
    for level in range(len(zones)):
        low, high = zones[level, 0], zones[level, 1]
        if lower_full < np.inf:
            low = min((low + total - most_spilled) / 2, low + lower_full)
            high = min((high + total - least_spilled) / 2, high + lower_full)
        ends[level, 0] = max(low, lowest)
        ends[level, 1] = min(min(high, highest), total - least_spilled - lower_lowest)
    return ends


@compiled
def gated(
    menu: np.ndarray, starts: np.ndarray, gates: np.ndarray, most: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """With each action's range of release added, and the change of volume held to its most."""
    out, out_starts, n = np.empty_like(menu), np.zeros_like(starts), NO_ROWS
    for entry in range(len(starts) - 1):
        action = entry % len(gates)
        if gates[action, LEFT] < gates[action, RIGHT]:
            both = sums(menu[starts[entry] : starts[entry + 1]], gates[action : action + 1])
            out, n = appended(out, n, envelope(clipped(both, -np.inf, most[action], 0.0), 0.0))
        out_starts[entry + 1] = n
    return out[:n], out_starts


@compiled
def coarsened(menu: np.ndarray, starts: np.ndarray, tolerance: float) -> tuple[np.ndarray, np.ndarray]:
    out, out_starts, n = np.empty_like(menu), np.zeros_like(starts), NO_ROWS
    for entry in range(len(starts) - 1):
        out, n = appended(out, n, envelope(menu[starts[entry] : starts[entry + 1]], tolerance))
        out_starts[entry + 1] = n
    return out[:n], out_starts


@compiled
def step_back(
    to_go: np.ndarray,
    menu: np.ndarray,
    starts: np.ndarray,
    chosen: np.ndarray,
    full: np.ndarray,
    ends: np.ndarray,
    least: float,
    most: float,
    tolerance: float,
) -> np.ndarray:
    """The best profit to go from before a step, by the actions `chosen`, given that from after it.

    `ends` holds each level's least and most closing volume, and `least` and `most` bound that before the
    step. `full` is, by action, the volume beyond which water overflows, or infinity.
    """
    out, n = np.empty((64, 4)), NO_ROWS
    for level in range(len(ends)):
        after = clipped(to_go, ends[level, 0], ends[level, 1], 0.0)
        last = len(after) - 1
        for action in chosen:
            entry = level * len(full) + action
            if last < 0 or starts[entry] == starts[entry + 1]:
                continue
            backwards = np.empty((starts[entry + 1] - starts[entry], 4))
            for k in range(len(backwards)):
                i = starts[entry + 1] - 1 - k
                put(backwards, k, -menu[i, RIGHT], -menu[i, LEFT], menu[i, INTERCEPT], -menu[i, SLOPE])
            out, n = appended(out, n, clipped(sums(after, backwards), least, most, 0.0))
            if after[last, RIGHT] >= full[action] - POINT:
                spilling = np.empty((1, 4))
                edge = after[last, RIGHT]
                put(spilling, NO_ROWS, edge, edge + ENDLESS, value_at(after, last, edge), 0.0)
                out, n = appended(out, n, clipped(sums(spilling, backwards), least, most, 0.0))
    return envelope(out[:n], tolerance)


@compiled
def promising(f: np.ndarray, to_go: np.ndarray, threshold: float) -> np.ndarray:
    """Each piece, cut to the span in which it and the profit to go can together reach the threshold."""
    out, n = np.empty((len(f), 4)), NO_ROWS
    for i in range(len(f)):
        first, beyond = 0, len(to_go)
        while first < beyond:
            middle = (first + beyond) // 2
            first, beyond = (middle + 1, beyond) if to_go[middle, RIGHT] < f[i, LEFT] else (first, middle)
        least, most = np.inf, -np.inf
        for j in range(first, len(to_go)):
            left, right = max(f[i, LEFT], to_go[j, LEFT]), min(f[i, RIGHT], to_go[j, RIGHT])
            if left > right:
                break
            over_left = value_at(f, i, left) + value_at(to_go, j, left) - threshold
            over_right = value_at(f, i, right) + value_at(to_go, j, right) - threshold
            if max(over_left, over_right) < 0:
                continue
            if min(over_left, over_right) < 0:
                crossing = left + (right - left) * over_left / (over_left - over_right)
                left, right = (crossing, right) if over_left < 0 else (left, crossing)
            least, most = min(least, left), max(most, right)
        left, right = max(f[i, LEFT], least - POINT), min(f[i, RIGHT], most + POINT)
        n = put(out, n, left, right, f[i, INTERCEPT], f[i, SLOPE])
    return out[:n]


@compiled
def _overflowed(f: np.ndarray, full: float) -> np.ndarray:
    """All beyond the full volume becomes one point there."""
    best = -np.inf
    for i in range(len(f)):
        if f[i, RIGHT] > full:
            best = max(best, max(value_at(f, i, max(f[i, LEFT], full)), value_at(f, i, f[i, RIGHT])))
    brim = np.empty((1, 4))
    rows = put(brim, NO_ROWS, full - POINT, full + POINT, best, 0.0) if best > -np.inf else 0
    kept = clipped(f, -np.inf, full, 0.0)
    out, n = appended(kept, len(kept), brim[:rows])
    return out[:n]


@compiled
def step_ahead(
    so_far: np.ndarray,
    menu: np.ndarray,
    starts: np.ndarray,
    costs: np.ndarray,
    full: np.ndarray,
    ends: np.ndarray,
    to_go: np.ndarray,
    to_go_starts: np.ndarray,
    threshold: float,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Pieces of the profit after a further step that can reach the threshold; by action, starts and spans.

    An infinite cost bars an action. `to_go` holds one function, or one for each action.
    """
    out, n, out_starts = np.empty((16, 4)), NO_ROWS, np.zeros(len(costs) + 1, np.int64)
    spans = np.empty((len(costs), 2))
    for action in range(len(costs)):
        own = min(action, len(to_go_starts) - 2)
        after = to_go[to_go_starts[own] : to_go_starts[own + 1]]
        for level in range(len(ends) if costs[action] < np.inf and len(after) and len(so_far) else 0):
            first, beyond = starts[level * len(costs) + action], starts[level * len(costs) + action + 1]
            if first == beyond or ends[level, 0] > ends[level, 1] + 2 * POINT:
                continue
            least = min(so_far[0, LEFT] + menu[first, LEFT], full[action]) - 4 * POINT
            most = so_far[-1, RIGHT] + menu[beyond - 1, RIGHT] + 4 * POINT
            if least > min(ends[level, 1], after[-1, RIGHT]) or most < max(ends[level, 0], after[0, LEFT]):
                continue
            reached = sums(so_far, menu[first:beyond])
            if full[action] < np.inf:
                reached = _overflowed(reached, full[action])
            reached = clipped(reached, ends[level, 0], ends[level, 1], -costs[action])
            out, n = appended(out, n, promising(reached, after, threshold))
        out_starts[action + 1], least, most = n, np.inf, -np.inf
        for i in range(out_starts[action], n):
            least, most = min(least, out[i, LEFT]), max(most, out[i, RIGHT])
        spans[action, LEFT], spans[action, RIGHT] = least, most
    return out[:n], out_starts, spans
