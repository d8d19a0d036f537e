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
    readings = [*READINGS, NINE_POINT, *([NONLINEAR] if find_spec("pyscipopt") else [])]
    printed = _study(READINGS[0])
    parts = basins(printed.system)
    outcomes: list[dict[Reading, Outcome]] = [{} for _ in parts]
    for reading in readings:
        study = _study(reading)
        for basin, own in zip(parts, outcomes, strict=True):
            on_progress(sum(map(len, outcomes)), len(readings) * len(parts))
            own[reading] = _solve(study, basin, reading)
    plants = {
        basin.system.plants[0].name: PlantResult(
            _planner_profit(printed, basin), own, _most_net_discharge_m3s_hours(printed, basin)
        )
        for basin, own in zip(parts, outcomes, strict=True)
    }
    return Reproduction(plants, printed.warnings)


def _study(reading: Reading) -> Study:
    # By path: a user's own file named paper_day must not stand in for the paper's case.
    return prepare(load_scenario(FOLDER / "paper_day.toml", {"solver.gap": GAP, **reading.settings}))


def _solve(study: Study, basin: Basin, reading: Reading) -> Outcome:
    day = study.actual[study.calendar.study].within(basin)
    gap, seconds = (NONLINEAR_GAP, NONLINEAR_LIMIT_SECONDS) if reading is NONLINEAR else (GAP, LIMIT_SECONDS)
    outcome = solve_reference(basin.system, basin.part_of(study.opening), day, gap, seconds, reading.options)
    if reading is not NONLINEAR and outcome.status != "optimal":
        raise RunError(
            f"{basin.system.plants[0].name}, “{reading.label}”: HiGHS stopped with “{outcome.status}”. "
            "Try again on a less busy machine, or upgrade highspy."
        )
    return outcome


def _planner_profit(study: Study, basin: Basin) -> float:
    system, day = basin.system, study.actual[study.calendar.study].within(basin)
    cycle = Terminal({system.reservoirs[r].name: system.reservoirs[r].initial_hm3 for r in system.storages})
    return plan(system, basin.part_of(study.opening), day, cycle, study.scenario.solver).objective


def _most_net_discharge_m3s_hours(study: Study, basin: Basin) -> float:
    (group,), day = basin.system.groups, study.actual[study.calendar.study].within(basin)
    river_m3s = (day.inflow_m3s - day.outflow_m3s)[1:, group.upper]
    return len(group.units) * group.max_flow_m3s(Mode.GENERATING) + float(np.sum(river_m3s))
