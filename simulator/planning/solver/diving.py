"""Diving: round one fractional column at a time, and solve the linear programme again.

Its effort grows only with the number of fractions, where branch and bound can take a hundred times longer
on one window than on the next.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simulator.planning.solver.highs import Solution
from simulator.planning.solver.problem import FEASIBILITY, Problem
from simulator.planning.solver.simplex import Simplex, solved_simplex

MOST_DEAD_ENDS = 60

Bounds = tuple[float, float]


class Optimum(NamedTuple):
    objective: float
    x: np.ndarray


@dataclass(frozen=True)
class Branch:
    column: int
    bounds_before: Bounds
    other_side: Bounds | None
    """None once it has been tried."""


def dive(
    problem: Problem, last: Solution | None, switches: np.ndarray, counts: np.ndarray, small_loss: float
) -> Solution | None:
    """A good solution in which some columns are whole. Failing that the relaxation's, or None if infeasible.

    Both arrays of columns have a line for each step, and the steps are taken in order. `switches` are
    binaries that share no row. One may stay a fraction where 0 or 1 would do as well. Where rounding to the
    nearer side loses less than the share `small_loss` of the objective, the other side is not tried.
    """
    simplex, relaxed = solved_simplex(problem, last)
    if simplex is None or relaxed is None:
        return relaxed
    is_switch = problem.mask(switches)
    rows_of_switches = problem.with_rows(problem.rows_of(is_switch))
    order = np.hstack([switches, counts]).ravel()
    order = order[simplex.is_open[order]]

    branches: list[Branch] = []
    x, objective, dead_ends = relaxed.x, relaxed.objective, 0
    while True:
        _, suits_no_setting = rows_of_switches.completed(is_switch, x)
        is_fractional = (np.abs(x - x.round()) > FEASIBILITY) & (suits_no_setting | ~is_switch)
        if not is_fractional[order].any():
            # The last solve may have been of a side that was not taken.
            return simplex.solution() if branches and simplex.solve() > -np.inf else relaxed
        column = int(order[is_fractional[order].argmax()])
        good_enough = objective - small_loss * abs(objective)
        objective, x = _round(simplex, branches, column, float(x[column]), good_enough)
        while objective == -np.inf:
            dead_ends += 1
            if dead_ends > MOST_DEAD_ENDS or not _backtrack(simplex, branches):
                return relaxed
            objective, x = simplex.solve(), simplex.values()


def _round(
    simplex: Simplex, branches: list[Branch], column: int, value: float, good_enough: float
) -> Optimum:
    """Hold a column to its nearer side if that is good enough, else to the better."""
    before = (simplex.lower[column], simplex.upper[column])
    down, up = (before[0], np.floor(value)), (np.ceil(value), before[1])
    chosen, other = (down, up) if value % 1 < 0.5 else (up, down)

    def solve_within(bounds: Bounds) -> Optimum:
        simplex.set_bounds(column, bounds)
        return Optimum(simplex.solve(), simplex.values())

    best = solve_within(chosen)
    is_other_open = True
    if best.objective <= good_enough:
        on_other_side = solve_within(other)
        is_other_open = min(best.objective, on_other_side.objective) > -np.inf
        if on_other_side.objective >= best.objective:
            chosen, other, best = other, chosen, on_other_side
        else:
            simplex.set_bounds(column, chosen)
    branches.append(Branch(column, before, other if is_other_open else None))
    return best


def _backtrack(simplex: Simplex, branches: list[Branch]) -> bool:
    """Undo roundings, back to the latest whose other side is untried, and take that side."""
    while branches:
        branch = branches.pop()
        simplex.set_bounds(branch.column, branch.other_side or branch.bounds_before)
        if branch.other_side:
            branches.append(Branch(branch.column, branch.bounds_before, None))
            return True
    return False
