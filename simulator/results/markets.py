"""A run's profit, split by the market that paid it."""

import numpy as np
import xarray as xr

from simulator.results.stored_run import step_hours

MARKETS = ("day_ahead", "intraday", "reserves", "imbalance", "contract", "costs")
"""`contract` is what ISO demand adds to the spot price, and `costs` are fees, running costs and starts."""

_MARKET_OF_ITEM = {
    "energy_sales": "day_ahead",
    "energy_purchases": "day_ahead",
    "price_impact": "day_ahead",
    "intraday": "intraday",
    "reserves": "reserves",
    "imbalance": "imbalance",
    "contract_premium": "contract",
    "unmet_demand_charge": "contract",
    "pumping_fees": "costs",
    "variable_costs": "costs",
    "start_costs": "costs",
}


def revenue_by_market(run: xr.Dataset) -> xr.DataArray:
    """By plant and market: sales less purchases. They add up to the profit.

    The items of profit value all energy at the spot price. Here each market gets the energy that it took.
    """
    revenue = {market: np.zeros(run.sizes["plant"]) for market in MARKETS}
    by_item_and_plant = run["profit_item"].values.sum(axis=0).T
    for item, amounts in zip(run["item"].values, by_item_and_plant, strict=True):
        revenue[_MARKET_OF_ITEM[item]] += amounts

    sold_mw = run["committed_power"].values
    traded_mw = run["intraday_power"].values if "intraday_power" in run else np.zeros_like(sold_mw)
    surplus_mw = net_power_mw(run) - sold_mw - traded_mw
    surplus_mw[np.abs(surplus_mw) < 1e-9] = 0.0  # Rounding is no imbalance.
    price_per_mw = step_hours(run) * run["price"].values
    for market, power_mw in (("intraday", traded_mw), ("imbalance", surplus_mw)):
        at_spot = price_per_mw @ power_mw
        revenue[market] += at_spot
        revenue["day_ahead"] -= at_spot
    coordinates = {"plant": run["plant"].values, "market": list(MARKETS)}
    return xr.DataArray(np.column_stack(list(revenue.values())), coordinates, ("plant", "market"))


def plant_power_mw(run: xr.Dataset, variable: str) -> np.ndarray:
    """A variable of the units, by step and plant."""
    is_in_plant = np.equal.outer(run["unit_plant"].values, run["plant"].values).astype(float)
    return np.asarray(run[variable].values @ is_in_plant)


def net_power_mw(run: xr.Dataset) -> np.ndarray:
    return plant_power_mw(run, "generation") - plant_power_mw(run, "pumping")
