"""A whole study as one linear programme that admits everything a run can do.

Units may run in fractions and share a step between modes. Minimum times, changeovers, day-ahead products
and the water that backs reserves are left out. So is the tie between volumes and head: the caller says which
head levels are open.
"""

from collections.abc import Mapping

import numpy as np

from simulator.hydro.curves import RUNNING_MODES
from simulator.hydro.system import Group
from simulator.planning.solver.highs import LinearSolution, solve_linear
from simulator.valuation.bound import market, plants, water
from simulator.valuation.bound.horizon import Horizon
from simulator.valuation.bound.variables import Variables

CONSTRAINT_FAMILIES = (
    water.water_balance,
    water.seasonal_limits,
    plants.running_costs,
    plants.start_and_stop_costs,
    plants.ramps,
    plants.penstock_friction,
    market.energy,
    market.iso_demand,
    market.day_ahead_and_intraday,
    market.reserves_and_grid,
)

LevelPaths = Mapping[Group, np.ndarray]
"""Each group's head level, by step."""


def relaxation(horizon: Horizon) -> Variables:
    v = Variables(horizon)
    for family in CONSTRAINT_FAMILIES:
        family(v)
    return v


def opening_levels(v: Variables) -> LevelPaths:
    return {group: levels.nearest_to_opening() for group, levels in v.levels.items()}


def solve_on(v: Variables, paths: LevelPaths | None) -> LinearSolution | None:
    """With the units on the given levels, or without any, on whichever they like. None if infeasible.

    The rows and columns of `v.lp` keep their positions in the solution.
    """
    lp = v.lp.copy()
    for group, levels in v.levels.items():
        is_open = levels.is_reachable
        if paths is not None:
            is_open = is_open & (np.arange(is_open.shape[1]) == paths[group][:, None])
        # No more units run than are available, (5).
        availability = lp.rows(-np.inf, v.horizon.available_units(group))
        for mode in RUNNING_MODES:
            v.running[group, mode].add_columns(lp, is_open, availability)
    return solve_linear(lp.problem())
