"""Computed water values, and the concave curve of them that a window is given."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simulator.hydro.system import System
from simulator.planning.terminal import WaterValue

FILLS = np.linspace(0, 1, 17)
"""Shares of the volume between a reservoir's limits."""


@dataclass(frozen=True, eq=False)
class ValueFunction:
    system: System
    per_hm3: dict[int, np.ndarray]
    """By reservoir: by week, the segment from each fill to the next, and the partner's fill."""
    partners: dict[int, int]
    """Between an upper reservoir and the lower one that it alone pumps from, both ways."""

    def curve(self, reservoir: int, week: int, volumes_hm3: Sequence[float]) -> WaterValue:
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
        by_segment = zip(partner_fills, self.per_hm3[reservoir][week], strict=True)
        values = np.array([np.interp(fill, FILLS, by_partner_fill) for fill, by_partner_fill in by_segment])

        downward = np.maximum.accumulate(values[present::-1])
        upward = np.minimum.accumulate(values[present:])
        return WaterValue(grid_hm3[:-1].tolist(), np.r_[downward[:0:-1], upward].tolist())
