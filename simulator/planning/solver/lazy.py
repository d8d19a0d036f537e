"""Solve a MILP without its rarely binding integers, and bring them in where the solution needs them.

Leaving them out is a relaxation, so every bound on the way holds for the whole problem.
"""

import time
from dataclasses import replace

import numpy as np

from simulator.planning.solver.highs import Solution, run_highs, smallest_scale
from simulator.planning.solver.problem import Problem


def relative_gap(problem: Problem, solution: Solution) -> float:
    return max(0.0, solution.bound - solution.objective) / max(
        abs(solution.objective), smallest_scale(problem)
    )


def solve(
    problem: Problem, lazy: list[np.ndarray], gap: float, deadline: float, start: Solution | None = None
) -> Solution | None:
    """None if infeasible. `lazy` lists families of integer columns, no two of which share a row.

    `start` is a feasible solution, with whatever bound is known for this problem.
    """
    left_out = np.zeros(len(problem.lower), bool)
    for family in lazy:
        left_out[family] = True
    decisive = problem.integer & ~left_out
    best = start and Solution(start.x, problem.objective(start.x), start.bound)
    bound = start.bound if start else np.inf
    while True:
        relaxation = problem.without(left_out)
        relaxed = run_highs(relaxation, gap, deadline - time.monotonic(), best.x if best else None)
        if relaxed is None:
            # Only rounding can make a problem with a known solution look infeasible.
            return best and replace(best, bound=min(bound, linear_bound(relaxation, best.objective)))
        bound = min(bound, relaxed.bound)
        bound = bound if bound < np.inf else linear_bound(relaxation, relaxed.objective)
        x, broken = _completed(problem, left_out, relaxed.x)
        if broken.any():
            found = run_highs(problem.fixed(decisive, x.round()), gap / 10, deadline - time.monotonic())
        else:
            found = replace(relaxed, x=x)
        if found and (best is None or found.objective >= best.objective):
            best = found
        if best:
            best = replace(best, bound=bound)
            is_close = relative_gap(problem, best) <= gap
            if not broken.any() or relaxed.timed_out or is_close:
                return _polished(problem, replace(best, timed_out=relaxed.timed_out and not is_close))
        for family in lazy:
            left_out[family] &= not broken[family].any()


def linear_bound(problem: Problem, known: float) -> float:
    """The optimum without integers, for a solve that stopped before it had a bound."""
    relaxed = run_highs(replace(problem, integer=np.zeros_like(problem.integer)), 0.0, np.inf)
    return max(known, relaxed.objective) if relaxed else known


def _completed(problem: Problem, left_out: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """x with a fitting value for each column left out, and a mask of those that have none."""
    lower, upper = problem.implied_bounds(left_out[problem.cols], problem.activity(x))
    return np.where(left_out, lower, x), left_out & (lower > upper)


def _polished(problem: Problem, solution: Solution) -> Solution:
    """With exact integers, so that a count of 0.999999 does not become water that was never there."""
    rounded = solution.x.round()
    if np.abs(solution.x - rounded)[problem.integer].max(initial=0.0) < 1e-11:
        return solution
    exact = run_highs(problem.fixed(problem.integer, rounded), 0.0, np.inf)
    return replace(solution, x=exact.x, objective=exact.objective) if exact else solution
