"""What each optional rule costs in time: python benchmarks/plant_features.py [DAYS [PLANT...]]

PSHP_SHARED names the folder whose plants/ holds the scenarios. Each is run as it is, with one rule at a time,
and with all four. The table gives CPU time as a multiple of the first run's.
"""

import os
import sys
import time
from pathlib import Path
from typing import Any

from simulator import load_scenario
from simulator.hydro.curves import RUNNING_MODES
from simulator.results.audit.checks import audit_run
from simulator.scenario.schema.root import Scenario
from simulator.scenario.study import prepare
from simulator.scenario.system import build_system
from simulator.studies.run import run_study

PLANTS = Path(os.environ["PSHP_SHARED"]) / "plants"
NAMEPLATE = "plants.my_plant.units.reversible.nameplate"
UNITS_A_STEP = 1.5
"""The ramp lets a plant start or stop so many of its largest unit in a step."""
GRID_SHARE = 0.8
STOP_COST = 500.0


def rules_for(scenario: Scenario) -> dict[str, dict[str, Any]]:
    """By rule, the settings that add it to every plant. Each limit is tight enough to bind."""
    system = build_system(scenario)
    rules: dict[str, dict[str, Any]] = {"Ramp": {}, "Grid": {}, "Stops": {}, "Short circuit": {}}
    for index, plant in enumerate(system.plants):
        key, groups = f"plants.{plant.name}", [group for group in system.groups if group.plant == index]
        largest_mw = 0.0
        for mode, limit in zip(RUNNING_MODES, ("max_generation_mw", "max_pumping_mw"), strict=True):
            units = [group for group in groups for _ in group.units if group.all_curves(mode)]
            units_mw = [max(curve.power_mw[-1] for curve in unit.all_curves(mode)) for unit in units]
            largest_mw = max([largest_mw, *units_mw])
            rules["Grid"][f"{key}.{limit}"] = GRID_SHARE * sum(units_mw)
        rules["Ramp"][f"{key}.ramp_mw_per_hour"] = UNITS_A_STEP * largest_mw * 60 / scenario.time.step_minutes
        rules["Stops"] |= {f"{key}.units.{group.name}.stop_cost": STOP_COST for group in groups}
        rules["Short circuit"][f"{key}.short_circuit"] = True
    rules["All"] = {key: value for settings in rules.values() for key, value in settings.items()}
    return rules


def seconds_a_day(scenario: Scenario) -> float:
    study = prepare(scenario)
    began = time.process_time()
    run = run_study(study)
    seconds = time.process_time() - began
    if problems := [problem for problems in audit_run(run).values() for problem in problems]:
        sys.exit(f"{scenario.name} fails its audit: {problems}")
    if "ramp_shortfall" in run and run["ramp_shortfall"].any():
        sys.exit(f"{scenario.name} breaks its ramp.")
    return seconds / scenario.time.days


def main(days: str = "14", *names: str) -> None:
    # The first run of a process also pays for imports.
    seconds_a_day(load_scenario("nameplate", {"time.days": 1, f"{NAMEPLATE}.levels": None}))
    print(
        "| Plant | As it is, s a day | Ramp | Grid | Stops | Short circuit | All |\n|---" + "|--:" * 6 + "|"
    )
    for name in names or sorted(path.stem for path in PLANTS.glob("*.toml") if path.stem != "market"):
        scenario = load_scenario(PLANTS / f"{name}.toml", {"time.days": int(days)})
        plain = seconds_a_day(scenario)
        print(f"| {name} | {plain:.2f} |", end="", flush=True)
        for settings in rules_for(scenario).values():
            print(f" {seconds_a_day(load_scenario(scenario, settings)) / plain:.1f} |", end="", flush=True)
        print()


if __name__ == "__main__":
    main(*sys.argv[1:])
