"""The graph of reservoirs, plants and unit groups. Parts refer to each other by position."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from simulator.hydro.curves import RUNNING_MODES, Curve, Level, Mode
from simulator.hydro.operating_range import OperatingRange
from simulator.hydro.physics import Hydraulics, hydraulic_mw

HM3_PER_M3S_HOUR = 0.0036
TOLERANCE_HM3 = 1e-6
"""One cubic metre: the solver's rounding, within which a volume is on a limit or on an edge."""


def whole_steps(hours: float, step_hours: float) -> int:
    """A duration in steps, rounded up."""
    return max(0, math.ceil(hours / step_hours - 1e-9))


@dataclass(frozen=True)
class Reservoir:
    name: str
    min_hm3: float
    max_hm3: float
    initial_hm3: float
    spill_to: int | None = None
    release_max_m3s: float = 0.0
    release_to: int | None = None
    travel_hours: float = 0.0


@dataclass(frozen=True)
class Penstock:
    """A penstock or tunnel that several units share."""

    name: str
    head_loss_m_per_m3s2: float


@dataclass(frozen=True)
class Plant:
    name: str
    changeover_hours: float = 0.0
    short_circuit: bool = False
    ramp_mw_per_hour: float | None = None


@dataclass(frozen=True)
class Group:
    """Identical units. `edges_hm3` parts the levels, so the outermost ones are open-ended.

    With continuous head the units run within `ranges`, and the levels are only a sample for rough uses.
    """

    name: str
    plant: int
    units: range
    upper: int
    lower: int | None
    discharge_to: int | None
    levels: tuple[Level, ...]
    edges_hm3: tuple[float, ...]
    travel_hours: float = 0.0
    generation_cost_per_mwh: float = 0.0
    pumping_cost_per_mwh: float = 0.0
    start_cost: float = 0.0
    pump_start_cost: float = 0.0
    stop_cost: float = 0.0
    min_up_hours: float = 0.0
    min_down_hours: float = 0.0
    hydraulics: Hydraulics | None = None
    ranges: tuple[OperatingRange, ...] = ()
    head_span_m: tuple[float, float] | None = None
    """With continuous head, the least and the greatest that the units can meet."""
    penstocks: tuple[Penstock, ...] = ()
    """Those of its plant through which its water passes."""

    @property
    def has_continuous_head(self) -> bool:
        return self.head_span_m is not None

    @property
    def has_minimum_times(self) -> bool:
        return bool(self.min_up_hours or self.min_down_hours)

    @property
    def has_commitment(self) -> bool:
        return bool(self.start_cost or self.pump_start_cost or self.stop_cost) or self.has_minimum_times

    def cost_of_start(self, mode: int) -> float:
        return self.start_cost if mode == Mode.GENERATING else self.pump_start_cost

    def without_costs(self) -> "Group":
        free: dict[str, Any] = {each.name: 0.0 for each in fields(self) if "_cost" in each.name}
        return replace(self, **free)

    def source(self, mode: int) -> int | None:
        """The reservoir from which the units draw; None is a river."""
        return self.upper if mode == Mode.GENERATING else self.lower

    def curves_at(self, head_m: float, mode: int) -> tuple[Curve, ...]:
        """With continuous head: a unit's exact curves at a head, which is net of shared penstocks."""
        ranges = [each for each in self.ranges if each.mode == mode and each.exists_at(head_m)]
        return tuple(each.curve_at(head_m) for each in ranges)

    @cached_property
    def curves_by_head(self) -> dict[int, list[tuple[Curve, ...]]]:
        """By mode, the curves at enough heads to show every extreme of flow and power."""
        if self.head_span_m is None:
            return {mode: [level.curves(mode) for level in self.levels] for mode in RUNNING_MODES}
        least_m, most_m = self.head_span_m
        heads_m = np.linspace(least_m, most_m, 9).tolist()
        for each in self.ranges:
            heads_m += [m for m in (each.least_head_m, each.most_head_m) if least_m < m < most_m]
        return {mode: [self.curves_at(head_m, mode) for head_m in sorted(heads_m)] for mode in RUNNING_MODES}

    def all_curves(self, mode: int) -> list[Curve]:
        return [curve for curves in self.curves_by_head[mode] for curve in curves]

    def max_power_mw(self, mode: int) -> float:
        """One unit's greatest power at any head."""
        return max((curve.power_mw[-1] for curve in self.all_curves(mode)), default=0.0)

    def full_flow_m3s(self, mode: int) -> float:
        """Of all its units together."""
        return len(self.units) * self.max_flow_m3s(mode)

    def max_flow_m3s(self, mode: int) -> float:
        """One unit's greatest flow at any head."""
        return max((curve.flow_m3s[-1] for curve in self.all_curves(mode)), default=0.0)

    def min_load_flow_m3s(self, mode: int) -> float:
        """One unit's flow at its minimum load, at the head where that is greatest."""
        return max((curves[0].flow_m3s[0] for curves in self.curves_by_head[mode] if curves), default=0.0)

    @cached_property
    def least_m3s_per_mw(self) -> float:
        """No point at any head needs less discharge per MW than this."""
        if self.hydraulics and self.head_span_m:
            return 1 / float(hydraulic_mw(self.hydraulics.turbine_efficiency.best, self.head_span_m[1]))
        curves = self.all_curves(Mode.GENERATING)
        points = (point for curve in curves for point in zip(curve.power_mw, curve.flow_m3s, strict=True))
        return min((m3s / mw for mw, m3s in points), default=0.0)

    @cached_property
    def reserve_m3s_per_mw(self) -> dict[int, float]:
        """By mode, the most water that one more MW can take: the steepest slope of any curve."""
        return {
            mode: max((curve.steepest_m3s_per_mw for curve in self.all_curves(mode)), default=0.0)
            for mode in RUNNING_MODES
        }

    def volume_difference_hm3(self, volume_hm3: Sequence[float] | np.ndarray) -> float:
        """Upper minus lower volume, which sets the head level. A river counts as no volume."""
        return volume_hm3[self.upper] - (0.0 if self.lower is None else volume_hm3[self.lower])

    def level_at(self, volume_hm3: Sequence[float], preferred: int | None = None) -> int:
        """(13). On an edge either level is valid, and `preferred` is kept if it is one of them."""
        difference_hm3 = self.volume_difference_hm3(volume_hm3)
        lowest = bisect_right(self.edges_hm3, difference_hm3 - TOLERANCE_HM3)
        highest = bisect_right(self.edges_hm3, difference_hm3 + TOLERANCE_HM3)
        return highest if preferred is None else min(max(preferred, lowest), highest)


