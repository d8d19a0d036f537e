"""`plan`: the best schedule for one window, given a state and a forecast."""

from functools import partial

import numpy as np

from simulator.hydro.basins import Basin, basins
from simulator.hydro.state import State
from simulator.hydro.system import HM3_PER_M3S_HOUR, TOLERANCE_HM3, System
from simulator.planning.assign import named_schedule
from simulator.planning.dry_lakes import plan_with_dry_lakes
from simulator.planning.schedule import Plan, Schedule
from simulator.planning.solve_window import solve_window
from simulator.planning.solver import clock
from simulator.planning.solver.highs import Limits, relative_gap
from simulator.planning.terminal import Terminal
from simulator.planning.window import Window
from simulator.scenario.conditions import Conditions
from simulator.scenario.schema.root import Solver


def plan(
    system: System, state: State, forecast: Conditions, terminal: Terminal, solver: Solver | None = None
) -> Plan:
    """Its parts are planned one after the other, within one time limit."""
    limits = limits_of(solver or Solver())
    schedule = Schedule.blank(system, len(forecast))
    shortfall_hm3 = np.zeros(len(system.reservoirs))
    parts: list[Plan] = []
    apart = planned_apart(system, forecast)
    for basin in apart:
        window = Window(basin.system, basin.part_of(state), forecast.within(basin), terminal)
        basins_left = len(apart) - len(parts)
        part = plan_window(window, limits.share(1 / basins_left))
        schedule.place(basin, part.schedule)
        shortfall_hm3[basin.reservoirs] = part.terminal_shortfall_hm3
        parts.append(part)
    return Plan(
        schedule,
        shortfall_hm3,
        objective=sum(part.objective for part in parts),
        gap=max(part.gap for part in parts),
        timed_out=any(part.timed_out for part in parts),
        solve_seconds=sum(part.solve_seconds for part in parts),
    )


def planned_apart(system: System, conditions: Conditions) -> tuple[Basin, ...]:
    """The basins, or the whole system as one where each plant moves the price that the others get."""
    if not conditions.price_impact_per_gw:
        return basins(system)
    parts = (system.reservoirs, system.plants, system.groups, system.unit_groups)
    reservoirs, plants, groups, units = (list(range(len(each))) for each in parts)
    return (Basin(system, reservoirs, plants, groups, units),)


def limits_of(solver: Solver) -> Limits:
    """The clock starts now."""
    return Limits(solver.gap, solver.max_nodes, clock.now() + solver.time_limit_seconds)


def plan_window(window: Window, limits: Limits) -> Plan:
    return plan_with_dry_lakes(window, partial(_solved, limits=limits))


def _solved(window: Window, limits: Limits) -> Plan:
    began = clock.now()
    milp, solution = solve_window(window, limits)
    closing_volume = solution.x[milp.columns["volume"][-1]]
    short_hm3 = (window.target - closing_volume) * HM3_PER_M3S_HOUR
    return Plan(
        schedule=named_schedule(milp, solution.x),
        terminal_shortfall_hm3=np.where(short_hm3 > TOLERANCE_HM3, short_hm3, 0.0),
        objective=solution.objective,
        gap=relative_gap(milp.problem, solution),
        timed_out=solution.timed_out,
        solve_seconds=clock.now() - began,
    )
