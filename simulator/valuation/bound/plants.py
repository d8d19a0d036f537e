"""The relaxation's plants: what running and starting their units costs."""

import numpy as np

from simulator.hydro.curves import Mode
from simulator.valuation.bound.variables import Variables


def running_costs(v: Variables) -> None:
    """Each MWh generated or pumped has its cost, and pumping pays a fee too."""
    horizon = v.horizon
    for units in v.running.values():
        if units.mode == Mode.GENERATING:
            cost_per_mwh = np.full(horizon.steps, units.group.generation_cost_per_mwh)
        else:
            cost_per_mwh = horizon.actual.pumping_fee + units.group.pumping_cost_per_mwh
        units.earn(-horizon.step_hours * cost_per_mwh, units.points.power_mw)


def start_costs(v: Variables) -> None:
    """Each unit more than in the step before is a start. Those of the first step are free.

    starts ≥ units − units before
    """
    for units in v.running.values():
        if cost := units.group.cost_of_start(units.mode):
            starts = v.lp.columns(np.zeros(v.horizon.steps - 1), len(units.group.units))
            v.lp.earn(starts, -cost)
            # One row for each edge of a step. The outer two have no bounds, so they hold nothing.
            rows = v.lp.rows(np.r_[-np.inf, np.zeros(len(starts)), -np.inf], np.inf)
            v.lp.add(rows[1:-1], starts)
            units.add(rows[:-1], -1.0)
            units.add(rows[1:], 1.0)
