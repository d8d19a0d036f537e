"""A stage's reward functions: what each action earns against the change of volume, compiled by Numba.

Once it is settled how many units are in each operating zone, profit is a concave function of the plant's
power: energy, reserves as far as headroom and the market's limits allow, and the cost of deviating. So at
any flow the plant takes, of the powers that the flow can give, the one nearest to the most profitable.

A stage has one function for each *option*: an action at a head level, numbered `level · actions + action`.
`min_power` and `max_power` are always the range of the running units together.
"""

from typing import NamedTuple

import numpy as np

from simulator.planning.dynamic_programme.compiling import compiled
from simulator.planning.dynamic_programme.piecewise.convolution import convolve
from simulator.planning.dynamic_programme.piecewise.envelope import upper_envelope
from simulator.planning.dynamic_programme.piecewise.segments import (
    LEFT,
    NO_ROWS,
    POINT_WIDTH,
    RIGHT,
    SLOPE,
    append_segments,
    clipped,
    value_at,
    write_segment,
)

PRICE_TERMS = ENERGY_PRICE, RAISE_PRICE, LOWER_PRICE, DEVIATION_COST = [0, 1, 2, 3]
POWER_TERMS = DEMAND, RAISE_LIMIT, LOWER_LIMIT, COMMITTED = [4, 5, 6, 7]
"""The positions in an action's market `terms`. RAISE and LOWER are reserve: room to move the units' power.

An infinite demand bars the action.
"""


class LoadingTable(NamedTuple):
    """Every loading of every option, with its power against its flow."""

    most_power: np.ndarray
    """With the next, packed functions by loading: the most power that each flow can give."""
    most_power_starts: np.ndarray
    least_power: np.ndarray
    least_power_starts: np.ndarray
    power_ranges: np.ndarray
    """By loading, `min_power` and `max_power`."""
    option_starts: np.ndarray
    """By option, its first loading."""


@compiled
def profit_at(terms: np.ndarray, min_power: float, max_power: float, power: float) -> float:
    """Energy and reserve earn their prices, and each MW off the market position has a cost."""
    raise_reserve = min(max_power - power, terms[RAISE_LIMIT])
    lower_reserve = min(power - min_power, terms[LOWER_LIMIT])
    reserve_revenue = terms[RAISE_PRICE] * raise_reserve + terms[LOWER_PRICE] * lower_reserve
    deviation_cost = terms[DEVIATION_COST] * abs(power - terms[COMMITTED])
    return terms[ENERGY_PRICE] * power + reserve_revenue - deviation_cost


@compiled
def most_profitable_power(terms: np.ndarray, min_power: float, max_power: float) -> float:
    """The greatest such power, if several earn the same."""
    best_power, best_profit = max_power, -np.inf
    for power in _breakpoints(terms, min_power, max_power):
        profit = profit_at(terms, min_power, max_power, power)
        if profit >= best_profit:
            best_power, best_profit = power, profit
    return best_power


@compiled
def _breakpoints(
    terms: np.ndarray, min_power: float, max_power: float
) -> tuple[float, float, float, float, float]:
    """Rising powers, from the least that meets demand to the most, between which profit is linear."""
    least = min(max(min_power, terms[DEMAND]), max_power)
    raise_limited = min(max(max_power - terms[RAISE_LIMIT], least), max_power)
    lower_limited = min(max(min_power + terms[LOWER_LIMIT], least), max_power)
    committed = min(max(terms[COMMITTED], least), max_power)
    smaller = min(raise_limited, lower_limited)
    larger = max(raise_limited, lower_limited)
    middle = max(smaller, min(larger, committed))
    return least, min(smaller, committed), middle, max(larger, committed), max_power


@compiled
def reward_functions(table: LoadingTable, terms: np.ndarray, inflow: float) -> tuple[np.ndarray, np.ndarray]:
    """One stage's functions, packed by option, from its `terms` by action."""
    rewards = np.empty((64, 4))
    starts = np.empty(len(table.option_starts), np.int64)
    starts[0] = reward_rows = NO_ROWS
    for option in range(len(starts) - 1):
        action_terms = terms[option % len(terms)]
        profits = np.empty((8, 4))
        n = NO_ROWS
        for k in range(table.option_starts[option], table.option_starts[option + 1]):
            min_power, max_power = table.power_ranges[k, 0], table.power_ranges[k, 1]
            if action_terms[DEMAND] > max_power + POINT_WIDTH:
                continue
            most = table.most_power[table.most_power_starts[k] : table.most_power_starts[k + 1]]
            least = table.least_power[table.least_power_starts[k] : table.least_power_starts[k + 1]]
            required = _breakpoints(action_terms, min_power, max_power)[0]
            best = most_profitable_power(action_terms, min_power, max_power)
            # Flows too small for the best power give their most, and flows too large their least.
            if best > min_power or best == max_power:
                too_small = _profit_by_flow(most, action_terms, min_power, max_power, required, best)
                profits, n = append_segments(profits, n, too_small)
            if best < max_power:
                too_large = _profit_by_flow(least, action_terms, min_power, max_power, best, max_power)
                profits, n = append_segments(profits, n, too_large)
            # The flows in between can give the best power itself.
            if min_power < best < max_power:
                reaching_from, reaching_to = _flow_range(most, best, max_power)
                within_from, within_to = _flow_range(least, min_power, best)
                left, right = max(reaching_from, within_from), min(reaching_to, within_to)
                best_profit = profit_at(action_terms, min_power, max_power, best)
                flat = np.empty((1, 4))
                flat_rows = write_segment(flat, NO_ROWS, left, right, best_profit, 0.0)
                profits, n = append_segments(profits, n, flat[:flat_rows])
        # The volume changes by the units' flow and the inflow.
        for i in range(n):
            left, right = profits[i, LEFT] + inflow, profits[i, RIGHT] + inflow
            write_segment(profits, i, left, right, value_at(profits, i, -inflow), profits[i, SLOPE])
        rewards, reward_rows = append_segments(rewards, reward_rows, upper_envelope(profits[:n], 0.0))
        starts[option + 1] = reward_rows
    return rewards[:reward_rows], starts


