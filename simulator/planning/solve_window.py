"""Solve one window's MILP: with everything kept if that can be, else giving up as little as possible."""

import time
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from simulator.errors import RunError
from simulator.hydro.system import HM3_PER_M3S_HOUR
from simulator.planning.dynamic_programme.course import Course
from simulator.planning.dynamic_programme.proof import Search
from simulator.planning.dynamic_programme.scope import is_searchable
from simulator.planning.milp.build import RARELY_BINDING, build_model
from simulator.planning.milp.parameters import Parameters, structure_and_parameters
from simulator.planning.reach import reach
from simulator.planning.solver.highs import Solution
from simulator.planning.solver.lazy import relative_gap, solve
from simulator.planning.solver.problem import Problem
from simulator.planning.solver.template import Template
from simulator.planning.terminal import Terminal, WaterValue
from simulator.planning.window import ModelStructure, Window
from simulator.scenario.schema.root import Solver

SHORTFALL_SLACK = 1e-5
"""What a later solve may add to a least shortfall. With less, HiGHS's own rounding can make it infeasible."""


@lru_cache(maxsize=128)
def template_for(
    structure: ModelStructure, parameter_sizes: tuple[tuple[str, tuple[int, ...]], ...]
) -> Template:
    return Template(build_model(structure, dict(parameter_sizes)))


@dataclass(frozen=True, eq=False)
class WindowMilp:
    """A window as a MILP."""

    window: Window
    structure: ModelStructure
    parameters: Parameters
    columns: dict[str, np.ndarray]
    problem: Problem

    def solve(
        self, problem: Problem, gap: float, seconds: float, start: Solution | None = None
    ) -> Solution | None:
        lazy = [self.columns[name] for name in RARELY_BINDING]
        return solve(problem, lazy, gap, time.monotonic() + seconds, start)


def solve_window(window: Window, solver: Solver) -> tuple[WindowMilp, Solution]:
    whole = formulate(window, allows_shortfall=False)
    found = _most_profit(whole, solver) or _nearest_target(window, solver)
    found = found or _least_shortfall_first(formulate(window, allows_shortfall=True), solver)
    if found is None:
        raise RunError("the solver found no schedule, not even standing still")
    milp, solution = found
    return milp, _with_least_release(milp, solution, solver)


def formulate(window: Window, allows_shortfall: bool) -> WindowMilp | None:
    bounds = reach(window, allows_shortfall)
    if bounds.is_empty:
        return None
    structure, parameters = structure_and_parameters(window, bounds, allows_shortfall)
    template = template_for(structure, tuple((name, values.shape) for name, values in parameters.items()))
    return WindowMilp(window, structure, parameters, template.columns, template.problem(parameters))


def _most_profit(milp: WindowMilp | None, solver: Solver) -> tuple[WindowMilp, Solution] | None:
    if milp is None:
        return None
    solution, seconds = None, solver.time_limit_seconds
    if is_searchable(milp.window, milp.structure):
        search = Search(
            Course(milp.window, milp.structure, milp.parameters), milp.problem, milp.columns, solver.gap
        )
        solution, seconds = search.solution(seconds / 2), seconds / 2 if search.is_late else seconds
        if search.bound == -np.inf:
            return None
    if solution is None or relative_gap(milp.problem, solution) > solver.gap:
        solution = milp.solve(milp.problem, solver.gap, seconds, solution)
    return (milp, solution) if solution else None


