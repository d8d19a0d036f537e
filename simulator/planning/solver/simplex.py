"""A series of similar linear programmes, each solved from the basis of the last."""

import highspy
import numpy as np

from simulator.planning.solver import highs as wrapper
from simulator.planning.solver.highs import Basis, Options, Solution, Status
from simulator.planning.solver.problem import Problem

BasisStatus = highspy.HighsBasisStatus

PLAIN_SIMPLEX: Options = {"presolve": "off", "simplex_dual_edge_weight_strategy": 1}
"""In a small problem, presolve and exact edge weights take longer than the pivots that they save."""


def solve_relaxation(problem: Problem, last: Solution | None = None) -> Solution | None:
    """The optimum with fractions allowed; None if there is none. `last` solved a similar problem."""
    return solved_simplex(problem, last)[1]


def solved_simplex(problem: Problem, last: Solution | None) -> "tuple[Simplex | None, Solution | None]":
    """Also the solver, where it can go on from that optimum."""
    simplified = problem.relaxed().simplified()
    if simplified is None:
        return None, None
    simplex = Simplex(*simplified, last.basis if last else None)
    if simplex.solve() > -np.inf:
        return simplex, simplex.solution()
    if simplex.highs.getModelStatus() == Status.kInfeasible:
        return None, None
    # Presolve gets past the rare numerical trouble, and copes with a problem that has no open column.
    linear = wrapper.solve_linear(simplex.problem)
    return None, Solution(linear.x, linear.objective, linear.objective) if linear else None


class Simplex:
    """HiGHS with a simplified problem loaded. `is_kept` marks its rows among those of the whole problem."""

    def __init__(self, problem: Problem, is_kept: np.ndarray, basis: Basis | None) -> None:
        self.problem, self.is_kept = problem, is_kept
        self.is_open = problem.lower < problem.upper
        self.lower, self.upper = problem.lower.copy(), problem.upper.copy()
        self.scale = wrapper.cost_scale(problem)
        self.highs = wrapper.loaded(problem, self.scale, wrapper.OPTIONS | PLAIN_SIMPLEX)
        if basis:
            self.highs.setBasis(_carried_over(basis, self.is_open, is_kept))

    def solve(self) -> float:
        """The objective, or minus infinity without an optimum."""
        wrapper.run_on_own_threads(self.highs)
        is_optimal = self.highs.getModelStatus() == Status.kOptimal
        return self.highs.getObjectiveValue() / self.scale if is_optimal else -np.inf

    def set_bounds(self, column: int, bounds: tuple[float, float]) -> None:
        self.lower[column], self.upper[column] = bounds
        self.highs.changeColBounds(int(self.is_open[:column].sum()), *bounds)

    def values(self) -> np.ndarray:
        return wrapper.values_of(self.highs, self.problem)

    def solution(self) -> Solution:
        """A row that was left out gets a dual of zero."""
        x = self.values()
        duals = np.zeros(len(self.is_kept))
        duals[self.is_kept] = np.array(self.highs.getSolution().row_dual) / self.scale
        basis = Basis(self.highs.getBasis(), self.is_open, self.is_kept)
        objective = self.problem.objective(x)
        return Solution(x, objective, objective, duals=duals, basis=basis)


def _carried_over(basis: Basis, is_open: np.ndarray, is_kept: np.ndarray) -> highspy.HighsBasis:
    """To a problem with other open columns and kept rows. Reading statuses is slow, so it is put off."""
    start = basis.statuses
    if not (np.array_equal(is_open, basis.is_open) and np.array_equal(is_kept, basis.is_kept)):
        columns = np.full(len(is_open), BasisStatus.kLower, object)
        rows = np.full(len(is_kept), BasisStatus.kBasic, object)
        columns[basis.is_open] = np.fromiter(basis.statuses.col_status, object)
        rows[basis.is_kept] = np.fromiter(basis.statuses.row_status, object)
        start = highspy.HighsBasis()
        start.col_status = columns[is_open].tolist()
        start.row_status = rows[is_kept].tolist()
    # The matrix has changed, so HiGHS must mend the basis first.
    start.alien = True
    return start
