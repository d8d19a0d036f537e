"""Stochastic dynamic programming for one upper reservoir and the lower one from which it pumps."""

from dataclasses import dataclass

import numpy as np

WEEKS = 52
PASSES = 3
"""Years of recursion. The last is kept, so its values look two to three years ahead."""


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
    upper: Lake
    lower: Lake | None
    spills_to_lower: bool
    heads: np.ndarray
    """By upper and lower grid point, the position of their head levels in the next two."""
    taken_hm3: np.ndarray
    """By day, year, head levels and choice, like `earned`."""
    earned: np.ndarray
    penalty_per_hm3: float


def weekly_worth(stage: Stage, closing_value_per_hm3: float) -> np.ndarray:
    """By week and both grids: the expected profit to come at a midnight, less a constant.

    A week meets each sample with equal chance, whatever came before, and knows it from its first day.
    """
    worth = np.zeros(stage.heads.shape) + closing_value_per_hm3 * stage.upper.grid_hm3[:, None]
    weeks = np.zeros((WEEKS, *worth.shape))
    for week in [*reversed(range(WEEKS))] * PASSES:
        by_year = np.repeat(worth[None], stage.earned.shape[1], axis=0)
        midnights = []
        for day in reversed(range(7 * week, 7 * week + 7)):
            midnights.append(by_year.mean(axis=0))
            by_year = _day_before(stage, day, by_year)
        weeks[week], worth = np.mean(midnights, axis=0), by_year.mean(axis=0) - by_year.mean()
    return weeks


def _day_before(stage: Stage, day: int, worth: np.ndarray) -> np.ndarray:
    """Arrays are by year, upper point, lower point and choice."""
    taken_hm3, earned = stage.taken_hm3[day][:, stage.heads], stage.earned[day][:, stage.heads]

    def settle(lake: Lake, volume_hm3: np.ndarray, keeps_spill: bool) -> tuple[np.ndarray, ...]:
        volume_hm3 = volume_hm3 + lake.net_inflow_hm3[day, :, None, None, None]
        spill_hm3 = np.maximum(volume_hm3 - lake.grid_hm3[-1], 0.0)
        money = stage.penalty_per_hm3 * np.minimum(volume_hm3 - lake.floor_hm3[day, :, None, None, None], 0.0)
        if lake.spill_value[day] and not keeps_spill:
            money += lake.spill_value[day] * spill_hm3
        position = np.clip(volume_hm3 / lake.grid_hm3[1], 0, len(lake.grid_hm3) - 1 - 1e-9)
        cell = position.astype(np.intp)
        return cell, position - cell, spill_hm3, money

    upper_hm3 = stage.upper.grid_hm3[:, None, None] - taken_hm3
    row, up, spill_hm3, money = settle(stage.upper, upper_hm3, stage.spills_to_lower)
    years, rows, width = worth.shape
    corner = (np.arange(years)[:, None, None, None] * rows + row) * width
    if stage.lower is None:
        low, high = worth.take(corner), worth.take(corner + width)
    else:
        lower_hm3 = stage.lower.grid_hm3[:, None] + taken_hm3 + spill_hm3 * stage.spills_to_lower
        column, along, _, lower_money = settle(stage.lower, lower_hm3, False)
        corner, money, rise = corner + column, money + lower_money, np.diff(worth, append=0.0)
        low, high = (worth.take(at) + along * rise.take(at) for at in (corner, corner + width))
    return np.asarray((earned + money + low + up * (high - low)).max(axis=3))
