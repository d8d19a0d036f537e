"""Two questions for an operator who knows the whole study: the most to earn, and the price of storage."""

import numpy as np

from simulator.errors import RunError
from simulator.hydro.basins import basins
from simulator.hydro.curves import RUNNING_MODES
from simulator.hydro.system import HM3_PER_M3S_HOUR, Group
from simulator.scenario.study import Study
from simulator.valuation.bound.head_path import HeadPath
from simulator.valuation.bound.horizon import Horizon, ShortfallLimits
from simulator.valuation.bound.relaxation import LevelPaths, opening_levels, relaxation, solve_on
from simulator.valuation.bound.variables import Variables
from simulator.valuation.linear_programme import Lagrangian
from simulator.valuation.stored_energy import stored_mwh_per_hm3

ROUNDS = 3
CLOSE_ENOUGH = 0.003
"""The relative distance between the bound and the programme's own profit at which the rounds stop."""


def upper_bound(horizon: Horizon, storage_price: float) -> float:
    """No run that keeps the shortfall limits and delivers what it sold has a higher adjusted profit."""
    if horizon.actual.price_impact_per_gw:
        # Each basin's sales lower the price of the others'.
        return _lagrangian_bound(horizon, storage_price)
    parts = [horizon.within(basin) for basin in basins(horizon.system) if basin.groups]
    return sum(_lagrangian_bound(part, storage_price) for part in parts)


def _lagrangian_bound(horizon: Horizon, storage_price: float) -> float:
    """The water is priced by the programme's duals, and the head follows a path.

    Any duals give a valid bound. They are best from the levels of the best path, so the two take turns.
    """
    v = relaxation(horizon)
    v.lp.earn(v.closing, HM3_PER_M3S_HOUR * storage_price * stored_mwh_per_hm3(horizon.system))
    head_paths = [
        HeadPath(v, pair)
        for pair in v.pairs
        if any(v.levels[group].is_reachable.any(axis=0).sum() > 1 for group in pair.groups)
    ]
    solution = solve_on(v, opening_levels(v)) or solve_on(v, None)
    if solution is None:
        raise RunError("the relaxed plant has no schedule. Check the scenario for extreme values.")
    best, levels = _bound_at(v, head_paths, solution.duals)
    for _ in range(ROUNDS - 1):
        if abs(best - solution.objective) <= CLOSE_ENOUGH * abs(best):
            break
        solution = solve_on(v, levels)
        if solution is None:
            break
        bound, levels = _bound_at(v, head_paths, solution.duals)
        best = min(best, bound)
    return best


def _bound_at(v: Variables, head_paths: list[HeadPath], duals: np.ndarray) -> tuple[float, LevelPaths]:
    """With every row priced, the paths, the other groups and the other columns each do their best alone."""
    problem = v.lp.problem()
    priced = Lagrangian.of(problem, duals[: len(problem.row_lower)])
    bound, levels = priced.constant, dict(opening_levels(v))
    margins_left, groups_left = priced.margins.copy(), list(levels)
    for path in head_paths:
        volume = v.volume[:, path.pair.reservoirs]
        earned, path_levels = path.best(priced, margins_left[volume] / HM3_PER_M3S_HOUR)
        bound += earned
        levels |= path_levels
        # A reservoir may belong to a second pair, and must not earn twice.
        margins_left[volume] = 0.0
        groups_left = [group for group in groups_left if group not in path_levels]
    bound += sum(_earnings_on_one_level(v, group, int(levels[group][0]), priced) for group in groups_left)
    bound += float(np.maximum(margins_left * problem.lower, margins_left * problem.upper).sum())
    return bound, levels


def _earnings_on_one_level(v: Variables, group: Group, level: int, priced: Lagrangian) -> float:
    """Every available unit runs on the point with the best margin, or stands still."""
    margins = [v.running[group, mode].margins(priced.duals, slice(None), level) for mode in RUNNING_MODES]
    return float(v.horizon.available_units(group) @ np.hstack(margins).max(axis=1, initial=0.0))


def break_even_price(study: Study) -> float:
    """The price per MWh in store at which the best schedule ends with the energy that it began with.

    It is the shadow price of that condition at the opening heads, between zero and the highest spot price.
    """
    system, actual = study.system, study.actual[study.calendar.study]
    mwh_per_hm3 = stored_mwh_per_hm3(system)
    spare_mwh = mwh_per_hm3 @ [reservoir.initial_hm3 - reservoir.min_hm3 for reservoir in system.reservoirs]
    # Asking for a hair less, or from empty lakes a hair more, leaves a single shadow price.
    hair_mwh = 0.01 * actual.step_hours * HM3_PER_M3S_HOUR * mwh_per_hm3.max()
    least_change_mwh = -hair_mwh if spare_mwh > hair_mwh else hair_mwh
    # As in a run, obligations are given up only where they cannot be met, and withdrawals last.
    for obligations, withdrawals in ((0.0, 0.0), (np.inf, 0.0), (np.inf, np.inf)):
        v = relaxation(Horizon.of(study, ShortfallLimits.uniform(system, obligations, withdrawals)))
        kept = v.lp.rows(least_change_mwh, np.inf)
        v.lp.add(kept, v.closing, HM3_PER_M3S_HOUR * mwh_per_hm3)
        bought_mwh = v.lp.columns(0.0, np.inf)
        v.lp.add(kept, bought_mwh)
        v.lp.earn(bought_mwh, -max(actual.price.max(), 0.0))
        if solution := solve_on(v, opening_levels(v)):
            return abs(float(solution.duals[kept]))
    raise RunError("no storage price was found. State one with valuation.storage_price.")