@dataclass(frozen=True)
class Reserves:
    """The reserve product: how long it must last, and the most that one plant may sell."""

    duration_hours: float
    max_up_mw: float
    max_down_mw: float


@dataclass(frozen=True)
class System:
    reservoirs: tuple[Reservoir, ...]
    plants: tuple[Plant, ...]
    groups: tuple[Group, ...]
    reserves: Reserves | None = None

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """Kept, since caches look a system up at every step. Text is left out: its hash varies by process."""
        return hash(tuple((group.units, group.upper, group.levels) for group in self.groups))

    @cached_property
    def unit_groups(self) -> tuple[Group, ...]:
        """The group of each unit."""
        return tuple(group for group in self.groups for _ in group.units)

    @cached_property
    def group_index(self) -> tuple[int, ...]:
        """The position of each unit's group."""
        return tuple(index for index, group in enumerate(self.groups) for _ in group.units)

    @cached_property
    def unit_names(self) -> tuple[str, ...]:
        return tuple(
            f"{self.plants[group.plant].name}.{group.name}.{number}"
            for group in self.groups
            for number in range(1, len(group.units) + 1)
        )

    @cached_property
    def has_continuous_head(self) -> bool:
        return any(group.has_continuous_head for group in self.groups)

    @cached_property
    def has_ramp(self) -> bool:
        return any(plant.ramp_mw_per_hour for plant in self.plants)

    @cached_property
    def penstocks(self) -> tuple[tuple[Penstock, list[int]], ...]:
        """Each shared penstock, with the positions of the groups on it."""
        groups_on: dict[tuple[int, Penstock], list[int]] = {}
        for index, group in enumerate(self.groups):
            for penstock in group.penstocks:
                groups_on.setdefault((group.plant, penstock), []).append(index)
        return tuple((penstock, groups) for (_, penstock), groups in groups_on.items())

    def units_of(self, plant: int) -> list[int]:
        return [unit for group in self.groups if group.plant == plant for unit in group.units]

    @cached_property
    def storages(self) -> tuple[int, ...]:
        """The reservoirs under a terminal rule: every upper one, and gated lakes with no units at all."""
        uppers = {group.upper for group in self.groups}
        lowers = {group.lower for group in self.groups}
        return tuple(
            index
            for index, reservoir in enumerate(self.reservoirs)
            if index in uppers or (reservoir.release_max_m3s > 0 and index not in lowers)
        )

    @cached_property
    def spill_order(self) -> tuple[int, ...]:
        """Reservoirs, each before the one into which it overflows."""

        def falls(index: int | None) -> int:
            return 0 if index is None else 1 + falls(self.reservoirs[index].spill_to)

        return tuple(sorted(range(len(self.reservoirs)), key=falls, reverse=True))
