"""Bellman's recursion over one stage, backwards and forwards, compiled by Numba.

`rewards` and `starts` are the stage's packed reward functions, `overflow_volume` is as in `Stage`, and
`limits` holds the least and most upper volume of each head level at the stage's end.
"""

import numpy as np

from simulator.planning.dynamic_programme.compiling import compiled
from simulator.planning.dynamic_programme.piecewise.convolution import convolve
from simulator.planning.dynamic_programme.piecewise.envelope import upper_envelope
from simulator.planning.dynamic_programme.piecewise.segments import (
    INTERCEPT,
    LEFT,
    NO_ROWS,
    POINT_WIDTH,
    RIGHT,
    SLOPE,
    append_segments,
    clipped,
    mirrored,
    value_at,
    write_segment,
)

MOST_OVERFLOW = 1e4
"""More than any stage can spill."""


@compiled
def backward_step(
    value_after: np.ndarray,
    rewards: np.ndarray,
    starts: np.ndarray,
    actions: np.ndarray,
    overflow_volume: np.ndarray,
    limits: np.ndarray,
    least_before: float,
    most_before: float,
    tolerance: float,
) -> np.ndarray:
    """The value of a volume before the stage is the best reward of some `actions` plus the value after.

    value(v) = max over options and changes c of reward(c) + value_after(v + c)
    """
    out = np.empty((64, 4))
    n = NO_ROWS
    for level in range(len(limits)):
        at_level = clipped(value_after, limits[level, 0], limits[level, 1], 0.0)
        if len(at_level) == 0:
            continue
        # Any volume beyond a full reservoir overflows, and is worth what the full one is.
        last = len(at_level) - 1
        fullest = at_level[last, RIGHT]
        overflowing = np.empty((1, 4))
        fullest_value = value_at(at_level, last, fullest)
        write_segment(overflowing, NO_ROWS, fullest, fullest + MOST_OVERFLOW, fullest_value, 0.0)
        for action in actions:
            option = level * len(overflow_volume) + action
            if starts[option] == starts[option + 1]:
                continue
            reward_by_drop = mirrored(rewards[starts[option] : starts[option + 1]])
            before = convolve(at_level, reward_by_drop)
            out, n = append_segments(out, n, clipped(before, least_before, most_before, 0.0))
            if fullest >= overflow_volume[action] - POINT_WIDTH:
                before = convolve(overflowing, reward_by_drop)
                out, n = append_segments(out, n, clipped(before, least_before, most_before, 0.0))
    return upper_envelope(out[:n], tolerance)


@compiled
def forward_step(
    profit_before: np.ndarray,
    rewards: np.ndarray,
    starts: np.ndarray,
    switching_costs: np.ndarray,
    overflow_volume: np.ndarray,
    limits: np.ndarray,
    values_after: np.ndarray,
    value_starts: np.ndarray,
    threshold: float,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The profit so far after the stage, where with the value after it that can reach the threshold.

    profit(v) = max over levels and changes c of profit_before(v − c) + reward(c) − switching cost

    An infinite switching cost bars an action. The packed values hold one function, or one for each action.
    Returns loose segments packed by action, and the least and most volume of each action's.
    """
    action_count = len(switching_costs)
    out = np.empty((16, 4))
    out_starts = np.empty(action_count + 1, np.int64)
    out_starts[0] = n = NO_ROWS
    volume_ranges = np.empty((action_count, 2))
    for action in range(action_count):
        which = action if len(value_starts) > 2 else 0
        value_after = values_after[value_starts[which] : value_starts[which + 1]]
        is_open = switching_costs[action] < np.inf and len(value_after) > 0 and len(profit_before) > 0
        for level in range(len(limits) if is_open else 0):
            option = level * action_count + action
            first, beyond = starts[option], starts[option + 1]
            low, high = limits[level, 0], limits[level, 1]
            if first == beyond or low > high + 2 * POINT_WIDTH:
                continue
            # Most options cannot end where they would have to, which shows without a convolution.
            least = min(profit_before[0, LEFT] + rewards[first, LEFT], overflow_volume[action])
            most = profit_before[-1, RIGHT] + rewards[beyond - 1, RIGHT]
            is_too_high = least - 4 * POINT_WIDTH > min(high, value_after[-1, RIGHT])
            is_too_low = most + 4 * POINT_WIDTH < max(low, value_after[0, LEFT])
            if is_too_high or is_too_low:
                continue
            profit = convolve(profit_before, rewards[first:beyond])
            if overflow_volume[action] < np.inf:
                profit = _after_overflow(profit, overflow_volume[action])
            profit = clipped(profit, low, high, -switching_costs[action])
            out, n = append_segments(out, n, pruned(profit, value_after, threshold))
        out_starts[action + 1] = n
        least, most = np.inf, -np.inf
        for i in range(out_starts[action], n):
            least, most = min(least, out[i, LEFT]), max(most, out[i, RIGHT])
        volume_ranges[action, LEFT] = least
        volume_ranges[action, RIGHT] = most
    return out[:n], out_starts, volume_ranges


@compiled
def _after_overflow(profit: np.ndarray, full: float) -> np.ndarray:
    """All volumes beyond the full one become that, with the best of their profits."""
    best = -np.inf
    for i in range(len(profit)):
        if profit[i, RIGHT] > full:
            left = max(profit[i, LEFT], full)
            best = max(best, max(value_at(profit, i, left), value_at(profit, i, profit[i, RIGHT])))
    kept = clipped(profit, -np.inf, full, 0.0)
    if best == -np.inf:
        return kept
    at_full = np.empty((1, 4))
    write_segment(at_full, NO_ROWS, full - POINT_WIDTH, full + POINT_WIDTH, best, 0.0)
    out, n = append_segments(kept, len(kept), at_full)
    return out[:n]


@compiled
def pruned(segments: np.ndarray, rest: np.ndarray, threshold: float) -> np.ndarray:
    """Each segment, cut to the span in which it and the function `rest` together reach the threshold.

    One of the two is the profit so far and the other the value of the stages to come.
    """
    out = np.empty((len(segments), 4))
    n = NO_ROWS
    for i in range(len(segments)):
        # Bisect for the first row of `rest` that overlaps the segment.
        first, beyond = 0, len(rest)
        while first < beyond:
            middle = (first + beyond) // 2
            if rest[middle, RIGHT] < segments[i, LEFT]:
                first = middle + 1
            else:
                beyond = middle
        least, most = np.inf, -np.inf
        for j in range(first, len(rest)):
            left = max(segments[i, LEFT], rest[j, LEFT])
            right = min(segments[i, RIGHT], rest[j, RIGHT])
            if left > right:
                break
            left_surplus = value_at(segments, i, left) + value_at(rest, j, left) - threshold
            right_surplus = value_at(segments, i, right) + value_at(rest, j, right) - threshold
            if left_surplus < 0 and right_surplus < 0:
                continue
            if left_surplus < 0 or right_surplus < 0:
                crossing = left + (right - left) * left_surplus / (left_surplus - right_surplus)
                if left_surplus < 0:
                    left = crossing
                else:
                    right = crossing
            least, most = min(least, left), max(most, right)
        left = max(segments[i, LEFT], least - POINT_WIDTH)
        right = min(segments[i, RIGHT], most + POINT_WIDTH)
        n = write_segment(out, n, left, right, segments[i, INTERCEPT], segments[i, SLOPE])
    return out[:n]
