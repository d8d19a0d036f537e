"""What a step earns against the water that it moves, compiled by Numba.

Once it is settled how many units are on each curve, profit is a concave function of the plant's total
power: energy, reserves as far as headroom and the market's limits allow, and the cost of deviating.
At any flow the plant takes the power nearest to the best one, of those that the flow can give.
"""

from typing import NamedTuple

import numpy as np

from simulator.planning.dynamic_programme.compiling import compiled
from simulator.planning.dynamic_programme.pieces import (
    LEFT,
    NO_ROWS,
    POINT,
    RIGHT,
    SLOPE,
    appended,
    envelope,
    put,
    value_at,
)

ENERGY, DEMAND, MORE, MORE_LIMIT, LESS, LESS_LIMIT, DEVIATION, COMMITTED = range(8)
"""A step's terms for one action. MORE and LESS pay for room to raise and lower the units' power."""


class Loadings(NamedTuple):
    """Every way to put an action's units on curves, with its power against its flow."""

    most: np.ndarray
    most_starts: np.ndarray
    least: np.ndarray
    least_starts: np.ndarray
    ranges: np.ndarray
    """The least and most power of each."""
    starts: np.ndarray
    """By entry, which is `level · actions + action`, the first loading."""


@compiled
def profit_at(terms: np.ndarray, low: float, high: float, power: float) -> float:
    reserves = terms[MORE] * min(high - power, terms[MORE_LIMIT])
    reserves += terms[LESS] * min(power - low, terms[LESS_LIMIT])
    return terms[ENERGY] * power + reserves - terms[DEVIATION] * abs(power - terms[COMMITTED])


@compiled
def _kinks(terms: np.ndarray, low: float, high: float) -> tuple[float, float, float, float, float]:
    """Rising powers, from the least that meets demand to the most, between which profit is linear."""
    first = min(max(low, terms[DEMAND]), high)
    a = min(max(high - terms[MORE_LIMIT], first), high)
    b = min(max(low + terms[LESS_LIMIT], first), high)
    c = min(max(terms[COMMITTED], first), high)
    return first, min(min(a, b), c), max(min(a, b), min(max(a, b), c)), max(max(a, b), c), high


@compiled
def best_power(terms: np.ndarray, low: float, high: float) -> float:
    best, most_profit = high, -np.inf
    for power in _kinks(terms, low, high):
        if profit_at(terms, low, high, power) >= most_profit:
            best, most_profit = power, profit_at(terms, low, high, power)
    return best


@compiled
def _flows_between(power: np.ndarray, i: int, low: float, high: float) -> tuple[float, float]:
    """The part of a piece whose power is from `low` to `high`; empty if the first is the greater."""
    left, right, slope = power[i, LEFT], power[i, RIGHT], power[i, SLOPE]
    at_left = value_at(power, i, left)
    if slope == 0:
        return (left, right) if low - POINT <= at_left <= high + POINT else (np.inf, -np.inf)
    one, other = left + (low - at_left) / slope, left + (high - at_left) / slope
    return max(left, min(one, other) - POINT), min(right, max(one, other) + POINT)


@compiled
def _profits(
    power: np.ndarray, terms: np.ndarray, low: float, high: float, start: float, end: float
) -> np.ndarray:
    """Profit against flow, where a function's power is from `start` to `end`."""
    kinks = _kinks(terms, low, high)
    out, n = np.empty((4 * len(power), 4)), NO_ROWS
    for k in range(4):
        a, b = max(kinks[k], start), min(kinks[k + 1], end)
        if b - a <= POINT and (k or end - start > POINT):
            continue
        a, b = (a, b) if b - a > POINT else (start, start)
        base = profit_at(terms, low, high, a)
        rate = (profit_at(terms, low, high, b) - base) / (b - a) if b > a else 0.0
        for i in range(len(power)):
            left, right = _flows_between(power, i, a, b)
            n = put(out, n, left, right, base + rate * (value_at(power, i, 0.0) - a), rate * power[i, SLOPE])
    return out[:n]


@compiled
def _span(power: np.ndarray, low: float, high: float) -> tuple[float, float]:
    least, most = np.inf, -np.inf
    for i in range(len(power)):
        left, right = _flows_between(power, i, low, high)
        if left <= right:
            least, most = min(least, left), max(most, right)
    return least, most


@compiled
def priced(loadings: Loadings, terms: np.ndarray, inflow: float) -> tuple[np.ndarray, np.ndarray]:
    """One step's menu: by entry, profit against the change of volume. Infinite demand bars an action."""
    menu, starts, rows = np.empty((64, 4)), np.zeros_like(loadings.starts), NO_ROWS
    for entry in range(len(starts) - 1):
        own, out, n = terms[entry % len(terms)], np.empty((8, 4)), NO_ROWS
        for k in range(loadings.starts[entry], loadings.starts[entry + 1]):
            low, high = loadings.ranges[k, 0], loadings.ranges[k, 1]
            if own[DEMAND] > high + POINT:
                continue
            most = loadings.most[loadings.most_starts[k] : loadings.most_starts[k + 1]]
            least = loadings.least[loadings.least_starts[k] : loadings.least_starts[k + 1]]
            first, best = _kinks(own, low, high)[0], best_power(own, low, high)
            if best > low or best == high:
                out, n = appended(out, n, _profits(most, own, low, high, first, best))
            if best < high:
                out, n = appended(out, n, _profits(least, own, low, high, best, high))
            if low < best < high:
                enough, little = _span(most, best, high), _span(least, low, best)
                flat = np.empty((1, 4))
                left, right = max(enough[0], little[0]), min(enough[1], little[1])
                count = put(flat, NO_ROWS, left, right, profit_at(own, low, high, best), 0.0)
                out, n = appended(out, n, flat[:count])
        for i in range(n):
            put(
                out,
                i,
                out[i, LEFT] + inflow,
                out[i, RIGHT] + inflow,
                value_at(out, i, -inflow),
                out[i, SLOPE],
            )
        menu, rows = appended(menu, rows, envelope(out[:n], 0.0))
        starts[entry + 1] = rows
    return menu[:rows], starts
