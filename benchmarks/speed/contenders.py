"""CPU seconds for each day: pshp's whole simulation, and the paper's formulation from the same openings."""

import gc
import time
import warnings
from dataclasses import replace

import numpy as np
import xarray as xr

from simulator import Scenario, Terminal, WindowEnd, simulate
from simulator.planning.dynamic_programme.production import production_functions
from simulator.planning.milp.formulation import template_for
from simulator.planning.terminal import scenario_rule
from simulator.scenario.study import prepare
from simulator.validation.reference.case import Options
from simulator.validation.reference.solve import solve_reference

AS_PRINTED = Options("free_weights", "free")
SAME_PROBLEM = Options(orders_units=True)


def time_pshp(scenario: Scenario) -> tuple[np.ndarray, xr.Dataset]:
    """Each run builds its own models. Setting up and making the dataset are shared among the days."""
    template_for.cache_clear()
    production_functions.cache_clear()
    stamps = []
    rule = scenario_rule(prepare(scenario))

    def stamped(window: WindowEnd) -> Terminal:
        stamps.append(time.process_time())
        return rule(window)

    gc.collect()  # No contender pays for another's garbage.
    with warnings.catch_warnings(action="ignore"):
        began = time.process_time()
        run = simulate(scenario, terminal=stamped)
        seconds = np.diff([*stamps, time.process_time()])
    return seconds + (stamps[0] - began) / len(seconds), run


def solve_per_unit(
    scenario: Scenario, run: xr.Dataset, days: int, limit_seconds: float, options: Options
) -> tuple[np.ndarray, ...]:
    """(seconds, profit) of each day's window, from the state in which the run opened that day."""
    study = prepare(scenario)
    gc.collect()
    calendar, state, results = study.calendar, study.opening, []
    modes = np.sign(run.generation - run.pumping).values.astype(int).tolist()
    for day in range(days):
        forecast = study.actual[calendar.steps(day, 1 + scenario.strategy.lookahead_days)]
        began = time.process_time()
        outcome = solve_reference(study.system, state, forecast, scenario.solver.gap, limit_seconds, options)
        if outcome.status == "infeasible":
            raise SystemExit(f"The per-unit model is infeasible on day {day + 1}, so its time means nothing.")
        results.append((time.process_time() - began, outcome.profit))
        today = np.flatnonzero(run.time_day == run.day[day])
        units = state.units
        for step in today:
            units = tuple(
                unit.after(mode, calendar.step_hours) for unit, mode in zip(units, modes[step], strict=True)
            )
        state = replace(state, volume_hm3=tuple(run.volume.values[today[-1]].tolist()), units=units)
    return tuple(np.array(results).T)
