"""Two questions for an operator who knows the whole study beforehand."""

from dataclasses import fields

import numpy as np

from simulator.errors import RunError
from simulator.hydro.basins import basins
from simulator.hydro.system import HM3_PER_M3S_HOUR, System
from simulator.scenario.conditions import Conditions
from simulator.scenario.study import Study
from simulator.valuation.head_path import head_paths
from simulator.valuation.model import RelaxedPlant, ShortfallLimits
from simulator.valuation.stored_energy import stored_mwh_per_hm3

ROUNDS = 3
CLOSE_ENOUGH = 0.003


def upper_bound(
    system: System, actual: Conditions, storage_price: float, allowance: ShortfallLimits
) -> float:
    """No run that keeps within the allowance has a higher adjusted profit, imbalance aside."""
    value_per_hm3, total = storage_price * stored_mwh_per_hm3(system), 0.0
    for basin in (basin for basin in basins(system) if basin.groups):
        by_reservoir = (getattr(allowance, field.name)[basin.reservoirs] for field in fields(allowance)[1:])
        own = ShortfallLimits(allowance.demand_mw[basin.plants], *by_reservoir)
        plant = RelaxedPlant(basin.system, actual.within(basin), own)
        plant.lp.earn(plant.closing, HM3_PER_M3S_HOUR * value_per_hm3[basin.reservoirs])
        total += _basin_bound(plant)
    return total


def _basin_bound(plant: RelaxedPlant) -> float:
    """A Lagrangian bound: the water is priced by the programme's duals, and the head follows a path.

    Any duals give a valid bound. They are best from the levels of the best path, so the two take turns.
    """
    lp, paths = plant.lp, head_paths(plant)
    levels, best = dict(zip(plant.system.groups, plant.opening_levels(), strict=True)), np.inf
    for _ in range(ROUNDS):
        optimum = lp.solve(plant.off_level(list(levels.values()))) or (lp.solve() if best == np.inf else None)
        if optimum is None:
            break
        for group in (group for path in paths for group in path.groups):
            optimum.duals[plant.availability[group]] = 0.0
        bound, margins = lp.priced(optimum.duals)
        for path in paths:
            earned, chosen = path.best(margins)
            bound, levels = bound + earned, levels | chosen
        bound += float(np.max(margins * lp.bounds, axis=0).sum())
        best = min(best, bound)
        if abs(best - optimum.profit) <= CLOSE_ENOUGH * abs(best):
            break
    if not np.isfinite(best):
        raise RunError("the relaxed plant has no schedule. Check the scenario for extreme values.")
    return best


def break_even_price(study: Study) -> float:
    """The price per MWh in store at which the best schedule ends with the energy that it began with.

    It is the shadow price of that condition at the opening heads, between zero and the highest spot price.
    """
    system, actual = study.system, study.actual[study.calendar.study]
    mwh_per_hm3 = stored_mwh_per_hm3(system)
    spare_mwh = mwh_per_hm3 @ [reservoir.initial_hm3 - reservoir.min_hm3 for reservoir in system.reservoirs]
    # Asking for a hair less, or from empty lakes a hair more, leaves a single shadow price.
    hair_mwh = 0.01 * actual.step_hours * HM3_PER_M3S_HOUR * mwh_per_hm3.max()
    plants, reservoirs = np.ones(len(system.plants)), np.ones(len(system.reservoirs))
    for duty, withdrawal in ((0.0, 0.0), (np.inf, 0.0), (np.inf, np.inf)):
        allowance = ShortfallLimits(
            duty * plants, duty * reservoirs, duty * reservoirs, withdrawal * reservoirs
        )
        plant = RelaxedPlant(system, actual, allowance)
        kept = plant.lp.rows(-hair_mwh if spare_mwh > hair_mwh else hair_mwh, np.inf)
        bought = plant.lp.columns(0.0, np.inf)
        plant.lp.add(kept, plant.closing, HM3_PER_M3S_HOUR * mwh_per_hm3)
        plant.lp.add(kept, bought)
        plant.lp.earn(bought, -max(actual.price.max(), 0.0))
        if optimum := plant.lp.solve(plant.off_level(plant.opening_levels())):
            return abs(float(optimum.duals[kept]))
    raise RunError("no storage price was found. State one with valuation.storage_price.")
