"""A unit group's head levels, from whichever description it has."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from simulator import limits
from simulator.hydro.curves import Curve, Level, without_zones
from simulator.hydro.physics import Efficiency, Hydraulics, PiecewiseLinear, hydraulic_mw, volumes_at
from simulator.scenario.schema.curves import Level as TabledLevel
from simulator.scenario.schema.curves import Nameplate, Physics
from simulator.scenario.schema.plants import UnitGroup
from simulator.scenario.schema.reservoirs import Reservoir

SAMPLED_LEVELS = 5
"""How many levels stand for a continuous head where a rough picture is enough."""
RIVER = Reservoir.model_construct(min_hm3=0.0, max_hm3=0.0, initial_hm3=0.0)
"""In place of a lower reservoir: it holds nothing, so the volume difference is the upper volume."""


class HeadLevels(NamedTuple):
    levels: tuple[Level, ...]
    edges_hm3: tuple[float, ...]
    """The volume differences at which one level gives way to the next."""
    hydraulics: Hydraulics | None
    """The physics behind them. Tabled levels have none."""


def build_levels(group: UnitGroup, upper: Reservoir, lower: Reservoir | None) -> HeadLevels:
    """Raises ValueError where the description gives no usable unit."""
    if group.nameplate:
        described = _from_nameplate(group.nameplate, upper, lower or RIVER)
    elif group.physics:
        described = _from_physics(group.physics, upper, lower or RIVER)
    else:
        described = _from_table(group.levels or ())
    levels = tuple(_allowed(level, group) for level in described.levels)
    _check_usable(levels, group)
    return described._replace(levels=levels)


def _allowed(level: Level, group: UnitGroup) -> Level:
    """Without the rough zones, and without a mode that the group's `kind` rules out."""
    pieces = [piece for curve in level.generating for piece in without_zones(curve, group.rough_zones_mw)]
    return replace(
        level,
        generating=() if group.kind == "pump_only" else tuple(pieces),
        pumping=() if group.kind == "generate_only" else level.pumping,
    )


def _check_usable(levels: tuple[Level, ...], group: UnitGroup) -> None:
    if group.kind != "pump_only" and not any(level.generating for level in levels):
        raise ValueError("cannot generate at any head; check the heads, the power limits and rough_zones_mw")
    for level in levels:
        for curve in level.generating + level.pumping:
            if curve.flow_m3s[-1] > limits.FLOW_M3S or curve.power_mw[-1] > limits.POWER_MW:
                size = f"{curve.power_mw[-1]:,.0f} MW and {curve.flow_m3s[-1]:,.0f} m³/s"
                raise ValueError(f"one unit would reach {size}; check that the figures are in MW, m and m³/s")


def _from_table(rows: tuple[TabledLevel, ...]) -> HeadLevels:
    levels = []
    for row in rows:
        generating = _tabled_curves(row.power_mw, row.discharge_m3s)
        pumping = _tabled_curves(row.pump_mw, row.pump_m3s)
        levels.append(Level(row.head_m, generating, pumping))
    edges_hm3 = tuple(row.volume_difference_hm3[0] for row in rows[1:])
    return HeadLevels(tuple(levels), edges_hm3, hydraulics=None)


def _tabled_curves(
    power_mw: tuple[float, ...] | None, flow_m3s: tuple[float, ...] | None
) -> tuple[Curve, ...]:
    return (Curve(power_mw, flow_m3s),) if power_mw and flow_m3s else ()


def _from_nameplate(plate: Nameplate, upper: Reservoir, lower: Reservoir) -> HeadLevels:
    hydraulics = _nameplate_hydraulics(plate, upper, lower)
    pump_mw = np.array(plate.pump_mw or (plate.rated_mw,))

    def curves(head_m: float) -> tuple[Curve | None, Curve | None]:
        # At one efficiency the curve is straight, so two points hold it.
        turbine = hydraulics.turbine_curve(head_m, 2, plate.least_mw, plate.rated_mw)
        return turbine, hydraulics.pump_curve_by_power(head_m, pump_mw)

    least_m, most_m = plate.head_range_m
    count = 1 if least_m == most_m else plate.levels or SAMPLED_LEVELS
    return _banded(hydraulics, curves, count, upper, lower)


def _nameplate_hydraulics(plate: Nameplate, upper: Reservoir, lower: Reservoir) -> Hydraulics:
    least_m, most_m = plate.head_range_m
    # Head is linear in the volume difference, from an empty upper over a full lower to the reverse.
    m_per_hm3 = (most_m - least_m) / (upper.max_hm3 - upper.min_hm3 + lower.max_hm3 - lower.min_hm3)
    lower_span_m = m_per_hm3 * (lower.max_hm3 - lower.min_hm3)
    upper_level_m = PiecewiseLinear((upper.min_hm3, upper.max_hm3), (least_m + lower_span_m, most_m))
    lower_level_m = PiecewiseLinear((lower.min_hm3, lower.max_hm3), (0.0, lower_span_m))

    rated_head_m = plate.rated_head_m or (least_m + most_m) / 2
    rated_m3s = plate.rated_mw / (plate.turbine_efficiency * float(hydraulic_mw(1.0, rated_head_m)))
    efficiency = Efficiency((0.0, rated_m3s), ((plate.turbine_efficiency, plate.turbine_efficiency),))
    return Hydraulics(upper_level_m, lower_level_m, efficiency, plate.pump_efficiency)


