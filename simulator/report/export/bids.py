"""The day-ahead bids as a trader reads them: a row for each product and plant, with its curve across."""

from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from simulator.errors import InputError
from simulator.report.export.labels import as_text, label_columns
from simulator.report.export.tidy_csv import inert
from simulator.report.export.workbook import write_workbook
from simulator.results.metadata import variable
from simulator.results.safe_files import check_writable, replacing
from simulator.results.storage import stored_scenario
from simulator.series.calendar import market_calendar
from simulator.series.periods import first_steps, period_numbers

DIMS = ("time", "plant")
PRICE_DECIMALS = 2
POWER_DECIMALS = 1


def export_bids(run: xr.Dataset, path: Path) -> None:
    if run.attrs["kind"] != "run":
        raise InputError(f"--bids: a {run.attrs['kind']} keeps no bids. Give the result of `pshp run`.")
    check_writable(path, ".csv", ".xlsx")
    table = bid_table(run)
    with replacing(path) as draft:
        if path.suffix.lower() == ".csv":
            _write_csv(table, draft)
        else:
            write_workbook(table, draft, lambda _: None)


def bid_table(run: xr.Dataset) -> xr.Dataset:
    """`sale_1` holds at any price below `price_2`, and so on. A bid of one quantity has `sale_1` alone."""
    firsts = _first_steps_of_products(run)
    products = run.isel(time=firsts)
    sold_mw = products["committed_power"].values
    per_mwh = f"{run.attrs['currency']}/MWh"

    def column(values: np.ndarray, units: str, long_name: str) -> xr.Variable:
        decimals = PRICE_DECIMALS if units == per_mwh else POWER_DECIMALS
        rounded = np.broadcast_to(values, sold_mw.shape).round(decimals) + 0.0
        return variable(DIMS, rounded, units, long_name)

    lengths_minutes = run.attrs["step_minutes"] * np.diff(firsts, append=run.sizes["time"])
    cleared = products["cleared_price" if "cleared_price" in run else "price"].values
    columns = {
        "length": column(lengths_minutes[:, None], "min", "length of the product"),
        "cleared_price": column(cleared[:, None], per_mwh, "price at which the product cleared"),
        "sold": column(sold_mw, "MW", "net sale that cleared; a purchase is negative"),
    }
    if "bid_power" in run:
        prices, sales_mw = _distinct_steps(products["bid_price"].values, products["bid_power"].values)
    else:
        prices, sales_mw = np.empty(0), sold_mw[..., None]
    columns["sale_1"] = column(sales_mw[..., 0], "MW", "net sale offered below the next price")
    for step in range(1, sales_mw.shape[-1]):
        number = step + 1
        columns[f"price_{number}"] = column(
            prices[..., step], per_mwh, "price from which the next sale holds"
        )
        columns[f"sale_{number}"] = column(sales_mw[..., step], "MW", "net sale offered from that price")
    return xr.Dataset(columns, {dim: products[dim].values for dim in DIMS}, run.attrs)


def _first_steps_of_products(run: xr.Dataset) -> np.ndarray:
    scenario = stored_scenario(run)
    time = scenario.time
    calendar = market_calendar(time.start, time.days, time.timezone, time.step_minutes)
    product_of_step = period_numbers(calendar, scenario.market.product_minutes or time.step_minutes)
    return first_steps(product_of_step[calendar.steps(0, run.sizes["day"])])


def _distinct_steps(prices: np.ndarray, sales_mw: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Without the steps that repeat the sale before them. Shorter curves end in NaN."""
    is_new = np.diff(sales_mw.round(POWER_DECIMALS), prepend=-np.inf) > 0
    most_steps = is_new.sum(axis=-1).max()
    new_first = np.argsort(~is_new, axis=-1, kind="stable")[..., :most_steps]

    def packed(values: np.ndarray) -> np.ndarray:
        return np.take_along_axis(np.where(is_new, values, np.nan), new_first, axis=-1)

    return packed(prices), packed(sales_mw)


def _write_csv(table: xr.Dataset, path: Path) -> None:
    plants = [inert(str(plant)) for plant in table["plant"].values]
    times = as_text(label_columns(table, "time"))
    columns = {name: np.repeat(texts, len(plants)) for name, texts in times.items()}
    columns["plant"] = np.tile(plants, table.sizes["time"])
    for name, figures in table.data_vars.items():
        columns[inert(f"{name} ({figures.attrs['units']})")] = figures.values.ravel()
    # Without the byte-order mark, Excel garbles accented names.
    pd.DataFrame(columns).assign(status=table.attrs["status"]).to_csv(path, index=False, encoding="utf-8-sig")