def _nearest_target(window: Window, solver: Solver) -> tuple[WindowMilp, Solution] | None:
    """The commonest shortfall, a single target out of reach, as two windows in which everything holds."""
    reservoirs, targets_hm3 = window.system.reservoirs, window.terminal.min_hm3
    aiming = [r for r, each in enumerate(reservoirs) if targets_hm3.get(each.name, -np.inf) > each.min_hm3]
    if len(aiming) != 1:
        return None
    name, forecast = reservoirs[aiming[0]].name, window.forecast
    free_groups = tuple(
        replace(
            group, generation_cost_per_mwh=0.0, pumping_cost_per_mwh=0.0, start_cost=0.0, pump_start_cost=0.0
        )
        for group in window.system.groups
    )
    filling = Window(
        replace(window.system, groups=free_groups, reserves=None),
        window.state,
        replace(forecast, price=0 * forecast.price, pumping_fee=0 * forecast.price, contract_price=None),
        Terminal(value={name: WaterValue((0.0,), (1 / HM3_PER_M3S_HOUR,))}),
    )
    milp = formulate(filling, allows_shortfall=False)
    if milp is None or not is_searchable(window, milp.structure):
        return None
    fullest = _most_profit(milp, solver.model_copy(update={"gap": 0.0}))
    if fullest is None:
        return None
    most_hm3 = window.opening_hm3[aiming[0]] + (fullest[1].objective - SHORTFALL_SLACK) * HM3_PER_M3S_HOUR
    eased = replace(window.terminal, min_hm3={name: min(most_hm3, targets_hm3[name])})
    found = _most_profit(formulate(replace(window, terminal=eased), allows_shortfall=False), solver)
    return found and (found[0], replace(found[1], timed_out=found[1].timed_out or fullest[1].timed_out))


def _least_shortfall_first(milp: WindowMilp | None, solver: Solver) -> tuple[WindowMilp, Solution] | None:
    """Give up as few kinds as possible, minimise each from the dearest down, then maximise profit.

    Each kind is a solve of its own, so no penalty enters the profit or its gap.
    """
    if milp is None:
        return None
    totals, upper = milp.columns["shortfall"].tolist(), milp.problem.upper.copy()
    upper[totals] = 0.0
    # Half the time goes to the shortfalls, so that the profit is always optimised too.
    deadline = time.monotonic() + solver.time_limit_seconds / 2

    def least(column: int, start: Solution | None) -> Solution | None:
        upper[column] = np.inf
        stage = replace(
            milp.problem, profit=-1.0 * (np.arange(len(upper)) == column), offset=0.0, upper=upper.copy()
        )
        return milp.solve(
            stage, solver.gap, deadline - time.monotonic(), start and replace(start, bound=np.inf)
        )

    dearest, found = next(
        ((kind, each) for kind, column in enumerate(totals) if (each := least(column, None))), (0, None)
    )
    if found is None:
        return None
    timed_out = False
    for column in totals[dearest::-1]:
        found = found if column == totals[dearest] else least(column, found) or found
        timed_out |= found.timed_out
        upper[column] = found.x[column] + SHORTFALL_SLACK * (found.x[column] > SHORTFALL_SLACK / 100)
    eased = replace(milp, problem=replace(milp.problem, upper=upper))
    best = eased.solve(eased.problem, solver.gap, solver.time_limit_seconds / 2, replace(found, bound=np.inf))
    return (eased, replace(best, timed_out=timed_out or best.timed_out)) if best else None


def _with_least_release(milp: WindowMilp, solution: Solution, solver: Solver) -> Solution:
    """Within a window spare water is worthless, so of schedules that earn the same, take the thriftiest."""
    release = milp.columns["release"]
    if solution.x[release].max() <= 1e-9:
        return solution
    is_held = milp.problem.profit != 0
    for name in ("count", "weight"):
        is_held[milp.columns[name]] = True
    thrift = np.zeros(len(is_held))
    # An early release costs a little more, which keeps the water longest.
    thrift[release] = -np.linspace(1.01, 1.0, len(release))[:, None]
    problem = replace(milp.problem.fixed(is_held, solution.x), profit=thrift, offset=0.0)
    thriftiest = milp.solve(problem, 1e-6, solver.time_limit_seconds / 2, replace(solution, bound=np.inf))
    return replace(solution, x=thriftiest.x) if thriftiest else solution
