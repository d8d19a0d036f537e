"""Choose which units run: first with fractions of units allowed, then whole units near those fractions."""

from dataclasses import replace

import numpy as np

from simulator.planning.head.level_path import at_levels_of, with_volumes_free
from simulator.planning.head.trajectory import Linearisation, Trajectory
from simulator.planning.milp.formulation import WindowMilp
from simulator.planning.shortfalls import least_shortfalls_first, relaxation_giving_up_least
from simulator.planning.solver.diving import dive
from simulator.planning.solver.highs import Limits, Solution
from simulator.planning.solver.problem import FEASIBILITY, Problem

FAIR_LOSS = 0.01
"""Of the relaxation's objective. If whole units near it lose more, they are sought further off too."""
GREAT_LOSS = 0.1
"""If they still lose this much, as where one pump is more than a day needs, they are sought anywhere."""
LEAST_MARGIN = 0.05
"""Losses count against at least this share of the turnover."""
WIDER_GAP = 20
"""Times `solver.gap`, up to the fair loss: the gap under output limits, and with all counts free."""
MOST_FRACTIONS = 60
"""A dive through more counts than this takes too long for what it gains."""
MOST_OPEN_UNITS = 30
"""Summed over the steps. With more left to choose, branch and bound can take seconds."""


def with_fractions(
    milp: WindowMilp, along: Trajectory, last: Solution | None, is_last: bool
) -> Solution | None:
    """The linear relaxation, at the head levels of a trajectory.

    With fractions a plant can pump and generate at once, and at negative prices it does. Whole units cannot
    come near that, so the last pass chooses each step's mode.
    """
    problem = with_volumes_free(milp, at_levels_of(milp, milp.problem, along))
    if is_last and not milp.structure.allows_shortfall:
        return _dive(milp, problem, last, rounds_counts=False)
    return relaxation_giving_up_least(milp, _off_curve(milp, problem), last)


def with_whole_units(
    linear: Linearisation, along: Trajectory, near: Solution | None, limits: Limits
) -> Solution | None:
    """`near` is a relaxed solution at nearly the same heads, if there is one."""
    milp = linear.milp
    problem = with_volumes_free(milp, at_levels_of(milp, milp.problem, along))
    found = _solve(milp, problem, near, limits)
    if found is None or not milp.structure.edges:
        return found
    # The volumes of that schedule give levels that it can nearly keep, and now (13) must hold.
    at_its_levels = at_levels_of(milp, milp.problem, linear.trajectory(found.x))
    found = _solve(milp, at_its_levels, None, limits)
    if found is None and milp.structure.system.has_continuous_head:
        return _solve(milp, milp.problem, None, limits)
    return found


def _solve(milp: WindowMilp, problem: Problem, near: Solution | None, limits: Limits) -> Solution | None:
    def most_profit(eased: Problem, limits: Limits, start: Solution | None) -> Solution | None:
        return _solve_near(milp, eased, None, start, limits)

    if not milp.structure.allows_shortfall:
        return _solve_near(milp, problem, near, None, limits)
    # The shortfalls are sought among all counts, since counts that are held would give up more than need be.
    found = least_shortfalls_first(
        problem, milp.columns["shortfall"], milp.solve, limits, last_solve=most_profit
    )
    return found[1] if found else None


def _solve_near(
    milp: WindowMilp, problem: Problem, near: Solution | None, start: Solution | None, limits: Limits
) -> Solution | None:
    """Whole units near the relaxation's, or anywhere if those lose much. A gap of zero frees the counts."""
    if limits.gap == 0:
        return milp.solve(problem, limits, start)
    near = near or _dive(milp, problem, None, rounds_counts=False)
    if near is None:
        return start
    # Where whole units fit badly, few nodes cannot close a narrow gap, and trying takes most of the time.
    wider_gap = max(limits.gap, min(WIDER_GAP * limits.gap, FAIR_LOSS))
    wider_limits = replace(limits, gap=wider_gap)
    if milp.has_output_limits:
        best = _dive_then_search(milp, problem, near, start, wider_limits)
    else:
        best = _search_then_dive(milp, problem, near, start, limits)
    if _loss(problem, near, best) <= GREAT_LOSS:
        return best
    return milp.solve(problem, wider_limits, best and replace(best, bound=np.inf))


