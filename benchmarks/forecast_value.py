"""What price forecasts are worth: PSHP_SHARED=FOLDER python benchmarks/forecast_value.py [TABLE]...

published  2017, beside the LEAR and DNN forecasts in FOLDER/data/forecasts/epftoolbox_DE_2017.csv
short      270 days from 1 April 2024, on that year's prices alone
years      2020 to 2024, on all prices since 2019 (FOLDER/data/energy-charts/ and smard/)
speed      CPU time of the regression, on the same prices

The last three use FOLDER/plants/closed_loop.toml with one head level.
"""

import os
import sys
import time
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from simulator import load_scenario, simulate
from simulator.market.forecasts import WindowForecast
from simulator.results.audit.checks import audit_run
from simulator.scenario.study import prepare
from simulator.series.files import read_record
from simulator.series.options import FileOptions

SHARED = Path(os.environ.get("PSHP_SHARED", "."))
ZONE = "Europe/Berlin"
REGRESSION = {"Regression": {"method": "regression"}}
DAY_BEFORE = {"Persistence, a day": {"method": "persistence"}}
WEEK_BEFORE = {"Persistence, a week": {"method": "persistence", "lag_days": 7}}
CLOSED_LOOP = SHARED / "plants" / "closed_loop.toml"
ONE_LEVEL = {"plants.main.units.fixed.physics.levels": 1}


def compare(label: str, scenario: str | Path, settings: dict[str, Any], forecasts: dict[str, Any]) -> None:
    """Print a row for each forecast, after one for perfect prices."""
    profits = []
    for name, forecast in ({"Perfect": {"method": "perfect"}} | forecasts).items():
        run = simulate(load_scenario(scenario, settings | {"market.forecast": forecast}))
        if problems := [problem for found in audit_run(run).values() for problem in found]:
            sys.exit(f"{name}: {problems}")
        error = float(abs(run.price_forecast - run.price).mean())
        profits.append(float(run.profit.sum()))
        share = profits[-1] / profits[0]
        print(f"| {label} | {name} | {error:.2f} | {profits[-1] / 1e6:.2f} | {share:.1%} |", flush=True)


def published() -> None:
    file = SHARED / "data" / "forecasts" / "epftoolbox_DE_2017.csv"
    settings = {
        # The file has 24 rows on every day. The regression needs its first fortnight as history.
        "time": {"start": "2017-01-15", "days": 351, "timezone": "UTC"},
        "market.price": {"file": file, "column": "Real price"},
        # Every forecast then opens and closes each day with about the same water.
        "strategy.terminal": "initial",
    }
    ensembles = {
        column: {"method": "series", "series": {"file": file, "column": column}}
        for column in ("DNN Ensemble", "LEAR Ensemble")
    }
    compare("2017", "nameplate", settings, ensembles | REGRESSION | DAY_BEFORE | WEEK_BEFORE)


def short() -> None:
    settings = ONE_LEVEL | {"time.start": "2024-04-01", "time.days": 270}
    compare("270 days", CLOSED_LOOP, settings, REGRESSION)


def prices_since_2019() -> pd.Series:
    data = SHARED / "data"
    files_by_column = {
        "Day Ahead Auction": sorted(data.glob("energy-charts/energy-charts_DE_20??.csv")),
        "Deutschland/Luxemburg": sorted(data.glob("smard/*2024*.csv")),
    }
    records = [
        read_record(files, FileOptions(column=column), ZONE) for column, files in files_by_column.items()
    ]
    return pd.concat(pd.Series(each.values, pd.DatetimeIndex(each.starts, tz="UTC")) for each in records)


def whole_year(year: int, prices: pd.Series) -> dict[str, Any]:
    days = (date(year + 1, 1, 1) - date(year, 1, 1)).days
    return ONE_LEVEL | {"time.start": date(year, 1, 1), "time.days": days, "market.price": prices}


def years() -> None:
    prices = prices_since_2019()
    for year in range(2020, 2025):
        compare(str(year), CLOSED_LOOP, whole_year(year, prices), REGRESSION)


def speed() -> None:
    """With a day of look-ahead, and with the work that is done once."""
    prices = prices_since_2019()
    for step_minutes, regressors in ((60, {}), (15, {}), (60, {"any": prices.shift(48)})):
        forecast = {"method": "regression", "regressors": regressors}
        settings = whole_year(2024, prices) | {"time.step_minutes": step_minutes, "market.forecast": forecast}
        study = prepare(load_scenario(CLOSED_LOOP, settings))
        days, began_s = study.calendar.days, time.process_time()
        for day in range(days):
            WindowForecast(study, day, 2, study.calendar.steps(day).start).conditions()
        daily_ms = 1000 * (time.process_time() - began_s) / days
        print(f"{step_minutes}-minute steps, {len(regressors)} regressor(s): {daily_ms:.1f} ms a day")


def main(*names: str) -> None:
    tables = {table.__name__: table for table in (published, short, years, speed)}
    if not CLOSED_LOOP.is_file() or not set(names) <= set(tables):
        sys.exit(__doc__)
    print("| Period | Forecast | Mean absolute error, EUR/MWh | Profit, MEUR | Share of perfect |")
    print("|---|---|--:|--:|--:|")
    for name in names or tables:
        tables[name]()


if __name__ == "__main__":
    main(*sys.argv[1:])
