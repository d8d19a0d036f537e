"""A unit group's head levels, from whichever description it has."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from simulator import limits
from simulator.hydro.curves import Curve, Level, without_zones
from simulator.hydro.physics import Efficiency, Hydraulics, PiecewiseLinear, hydraulic_mw, volumes_at
from simulator.scenario.schema.curves import Nameplate, Physics
from simulator.scenario.schema.plants import UnitGroup
from simulator.scenario.schema.reservoirs import Reservoir

SAMPLED_LEVELS = 5
"""How many levels stand for a continuous head where a rough picture is enough."""
RIVER = Reservoir.model_construct(min_hm3=0.0, max_hm3=0.0, initial_hm3=0.0)

Built = tuple[tuple[Level, ...], tuple[float, ...], Hydraulics | None]
"""The levels, the edges between them, and the physics behind them if it is known."""


def build_levels(group: UnitGroup, upper: Reservoir, lower: Reservoir | None) -> Built:
    """Raises ValueError where the description gives no usable unit."""
    if group.nameplate:
        levels, edges_hm3, hydraulics = _from_nameplate(group.nameplate, upper, lower or RIVER)
    elif group.physics:
        levels, edges_hm3, hydraulics = _from_physics(group.physics, upper, lower or RIVER)
    else:
        tabled = group.levels or ()
        levels = tuple(
            Level(row.head_m, _given(row.power_mw, row.discharge_m3s), _given(row.pump_mw, row.pump_m3s))
            for row in tabled
        )
        edges_hm3, hydraulics = tuple(row.volume_difference_hm3[0] for row in tabled[1:]), None
    levels = tuple(_allowed(level, group) for level in levels)
    if group.kind != "pump_only" and not any(level.generating for level in levels):
        raise ValueError("cannot generate at any head; check the heads, the power limits and rough_zones_mw")
    for curve in (curve for level in levels for curve in level.generating + level.pumping):
        if curve.flow_m3s[-1] > limits.FLOW_M3S or curve.power_mw[-1] > limits.POWER_MW:
            size = f"{curve.power_mw[-1]:,.0f} MW and {curve.flow_m3s[-1]:,.0f} m³/s"
            raise ValueError(f"one unit would reach {size}; check that the figures are in MW, m and m³/s")
    return levels, edges_hm3, hydraulics


def _given(power_mw: tuple[float, ...] | None, flow_m3s: tuple[float, ...] | None) -> tuple[Curve, ...]:
    return (Curve(power_mw, flow_m3s),) if power_mw and flow_m3s else ()


def _allowed(level: Level, group: UnitGroup) -> Level:
    pieces = tuple(
        piece for curve in level.generating for piece in without_zones(curve, group.rough_zones_mw)
    )
    return replace(
        level,
        generating=() if group.kind == "pump_only" else pieces,
        pumping=() if group.kind == "generate_only" else level.pumping,
    )


def _from_nameplate(plate: Nameplate, upper: Reservoir, lower: Reservoir) -> Built:
    least_m, most_m = plate.head_range_m
    # Head is linear in the volume difference, from an empty upper over a full lower to the reverse.
    m_per_hm3 = (most_m - least_m) / (upper.max_hm3 - upper.min_hm3 + lower.max_hm3 - lower.min_hm3)
    lower_span_m = m_per_hm3 * (lower.max_hm3 - lower.min_hm3)
    rated_head_m = plate.rated_head_m or (least_m + most_m) / 2
    rated_m3s = plate.rated_mw / (plate.turbine_efficiency * float(hydraulic_mw(1.0, rated_head_m)))
    hydraulics = Hydraulics(
        PiecewiseLinear((upper.min_hm3, upper.max_hm3), (least_m + lower_span_m, most_m)),
        PiecewiseLinear((lower.min_hm3, lower.max_hm3), (0.0, lower_span_m)),
        Efficiency((0.0, rated_m3s), ((plate.turbine_efficiency,) * 2,)),
        plate.pump_efficiency,
    )

    def curves(head_m: float) -> tuple[Curve | None, Curve | None]:
        return (
            hydraulics.turbine_curve(head_m, 2, plate.least_mw, plate.rated_mw),
            hydraulics.pump_curve_by_power(head_m, np.array(plate.pump_mw or (plate.rated_mw,))),
        )

    return _banded(
        hydraulics, curves, (plate.levels or SAMPLED_LEVELS) if most_m > least_m else 1, upper, lower
    )


def _from_physics(physics: Physics, upper: Reservoir, lower: Reservoir) -> Built:
    def surface(reservoir: Reservoir) -> PiecewiseLinear:
        table = reservoir.level_table
        return (
            PiecewiseLinear(table.volume_hm3, table.level_m)
            if table
            else PiecewiseLinear((0.0,), (physics.tailwater_m or 0.0,))
        )

    hydraulics = Hydraulics(
        surface(upper),
        surface(lower),
        Efficiency(
            physics.discharge_m3s or (0.0,), physics.efficiency_rows, physics.efficiency_head_m or (0.0,)
        ),
        physics.pump_efficiency,
        physics.head_loss_m_per_m3s2,
        PiecewiseLinear(physics.pump_m3s, physics.pump_mw) if physics.pump_mw and physics.pump_m3s else None,
    )

    def spread(points: tuple[float, ...]) -> np.ndarray:
        return np.linspace(points[0], points[-1], physics.breakpoints)

    def curves(head_m: float) -> tuple[Curve | None, Curve | None]:
        pump = None
        if physics.pump_mw and physics.pump_m3s:
            pump = Curve(physics.pump_mw, physics.pump_m3s)
        elif physics.pump_mw:
            pump = hydraulics.pump_curve_by_power(head_m, spread(physics.pump_mw))
        elif physics.pump_m3s:
            pump = hydraulics.pump_curve_by_flow(head_m, spread(physics.pump_m3s))
        return hydraulics.turbine_curve(head_m, physics.breakpoints, 0.0, physics.max_mw or np.inf), pump

    return _banded(hydraulics, curves, physics.levels or SAMPLED_LEVELS, upper, lower)


def _banded(
    hydraulics: Hydraulics,
    curves: Callable[[float], tuple[Curve | None, Curve | None]],
    count: int,
    upper: Reservoir,
    lower: Reservoir,
) -> Built:
    """Cut the range of heads into equal bands, each with the head at its middle.

    Equal bands of volume would give a small basin beside a great lake one level, however many were asked for.
    """
    differences_hm3, heads_m = _head_by_difference(hydraulics, upper, lower)
    bounds_m = np.linspace(heads_m[0], heads_m[-1], count + 1)
    levels = []
    for head_m in ((bounds_m[:-1] + bounds_m[1:]) / 2).tolist():
        if head_m <= 0:
            raise ValueError(
                f"the head would be {head_m:.1f} m; put level_table and tailwater_m on one datum"
            )
        turbine, pump = curves(head_m)
        levels.append(Level(head_m, (turbine,) if turbine else (), (pump,) if pump else ()))
    return tuple(levels), tuple(np.interp(bounds_m[1:-1], heads_m, differences_hm3).tolist()), hydraulics


def _head_by_difference(
    hydraulics: Hydraulics, upper: Reservoir, lower: Reservoir
) -> tuple[np.ndarray, np.ndarray]:
    """The head at each corner of its graph, while the two hold their opening total as far as they can."""
    upper_hm3, lower_hm3 = (upper.min_hm3, upper.max_hm3), (lower.min_hm3, lower.max_hm3)
    total_hm3 = upper.initial_hm3 + lower.initial_hm3
    corners_hm3 = [
        *(
            up - low
            for up in (*upper_hm3, *hydraulics.upper_level_m.x)
            for low in (*lower_hm3, total_hm3 - up)
        ),
        *(
            up - low
            for low in (*lower_hm3, *hydraulics.lower_level_m.x)
            for up in (*upper_hm3, total_hm3 - low)
        ),
    ]
    differences_hm3 = np.unique(
        np.clip(corners_hm3, upper_hm3[0] - lower_hm3[1], upper_hm3[1] - lower_hm3[0])
    )
    volumes_hm3 = [volumes_at(each, total_hm3, upper_hm3, lower_hm3) for each in differences_hm3]
    return differences_hm3, hydraulics.head_m(*np.transpose(volumes_hm3))
