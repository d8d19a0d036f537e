"""The most that an operator who knows the whole study could earn, by Lagrangian relaxation."""

import numpy as np

from simulator.errors import RunError
from simulator.hydro.basins import basins
from simulator.hydro.curves import RUNNING_MODES
from simulator.hydro.system import HM3_PER_M3S_HOUR, Group
from simulator.valuation.bound.head_path import HeadPath
from simulator.valuation.bound.horizon import Horizon
from simulator.valuation.bound.pairs import ReservoirPair
from simulator.valuation.bound.relaxation import LevelPaths, opening_levels, relaxation, solve_on
from simulator.valuation.bound.variables import Variables
from simulator.valuation.linear_programme import Lagrangian
from simulator.valuation.stored_energy import stored_mwh_per_hm3

ROUNDS = 3
GAP = 0.003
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
    head_paths = [HeadPath(v, pair) for pair in v.pairs if _can_change_level(v, pair)]
    # The opening levels may have no schedule where another level has, such as one that meets the demand.
    solution = solve_on(v, opening_levels(v)) or solve_on(v, None)
    if solution is None:
        raise RunError("the relaxed plant has no schedule. Check the scenario for extreme values.")
    best, levels = _bound_at(v, head_paths, solution.duals)
    for _ in range(ROUNDS - 1):
        if abs(best - solution.objective) <= GAP * abs(best):
            break
        solution = solve_on(v, levels)
        if solution is None:
            break
        bound, levels = _bound_at(v, head_paths, solution.duals)
        best = min(best, bound)
    return best


def _can_change_level(v: Variables, pair: ReservoirPair) -> bool:
    is_ever_reachable = [v.levels[group].is_reachable.any(axis=0) for group in pair.groups]
    return any(by_level.sum() > 1 for by_level in is_ever_reachable)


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
    for group in groups_left:
        only_level = int(levels[group][0])
        bound += _earnings_on_one_level(v, group, only_level, priced)
    # Every other column goes to whichever of its bounds earns more.
    bound += float(np.maximum(margins_left * problem.lower, margins_left * problem.upper).sum())
    return bound, levels


def _earnings_on_one_level(v: Variables, group: Group, level: int, priced: Lagrangian) -> float:
    """Every available unit runs on the point with the best margin, or stands still."""
    margins = [v.running[group, mode].margins(priced.duals, slice(None), level) for mode in RUNNING_MODES]
    best_margin = np.hstack(margins).max(axis=1, initial=0.0)
    return float(v.horizon.available_units(group) @ best_margin)
