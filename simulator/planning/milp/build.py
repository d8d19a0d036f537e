"""Assemble the constraint families into one Pyomo model."""

import pyomo.environ as pyo

from simulator.planning.milp import commitment, market, units, water
from simulator.planning.milp.core import Model
from simulator.planning.window import ModelStructure

FAMILIES = (
    units.availability,
    units.weights,
    units.on_curve,
    units.exclusivity,
    units.head_levels,
    water.water_balance,
    water.limits,
    water.overflow,
    water.withdrawals,
    water.required_flows,
    water.seasonal_limits,
    water.terminal_volume,
    water.water_value,
    commitment.starts_and_stops,
    commitment.minimum_up_time,
    commitment.water_for_late_starts,
    commitment.minimum_down_time,
    market.energy,
    market.iso_demand,
    market.reserve_headroom,
    market.reserve_water,
    market.deviations,
)

GIVEN_UP_IN_ORDER = ("terminal", "demand", "seasonal", "flow", "run")
"""The kinds of shortfall, from the first that the planner accepts to the last."""

RARELY_BINDING = ("past", "spilling")
"""Integers that the solver is given only where a solution without them breaks their constraints."""


def build_model(structure: ModelStructure, parameter_sizes: dict[str, tuple[int, ...]]) -> pyo.ConcreteModel:
    model = Model(structure, parameter_sizes)
    for family in FAMILIES:
        constraints = pyo.ConstraintList()
        model.pyomo.add_component(family.__name__, constraints)
        for constraint in family(model):
            constraints.add(constraint)
    totals = model.variable("shortfall", len(GIVEN_UP_IN_ORDER))
    model.pyomo.shortfall_totals = pyo.ConstraintList()
    for position, kind in enumerate(GIVEN_UP_IN_ORDER):
        model.pyomo.shortfall_totals.add(totals[position] == sum(model.shortfall_terms.get(kind, ())))
    model.pyomo.profit = pyo.Objective(expr=sum(model.profit_terms), sense=pyo.maximize)
    return model.pyomo
