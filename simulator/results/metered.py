"""A simulated plant beside the real one. Only the steps that have a reading count, on both sides."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from simulator.results.markets import plant_power_mw
from simulator.results.stored_run import step_hours

SIDES = ("simulated", "metered")
DURATION_SHARES = np.linspace(0.0, 1.0, 11)
"""Of the time, at which the summary reads the duration curve."""


@dataclass(frozen=True, eq=False)
class Backtest:
    """One quantity of one plant."""

    power_mw: pd.DataFrame
    """A column for each of SIDES, by local time."""
    price: np.ndarray
    step_hours: float

    @property
    def energy_mwh(self) -> pd.Series:
        return self.step_hours * self.power_mw.sum()

    @property
    def value(self) -> pd.Series:
        """At the spot price."""
        return self.step_hours * self.power_mw.mul(self.price, axis=0).sum()

    @property
    def correlation(self) -> float | None:
        """Pearson's, step by step. None where either side never changes."""
        simulated, metered = (self.power_mw[side] for side in SIDES)
        both_change = simulated.nunique() > 1 and metered.nunique() > 1
        return float(simulated.corr(metered)) if both_change else None

    @property
    def mean_day_mw(self) -> pd.DataFrame:
        """By local clock hour."""
        hours = pd.DatetimeIndex(self.power_mw.index).hour
        return self.power_mw.groupby(hours).mean().reindex(range(24))

    def duration_curve_mw(self, shares: np.ndarray) -> pd.DataFrame:
        """The power that is reached or passed for each share of the time."""
        return self.power_mw.quantile(1 - shares).set_axis(shares)


def backtests(run: xr.Dataset, plant: str) -> dict[str, Backtest]:
    """For "generation" and "pumping" where they are metered, and for "net" where both are."""
    index = run["plant"].values.tolist().index(plant)
    local_time = pd.DatetimeIndex(run["time"].values, tz="UTC").tz_convert(run.attrs["timezone"])
    tables = {}
    for quantity in ("generation", "pumping"):
        if f"metered_{quantity}" in run:
            simulated_mw = plant_power_mw(run, quantity)[:, index]
            metered_mw = run[f"metered_{quantity}"].values[:, index]
            tables[quantity] = pd.DataFrame({"simulated": simulated_mw, "metered": metered_mw}, local_time)
    if len(tables) == 2:
        tables["net"] = tables["generation"] - tables["pumping"]

    found = {}
    for quantity, table in tables.items():
        has_reading = table["metered"].notna().to_numpy()
        if has_reading.any():
            found[quantity] = Backtest(table[has_reading], run["price"].values[has_reading], step_hours(run))
    return found


def metered_summary(run: xr.Dataset, plant: str) -> dict[str, Any]:
    """As JSON can hold it. Empty for a plant without a meter."""

    def listed(table: pd.DataFrame) -> dict[str, list[float | None]]:
        return {side: [None if np.isnan(mw) else mw for mw in table[side].tolist()] for side in SIDES}

    return {
        name: {
            "hours": backtest.step_hours * len(backtest.power_mw),
            "energy_mwh": backtest.energy_mwh.to_dict(),
            "value": backtest.value.to_dict(),
            "correlation": backtest.correlation,
            "mean_day_mw": listed(backtest.mean_day_mw),
            "duration_curve_mw": listed(backtest.duration_curve_mw(DURATION_SHARES)),
        }
        for name, backtest in backtests(run, plant).items()
    }
