"""The German market's public files as scenario keys, and an audited, timed run."""

import os
import sys
import time
from pathlib import Path

import pandas as pd
import xarray as xr

from simulator import load_scenario
from simulator.results.audit.checks import audit_run
from simulator.scenario.study import prepare
from simulator.studies.run import run_study

SHARED = Path(os.environ.get("PSHP_SHARED", "."))
DATA = SHARED / "data"
if not (DATA / "smard").is_dir():
    sys.exit(f"{DATA / 'smard'}: no such folder. Set PSHP_SHARED to the folder that holds data/.")

ZONE = "Europe/Berlin"
REGRESSION = {"market.forecast": {"method": "regression"}}
INTRADAY_PRICE = {
    "file": DATA / "energy-charts" / "energy-charts_intraday_DE_2022_cols.csv",
    "column": "Intraday Continuous 15 minutes ID1-Price",
    "timezone": "Etc/GMT-1",
}


def hourly(series: dict, year: int) -> pd.Series:
    """A calendar year of a file, read as a meter so that it may have gaps."""
    settings = year_of(year) | {"plants.my_plant.metered.generation": series | {"minimum": 0}}
    study = prepare(load_scenario("nameplate", settings))
    steps = study.calendar.study
    return pd.Series(study.metered_mw["generation"][steps, 0], study.calendar.local[steps])


def year_of(year: int) -> dict:
    days = pd.Timestamp(year, 12, 31).day_of_year
    return {"time": {"start": f"{year}-01-01", "days": days, "timezone": ZONE}}


def day_ahead_price(year: int) -> pd.Series:
    """With the year before, from which a forecaster learns."""
    parts = []
    for each in (year - 1, year):
        if each == 2024:
            column = "Deutschland/Luxemburg [€/MWh] Originalauflösungen"
            series = {"file": DATA / "smard" / "Gro_handelspreise_2024_Stunde_trimmed.csv", "column": column}
        else:
            series = {
                "file": DATA / "energy-charts" / f"energy-charts_DE_{each}.csv",
                "column": "Day Ahead Auction",
            }
        study = prepare(load_scenario("nameplate", year_of(each) | {"market.price": series}))
        steps = study.calendar.study
        parts.append(pd.Series(study.actual.price[steps], study.calendar.local[steps]))
    return pd.concat(parts)


def afrr(max_mw: float) -> dict:
    """The average capacity prices of 2024, whatever the study's year."""
    file = DATA / "balancing" / "aFRR2024.csv"
    prices = {"file": file, "column": "GERMANY_AVERAGE_CAPACITY_PRICE", "from_year": 2024}
    return {
        "up_price": prices | {"where": {"PRODUCT": "POS"}},
        "down_price": prices | {"where": {"PRODUCT": "NEG"}},
        "block_hours": 4,
        "max_up_mw": max_mw,
        "max_down_mw": max_mw,
    }


def timed_run(scenario: str | Path, settings: dict) -> tuple[xr.Dataset, float]:
    """The result, and the CPU seconds of the simulation alone."""
    study = prepare(load_scenario(scenario, settings))
    began = time.process_time()
    run = run_study(study)
    seconds = time.process_time() - began
    for check, problems in audit_run(run).items():
        for problem in problems:
            print(f"AUDIT FAILED. {check}: {problem}", file=sys.stderr)
    return run, seconds


def print_row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)
