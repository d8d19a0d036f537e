"""SHOP's public cascade beside SHOP's stored results: PSHP_SHARED=FOLDER python benchmarks/shop.py

FOLDER/data/shop/cascade.md holds the 72 prices, in three lines such as "- Day 1: 32.992, 31.122, ...".
"""

import os
import re
import sys
import time
from pathlib import Path

import pandas as pd
import xarray as xr

from simulator import load_scenario, simulate
from simulator.results.audit.checks import audit_run

SCENARIO = Path(__file__).with_suffix(".toml")
WORTH_PER_HM3 = [19_542.268, 2_052.249]
SHOP = {
    "Sales": 961_128,
    "Start costs": 5_800,
    "Worth of the water left": 253_418,
    "Objective": 1_208_745,
    "Plant 1, MWh": 10_606,
    "Plant 2, MWh": 16_240,
}
"""From basic_model_results.yaml, beside the model in SHOP's documentation."""


def run_cascade(shared: Path) -> xr.Dataset:
    page = (shared / "data" / "shop" / "cascade.md").read_text(encoding="utf-8")
    prices = [float(price) for day in re.findall(r"^- Day \d: (.*)$", page, re.M) for price in day.split(",")]
    hours = pd.date_range("2018-01-23", periods=len(prices), freq="h")
    return simulate(load_scenario(SCENARIO, {"market.price": pd.Series(prices, hours)}))


def figures(run: xr.Dataset) -> dict[str, float]:
    items = run.profit_item.sum(["day", "plant"]).to_series()
    worth = run.volume.values[-1] @ WORTH_PER_HM3
    by_plant_mwh = run.generation.sum("time").groupby("unit_plant").sum().values
    values = [items["energy_sales"], -items["start_costs"], worth, items.sum() + worth, *by_plant_mwh]
    return dict(zip(SHOP, map(float, values), strict=True))


def main() -> None:
    if "PSHP_SHARED" not in os.environ:
        sys.exit("Set PSHP_SHARED to the folder that holds data/shop/.")
    began = time.process_time()
    run = run_cascade(Path(os.environ["PSHP_SHARED"]))
    seconds = time.process_time() - began
    print("| | SHOP | pshp | Difference |\n|---|--:|--:|--:|")
    for name, value in figures(run).items():
        print(f"| {name} | {SHOP[name]:,} | {value:,.0f} | {value / SHOP[name] - 1:+.2%} |")
    print(f"\n{seconds:.1f} CPU seconds. The audit {'fails' if any(audit_run(run).values()) else 'passes'}.")


if __name__ == "__main__":
    main()
