"""The operating ranges of a unit group with continuous head."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from simulator.hydro.curves import RUNNING_MODES, Mode, outside_zones
from simulator.hydro.heads import gross_heads_m, penstock_losses_m
from simulator.hydro.operating_range import HEAD_TOLERANCE_M, OperatingRange
from simulator.hydro.physics import Hydraulics, hydraulic_mw
from simulator.hydro.system import Group, System
from simulator.scenario.schema.plants import UnitGroup

LEAST_HEAD_SHARE = 0.1
"""Of its greatest head. No unit runs below it, where a pump of fixed power would lift without limit."""
HIGHEST_HEAD_M = 1e6


def with_ranges(system: System, keys_by_group: Sequence[UnitGroup]) -> System:
    """The system with the ranges and the span of heads of each group that states no levels."""
    spans_m = _gross_spans_m(system)
    if system.penstocks:
        # No flow is greater than those that the units could reach without the shared losses.
        lossless = _with_ranges_over(system, keys_by_group, spans_m)
        # Losses lower a turbine's least head, and raise a pump's greatest: pumped flow is negative.
        for end, mode in enumerate(RUNNING_MODES):
            full_m3s = [mode * group.full_flow_m3s(mode) for group in lossless.groups]
            spans_m[end] -= penstock_losses_m(system, np.array(full_m3s))
    return _with_ranges_over(system, keys_by_group, spans_m)


def _gross_spans_m(system: System) -> np.ndarray:
    """Each group's least and greatest gross head: an empty upper over a full lower, and the reverse."""
    full_hm3 = [reservoir.max_hm3 for reservoir in system.reservoirs]
    empty_hm3 = [reservoir.min_hm3 for reservoir in system.reservoirs]
    spans_m = np.zeros((2, len(system.groups)))
    for index, group in enumerate(system.groups):
        volumes_hm3 = np.array([full_hm3, empty_hm3])
        volumes_hm3[:, group.upper] = empty_hm3[group.upper], full_hm3[group.upper]
        spans_m[:, index] = gross_heads_m(system, volumes_hm3)[:, index]
    return spans_m


def _with_ranges_over(system: System, keys_by_group: Sequence[UnitGroup], spans_m: np.ndarray) -> System:
    groups = []
    for keys, group, (least_m, most_m) in zip(keys_by_group, system.groups, spans_m.T.tolist(), strict=True):
        if keys.has_continuous_head:
            group = replace(group, head_span_m=(max(least_m, LEAST_HEAD_SHARE * most_m), most_m))
            group = replace(group, ranges=tuple(_ranges(keys, group)))
        groups.append(group)
    return replace(system, groups=tuple(groups))


def _ranges(keys: UnitGroup, group: Group) -> Iterator[OperatingRange]:
    assert group.hydraulics and group.head_span_m
    least_m, most_m = group.head_span_m
    unlimited: list[OperatingRange] = []
    if keys.kind != "pump_only":
        unlimited += _turbine_ranges(keys, group.hydraulics, group.levels[0].head_m)
    if keys.kind != "generate_only":
        unlimited.append(_pump_range(keys, group.hydraulics, least_m))
    breakpoints = keys.physics.breakpoints if keys.physics else 0
    for each in unlimited:
        limited = _with_head_limits(each, LEAST_HEAD_SHARE * most_m)
        lowest_usable_m = max(limited.least_head_m, least_m)
        highest_usable_m = min(limited.most_head_m, most_m)
        if lowest_usable_m <= highest_usable_m + HEAD_TOLERANCE_M:
            yield _with_breakpoints(limited, breakpoints, group.head_span_m)


