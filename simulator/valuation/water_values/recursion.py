"""Stochastic dynamic programming for one upper reservoir and the lower one from which it pumps."""

from dataclasses import dataclass

import numpy as np

from simulator.valuation.water_values.samples import DAYS, WEEKS

PASSES = 3
"""Years of recursion. The last is kept, so its values look two to three years ahead."""
BISECTIONS = 30


@dataclass(frozen=True, eq=False)
class Lake:
    """Arrays are by day and year. Volumes count from the minimum."""

    grid_hm3: np.ndarray
    net_inflow_hm3: np.ndarray
    floor_hm3: np.ndarray
    spill_value: np.ndarray
    """Per hm³ that leaves by overflow, by day."""


@dataclass(frozen=True, eq=False)
class Stage:
    """What each day offers one upper reservoir and its partner, in every sample year."""

    upper: Lake
    lower: Lake | None
    spills_to_lower: bool
    heads: np.ndarray
    """By upper and lower grid point, the position of their head levels in the next two."""
    taken_hm3: np.ndarray
    """By day, year, head levels and choice, like `earned`."""
    earned: np.ndarray
    penalty_per_hm3: float


@dataclass(frozen=True, eq=False)
class _Closing:
    """Where a lake ends the day."""

    point: np.ndarray
    """The grid point below its volume."""
    share: np.ndarray
    """Of the way from there to the next."""
    spill_hm3: np.ndarray
    below_floor_hm3: np.ndarray


def expected_profit(stage: Stage) -> np.ndarray:
    """By day and both grids: the profit to go after the day's end, less a constant.

    A week meets each sample with equal chance, whatever came before, and knows it from its first day.
    """
    year_count = stage.earned.shape[1]
    profit_to_go = np.zeros(stage.heads.shape) + _balancing_value(stage) * stage.upper.grid_hm3[:, None]
    by_day = np.zeros((DAYS, *profit_to_go.shape))
    for week in [*reversed(range(WEEKS))] * PASSES:
        by_year = np.repeat(profit_to_go[None], year_count, axis=0)
        for day in reversed(range(7 * week, 7 * week + 7)):
            by_day[day] = by_year.mean(axis=0)
            by_year = day_before(stage, day, by_year)
        # Only differences matter, and without its mean the sum does not grow.
        profit_to_go = by_year.mean(axis=0) - by_year.mean()
    return by_day


def _balancing_value(stage: Stage) -> float:
    """The one value at which a half-full lake releases its mean inflow. A very large lake keeps it."""
    upper_points, lower_points = stage.heads.shape
    head = stage.heads[upper_points // 2, lower_points // 2]
    taken_hm3, earned = stage.taken_hm3[:, :, head], stage.earned[:, :, head]
    low, high = 0.0, stage.penalty_per_hm3
    for _ in range(BISECTIONS):
        value = (low + high) / 2
        best_choice = (earned - value * taken_hm3).argmax(axis=2, keepdims=True)
        released_hm3 = np.take_along_axis(taken_hm3, best_choice, 2)
        is_too_low = released_hm3.mean() > stage.upper.net_inflow_hm3.mean()
        low, high = (value, high) if is_too_low else (low, value)
    return high


def day_before(stage: Stage, day: int, profit_to_go: np.ndarray) -> np.ndarray:
    """The best choice's earnings and what comes after it. Arrays are by year, both grids and choice."""
    taken_hm3 = stage.taken_hm3[day][:, stage.heads]
    earned = stage.earned[day][:, stage.heads]

    upper = _closing(stage.upper, day, stage.upper.grid_hm3[:, None, None] - taken_hm3)
    earned -= stage.penalty_per_hm3 * upper.below_floor_hm3
    if not stage.spills_to_lower:
        earned += stage.upper.spill_value[day] * upper.spill_hm3

    lower = None
    if stage.lower is not None:
        arriving_hm3 = taken_hm3 + upper.spill_hm3 if stage.spills_to_lower else taken_hm3
        lower = _closing(stage.lower, day, stage.lower.grid_hm3[:, None] + arriving_hm3)
        earned -= stage.penalty_per_hm3 * lower.below_floor_hm3
        earned += stage.lower.spill_value[day] * lower.spill_hm3
    by_choice = earned + _interpolated(profit_to_go, upper, lower)
    return np.asarray(by_choice.max(axis=3))


def _closing(lake: Lake, day: int, before_inflow_hm3: np.ndarray) -> _Closing:
    volume_hm3 = before_inflow_hm3 + lake.net_inflow_hm3[day, :, None, None, None]
    position = np.clip(volume_hm3 / lake.grid_hm3[1], 0, len(lake.grid_hm3) - 1 - 1e-9)
    point = position.astype(np.intp)
    return _Closing(
        point=point,
        share=position - point,
        spill_hm3=np.maximum(volume_hm3 - lake.grid_hm3[-1], 0.0),
        below_floor_hm3=np.maximum(lake.floor_hm3[day, :, None, None, None] - volume_hm3, 0.0),
    )


def _interpolated(table: np.ndarray, upper: _Closing, lower: _Closing | None) -> np.ndarray:
    """Bilinear, in a table by year and both grids. Flat positions are several times faster to look up."""
    year_count, upper_points, lower_points = table.shape
    years = np.arange(year_count)[:, None, None, None]
    below = (years * upper_points + upper.point) * lower_points
    if lower is None:
        at_below, at_above = table.take(below), table.take(below + lower_points)
    else:
        below += lower.point
        above = below + lower_points
        rise = np.diff(table, append=0.0)
        at_below = table.take(below) + lower.share * rise.take(below)
        at_above = table.take(above) + lower.share * rise.take(above)
    return np.asarray(at_below + upper.share * (at_above - at_below))
