"""The project's one wrapper of HiGHS.

No solver object outlives a call, so a day's plan does not depend on the days before it.
"""

import math
from dataclasses import dataclass, replace

import highspy
import numpy as np

from simulator.errors import RunError
from simulator.planning.solver import clock
from simulator.planning.solver.problem import Problem

Status = highspy.HighsModelStatus
Options = dict[str, bool | int | float | str]

OPTIONS: Options = {"output_flag": False, "threads": 1}
QUICK_SEARCH: Options = {
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
"""What does not pay in a search of few nodes. A HiGHS that lacks one of these options does without it."""
FEW_NODES = 100
LARGEST_COST = 2.0**12
"""Costs are scaled to about this, so that cents and pesos meet the same tolerances."""


@dataclass(frozen=True)
class Limits:
    """When a search may stop: at a relative gap, after a count of nodes, or as a backstop by the clock."""

    gap: float = 0.0
    nodes: int | None = None
    deadline: float = math.inf
    """On the time of `clock.now`."""

    @property
    def seconds_left(self) -> float:
        return self.deadline - clock.now()

    def with_default_nodes(self, nodes: int) -> "Limits":
        """Unless there is a limit already, or a gap of zero asks for the proven optimum."""
        return self if self.nodes or not self.gap else replace(self, nodes=nodes)

    def share(self, fraction: float) -> "Limits":
        """With a fraction of the time that is left."""
        return replace(self, deadline=clock.now() + fraction * self.seconds_left)


@dataclass(frozen=True, eq=False)
class Basis:
    """Where the simplex method ended, from which a similar problem solves faster."""

    statuses: highspy.HighsBasis
    is_open: np.ndarray
    """The columns that it covers, as the next marks the rows."""
    is_kept: np.ndarray


@dataclass(frozen=True, eq=False)
class Solution:
    x: np.ndarray
    objective: float
    bound: float
    timed_out: bool = False
    duals: np.ndarray | None = None
    """Of a linear programme, like the next."""
    basis: Basis | None = None


@dataclass(frozen=True, eq=False)
class LinearSolution:
    x: np.ndarray
    objective: float
    duals: np.ndarray
    """By row: the profit gained as its bound rises by one."""


def smallest_objective(problem: Problem) -> float:
    """The objective below which a relative gap means nothing: 1% of the largest coefficient."""
    return 0.01 * float(np.abs(problem.profit).max(initial=0.0)) or 1.0


def relative_gap(problem: Problem, solution: Solution) -> float:
    size = max(abs(solution.objective), smallest_objective(problem))
    return max(0.0, solution.bound - solution.objective) / size


def solve_milp(problem: Problem, limits: Limits, start: np.ndarray | None = None) -> Solution | None:
    """None if the problem is infeasible. Past its limits the search goes on only until it has a solution."""
    simplified = problem.simplified()
    if simplified is None:
        return None
    simple, _ = simplified
    is_open = simple.lower < simple.upper
    if not simple.integer[is_open].any():
        linear = solve_linear(simple)
        return Solution(linear.x, linear.objective, linear.objective) if linear else None

    scale = cost_scale(problem)
    gaps: Options = {
        "mip_rel_gap": limits.gap,
        "mip_abs_gap": max(limits.gap, 1e-9) * smallest_objective(problem) * scale,
    }
    within_limits: Options = {
        "time_limit": max(limits.seconds_left, 1e-3),
    }
    if limits.nodes:
        within_limits["mip_max_nodes"] = limits.nodes
    if limits.nodes and limits.nodes <= FEW_NODES:
        gaps |= QUICK_SEARCH
    first_found: Options = {"mip_max_improving_sols": 1}
    for stopping in (within_limits, first_found):
        highs = _run(simple, scale, gaps | stopping, start)
        if _is_infeasible(highs):
            return None
        if _has_solution(highs):
            x = values_of(highs, simple)
            timed_out = highs.getModelStatus() != Status.kOptimal and limits.seconds_left <= 0
            return Solution(x, simple.objective(x), highs.getInfo().mip_dual_bound / scale, timed_out)
    raise _stopped(highs)


def solve_linear(problem: Problem) -> LinearSolution | None:
    """The optimum with every integer relaxed. None if that is infeasible."""
    if (problem.lower == problem.upper).all():
        if problem.simplified() is None:
            return None
        return LinearSolution(
            problem.lower, problem.objective(problem.lower), np.zeros(len(problem.row_lower))
        )
    scale = cost_scale(problem)
    highs = _run(problem.relaxed(), scale, {})
    if _is_infeasible(highs):
        return None
    if not _has_solution(highs):
        raise _stopped(highs)
    x = values_of(highs, problem)
    return LinearSolution(x, problem.objective(x), np.array(highs.getSolution().row_dual) / scale)


def cost_scale(problem: Problem) -> float:
    """A power of two, which rounds nothing."""
    largest_cost = 100 * smallest_objective(problem)
    return 2.0 ** round(math.log2(LARGEST_COST / largest_cost))


def _run(problem: Problem, scale: float, options: Options, start: np.ndarray | None = None) -> highspy.Highs:
    is_open = problem.lower < problem.upper
    # HiGHS reports an error where undoing its presolve leaves a row a rounding error out.
    for presolve in ("choose", "off"):
        highs = loaded(problem, scale, OPTIONS | {"presolve": presolve} | options)
        if start is not None:
            open_count = int(is_open.sum())
            highs.setSolution(open_count, np.arange(open_count, dtype=np.int32), start[is_open])
        run_on_own_threads(highs)
        is_at_limit = highs.getModelStatus() in (Status.kTimeLimit, Status.kSolutionLimit)
        if is_at_limit or _is_infeasible(highs) or _has_solution(highs):
            break
    return highs


def run_on_own_threads(highs: highspy.Highs) -> None:
    """HiGHS keeps one pool of threads, and refuses to solve with a number other than the pool's.

    So a pool that the user's own model left is closed first, and ours is closed for their next solve.
    """
    highspy.Highs.resetGlobalScheduler(False)
    try:
        highs.run()
    finally:
        highspy.Highs.resetGlobalScheduler(False)


def loaded(problem: Problem, scale: float, options: Options) -> highspy.Highs:
    """A solver that holds the open columns only. The fixed ones are moved into the rows' bounds."""
    highs = highspy.Highs()
    for name, value in options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk and name not in QUICK_SEARCH:
            raise RunError(f"this HiGHS has no option {name}; upgrade highspy")
    is_open = problem.lower < problem.upper
    fixed_x = np.where(is_open, 0.0, problem.lower)
    fixed_activity = problem.activity(fixed_x)
    open_entries = is_open[problem.cols]
    open_position = np.cumsum(is_open, dtype=np.int32) - 1
    row_count = len(problem.row_lower)
    row_starts = np.searchsorted(problem.rows[open_entries], np.arange(row_count))
    highs.passModel(
        int(is_open.sum()),
        row_count,
        int(open_entries.sum()),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMaximize),
        scale * problem.objective(fixed_x),
        scale * problem.profit[is_open],
        problem.lower[is_open],
        problem.upper[is_open],
        problem.row_lower - fixed_activity,
        problem.row_upper - fixed_activity,
        row_starts.astype(np.int32),
        open_position[problem.cols[open_entries]],
        problem.values[open_entries],
        problem.integer[is_open].astype(np.int32),
    )
    return highs


def values_of(highs: highspy.Highs, problem: Problem) -> np.ndarray:
    x = problem.lower.copy()
    x[problem.lower < problem.upper] = highs.getSolution().col_value
    return x


def _is_infeasible(highs: highspy.Highs) -> bool:
    return highs.getModelStatus() in (Status.kInfeasible, Status.kUnboundedOrInfeasible)


def _has_solution(highs: highspy.Highs) -> bool:
    return highs.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible


def _stopped(highs: highspy.Highs) -> RunError:
    return RunError(f"HiGHS stopped with “{highs.modelStatusToString(highs.getModelStatus())}”")
