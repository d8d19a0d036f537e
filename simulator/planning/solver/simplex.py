"""A series of similar linear programmes, each solved from the basis of the last."""

import highspy
import numpy as np

from simulator.planning.solver import highs as wrapper
from simulator.planning.solver.highs import Basis, Options, Solution, Status
from simulator.planning.solver.problem import Problem

BasisStatus = highspy.HighsBasisStatus

PLAIN_SIMPLEX: Options = {"presolve": "off", "simplex_dual_edge_weight_strategy": 1}
"""For a small linear programme, presolve and exact edge weights take longer than the pivots that they save."""


def solve_relaxation(
    problem: Problem, last: Solution | None = None, binaries: np.ndarray | None = None
) -> Solution | None:
    """The optimum with fractions allowed; None if there is none. `last` solved a similar problem.

    `binaries` are columns that share no row, and that are to be whole all the same. They are rounded by diving,
    so the solution is then a good one and not the best.
    """
    simplified = problem.relaxed().simplified()
    if simplified is None:
        return None
    simplex = _Simplex(*simplified, last.basis if last else None)
    if simplex.solve() == -np.inf:
        if simplex.highs.getModelStatus() == Status.kInfeasible:
            return None
        # Presolve gets past the rare numerical trouble, and copes with a problem that has no open column.
        linear = wrapper.solve_linear(simplex.problem)
        return Solution(linear.x, linear.objective, linear.objective) if linear else None
    relaxed = simplex.solution()
    if binaries is not None and _dive(simplex, problem, binaries, relaxed.x):
        return simplex.solution()
    return relaxed


def _dive(simplex: "_Simplex", problem: Problem, binaries: np.ndarray, x: np.ndarray) -> bool:
    """Take the first binary that no whole value suits, hold it on its better side, and repeat.

    False if there was nothing to do, or if the dive came to a dead end.
    """
    is_binary = problem.mask(binaries)
    their_rows = problem.with_rows(problem.rows_of(is_binary))
    has_moved = False
    for _ in range(binaries.size):
        _, is_fractional = their_rows.completed(is_binary, x)
        is_fractional &= simplex.is_open
        if not is_fractional.any():
            break
        column = int(is_fractional.argmax())
        nearer = round(x[column])
        objective_of_farther = simplex.solve_with(column, 1 - nearer)
        objective = simplex.solve_with(column, nearer)
        if objective_of_farther > objective:
            objective = simplex.solve_with(column, 1 - nearer)
        if objective == -np.inf:
            return False
        x, has_moved = simplex.values(), True
    return has_moved


class _Simplex:
    """HiGHS with a simplified problem loaded. `is_kept` marks its rows among those of the whole problem."""

    def __init__(self, problem: Problem, is_kept: np.ndarray, basis: Basis | None) -> None:
        self.problem, self.is_kept = problem, is_kept
        self.is_open = problem.lower < problem.upper
        self.scale = wrapper.cost_scale(problem)
        self.highs = wrapper.loaded(problem, self.scale, wrapper.OPTIONS | PLAIN_SIMPLEX)
        if basis:
            start = highspy.HighsBasis()
            start.col_status = basis.columns[self.is_open].tolist()
            start.row_status = basis.rows[is_kept].tolist()
            # Other columns may be open now, so HiGHS must mend the basis first.
            start.alien = True
            self.highs.setBasis(start)

    def solve(self) -> float:
        """The scaled objective, or minus infinity without an optimum."""
        wrapper.run_on_own_threads(self.highs)
        is_optimal = self.highs.getModelStatus() == Status.kOptimal
        return self.highs.getObjectiveValue() if is_optimal else -np.inf

    def solve_with(self, column: int, value: float) -> float:
        self.highs.changeColBounds(int(self.is_open[:column].sum()), value, value)
        return self.solve()

    def values(self) -> np.ndarray:
        return wrapper.values_of(self.highs, self.problem)

    def solution(self) -> Solution:
        """A row that was left out gets a dual of zero."""
        x = self.values()
        duals = np.zeros(len(self.is_kept))
        duals[self.is_kept] = np.array(self.highs.getSolution().row_dual) / self.scale
        columns = np.full(len(x), BasisStatus.kLower, object)
        rows = np.full(len(duals), BasisStatus.kBasic, object)
        found = self.highs.getBasis()
        columns[self.is_open] = np.fromiter(found.col_status, object)
        rows[self.is_kept] = np.fromiter(found.row_status, object)
        objective = self.problem.objective(x)
        return Solution(x, objective, objective, duals=duals, basis=Basis(columns, rows))
