"""The lists of constraint families and of their parameters, and the Pyomo model that they make."""

from collections.abc import Mapping

import pyomo.environ as pyo

from simulator.planning.milp import (
    commitment,
    continuous_head,
    day_ahead,
    head_levels,
    lower_gates,
    market,
    output_limits,
    reserves,
    units,
    water,
    window_end,
)
from simulator.planning.milp.core import Model
from simulator.planning.milp.structure import ModelStructure

FAMILIES = (
    units.availability,
    units.weights,
    units.on_curve,
    units.exclusivity,
    units.one_mode_a_unit,
    head_levels.one_level,
    head_levels.level_of_the_volumes,
    continuous_head.moving_head,
    continuous_head.penstock_losses,
    water.water_balance,
    water.limits,
    water.overflow,
    water.withdrawals,
    water.required_flows,
    water.seasonal_limits,
    window_end.terminal_volume,
    window_end.water_value,
    lower_gates.gate_budget,
    commitment.starts_and_stops,
    commitment.minimum_up_time,
    commitment.water_for_late_starts,
    commitment.minimum_down_time,
    market.energy,
    market.iso_demand,
    reserves.reserve_headroom,
    reserves.reserve_sales,
    reserves.reserve_water,
    reserves.reserve_blocks,
    reserves.firm_reserve,
    output_limits.grid_connection,
    output_limits.ramp,
    output_limits.pumps_within_the_ramp,
    output_limits.water_for_ramping_down,
    market.deviations,
    market.trading_limit,
    market.given_units,
    day_ahead.products,
    day_ahead.units_within_products,
    day_ahead.price_impact,
)

PARAMETERS = (
    units.parameters,
    head_levels.parameters,
    continuous_head.parameters,
    water.parameters,
    window_end.parameters,
    lower_gates.parameters,
    commitment.parameters,
    market.parameters,
    reserves.parameters,
    output_limits.parameters,
    day_ahead.parameters,
)

GIVEN_UP_IN_ORDER = ("terminal", "demand", "seasonal", "flow", "ramp", "run")
"""The kinds of shortfall, from the first that the planner accepts to the last."""

RARELY_BINDING = ("past", "spilling")
"""Integers that the solver is given only where a solution without them breaks their constraints."""


def build_model(
    structure: ModelStructure, parameter_sizes: Mapping[str, tuple[int, ...]]
) -> pyo.ConcreteModel:
    model = Model(structure, parameter_sizes)
    for family in FAMILIES:
        rows = pyo.ConstraintList()
        model.pyomo.add_component(family.__name__, rows)
        for row in family(model):
            rows.add(row)
    totals = model.variable("shortfall", len(GIVEN_UP_IN_ORDER))
    model.pyomo.shortfall_totals = pyo.ConstraintList()
    for position, kind in enumerate(GIVEN_UP_IN_ORDER):
        model.pyomo.shortfall_totals.add(totals[position] == sum(model.shortfall_terms.get(kind, ())))
    model.pyomo.profit = pyo.Objective(expr=sum(model.profit_terms), sense=pyo.maximize)
    return model.pyomo