def _search_then_dive(
    milp: WindowMilp, problem: Problem, near: Solution, start: Solution | None, limits: Limits
) -> Solution | None:
    """Branch and bound between the floor and the ceiling of each count, which mostly suffices."""
    found = milp.solve(_around(milp, problem, [near, start or near]), limits, start)
    counts = near.x[milp.columns["count"]]
    is_long_dive = (np.abs(counts - counts.round()) > FEASIBILITY).sum() > MOST_FRACTIONS
    if _loss(problem, near, found) <= (GREAT_LOSS if is_long_dive else FAIR_LOSS):
        return found

    # Whole pumps may not fit where a fraction filled a lake to the brim. A dive finds counts that do.
    dived = _dive(milp, problem, near, rounds_counts=True)
    if dived is None:
        return found
    choices = _around(milp, problem, [near, dived])
    if (choices.upper - choices.lower)[milp.columns["count"]].sum() > MOST_OPEN_UNITS:
        choices = _around(milp, problem, [dived])
    return _better(found, milp.solve(choices, limits))


def _dive_then_search(
    milp: WindowMilp, problem: Problem, near: Solution, start: Solution | None, limits: Limits
) -> Solution | None:
    """Under a ramp or a grid limit, floors and ceilings seldom fit together, so the dive comes first."""
    dived = _dive(milp, problem, near, rounds_counts=True, small_loss=limits.gap / 10) or near
    found = milp.solve(_around(milp, problem, [dived]), limits)
    if _loss(problem, near, found) <= limits.gap:
        return found
    found = _better(found, start)
    choices = _around(milp, problem, [near, dived, found or near])
    return milp.solve(choices, limits, found and replace(found, bound=np.inf))


def _better(first: Solution | None, second: Solution | None) -> Solution | None:
    return max((each for each in (first, second) if each), key=lambda each: each.objective, default=None)


def _loss(problem: Problem, relaxed: Solution, whole: Solution | None) -> float:
    """What whole units earn less than fractions, as a share."""
    if whole is None:
        return np.inf
    # The relaxation may come from other heads, so its objective is worked out anew.
    relaxed_objective = problem.objective(relaxed.x)
    # On a day that buys as much as it sells, any loss would be a great share of the profit.
    turnover = float(np.abs(problem.profit * relaxed.x).sum())
    size = max(abs(relaxed_objective), LEAST_MARGIN * turnover, 1e-9)
    return (relaxed_objective - whole.objective) / size


def _around(milp: WindowMilp, problem: Problem, solutions: list[Solution]) -> Problem:
    """With each count between those of some solutions, and no overflow from a lake that has none in them."""
    counts = np.array([solution.x[milp.columns["count"]] for solution in solutions])
    floor = np.floor(counts.min(axis=0) + FEASIBILITY)
    ceiling = np.ceil(counts.max(axis=0) - FEASIBILITY)
    spills = np.array([solution.x[milp.columns["spill"]] for solution in solutions]).any(axis=(0, 1))
    return problem.within(milp.columns["count"], floor, ceiling).zero_at(milp.columns["spill"][:, ~spills])


def _dive(
    milp: WindowMilp, problem: Problem, last: Solution | None, rounds_counts: bool, small_loss: float = 1e-4
) -> Solution | None:
    switches = np.hstack([milp.columns["generating"], milp.columns["spilling"]])
    counts = milp.columns["count"] if rounds_counts else milp.columns["count"][:, :0]
    return dive(_off_curve(milp, problem), last, switches, counts, small_loss)


def _off_curve(milp: WindowMilp, problem: Problem) -> Problem:
    """Without the rows that keep units to neighbouring breakpoints, which fractions get round anyway."""
    return problem.ignoring(milp.template.rows["on_curve"]).zero_at(milp.columns["past"])
