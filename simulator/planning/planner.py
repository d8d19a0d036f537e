"""`plan`: the best schedule for one window, given a state and a forecast."""

import time

import numpy as np

from simulator.hydro.basins import basins
from simulator.hydro.state import State
from simulator.hydro.system import HM3_PER_M3S_HOUR, TOLERANCE_HM3, System
from simulator.planning.assign import named_schedule
from simulator.planning.schedule import MarketPosition, Plan, Schedule
from simulator.planning.solve_window import solve_window
from simulator.planning.solver.lazy import relative_gap
from simulator.planning.terminal import Terminal
from simulator.planning.window import Window
from simulator.scenario.conditions import Conditions
from simulator.scenario.schema.root import Solver


def plan(
    system: System, state: State, forecast: Conditions, terminal: Terminal, solver: Solver | None = None
) -> Plan:
    schedule, shortfall_hm3 = Schedule.blank(system, len(forecast)), np.zeros(len(system.reservoirs))
    parts = []
    for basin in basins(system):
        part = plan_basin(
            basin.system, basin.part_of(state), forecast.within(basin), terminal, solver or Solver()
        )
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


def plan_basin(
    system: System,
    state: State,
    forecast: Conditions,
    terminal: Terminal,
    solver: Solver,
    position: MarketPosition | None = None,
) -> Plan:
    window, began = Window(system, state, forecast, terminal, position), time.monotonic()
    milp, solution = solve_window(window, solver)
    values = {name: solution.x[columns] for name, columns in milp.columns.items()}
    short_hm3 = (window.target - values["volume"][-1]) * HM3_PER_M3S_HOUR
    return Plan(
        named_schedule(window, milp.structure, values),
        np.where(short_hm3 > TOLERANCE_HM3, short_hm3, 0.0),
        solution.objective,
        relative_gap(milp.problem, solution),
        solution.timed_out,
        time.monotonic() - began,
    )
