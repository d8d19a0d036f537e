"""What decides which variables and constraints a window's MILP has."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from simulator.hydro.curves import RUNNING_MODES, Curve
from simulator.hydro.operating_range import OperatingRange
from simulator.hydro.system import HM3_PER_M3S_HOUR, Group, System
from simulator.hydro.volume_bounds import ROUNDING, VolumeBounds
from simulator.planning.window import Fleet, Window

Edge = tuple[int, int | None, float]
"""Between two head levels: the upper and the lower reservoir, and their volume difference in hm³."""


@dataclass(frozen=True)
class OperatingZone:
    """One unbroken curve on which a fleet's units can run: in one mode, at one level, between rough zones."""

    fleet: int
    mode: int
    level: int
    curve: Curve
    """With continuous head, that at the greatest head. The window's own curves are then parameters."""
    operating_range: OperatingRange | None = None


@dataclass(frozen=True)
class ModelStructure:
    """Windows of one structure share a model."""

    system: System
    steps: int
    step_hours: float
    fleets: tuple[Fleet, ...]
    levels: tuple[range, ...]
    """By group, the head levels within reach."""
    overflowing: tuple[int, ...]
    """The reservoirs that can overflow."""
    value_segments: tuple[int, ...]
    """The reservoir of each segment of water value."""
    has_required_flow: bool
    allows_shortfall: bool
    is_replan: bool

    def group_of(self, fleet: int) -> Group:
        return self.system.groups[self.fleets[fleet].group]

    @cached_property
    def zones(self) -> tuple[OperatingZone, ...]:
        fleets = range(len(self.fleets))
        return tuple(zone for fleet in fleets for mode in RUNNING_MODES for zone in self._zones(fleet, mode))

    def _zones(self, fleet: int, mode: int) -> Iterator[OperatingZone]:
        group = self.group_of(fleet)
        if group.head_span_m is None:
            for level in self.levels[self.fleets[fleet].group]:
                for curve in group.levels[level].curves(mode):
                    yield OperatingZone(fleet, mode, level, curve)
            return
        for each in group.ranges:
            if each.mode == mode:
                greatest_head_m = min(group.head_span_m[1], each.most_head_m)
                yield OperatingZone(fleet, mode, 0, each.curve_at(greatest_head_m), each)

    @cached_property
    def mode_of_zone(self) -> np.ndarray:
        return np.array([zone.mode for zone in self.zones], int)

    @cached_property
    def group_of_zone(self) -> np.ndarray:
        return np.array([self.fleets[zone.fleet].group for zone in self.zones], int)

    @cached_property
    def zones_by_group(self) -> np.ndarray:
        """By zone and group, 1 where they belong together. A product with it sums zones by group."""
        return np.equal.outer(self.group_of_zone, range(len(self.system.groups))).astype(float)

    @cached_property
    def zone_of_point(self) -> np.ndarray:
        """Likewise by further breakpoint and zone."""
        return np.repeat(np.eye(len(self.zones)), [len(points) for points in self.points], axis=0)

    @cached_property
    def points(self) -> tuple[range, ...]:
        """By zone, the positions among all weights of its breakpoints after the first."""
        weight_counts = [len(zone.curve.power_mw) - 1 for zone in self.zones]
        return tuple(range(start, stop) for start, stop in pairwise(accumulate(weight_counts, initial=0)))

    @cached_property
    def edges(self) -> tuple[Edge, ...]:
        """The edges within reach. Groups between the same reservoirs share theirs."""
        every_edge = (edge for group in range(len(self.levels)) for edge in self.edges_of(group))
        return tuple(dict.fromkeys(every_edge))

    def edges_of(self, group: int) -> list[Edge]:
        own = self.system.groups[group]
        return [(own.upper, own.lower, own.edges_hm3[level]) for level in self.levels[group][:-1]]

    def edge_positions(self, group: int) -> list[int]:
        """Where a group's edges stand in `edges`, from its lowest."""
        return [self.edges.index(edge) for edge in self.edges_of(group)]


def structure_of(window: Window, bounds: VolumeBounds, allows_shortfall: bool) -> ModelStructure:
    value_segments = []
    for index, reservoir in enumerate(window.system.reservoirs):
        if value := window.terminal.value.get(reservoir.name):
            value_segments += [index] * len(value.value_per_hm3)
    return ModelStructure(
        system=window.system,
        steps=len(window.forecast),
        step_hours=window.forecast.step_hours,
        fleets=window.fleets,
        levels=tuple(_levels_in_reach(window, bounds, group) for group in window.system.groups),
        overflowing=tuple(np.flatnonzero(bounds.most_spill_m3s.any(axis=0)).tolist()),
        value_segments=tuple(value_segments),
        has_required_flow=bool(window.forecast.required_m3s.any()),
        allows_shortfall=allows_shortfall,
        is_replan=window.position is not None,
    )


def difference_bounds(bounds: VolumeBounds, group: Group) -> tuple[np.ndarray, np.ndarray]:
    """By step, the least and the most by which upper minus lower volume can have changed."""
    least, most = bounds.lowest[:, group.upper], bounds.highest[:, group.upper]
    if group.lower is None:
        return least, most
    return least - bounds.highest[:, group.lower], most - bounds.lowest[:, group.lower]


def _levels_in_reach(window: Window, bounds: VolumeBounds, group: Group) -> range:
    if group.has_continuous_head:
        return range(1)
    opening_hm3 = group.volume_difference_hm3(window.opening_hm3)
    least, most = difference_bounds(bounds, group)
    least_hm3 = opening_hm3 + (least.min() - ROUNDING) * HM3_PER_M3S_HOUR
    most_hm3 = opening_hm3 + (most.max() + ROUNDING) * HM3_PER_M3S_HOUR
    return range(bisect_left(group.edges_hm3, least_hm3), bisect_right(group.edges_hm3, most_hm3) + 1)
