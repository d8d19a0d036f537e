"""Solve one window's MILP: with everything kept if that can be, else giving up as little as possible."""

from dataclasses import replace

import numpy as np

from simulator.errors import RunError
from simulator.hydro.system import HM3_PER_M3S_HOUR
from simulator.planning.dynamic_programme import applies_to, solve_by_programme
from simulator.planning.head.iteration import solve_on_continuous_head, start_along_levels
from simulator.planning.milp.formulation import WindowMilp, formulate
from simulator.planning.shortfalls import SHORTFALL_SLACK, least_shortfalls_first
from simulator.planning.solver.highs import Limits, Solution, relative_gap
from simulator.planning.terminal import Terminal, WaterValue
from simulator.planning.window import Window

Solved = tuple[WindowMilp, Solution]

NODES_AT_GIVEN_HEADS = 50
NODES_WITH_LEVELS = 1000
START_GAP = 0.002


def solve_window(window: Window, limits: Limits) -> Solved:
    solved = _keeping_everything(window, limits)
    solved = solved or _with_nearest_target(window, limits)
    solved = solved or _with_shortfalls(window, limits)
    if solved is None:
        raise RunError("the solver found no schedule, not even standing still")
    milp, solution = solved
    return milp, _with_least_release(milp, solution, limits)


def _keeping_everything(window: Window, limits: Limits) -> Solved | None:
    milp = formulate(window, allows_shortfall=False)
    if milp is None:
        return None
    if window.system.has_continuous_head:
        return solve_on_continuous_head(milp, limits.with_default_nodes(NODES_AT_GIVEN_HEADS))
    solution = None
    if applies_to(milp):
        solution, is_infeasible = solve_by_programme(milp, limits.share(0.5))
        if is_infeasible:
            return None
    solution = solution or _start(milp, limits)
    if solution is None or relative_gap(milp.problem, solution) > limits.gap:
        solution = milp.solve(milp.problem, limits.with_default_nodes(NODES_WITH_LEVELS), solution)
    return (milp, solution) if solution else None


def _start(milp: WindowMilp, limits: Limits) -> Solution | None:
    """On head levels, branch and bound by itself can take minutes to find a fair schedule."""
    if not milp.structure.edges:
        return None
    few_nodes = replace(limits.share(0.7), gap=max(limits.gap, START_GAP), nodes=NODES_AT_GIVEN_HEADS)
    return start_along_levels(milp, few_nodes)


def _with_nearest_target(window: Window, limits: Limits) -> Solved | None:
    """The commonest shortfall, a single target out of reach, as two windows in which everything holds.

    The first finds how full the reservoir can get, and the second takes that as its target. Unlike a window
    with shortfalls, both suit the dynamic programme.
    """
    targets_hm3 = window.terminal.min_hm3
    targeted = [
        index
        for index, reservoir in enumerate(window.system.reservoirs)
        if targets_hm3.get(reservoir.name, -np.inf) > reservoir.min_hm3
    ]
    if len(targeted) != 1 or window.system.has_continuous_head:
        return None
    name = window.system.reservoirs[targeted[0]].name
    filling = _paid_only_for_filling(window, name)
    milp = formulate(filling, allows_shortfall=False)
    if milp is None or not applies_to(milp):
        return None
    fullest = _keeping_everything(filling, replace(limits.share(0.5), gap=0.0))
    if fullest is None:
        return None
    filled_milp, filled = fullest
    most_gained = filled.x[filled_milp.columns["volume"][-1, targeted[0]]] - SHORTFALL_SLACK
    most_hm3 = window.opening_hm3[targeted[0]] + most_gained * HM3_PER_M3S_HOUR
    eased = replace(window.terminal, min_hm3={name: min(most_hm3, targets_hm3[name])})
    solved = _keeping_everything(replace(window, terminal=eased), limits)
    if solved is None:
        return None
    milp, solution = solved
    return milp, replace(solution, timed_out=solution.timed_out or filled.timed_out)


def _paid_only_for_filling(window: Window, reservoir: str) -> Window:
    """The same window without prices or costs, in which each m³/s·h left in one reservoir earns 1."""
    groups = tuple(group.without_costs() for group in window.system.groups)
    system = replace(window.system, groups=groups, reserves=None)
    nothing = np.zeros(len(window.forecast))
    forecast = replace(window.forecast, price=nothing, pumping_fee=nothing, contract_price=None)
    terminal = Terminal(value={reservoir: WaterValue((0.0,), (1 / HM3_PER_M3S_HOUR,))})
    return Window(system, window.state, forecast, terminal)


def _with_shortfalls(window: Window, limits: Limits) -> Solved | None:
    milp = formulate(window, allows_shortfall=True)
    if milp is None:
        return None
    if window.system.has_continuous_head:
        return solve_on_continuous_head(milp, limits.with_default_nodes(NODES_AT_GIVEN_HEADS))
    start = _start(milp, limits.share(0.5))
    limits = limits.with_default_nodes(NODES_WITH_LEVELS)
    found = least_shortfalls_first(milp.problem, milp.columns["shortfall"], milp.solve, limits, start)
    if found is None:
        return None
    eased, solution = found
    return replace(milp, problem=eased), solution


def _with_least_release(milp: WindowMilp, solution: Solution, limits: Limits) -> Solution:
    """Within a window spare water is worthless, so of schedules that earn the same, take the thriftiest."""
    release = milp.columns["release"]
    if solution.x[release].max() <= 1e-9:
        return solution
    earns_or_costs = milp.problem.profit != 0
    is_held = earns_or_costs | milp.problem.mask(milp.columns["count"], milp.columns["weight"])
    # The heads at which units run must stay, and so must what is given up.
    is_held[milp.columns["shortfall"]] = True
    if milp.structure.system.has_continuous_head:
        is_running = solution.x[milp.columns["count"]] @ milp.structure.zones_by_group > 0.5
        is_held[milp.columns["head_change"][is_running]] = True
    # An early release costs a little more, which keeps the water longest.
    thrift = np.zeros(len(is_held))
    thrift[release] = -np.linspace(1.01, 1.0, len(release))[:, None]
    problem = replace(milp.problem.fixed(is_held, solution.x), profit=thrift, offset=0.0)
    thriftiest = milp.solve(problem, replace(limits, gap=1e-6), replace(solution, bound=np.inf))
    return replace(solution, x=thriftiest.x) if thriftiest else solution
