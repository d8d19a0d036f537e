"""Solve a MILP without its rarely binding integers, and bring them in where the solution needs them.

Leaving them out is a relaxation, so every bound on the way holds for the whole problem.
"""

from dataclasses import replace

import numpy as np

from simulator.planning.solver.highs import Limits, Solution, relative_gap, solve_linear, solve_milp
from simulator.planning.solver.problem import Problem


def solve_lazily(
    problem: Problem, lazy_columns: list[np.ndarray], limits: Limits, start: Solution | None = None
) -> Solution | None:
    """None if infeasible. `lazy_columns` lists families of integer columns, no two of which share a row.

    `start` is a feasible solution, with whatever bound is known for this problem.
    """
    left_out = np.zeros(len(problem.lower), bool)
    for family in lazy_columns:
        left_out[family] = True
    other_integers = problem.integer & ~left_out
    best = start and Solution(start.x, problem.objective(start.x), start.bound)
    bound = start.bound if start else np.inf
    while True:
        relaxation = problem.without(left_out)
        relaxed = solve_milp(relaxation, limits, best.x if best else None)
        if relaxed is None:
            # Only rounding can make a problem with a known solution look infeasible.
            return best and replace(best, bound=min(bound, _linear_bound(relaxation, best.objective)))
        bound = min(bound, relaxed.bound)
        if bound == np.inf:
            bound = _linear_bound(relaxation, relaxed.objective)

        x, is_broken = problem.completed(left_out, relaxed.x)
        found: Solution | None = replace(relaxed, x=x)
        if is_broken.any():
            # The other integers may well stand, with the left-out ones brought in.
            found = solve_milp(problem.fixed(other_integers, x.round()), replace(limits, gap=limits.gap / 10))
        if found and (best is None or found.objective >= best.objective):
            best = found

        if best:
            best = replace(best, bound=bound)
            is_close = relative_gap(problem, best) <= limits.gap
            stopped_short = relative_gap(problem, relaxed) > limits.gap + 1e-9
            if is_close or not is_broken.any() or relaxed.timed_out or stopped_short:
                return with_exact_integers(
                    problem, replace(best, timed_out=relaxed.timed_out and not is_close)
                )
        for family in lazy_columns:
            if is_broken[family].any():
                left_out[family] = False


def _linear_bound(problem: Problem, known: float) -> float:
    """The optimum without integers, for a solve that stopped before it had a bound."""
    relaxed = solve_linear(problem)
    return max(known, relaxed.objective) if relaxed else known


def with_exact_integers(problem: Problem, solution: Solution) -> Solution:
    """So that a count of 0.999999 does not become water that was never there."""
    rounded = solution.x.round()
    if np.abs(solution.x - rounded)[problem.integer].max(initial=0.0) < 1e-11:
        return solution
    exact = solve_milp(problem.fixed(problem.integer, rounded), Limits())
    return replace(solution, x=exact.x, objective=exact.objective) if exact else solution
