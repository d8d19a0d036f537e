"""The units' curves at given heads, and how the heads move with the volumes: the MILP's parameters."""

from dataclasses import dataclass, replace

import numpy as np

from simulator.hydro.operating_range import OperatingRange
from simulator.hydro.system import HM3_PER_M3S_HOUR, System
from simulator.planning.head.trajectory import Trajectory
from simulator.planning.milp.continuous_head import BY_POINT, BY_ZONE, PER_METRE
from simulator.planning.milp.core import Parameters
from simulator.planning.milp.formulation import WindowMilp

HEAD_STEP_M = 1e-4
"""For slopes by finite differences."""
SAME_M3S = 1e-9


@dataclass(frozen=True, eq=False)
class Curves:
    parameters: Parameters
    first_loading: np.ndarray
    extra_loading: np.ndarray
    can_run: np.ndarray
    """By step and zone: whether its range exists at that head."""
    is_useful: np.ndarray
    """By step and further breakpoint: whether it can be run on, and repeats no other."""


def curves_at(
    milp: WindowMilp, along: Trajectory, heads_m: np.ndarray, radius: float | None = None
) -> Curves:
    """`heads_m` is by step and zone.

    Without a radius the breakpoints span each range. With one they are the trajectory's own loading, and
    that much less and more.
    """
    parameters = {name: np.zeros_like(milp.parameters[name]) for name in (*BY_ZONE, *BY_POINT, *PER_METRE)}
    zeros_by_zone, zeros_by_point = np.zeros_like(along.count), np.zeros_like(parameters["extra_mw"])
    curves = Curves(parameters, zeros_by_zone, zeros_by_point, zeros_by_zone == 0, zeros_by_point == 0)
    for index, zone in enumerate(milp.structure.zones):
        if zone.operating_range:
            points = milp.structure.points[index]
            further = slice(points.start, points.stop)
            _fill_zone(curves, index, further, zone.operating_range, along, heads_m[:, index], radius)
    return curves


def _fill_zone(
    curves: Curves,
    zone: int,
    further: slice,
    operating_range: OperatingRange,
    along: Trajectory,
    head_m: np.ndarray,
    radius: float | None,
) -> None:
    curves.can_run[:, zone] = operating_range.exists_at(head_m)
    head_m = np.clip(head_m, operating_range.least_head_m, operating_range.most_head_m)
    # Axes: the head and a little more, the step, and the loading.
    two_heads_m = np.stack([head_m, head_m + HEAD_STEP_M])[..., None]
    low_m3s, high_m3s = operating_range.flow_limits_m3s(two_heads_m)
    width_m3s = high_m3s - low_m3s

    own_loading = along.loading[:, [zone]]
    point_count = 1 + further.stop - further.start
    if radius is None:
        tabled_m3s = np.array([0.0, *operating_range.inner_m3s, np.inf][:point_count])
        point_loading = (tabled_m3s - low_m3s[0]) / np.maximum(width_m3s[0], SAME_M3S)
    else:
        point_loading = own_loading + np.array([0.0, -radius] + [radius] * point_count)[:point_count]
    point_loading = np.clip(point_loading, 0.0, 1.0)

    ends = np.broadcast_to([0.0, 1.0], (len(head_m), 2))
    flow_m3s = low_m3s + width_m3s * np.hstack([own_loading, ends, point_loading])
    power_mw = operating_range.power_mw(flow_m3s, two_heads_m)
    own, least, most, first = range(4)
    mw_per_m = along.count[:, [zone]] * (power_mw[1] - power_mw[0]) / HEAD_STEP_M
    m3s_per_m = along.count[:, [zone]] * (flow_m3s[1] - flow_m3s[0]) / HEAD_STEP_M
    power_mw, flow_m3s = power_mw[0], flow_m3s[0]

    numbers = curves.parameters
    numbers["first_mw"][:, zone] = power_mw[:, first]
    numbers["first_m3s"][:, zone] = flow_m3s[:, first]
    numbers["least_mw"][:, zone] = power_mw[:, least]
    numbers["most_mw"][:, zone] = power_mw[:, most]
    numbers["extra_mw"][:, further] = power_mw[:, first + 1 :] - power_mw[:, [first]]
    numbers["extra_m3s"][:, further] = flow_m3s[:, first + 1 :] - flow_m3s[:, [first]]
    numbers["mw_per_m"][:, zone] = mw_per_m[:, own]
    numbers["m3s_per_m"][:, zone] = m3s_per_m[:, own]
    numbers["least_mw_per_m"][:, zone] = mw_per_m[:, least]
    numbers["most_mw_per_m"][:, zone] = mw_per_m[:, most]
    curves.first_loading[:, zone] = point_loading[:, 0]
    curves.extra_loading[:, further] = point_loading[:, 1:] - point_loading[:, :1]
    differs_from_first = np.abs(numbers["extra_m3s"][:, further]) > SAME_M3S
    differs_from_last = np.abs(np.diff(flow_m3s[:, first:], axis=1)) > SAME_M3S
    curves.is_useful[:, further] = differs_from_first & differs_from_last


def straightened(milp: WindowMilp, curves: Curves) -> Curves:
    """Curves within a radius, with their two further breakpoints on one straight line through the first."""
    extra_mw, extra_m3s = curves.parameters["extra_mw"].copy(), curves.parameters["extra_m3s"]
    for zone, points in zip(milp.structure.zones, milp.structure.points, strict=True):
        if zone.operating_range and points:
            less, more = points[0], points[1]
            width_m3s = np.maximum(extra_m3s[:, more] - extra_m3s[:, less], SAME_M3S)
            mw_per_m3s = (extra_mw[:, more] - extra_mw[:, less]) / width_m3s
            extra_mw[:, points] = mw_per_m3s[:, None] * extra_m3s[:, points]
    return replace(curves, parameters=curves.parameters | {"extra_mw": extra_mw})


def surface_slopes(system: System, volume_hm3: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """By step and group: the metres by which its upper and its lower surface rise with one m³/s·h."""
    upper_slope, lower_slope = np.zeros((2, len(volume_hm3), len(system.groups)))
    # At a limit, the slope that counts is the one inside the reservoir.
    margins_hm3 = np.array([1e-6 * (r.max_hm3 - r.min_hm3) for r in system.reservoirs])
    least_hm3 = np.array([r.min_hm3 for r in system.reservoirs]) + margins_hm3
    most_hm3 = np.array([r.max_hm3 for r in system.reservoirs]) - margins_hm3
    inside_hm3 = np.clip(volume_hm3, least_hm3, most_hm3)
    for index, group in enumerate(system.groups):
        if group.has_continuous_head and group.hydraulics:
            upper_slope[:, index] = group.hydraulics.upper_level_m.slope(inside_hm3[:, group.upper])
            if group.lower is not None:
                lower_slope[:, index] = group.hydraulics.lower_level_m.slope(inside_hm3[:, group.lower])
    return upper_slope * HM3_PER_M3S_HOUR, lower_slope * HM3_PER_M3S_HOUR
