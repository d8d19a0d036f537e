"""The cells into which the head path cuts a pair's volume difference, and the head levels of each."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from simulator.hydro.curves import RUNNING_MODES
from simulator.hydro.system import TOLERANCE_HM3
from simulator.valuation.bound.operating_points import HeadLevels
from simulator.valuation.bound.pairs import ReservoirPair

MOST_STATES = 25_000_000
"""Steps times cells."""
MOST_MOVES = 100
"""Cells that one step can cross."""


class DifferenceGrid:
    """A zone lies between two neighbouring edges of any group. A cell on an edge belongs to both zones."""

    def __init__(self, pair: ReservoirPair, levels: Sequence[HeadLevels]) -> None:
        least_hm3, most_hm3 = pair.difference_range_hm3
        bottom_hm3 = min(least_hm3.min(), pair.opening_difference_hm3)
        extent_hm3 = max(most_hm3.max(), pair.opening_difference_hm3) - bottom_hm3
        fall_hm3, rise_hm3 = np.clip(_greatest_fall_and_rise_hm3(pair), 0, extent_hm3)
        # Each step's rounding gives the plant up to a cell, so cells are as small as time and memory allow.
        least_for_time_hm3 = (fall_hm3 + rise_hm3) / MOST_MOVES
        least_for_memory_hm3 = extent_hm3 * min(1, pair.horizon.steps / MOST_STATES)
        self.cell_hm3 = max(least_for_time_hm3, least_for_memory_hm3)
        cell_count = int(extent_hm3 / self.cell_hm3) + 1
        self.floors_hm3 = bottom_hm3 + self.cell_hm3 * np.arange(cell_count)
        rise_cells = math.ceil(rise_hm3 / self.cell_hm3)
        fall_cells = math.ceil(fall_hm3 / self.cell_hm3)
        self.moves = np.arange(rise_cells, -fall_cells - 1, -1)
        """In cells, from the greatest rise to the greatest fall."""

        edges_hm3 = np.unique(np.concatenate([each.edges_hm3 for each in levels]))
        inner_edges_hm3 = edges_hm3[(least_hm3.min() <= edges_hm3) & (edges_hm3 <= most_hm3.max())]
        zones_hm3 = list(pairwise([least_hm3.min(), *inner_edges_hm3, most_hm3.max()]))
        self.zone_levels = np.array([[each.at(low_hm3) for each in levels] for low_hm3, _ in zones_hm3])
        """By zone and group."""
        self.zone_cells = [
            (int(self.cell(low_hm3 - TOLERANCE_HM3)), int(self.cell(high_hm3 + TOLERANCE_HM3)))
            for low_hm3, high_hm3 in zones_hm3
        ]
        """The first and the last of each zone."""

    def cell(self, difference_hm3: np.ndarray | float) -> np.ndarray:
        return np.maximum(np.searchsorted(self.floors_hm3, difference_hm3, "right") - 1, 0)


def _greatest_fall_and_rise_hm3(pair: ReservoirPair) -> tuple[float, float]:
    """In one step."""
    by_turbines_hm3, by_pumps_hm3 = (
        sum(group.full_flow_m3s(mode) * pair.rise_per_m3s(group, mode) for group in pair.groups)
        for mode in RUNNING_MODES
    )
    least_drift_hm3, most_drift_hm3 = pair.drift_hm3
    return -(by_turbines_hm3 + least_drift_hm3.min()), by_pumps_hm3 + most_drift_hm3.max()
