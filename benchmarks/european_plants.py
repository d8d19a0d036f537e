"""Europe's pumped-storage plants, each for a week: python benchmarks/european_plants.py [EVERY]

PSHP_SHARED names the folder whose data/ holds the JRC's hydro-power database and SMARD's prices of 2024.
With EVERY = 10, only each tenth plant is run.
"""

import json
import os
import sys
import time
import tomllib
from pathlib import Path

import pandas as pd

from simulator import InputError, load_scenario
from simulator.hydro.physics import hydraulic_mw
from simulator.hydro.system import HM3_PER_M3S_HOUR
from simulator.results.audit.checks import audit_run
from simulator.scenario.brochure import ASSUMED_ROUND_TRIP, Brochure, starting_scenario
from simulator.scenario.bundled import bundled_text
from simulator.scenario.load import from_tables
from simulator.scenario.schema.root import Scenario
from simulator.scenario.study import prepare
from simulator.studies.run import run_study

DATA = Path(os.environ["PSHP_SHARED"]) / "data"
DAYS = 7
GROUP = "plants.my_plant.units.reversible"
WEEK = {
    "time.start": "2024-05-06",
    "time.days": DAYS,
    "strategy.terminal": "daily_cycle",
    "market.price": {
        "file": str(DATA / "smard" / "Gro_handelspreise_2024_Stunde_trimmed.csv"),
        "column": "Deutschland/Luxemburg [€/MWh] Originalauflösungen",
    },
}


def catalogue() -> pd.DataFrame:
    """A dam's height stands for the head, which it often is not. So the stated MWh come first."""
    plants = pd.read_csv(DATA / "jrc" / "jrc-hydro-power-plant-database_HPHS.csv", encoding="utf-8-sig")
    mw_per_m3s = ASSUMED_ROUND_TRIP**0.5 * hydraulic_mw(1.0, plants["dam_height_m"])
    implied_mwh = mw_per_m3s * plants["volume_Mm3"] / HM3_PER_M3S_HOUR
    return plants.assign(mwh=plants["storage_capacity_MWh"].fillna(implied_mwh))


def scenario_of(plant: pd.Series) -> Scenario:
    """What `pshp new --mw --mwh --head` writes, with the catalogue's pumps and one strategy for all."""
    head_m = None if pd.isna(plant["dam_height_m"]) else plant["dam_height_m"]
    brochure = Brochure(plant["installed_capacity_MW"], plant["mwh"], head=head_m)
    scenario = from_tables(tomllib.loads(starting_scenario(bundled_text("nameplate"), brochure)))
    settings = dict(WEEK)
    if pd.notna(plant["pumping_MW"]):
        count = scenario.plants["my_plant"].units["reversible"].count
        settings[f"{GROUP}.nameplate.pump_mw"] = plant["pumping_MW"] / count
    return load_scenario(scenario, settings)


def run_week(plant: pd.Series) -> dict[str, object]:
    study = prepare(scenario_of(plant))
    began = time.process_time()
    run = run_study(study)
    seconds = time.process_time() - began
    return {
        "name": plant["name"],
        "seconds_a_day": seconds / DAYS,
        "profit": float(run["profit"].sum()),
        "problems": [problem for problems in audit_run(run).values() for problem in problems],
        "warnings": json.loads(run.attrs["warnings"]),
    }


def main(every: int = 1) -> int:
    plants = catalogue()
    known = plants.dropna(subset="mwh")
    print(f"{len(known)} of {len(plants)} plants give their MWh, or a head and a volume.")
    # The first run also imports and compiles.
    run_week(known.iloc[0])
    rows = []
    for _, plant in known.iloc[::every].iterrows():
        try:
            rows.append(run_week(plant))
            print(json.dumps(rows[-1], ensure_ascii=False), file=sys.stderr)
        except InputError as error:
            print(f"Refused, {plant['name']}: {error}")
    results = pd.DataFrame(rows).set_index("name")
    for name, result in results.iterrows():
        for remark in (*result["problems"], *result["warnings"]):
            print(f"{name}: {remark}")

    passed = results["problems"].map(len) == 0
    print(f"\n{len(results)} ran, {passed.sum()} passed the audit, {(results['profit'] > 0).sum()} earned.")
    seconds = results["seconds_a_day"]
    print(f"CPU seconds a day: median {seconds.median():.2f}, 90th percentile {seconds.quantile(0.9):.2f}.")
    print(f"Slowest: {seconds.max():.2f}, {seconds.idxmax()}.")
    return int(not passed.all())


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
