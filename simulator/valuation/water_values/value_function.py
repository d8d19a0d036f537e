"""Computed water values, and the concave curve of them that a window is given."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from simulator.hydro.system import System
from simulator.planning.terminal import WaterValue
from simulator.valuation.water_values.samples import WEEKS

FILLS = np.linspace(0, 1, 17)
"""Shares of the volume between a reservoir's limits."""


@dataclass(frozen=True)
class UpperReservoir:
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

    def curve(self, reservoir: int, day: int, volumes_hm3: Sequence[float]) -> WaterValue:
        """The values met as water moves to or from the partner, kept concave about the present volume."""
        # Without a partner the values are the same at every fill of it, so any reservoir will do.
        partner = self.partners.get(reservoir, reservoir)
        own, other = self.system.reservoirs[reservoir], self.system.reservoirs[partner]
        grid_hm3 = own.min_hm3 + FILLS * (own.max_hm3 - own.min_hm3)
        present = int(np.searchsorted(grid_hm3[1:-1], volumes_hm3[reservoir]))

        middles_hm3 = (grid_hm3[:-1] + grid_hm3[1:]) / 2
        partner_hm3 = volumes_hm3[partner] + volumes_hm3[reservoir] - middles_hm3
        partner_hm3[present] = volumes_hm3[partner]
        partner_fills = (partner_hm3 - other.min_hm3) / (other.max_hm3 - other.min_hm3)
        by_segment = zip(partner_fills, self.per_hm3[reservoir][day], strict=True)
        values = np.array([np.interp(fill, FILLS, by_partner_fill) for fill, by_partner_fill in by_segment])

        downward = np.maximum.accumulate(values[present::-1])
        upward = np.minimum.accumulate(values[present:])
        falling = np.r_[downward[:0:-1], upward]
        return WaterValue(grid_hm3[:-1].tolist(), falling.tolist())