def _turbine_ranges(keys: UnitGroup, hydraulics: Hydraulics, low_head_m: float) -> Iterator[OperatingRange]:
    if keys.nameplate:
        limits_mw = (keys.nameplate.least_mw, keys.nameplate.rated_mw)
    else:
        assert keys.physics
        limits_mw = (0.0, keys.physics.max_mw or np.inf)
    flows_m3s = hydraulics.turbine_efficiency.flow_m3s
    # Past its peak a turbine only wastes water.
    trial_m3s = np.linspace(flows_m3s[0], flows_m3s[-1], 2001)
    is_falling = np.diff(hydraulics.generation_mw(trial_m3s, low_head_m)) <= 0
    most_m3s = float(trial_m3s[is_falling.argmax()]) if is_falling.any() else flows_m3s[-1]
    for least_mw, most_mw in outside_zones(limits_mw, keys.rough_zones_mw):
        if most_mw > 0:
            yield OperatingRange(
                hydraulics, Mode.GENERATING, flows_m3s[0], most_m3s, least_mw, most_mw, flows_m3s[1:-1]
            )


def _pump_range(keys: UnitGroup, hydraulics: Hydraulics, least_head_m: float) -> OperatingRange:
    if keys.physics and (flows_m3s := keys.physics.pump_m3s):
        return OperatingRange(
            hydraulics, Mode.PUMPING, flows_m3s[0], flows_m3s[-1], 0.0, np.inf, flows_m3s[1:-1]
        )
    if keys.nameplate:
        powers_mw = keys.nameplate.pump_mw or (keys.nameplate.rated_mw,)
    else:
        assert keys.physics and keys.physics.pump_mw
        powers_mw = keys.physics.pump_mw
    # Only the power limits this pump. Its limit of flow is one that it can never reach.
    beyond_m3s = 1.1 * powers_mw[-1] / float(hydraulic_mw(1.0, least_head_m))
    return OperatingRange(hydraulics, Mode.PUMPING, 0.0, beyond_m3s, powers_mw[0], powers_mw[-1])


def _with_head_limits(unlimited: OperatingRange, floor_m: float) -> OperatingRange:
    """Below one head the greatest flow gives too little power. Above another the least gives too much."""

    def head_for(flow_m3s: float, power_mw: float) -> float:
        def excess_mw(head_m: float) -> float:
            return float(unlimited.power_mw(flow_m3s, head_m) - power_mw)

        if excess_mw(floor_m) >= 0:
            return floor_m
        return brentq(excess_mw, floor_m, HIGHEST_HEAD_M) if excess_mw(HIGHEST_HEAD_M) > 0 else np.inf

    least_head_m = head_for(unlimited.most_m3s, unlimited.least_mw) if unlimited.least_mw else floor_m
    most_head_m = head_for(unlimited.least_m3s, unlimited.most_mw)
    if most_head_m == floor_m:
        # Even at the floor the least flow gives too much, so no head is left.
        most_head_m = 0.0
    return replace(unlimited, least_head_m=least_head_m, most_head_m=most_head_m)


def _with_breakpoints(tabled: OperatingRange, count: int, span_m: tuple[float, float]) -> OperatingRange:
    """Keep the table's flows that can lie within the range, and halve the widest gaps up to `count` points.

    A pump's curve is nearly straight, so it gets the three points that every range needs, and no more.
    """
    if tabled.is_one_point:
        return replace(tabled, inner_m3s=())
    low_m3s, high_m3s = tabled.flow_limits_m3s(np.clip(span_m, tabled.least_head_m, tabled.most_head_m))
    least_m3s, most_m3s = float(low_m3s.min()), float(high_m3s.max())
    flows_m3s = [least_m3s, *(flow for flow in tabled.inner_m3s if least_m3s < flow < most_m3s), most_m3s]
    wanted = max(3, count) if tabled.mode == Mode.GENERATING else 3
    while len(flows_m3s) < wanted:
        widest = int(np.diff(flows_m3s).argmax())
        flows_m3s.insert(widest + 1, (flows_m3s[widest] + flows_m3s[widest + 1]) / 2)
    return replace(tabled, inner_m3s=tuple(flows_m3s[1:-1]))
