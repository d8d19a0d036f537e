"""The continuous part of the state: the upper volume, and what it tells of the lower volume and the head.

Volumes are changes since the opening, in units of the plant's greatest flow for one step. Water stays
between the two reservoirs unless the lower one overflows, so

    lower volume = total − upper volume − spill

where `total` is the net inflow of both so far, and `spill` all that has left the lower reservoir so far.
"""

import numpy as np

from simulator.hydro.system import HM3_PER_M3S_HOUR
from simulator.planning.dynamic_programme.compiling import compiled
from simulator.planning.dynamic_programme.production import ProductionFunctions
from simulator.planning.milp.formulation import WindowMilp


class Storage:
    """Arrays are by stage, and hold for its end. A river is a lower reservoir without limits."""

    def __init__(self, milp: WindowMilp, production: ProductionFunctions) -> None:
        window, parameters = milp.window, milp.parameters
        group = window.system.groups[0]
        self.upper, self.lower = group.upper, group.lower
        self.scale = production.flow_scale_m3s * milp.structure.step_hours
        """The m³/s·h in one unit of volume."""
        self.total = np.cumsum(parameters["net_inflow_m3s"].sum(axis=1)) / production.flow_scale_m3s

        self.upper_lowest = parameters["lowest"][:, self.upper] / self.scale
        self.upper_highest = parameters["highest"][:, self.upper] / self.scale
        self.upper_empty = window.empty[self.upper] / self.scale
        self.upper_full = window.full[self.upper] / self.scale
        if self.lower is None:
            self.lower_lowest = np.full(milp.structure.steps, -np.inf)
            self.lower_empty, self.lower_full = -np.inf, np.inf
        else:
            self.lower_lowest = parameters["lowest"][:, self.lower] / self.scale
            self.lower_empty = window.empty[self.lower] / self.scale
            self.lower_full = window.full[self.lower] / self.scale

        self.excess: list[float] = (self.total - self.lower_full).tolist()
        """The water for which the lower reservoir has no room. What is not in the upper one has spilled."""

        opening_difference_hm3 = group.volume_difference_hm3(window.opening_hm3)
        edges = (production.edges_hm3 - opening_difference_hm3) / HM3_PER_M3S_HOUR / self.scale
        self._differences_by_level = np.column_stack([[-np.inf, *edges], [*edges, np.inf]])

    def spill_along(self, upper_volumes: list[float] | np.ndarray) -> np.ndarray:
        """The spill by the end of each stage, on a path of upper volumes."""
        overflow = np.maximum(np.subtract(self.excess, upper_volumes), 0.0)
        return np.maximum.accumulate(overflow)

    def limits_by_level(self, stage: int, least_spill: float, most_spill: float) -> np.ndarray:
        """The least and most upper volume at which each head level can hold, for some spill in a range."""
        return _limits_by_level(
            self._differences_by_level,
            self.upper_lowest[stage],
            self.upper_highest[stage],
            self.lower_lowest[stage],
            self.lower_full,
            self.total[stage],
            least_spill,
            most_spill,
        )


@compiled
def _limits_by_level(
    differences: np.ndarray,
    upper_lowest: float,
    upper_highest: float,
    lower_lowest: float,
    lower_full: float,
    total: float,
    least_spill: float,
    most_spill: float,
) -> np.ndarray:
    """A level holds while upper minus lower volume is within its range of `differences`, (13).

    upper = (difference + total − spill) / 2, or difference + lower_full if that is less
    """
    limits = np.empty((len(differences), 2))
    leaving_lower_enough = total - least_spill - lower_lowest
    for level in range(len(differences)):
        low, high = differences[level, 0], differences[level, 1]
        # A river counts as no volume, so there the difference is the upper volume itself.
        if lower_full < np.inf:
            low = min((low + total - most_spill) / 2, low + lower_full)
            high = min((high + total - least_spill) / 2, high + lower_full)
        limits[level, 0] = max(low, upper_lowest)
        limits[level, 1] = min(min(high, upper_highest), leaving_lower_enough)
    return limits
