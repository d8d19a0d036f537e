"""A group's head levels, and on each the operating points that span all that one unit can do."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from simulator.hydro.curves import RUNNING_MODES, headroom_mw
from simulator.hydro.system import Group
from simulator.valuation.bound.pairs import ReservoirPair
from simulator.valuation.hull import STANDSTILL, breakpoints, lower_envelope, upper_envelope


@dataclass(frozen=True, eq=False)
class OperatingPoints:
    """Of one unit in one mode, on all levels. Each array is by point."""

    level: np.ndarray
    flow_m3s: np.ndarray
    power_mw: np.ndarray
    up_mw: np.ndarray
    """How far the net output can be raised."""
    down_mw: np.ndarray

    @classmethod
    def from_rows(cls, rows: list[tuple[float, ...]]) -> "OperatingPoints":
        level, *quantities = np.reshape(rows, (-1, 5)).T
        return cls(level.astype(int), *quantities)


@dataclass(frozen=True, eq=False)
class HeadLevels:
    pair: ReservoirPair
    edges_hm3: np.ndarray
    """The pair's differences that part the levels."""
    points: dict[int, OperatingPoints]
    """By running mode."""

    def at(self, difference_hm3: float) -> int:
        return int(np.searchsorted(self.edges_hm3, difference_hm3, "right"))

    @cached_property
    def is_reachable(self) -> np.ndarray:
        """By step and level."""
        least_hm3, most_hm3 = self.pair.difference_range_hm3[..., None]
        return (least_hm3 <= [*self.edges_hm3, np.inf]) & (most_hm3 >= [-np.inf, *self.edges_hm3])

    def nearest_to_opening(self) -> np.ndarray:
        """By step: the opening level, or the nearest that the step can reach."""
        distance = np.abs(np.arange(len(self.edges_hm3) + 1) - self.at(self.pair.opening_difference_hm3))
        return np.where(self.is_reachable, distance, np.inf).argmin(axis=1)


def head_levels(pair: ReservoirPair, group: Group) -> HeadLevels:
    has_reserves = pair.horizon.system.reserves is not None
    points: dict[int, OperatingPoints] = {}
    for mode in RUNNING_MODES:
        counts_units = has_reserves or group.cost_of_start(mode) > 0
        points[mode] = _tabled_points(group, mode, counts_units)
    return HeadLevels(pair, np.array(group.edges_hm3), points)


def _tabled_points(group: Group, mode: int, counts_units: bool) -> OperatingPoints:
    """Unless it counts how many units run, a point that fewer units on another can match is left out."""
    rows: list[tuple[float, ...]] = []
    for index, level in enumerate(group.levels):
        points = breakpoints(level.curves(mode))
        if not counts_units:
            corners = {*upper_envelope([STANDSTILL, *points]), *lower_envelope([STANDSTILL, *points])}
            points = sorted(corners - {STANDSTILL})
        rows += [(index, m3s, mw, *headroom_mw(level.curves(mode), mode, mw)) for m3s, mw in points]
    return OperatingPoints.from_rows(rows)
