"""One call to HiGHS. Each starts from nothing, so a day's plan does not depend on the days before it."""

import math
from dataclasses import dataclass

import highspy
import numpy as np

from simulator.errors import RunError
from simulator.planning.solver.problem import Problem

Status = highspy.HighsModelStatus
LARGEST_COST = 2.0**12
"""Costs are scaled to about this, so that cents and pesos meet the same tolerances."""

Options = dict[str, bool | int | float | str]
OPTIONS: Options = {"output_flag": False, "threads": 1}


@dataclass(frozen=True, eq=False)
class Solution:
    x: np.ndarray
    objective: float
    bound: float
    timed_out: bool = False


def smallest_scale(problem: Problem) -> float:
    """The objective below which a relative gap means nothing: 1% of the largest coefficient."""
    return 0.01 * float(np.abs(problem.profit).max(initial=0.0)) or 1.0


def run_highs(
    problem: Problem, gap: float, seconds: float, start: np.ndarray | None = None
) -> Solution | None:
    """None if the problem is infeasible. Past the time limit it goes on only until it has a solution."""
    simple = problem.simplified()
    if simple is None:
        return None
    is_open = simple.lower < simple.upper
    x = np.where(is_open, 0.0, simple.lower)
    if not is_open.any():
        return Solution(x, simple.objective(x), simple.objective(x)) if simple.simplified() else None
    scale = 2.0 ** round(math.log2(LARGEST_COST / 100 / smallest_scale(problem)))
    options = OPTIONS | {"mip_rel_gap": gap, "mip_abs_gap": max(gap, 1e-9) * smallest_scale(problem) * scale}
    is_mip = bool(simple.integer[is_open].any())
    in_time: Options = {"time_limit": max(seconds, 1e-3)} if is_mip else {}
    first_found: Options = {"mip_max_improving_sols": 1} if is_mip else {}
    # HiGHS reports an error where undoing its presolve leaves a row a rounding error out.
    attempts = [in_time, in_time | {"presolve": "off"}, first_found, first_found | {"presolve": "off"}]
    for attempt in attempts:
        highs = _loaded(simple, is_open, x, scale, options | attempt)
        if start is not None and is_mip:
            highs.setSolution(int(is_open.sum()), np.arange(is_open.sum(), dtype=np.int32), start[is_open])
        highs.run()
        status, info = highs.getModelStatus(), highs.getInfo()
        if status in (Status.kInfeasible, Status.kUnboundedOrInfeasible):
            return None
        if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
            x[is_open] = highs.getSolution().col_value
            bound = info.mip_dual_bound / scale if is_mip else simple.objective(x)
            return Solution(x, simple.objective(x), bound, status != Status.kOptimal)
    raise RunError(f"HiGHS stopped with “{highs.modelStatusToString(status)}”")


def _loaded(
    problem: Problem, is_open: np.ndarray, x: np.ndarray, scale: float, options: Options
) -> highspy.Highs:
    """A solver that holds the open columns only; x has the values of the others."""
    highs = highspy.Highs()
    for name, value in options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise RunError(f"this HiGHS has no option {name}; upgrade highspy")
    entries, settled = is_open[problem.cols], problem.activity(x)
    row_count = len(problem.row_lower)
    highs.passModel(
        int(is_open.sum()),
        row_count,
        int(entries.sum()),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMaximize),
        scale * problem.objective(x),
        scale * problem.profit[is_open],
        problem.lower[is_open],
        problem.upper[is_open],
        problem.row_lower - settled,
        problem.row_upper - settled,
        np.searchsorted(problem.rows[entries], np.arange(row_count)).astype(np.int32),
        (np.cumsum(is_open, dtype=np.int32) - 1)[problem.cols[entries]],
        problem.values[entries],
        problem.integer[is_open].astype(np.int32),
    )
    return highs
