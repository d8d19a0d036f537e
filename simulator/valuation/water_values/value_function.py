"""Computed water values, and the concave curve of them that a window is given."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import isotonic_regression

from simulator.hydro.system import TOLERANCE_HM3, System
from simulator.planning.terminal import WaterValue
from simulator.valuation.water_values.samples import WEEKS

FILLS = np.linspace(0, 1, 17)
"""Shares of the volume between a reservoir's limits."""
SMALL_LOWER_SHARE = 0.5
"""Of the upper reservoir. A lower one below that limits the pair's cycle, and so needs a curve of its own."""


@dataclass(frozen=True, eq=False)
class UpperReservoir:
    profit_to_go: np.ndarray
    """By day, its own fill and its partner's grid."""
    refill_days: float
    """How long it takes to fill from empty, and so how long its water can wait for a price."""
    next_below: int | None
    """The next upper reservoir that its water reaches."""


@dataclass(frozen=True, eq=False)
class ValueFunction:
    system: System
    per_hm3: dict[int, np.ndarray] = field(default_factory=dict)
    """By reservoir: by day, the segment from each fill to the next, and the partner's fill."""
    partners: dict[int, int] = field(default_factory=dict)
    """Between an upper reservoir and the lower one that it alone pumps from, both ways."""
    uppers: dict[int, UpperReservoir] = field(default_factory=dict)

    def weekly_means(self) -> np.ndarray:
        """By week, reservoir, segment and the partner's fill. NaN for a reservoir without values."""
        means = np.full((WEEKS, len(self.system.reservoirs), len(FILLS) - 1, len(FILLS)), np.nan)
        for reservoir, by_day in self.per_hm3.items():
            by_week_and_weekday = by_day.reshape(WEEKS, 7, *by_day.shape[1:])
            means[:, reservoir] = by_week_and_weekday.mean(axis=1)
        return means

    def curves(self, day: int, volumes_hm3: Sequence[float]) -> dict[int, WaterValue]:
        """By reservoir. The planner adds them up, although a pair's two values depend on each other."""
        curves = {}
        for upper in self.uppers:
            lower = self.partners.get(upper)
            if lower is None:
                curves[upper] = self._own_curve(upper, day, volumes_hm3)
            elif np.ptp(self._grid_hm3(lower)) < SMALL_LOWER_SHARE * np.ptp(self._grid_hm3(upper)):
                curves[upper] = self._own_curve(upper, day, volumes_hm3)
                curves[lower] = self._own_curve(lower, day, volumes_hm3)
            else:
                curves[upper], curves[lower] = self._curves_at_fixed_total(upper, lower, day, volumes_hm3)
        return curves

    def _grid_hm3(self, reservoir: int) -> np.ndarray:
        limits = self.system.reservoirs[reservoir]
        return limits.min_hm3 + FILLS * (limits.max_hm3 - limits.min_hm3)

    def _own_curve(self, reservoir: int, day: int, volumes_hm3: Sequence[float]) -> WaterValue:
        """The values met as water moves to or from the partner, kept concave about the present volume."""
        # Without a partner the values are the same at every fill of it, so any reservoir will do.
        partner = self.partners.get(reservoir, reservoir)
        grid_hm3 = self._grid_hm3(reservoir)
        present = _segment(grid_hm3, volumes_hm3[reservoir])

        middles_hm3 = (grid_hm3[:-1] + grid_hm3[1:]) / 2
        partner_hm3 = volumes_hm3[partner] + volumes_hm3[reservoir] - middles_hm3
        partner_hm3[present] = volumes_hm3[partner]
        values = _along_rows(partner_hm3, self._grid_hm3(partner), self.per_hm3[reservoir][day])
        return WaterValue(grid_hm3[:-1].tolist(), _falling_about(values, present, present))

    def _curves_at_fixed_total(
        self, upper: int, lower: int, day: int, volumes_hm3: Sequence[float]
    ) -> tuple[WaterValue, WaterValue]:
        """One value for the lower reservoir, and for the upper that plus the worth of lifting the water.

        Where a pair has just enough water to fill its upper lake, each lake's own value falls off a cliff at
        its present volume, and would hold it there. Moving water between them does not cross that cliff.
        """
        upper_grid_hm3, lower_grid_hm3 = self._grid_hm3(upper), self._grid_hm3(lower)
        rest_hm3 = volumes_hm3[upper] + volumes_hm3[lower] - upper_grid_hm3
        lower_hm3 = np.clip(rest_hm3, lower_grid_hm3[0], lower_grid_hm3[-1])
        table = self.uppers[upper].profit_to_go[day]
        table_grid_hm3 = np.linspace(lower_grid_hm3[0], lower_grid_hm3[-1], table.shape[1])
        profit_to_go = _along_rows(lower_hm3, table_grid_hm3, table)

        # The segments that the upper lake can reach without the lower one overflowing or running dry.
        is_reachable = np.abs(rest_hm3 - lower_hm3) <= TOLERANCE_HM3
        reachable = np.flatnonzero(is_reachable[:-1] & is_reachable[1:]).tolist()
        reachable = reachable or [_segment(upper_grid_hm3, volumes_hm3[upper])]
        first, last = reachable[0], reachable[-1]

        # The lower lake's value decides only whether to let it overflow, so it is read where that is fullest.
        fullest = _segment(lower_grid_hm3, lower_hm3[first])
        lower_value = float(self.per_hm3[lower][day, fullest, first])
        values = np.diff(profit_to_go - lower_value * lower_hm3) / np.diff(upper_grid_hm3)
        values[first : last + 1] = isotonic_regression(values[first : last + 1], increasing=False).x
        upper_curve = WaterValue(upper_grid_hm3[:-1].tolist(), _falling_about(values, first, last))
        return upper_curve, WaterValue([float(lower_grid_hm3[0])], [lower_value])


def _segment(grid_hm3: np.ndarray, volume_hm3: float) -> int:
    return int(np.searchsorted(grid_hm3[1:-1], volume_hm3))


def _along_rows(volumes_hm3: np.ndarray, grid_hm3: np.ndarray, table: np.ndarray) -> np.ndarray:
    """Each row of a table, interpolated at a volume of its own."""
    return np.array([np.interp(hm3, grid_hm3, row) for hm3, row in zip(volumes_hm3, table, strict=True)])


def _falling_about(values: np.ndarray, first: int, last: int) -> list[float]:
    """Those from `first` to `last` are kept. Earlier ones are raised, and later ones lowered, to fit them."""
    downward = np.maximum.accumulate(values[first::-1])
    upward = np.minimum.accumulate(values[last:])
    return [*downward[:0:-1].tolist(), *values[first:last].tolist(), *upward.tolist()]
