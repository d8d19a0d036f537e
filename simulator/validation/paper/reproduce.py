"""Solve the paper's day under every reading, and with the models of its section 4.2."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib.util import find_spec

import numpy as np

from simulator.errors import RunError
from simulator.hydro.basins import Basin, basins
from simulator.hydro.curves import Mode
from simulator.planning.planner import plan
from simulator.planning.terminal import Terminal
from simulator.scenario.bundled import FOLDER
from simulator.scenario.conditions import Conditions
from simulator.scenario.load import load_scenario
from simulator.scenario.study import Study, prepare
from simulator.validation.paper.readings import AS_REPORTED, READINGS, Reading
from simulator.validation.reference.solve import Dispatch, Outcome, solve_reference

GAP = 1e-6
LIMIT_SECONDS = 600.0
NONLINEAR_GAP, NONLINEAR_LIMIT_SECONDS = 0.0005, 60.0
NINE_POINT = replace(AS_REPORTED, options=replace(AS_REPORTED.options, curves="triangles"))
NONLINEAR = replace(AS_REPORTED, options=replace(AS_REPORTED.options, curves="nonlinear"))


@dataclass(frozen=True, eq=False)
class PlantResult:
    planner_profit: float
    """By the compact model that `pshp run` uses."""
    outcomes: dict[Reading, Outcome]
    """Without NONLINEAR where SCIP is not installed."""
    most_net_discharge_m3s_hours: float
    """What Table 3 lets the units take from the upper reservoir, net, if hour 1 is never repaid."""

    def schedule(self, reading: Reading) -> Dispatch:
        schedule = self.outcomes[reading].schedule
        assert schedule is not None
        return schedule


@dataclass(frozen=True, eq=False)
class Reproduction:
    plants: dict[str, PlantResult]
    warnings: tuple[str, ...]


def reproduce(on_progress: Callable[[int, int], None] = lambda done, total: None) -> Reproduction:
    readings = [*READINGS, NINE_POINT]
    if find_spec("pyscipopt"):
        readings.append(NONLINEAR)
    printed = _study(READINGS[0])
    # The two plants share no water, so each is solved alone.
    basin_by_plant = {basin.system.plants[0].name: basin for basin in basins(printed.system)}

    outcomes: dict[str, dict[Reading, Outcome]] = {name: {} for name in basin_by_plant}
    done, total = 0, len(readings) * len(basin_by_plant)
    for reading in readings:
        study = _study(reading)
        for name, basin in basin_by_plant.items():
            on_progress(done, total)
            outcomes[name][reading] = _solve(study, basin, reading)
            done += 1

    plants = {}
    for name, basin in basin_by_plant.items():
        plants[name] = PlantResult(
            planner_profit=_planner_profit(printed, basin),
            outcomes=outcomes[name],
            most_net_discharge_m3s_hours=_most_net_discharge_m3s_hours(printed, basin),
        )
    return Reproduction(plants, printed.warnings)


def _study(reading: Reading) -> Study:
    # By path: a user's own file named paper_day must not stand in for the paper's case.
    return prepare(load_scenario(FOLDER / "paper_day.toml", {"solver.gap": GAP, **reading.settings}))


def _solve(study: Study, basin: Basin, reading: Reading) -> Outcome:
    day = _day(study, basin)
    gap, seconds = (NONLINEAR_GAP, NONLINEAR_LIMIT_SECONDS) if reading is NONLINEAR else (GAP, LIMIT_SECONDS)
    outcome = solve_reference(basin.system, basin.part_of(study.opening), day, gap, seconds, reading.options)
    if reading is not NONLINEAR and outcome.status != "optimal":
        raise RunError(
            f"{basin.system.plants[0].name}, “{reading.label}”: HiGHS stopped with “{outcome.status}”. "
            "Try again on a less busy machine, or upgrade highspy."
        )
    return outcome


def _day(study: Study, basin: Basin) -> Conditions:
    return study.actual[study.calendar.study].within(basin)


def _planner_profit(study: Study, basin: Basin) -> float:
    storages = [basin.system.reservoirs[r] for r in basin.system.storages]
    daily_cycle = Terminal({reservoir.name: reservoir.initial_hm3 for reservoir in storages})
    opening = basin.part_of(study.opening)
    return plan(basin.system, opening, _day(study, basin), daily_cycle, study.scenario.solver).objective


def _most_net_discharge_m3s_hours(study: Study, basin: Basin) -> float:
    """All units at full flow in hour 1, and then whatever the river brings in the other hours."""
    (group,) = basin.system.groups
    day = _day(study, basin)
    first_hour_m3s = len(group.units) * group.max_flow_m3s(Mode.GENERATING)
    river_m3s = (day.inflow_m3s - day.outflow_m3s)[1:, group.upper]
    return first_hour_m3s + float(np.sum(river_m3s))
