"""When not everything can hold: give up as few kinds as possible, each by as little as possible."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from simulator.planning.solver.highs import Limits, Solution
from simulator.planning.solver.problem import Problem

SHORTFALL_SLACK = 1e-5
"""What a later solve may add to a least shortfall. With less, HiGHS's own rounding can make it infeasible."""

Solve = Callable[[Problem, Limits, Solution | None], Solution | None]
"""Solves a problem from a feasible start, if there is one. None means infeasible."""


def least_shortfalls_first(
    problem: Problem, totals: np.ndarray, solve: Solve, limits: Limits
) -> tuple[Problem, Solution] | None:
    """The best solution, and the problem with each shortfall held to its least.

    `totals` are the columns of the kinds of shortfall, from the first to be given up. Each kind is a solve of
    its own, so no penalty enters the profit or its gap.
    """
    # Half the time goes to the shortfalls, so that the profit is always optimised too.
    shortfall_limits = limits.share(0.5)
    upper = problem.upper.copy()
    upper[totals] = 0.0

    def minimise(total: int, start: Solution | None) -> Solution | None:
        upper[total] = np.inf
        profit = -1.0 * problem.mask(np.array(total))
        stage = replace(problem, profit=profit, offset=0.0, upper=upper.copy())
        return solve(stage, shortfall_limits, start and replace(start, bound=np.inf))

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
    start = replace(found, objective=eased.objective(found.x), bound=np.inf)
    best = solve(eased, limits, start) or start
    return eased, replace(best, timed_out=timed_out or best.timed_out)
