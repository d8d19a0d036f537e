"""When not everything can hold: give up as few kinds as possible, each by as little as possible."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from simulator.planning.milp.formulation import WindowMilp
from simulator.planning.solver.highs import Limits, Solution
from simulator.planning.solver.problem import Problem
from simulator.planning.solver.simplex import solve_relaxation

SHORTFALL_SLACK = 1e-5
"""What a later solve may add to a least shortfall. With less, HiGHS's own rounding can make it infeasible."""

Solve = Callable[[Problem, Limits, Solution | None], Solution | None]
"""Solves a problem from a feasible start, if there is one. None means infeasible."""


def relaxation_giving_up_least(milp: WindowMilp, problem: Problem, last: Solution | None) -> Solution | None:
    """With fractions allowed. `last` solved a similar problem, and need not be feasible here."""

    def solve(stage: Problem, limits: Limits, start: Solution | None) -> Solution | None:
        return solve_relaxation(stage, start or last)

    if not milp.structure.allows_shortfall:
        return solve_relaxation(problem, last)
    totals = milp.columns["shortfall"]
    found = least_shortfalls_first(problem, totals[problem.upper[totals] > 0], solve, Limits())
    return found[1] if found else None


def least_shortfalls_first(
    problem: Problem,
    totals: np.ndarray,
    solve: Solve,
    limits: Limits,
    known: Solution | None = None,
    last_solve: Solve | None = None,
) -> tuple[Problem, Solution] | None:
    """The best solution, and the problem with each shortfall held to its least.

    `totals` are the columns of the kinds of shortfall, from the first to be given up. Each kind is a solve of
    its own, so no penalty enters the profit or its gap. `known` is a feasible solution to start from.
    `last_solve` seeks the profit, if `solve` is not to.
    """
    # Half the time goes to the shortfalls, so that the profit is always optimised too.
    shortfall_limits = limits.share(0.5)
    upper = problem.upper.copy()
    upper[totals] = 0.0

    def best_start(stage: Problem, last: Solution | None) -> Solution | None:
        starts = [
            each for each in (last, known) if each and (each.x[totals] <= stage.upper[totals] + 1e-9).all()
        ]
        best = max(starts, key=lambda each: stage.objective(each.x), default=last)
        return best and replace(best, objective=stage.objective(best.x), bound=np.inf)

    def minimise(total: int, start: Solution | None) -> Solution | None:
        upper[total] = np.inf
        profit = -1.0 * problem.mask(np.array(total))
        stage = replace(problem, profit=profit, offset=0.0, upper=upper.copy())
        return solve(stage, shortfall_limits, best_start(stage, start))

    # Allow one more kind at a time, until there is a schedule.
    allowed: list[int] = []
    found = None
    for total in totals.tolist():
        allowed.append(total)
        if found := minimise(total, None):
            break
    if found is None:
        return None

    # The last kind allowed is at its least already. The others follow, the gravest first.
    timed_out = False
    for total in reversed(allowed):
        if total != allowed[-1]:
            found = minimise(total, found) or found
        timed_out |= found.timed_out
        least = found.x[total]
        upper[total] = least + SHORTFALL_SLACK if least > SHORTFALL_SLACK / 100 else least

    eased = replace(problem, upper=upper)
    start = best_start(eased, found)
    best = (last_solve or solve)(eased, limits, start) or start
    assert best
    return eased, replace(best, timed_out=timed_out or best.timed_out)
