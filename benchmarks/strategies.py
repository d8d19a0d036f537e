"""Strategies for Río Grande on German day-ahead prices, out of sample.

    PSHP_SHARED=FOLDER python benchmarks/strategies.py [--years 2024] [--ahead 0 1 2] [--help]

FOLDER/data holds Energy-Charts' prices of 2019 to 2023 and SMARD's of 2024. Each year is a study of its own,
whose water values are trained on the prices before it.
"""

import argparse
import os
import sys
from pathlib import Path
from typing import Any

import pandas as pd

import simulator
from simulator.scenario.study import prepare

ZONE = "Europe/Berlin"


def data_folder() -> Path:
    if "PSHP_SHARED" not in os.environ:
        sys.exit("Set PSHP_SHARED to the folder that holds data/.")
    return Path(os.environ["PSHP_SHARED"]) / "data"


def rio_grande(settings: dict[str, Any]) -> simulator.Scenario:
    """The bundled plant alone."""
    others = ("plants.los_reyunos", "reservoirs.los_reyunos", "reservoirs.el_tigre")
    return simulator.load_scenario("argentina_month", dict.fromkeys(others) | settings)


def year_on(year: int, price: Any) -> dict[str, Any]:
    return {
        "time": {"start": f"{year}-01-01", "days": pd.Timestamp(year, 12, 31).day_of_year, "timezone": ZONE},
        "market": {"currency": "EUR", "price": price},
        "plants.rio_grande.demand": None,
    }


def german_prices() -> pd.Series:
    """2019 to 2024 as one series. Energy-Charts' files lack ten single hours, which are interpolated."""
    years = []
    for year in range(2019, 2025):
        if year < 2024:
            file = data_folder() / "energy-charts" / f"energy-charts_DE_{year}.csv"
            price = {"file": file, "column": "Day Ahead Auction", "fill": "linear", "max_fill_hours": 1}
        else:
            price = {"file": data_folder() / "smard" / "*2024*.csv", "column": "Deutschland/Luxemburg"}
        study = prepare(rio_grande(year_on(year, price)))
        years.append(pd.Series(study.actual.price, study.calendar.local)[study.calendar.study])
    return pd.concat(years)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, nargs="+", default=range(2020, 2025))
    parser.add_argument("--forecasts", nargs="+", default=["perfect", "regression"])
    parser.add_argument("--terminals", nargs="+", default=["water_value"])
    parser.add_argument("--ahead", type=int, nargs="+", default=[2], help="days of look-ahead")
    parser.add_argument("--bids", choices=["quantity", "curve"], default="quantity")
    parser.add_argument("--imbalance-spread", type=float, help="market.imbalance_spread")
    parser.add_argument("--gap", type=float, help="solver.gap")
    parser.add_argument("--workers", type=int)
    arguments = parser.parse_args()
    strategies = {
        f"{terminal}, {days} ahead": {"terminal": terminal, "lookahead_days": days, "bids": arguments.bids}
        for terminal in arguments.terminals
        for days in arguments.ahead
    }
    prices = german_prices()

    print("| Year | Forecast | Strategy | Adjusted profit, M€ | Share | Bound, M€ | Stored, GWh | at €/MWh |")
    print("|---|---|---|--:|--:|--:|--:|--:|")
    for year in arguments.years:
        for forecast in arguments.forecasts:
            settings = {
                "strategies": strategies,
                "market.forecast.method": forecast,
                "market.imbalance_spread": arguments.imbalance_spread,
                "solver.gap": arguments.gap,
            }
            scenario = rio_grande(year_on(year, prices) | settings)
            result = simulator.compare(scenario, workers=arguments.workers).isel(member=0)
            for name in result["strategy"].values:
                own = result.sel(strategy=name)
                print(
                    f"| {year} | {forecast} | {name} | {own['adjusted_profit'] / 1e6:.2f} "
                    f"| {own['share_of_bound']:.1%} | {own['bound'] / 1e6:.2f} "
                    f"| {own['stored_energy_change'] / 1e3:+.0f} | {own['storage_price']:.0f} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
