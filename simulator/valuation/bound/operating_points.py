"""A group's head levels, and on each the operating points that span all that one unit can do.

A continuous head is cut into narrow bands, which serve as its levels. Each allows every head within it.
"""

from dataclasses import dataclass, fields
from functools import cached_property
from itertools import pairwise

import numpy as np

from simulator.hydro.curves import RUNNING_MODES, Mode, curve_for
from simulator.hydro.heads import penstock_losses_m
from simulator.hydro.system import Group, System
from simulator.valuation.bound.enclosure import Range, enclosing_points
from simulator.valuation.bound.pairs import ReservoirPair
from simulator.valuation.hull import STANDSTILL, breakpoints, lower_envelope, upper_envelope

BAND_SHARE = 0.005
"""Of the head: the width of the bands into which a continuous head is cut."""
MOST_BANDS = 32

Row = tuple[float, ...]
"""One point, in the order of OperatingPoints' fields."""


@dataclass(frozen=True, eq=False)
class OperatingPoints:
    """Of one unit in one mode, on all levels. Each array is by point."""

    level: np.ndarray
    flow_m3s: np.ndarray
    power_mw: np.ndarray
    friction_mw: np.ndarray
    """The unit's share of what shared penstocks lose, which `power_mw` already reckons with."""
    least_mw: np.ndarray
    """With the next, the ends of the unbroken range that holds the point."""
    most_mw: np.ndarray
    is_adjustable: np.ndarray
    """False for a fixed-speed pump, whose power may differ by head but cannot be chosen."""

    @classmethod
    def from_rows(cls, rows: list[Row]) -> "OperatingPoints":
        level, *quantities = np.reshape(rows, (-1, len(fields(cls)))).T
        return cls(level.astype(int), *quantities)

    def headroom_mw(self, mode: int) -> tuple[np.ndarray, np.ndarray]:
        """How far the net output can be raised, and lowered."""
        more_mw = self.is_adjustable * np.maximum(self.most_mw - self.power_mw, 0.0)
        less_mw = self.is_adjustable * np.maximum(self.power_mw - self.least_mw, 0.0)
        return (more_mw, less_mw) if mode == Mode.GENERATING else (less_mw, more_mw)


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
        bottoms_hm3 = [-np.inf, *self.edges_hm3]
        tops_hm3 = [*self.edges_hm3, np.inf]
        return (least_hm3 <= tops_hm3) & (most_hm3 >= bottoms_hm3)

    def nearest_to_opening(self) -> np.ndarray:
        """By step: the opening level, or the nearest that the step can reach."""
        opening_level = self.at(self.pair.opening_difference_hm3)
        distance = np.abs(np.arange(len(self.edges_hm3) + 1) - opening_level)
        return np.where(self.is_reachable, distance, np.inf).argmin(axis=1)


def head_levels(pair: ReservoirPair, group: Group) -> HeadLevels:
    if not group.has_continuous_head:
        points = {int(mode): _tabled_points(pair, group, mode) for mode in RUNNING_MODES}
        return HeadLevels(pair, np.array(group.edges_hm3), points)
    least_hm3, most_hm3 = pair.difference_range_hm3.min(), pair.difference_range_hm3.max()
    least_m, most_m = pair.head_range_m(group, least_hm3, most_hm3)
    band_m = BAND_SHARE * most_m
    band_count = int(np.clip(np.ceil((most_m - least_m) / band_m), 1, MOST_BANDS))
    edges_hm3 = np.linspace(least_hm3, most_hm3, band_count + 1)
    bands_m = [pair.head_range_m(group, low_hm3, high_hm3) for low_hm3, high_hm3 in pairwise(edges_hm3)]
    points = {int(mode): _continuous_points(pair, group, mode, bands_m) for mode in RUNNING_MODES}
    return HeadLevels(pair, edges_hm3[1:-1], points)


def _tabled_points(pair: ReservoirPair, group: Group, mode: int) -> OperatingPoints:
    """Unless it counts how many units run, a point that fewer units on another can match is left out."""
    counts_units = pair.horizon.system.reserves or group.cost_of_start(mode) or group.stop_cost
    rows: list[Row] = []
    for index, level in enumerate(group.levels):
        points = breakpoints(level.curves(mode))
        if not counts_units:
            corners = {*upper_envelope([STANDSTILL, *points]), *lower_envelope([STANDSTILL, *points])}
            points = sorted(corners - {STANDSTILL})
        for m3s, mw in points:
            curve = curve_for(level.curves(mode), mw)
            rows.append((index, m3s, mw, 0.0, curve.power_mw[0], curve.power_mw[-1], True))
    return OperatingPoints.from_rows(rows)


def _continuous_points(pair: ReservoirPair, group: Group, mode: int, bands_m: list[Range]) -> OperatingPoints:
    losses_m = _penstock_losses_m(pair.horizon.system, group, mode)
    ranges = [operating_range for operating_range in group.ranges if operating_range.mode == mode]
    rows = [
        (band, *point, not operating_range.is_one_point)
        for band, heads_m in enumerate(bands_m)
        for operating_range in ranges
        for point in enclosing_points(operating_range, heads_m, losses_m)
    ]
    return OperatingPoints.from_rows(rows)


def _penstock_losses_m(system: System, group: Group, mode: int) -> Range:
    """The least and the most while a group runs. Only in short circuit can the net flow oppose it."""
    losses_m = [0.0]
    for direction in RUNNING_MODES if system.plants[group.plant].short_circuit else (mode,):
        full_m3s = np.array([direction * each.full_flow_m3s(direction) for each in system.groups])
        losses_m.append(float(penstock_losses_m(system, full_m3s)[system.groups.index(group)]))
    return min(losses_m), max(losses_m)