def _from_physics(physics: Physics, upper: Reservoir, lower: Reservoir) -> HeadLevels:
    hydraulics = _physics_hydraulics(physics, upper, lower)

    def breakpoints(points: tuple[float, ...]) -> np.ndarray:
        return np.linspace(points[0], points[-1], physics.breakpoints)

    def curves(head_m: float) -> tuple[Curve | None, Curve | None]:
        pump = None
        if physics.pump_mw and physics.pump_m3s:
            pump = Curve(physics.pump_mw, physics.pump_m3s)
        elif physics.pump_mw:
            pump = hydraulics.pump_curve_by_power(head_m, breakpoints(physics.pump_mw))
        elif physics.pump_m3s:
            pump = hydraulics.pump_curve_by_flow(head_m, breakpoints(physics.pump_m3s))
        turbine = hydraulics.turbine_curve(head_m, physics.breakpoints, 0.0, physics.max_mw or np.inf)
        return turbine, pump

    return _banded(hydraulics, curves, physics.levels or SAMPLED_LEVELS, upper, lower)


def _physics_hydraulics(physics: Physics, upper: Reservoir, lower: Reservoir) -> Hydraulics:
    def level_m(reservoir: Reservoir) -> PiecewiseLinear:
        table = reservoir.level_table
        if table is None:
            return PiecewiseLinear((0.0,), (physics.tailwater_m or 0.0,))
        return PiecewiseLinear(table.volume_hm3, table.level_m)

    flows_m3s = physics.discharge_m3s or (0.0,)
    heads_m = physics.efficiency_head_m or (0.0,)
    tabled_pump_mw = None
    if physics.pump_mw and physics.pump_m3s:
        tabled_pump_mw = PiecewiseLinear(physics.pump_m3s, physics.pump_mw)
    return Hydraulics(
        level_m(upper),
        level_m(lower),
        Efficiency(flows_m3s, physics.efficiency_rows, heads_m),
        physics.pump_efficiency,
        physics.head_loss_m_per_m3s2,
        tabled_pump_mw,
    )


def _banded(
    hydraulics: Hydraulics,
    curves: Callable[[float], tuple[Curve | None, Curve | None]],
    count: int,
    upper: Reservoir,
    lower: Reservoir,
) -> HeadLevels:
    """Cut the range of heads into equal bands, each with the turbine's and the pump's curve at its middle.

    Equal bands of volume would give a small basin beside a great lake one level, however many were asked for.
    """
    differences_hm3, heads_m = _head_by_difference(hydraulics, upper, lower)
    bounds_m = np.linspace(heads_m[0], heads_m[-1], count + 1)
    middles_m = (bounds_m[:-1] + bounds_m[1:]) / 2
    levels = []
    for head_m in middles_m.tolist():
        if head_m <= 0:
            remedy = "put level_table and tailwater_m on one datum"
            raise ValueError(f"the head would be {head_m:.1f} m; {remedy}")
        turbine, pump = curves(head_m)
        levels.append(Level(head_m, (turbine,) if turbine else (), (pump,) if pump else ()))
    edges_hm3 = np.interp(bounds_m[1:-1], heads_m, differences_hm3)
    return HeadLevels(tuple(levels), tuple(edges_hm3.tolist()), hydraulics)


def _head_by_difference(
    hydraulics: Hydraulics, upper: Reservoir, lower: Reservoir
) -> tuple[np.ndarray, np.ndarray]:
    """The head at each corner of its graph, while the two hold their opening total as far as they can."""
    upper_limits_hm3, lower_limits_hm3 = (upper.min_hm3, upper.max_hm3), (lower.min_hm3, lower.max_hm3)
    total_hm3 = upper.initial_hm3 + lower.initial_hm3
    # The graph bends where either reservoir meets a limit or a row of its level table.
    # The other then holds the rest of the water, or stands at a limit of its own.
    corners_hm3 = []
    for upper_hm3 in (*upper_limits_hm3, *hydraulics.upper_level_m.x):
        for lower_hm3 in (*lower_limits_hm3, total_hm3 - upper_hm3):
            corners_hm3.append(upper_hm3 - lower_hm3)
    for lower_hm3 in (*lower_limits_hm3, *hydraulics.lower_level_m.x):
        for upper_hm3 in (*upper_limits_hm3, total_hm3 - lower_hm3):
            corners_hm3.append(upper_hm3 - lower_hm3)
    least_hm3, most_hm3 = upper.min_hm3 - lower.max_hm3, upper.max_hm3 - lower.min_hm3
    differences_hm3 = np.unique(np.clip(corners_hm3, least_hm3, most_hm3))
    volumes_hm3 = [
        volumes_at(each, total_hm3, upper_limits_hm3, lower_limits_hm3) for each in differences_hm3
    ]
    return differences_hm3, hydraulics.head_m(*np.transpose(volumes_hm3))