@compiled
def _profit_by_flow(
    power: np.ndarray, terms: np.ndarray, min_power: float, max_power: float, start: float, end: float
) -> np.ndarray:
    """Profit against flow, for the flows at which the function `power` is from `start` to `end`."""
    breakpoints = _breakpoints(terms, min_power, max_power)
    is_single_power = end - start <= POINT_WIDTH
    out = np.empty((4 * len(power), 4))
    n = NO_ROWS
    for k in range(4):
        low = max(breakpoints[k], start)
        high = min(breakpoints[k + 1], end)
        if high - low <= POINT_WIDTH:
            # An empty stretch is skipped, but a single power must be written once.
            if k > 0 or not is_single_power:
                continue
            low = high = start
        low_profit = profit_at(terms, min_power, max_power, low)
        high_profit = profit_at(terms, min_power, max_power, high)
        profit_per_power = (high_profit - low_profit) / (high - low) if high > low else 0.0
        for i in range(len(power)):
            left, right = _segment_flow_range(power, i, low, high)
            intercept = low_profit + profit_per_power * (value_at(power, i, 0.0) - low)
            n = write_segment(out, n, left, right, intercept, profit_per_power * power[i, SLOPE])
    return out[:n]


@compiled
def _flow_range(power: np.ndarray, low: float, high: float) -> tuple[float, float]:
    """The least and the most flow at which the function `power` is from `low` to `high`."""
    least, most = np.inf, -np.inf
    for i in range(len(power)):
        left, right = _segment_flow_range(power, i, low, high)
        if left <= right:
            least, most = min(least, left), max(most, right)
    return least, most


@compiled
def _segment_flow_range(power: np.ndarray, i: int, low: float, high: float) -> tuple[float, float]:
    """The same for segment i alone. Where there is no such flow, the least exceeds the most."""
    left, right, slope = power[i, LEFT], power[i, RIGHT], power[i, SLOPE]
    left_power = value_at(power, i, left)
    if slope == 0:
        is_within = low - POINT_WIDTH <= left_power <= high + POINT_WIDTH
        return (left, right) if is_within else (np.inf, -np.inf)
    flow_at_low = left + (low - left_power) / slope
    flow_at_high = left + (high - left_power) / slope
    least = min(flow_at_low, flow_at_high) - POINT_WIDTH
    most = max(flow_at_low, flow_at_high) + POINT_WIDTH
    return max(left, least), min(right, most)


@compiled
def with_release(
    rewards: np.ndarray, starts: np.ndarray, releases: np.ndarray, most_change: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The rewards when the gate may add a change of volume, which `releases` gives as a segment by action.

    `most_change` is, by action, the greatest change of volume that passes the required flow.
    """
    out = np.empty((len(rewards), 4))
    out_starts = np.empty(len(starts), np.int64)
    out_starts[0] = n = NO_ROWS
    for option in range(len(starts) - 1):
        action = option % len(releases)
        if releases[action, LEFT] < releases[action, RIGHT]:
            reward = rewards[starts[option] : starts[option + 1]]
            combined = convolve(reward, releases[action : action + 1])
            allowed = clipped(combined, -np.inf, most_change[action], 0.0)
            out, n = append_segments(out, n, upper_envelope(allowed, 0.0))
        out_starts[option + 1] = n
    return out[:n], out_starts


@compiled
def all_rounded_up(
    rewards: np.ndarray, starts: np.ndarray, tolerance: float
) -> tuple[np.ndarray, np.ndarray]:
    """Each function with fewer segments, raised by up to `tolerance`."""
    out = np.empty((len(rewards), 4))
    out_starts = np.empty(len(starts), np.int64)
    out_starts[0] = n = NO_ROWS
    for option in range(len(starts) - 1):
        reward = rewards[starts[option] : starts[option + 1]]
        out, n = append_segments(out, n, upper_envelope(reward, tolerance))
        out_starts[option + 1] = n
    return out[:n], out_starts
