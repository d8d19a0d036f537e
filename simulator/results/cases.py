"""The summaries of many runs, as comparisons and sweeps keep them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from simulator import limits
from simulator.errors import InputError
from simulator.hydro.system import HM3_PER_M3S_HOUR
from simulator.results.dataset import labels
from simulator.results.knowledge import stored_knowledge
from simulator.results.markets import MARKETS, revenue_by_market
from simulator.results.storage import stored_warnings
from simulator.scenario.inflows import SEASONS
from simulator.scenario.study import Study
from simulator.valuation.stored_energy import stored_mwh_per_hm3

STATISTICS = ("mean", "p10", "p50", "p90", "cvar")
FIXED_AXES = {"season": SEASONS, "market": MARKETS}

FIGURES = {
    "profit": ((), "currency", "profit"),
    "stored_energy_change": ((), "MW h", "change in the energy that stored water holds"),
    "generation": ((), "MW h", "energy generated"),
    "pumping": ((), "MW h", "energy taken for pumping"),
    "demand_met": ((), "1", "share of ISO demand that was met"),
    "solve_seconds": ((), "s", "time spent planning"),
    "upper_estimate": ((), "1", "1 where the operator knew the prices in advance"),
    "water_values_in_sample": ((), "1", "1 where water values were trained on the data being judged"),
    "plant_profit": (("plant",), "currency", "profit by plant"),
    "market_revenue": (("market",), "currency", "sales less purchases, by market"),
    "spill": (("reservoir",), "hm3", "overflow"),
    "inflow_volume": (("reservoir",), "hm3", "natural inflow"),
    "initial_volume": (("reservoir",), "hm3", "volume before the first step"),
    "daily_profit": (("day",), "currency", "profit by day"),
    "volume": (("day", "reservoir"), "hm3", "volume at the end of the day"),
    "marginal_inflow_value": (("season", "reservoir"), "currency/hm3", "profit from one more hm3 of inflow"),
    "marginal_inflow_energy": (
        ("season", "reservoir"),
        "MWh/hm3",
        "energy left in store by one more hm3 of inflow",
    ),
}


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a piece of work hands back. `facts` suit JSON."""

    arrays: dict[str, Any] = field(default_factory=dict)
    facts: dict[str, Any] = field(default_factory=dict)
    failure: str = ""


def stored_change_mwh(run: xr.Dataset, study: Study) -> np.ndarray:
    """By reservoir. Water on its way counts where it will arrive."""
    change_hm3 = run["volume"].values[-1] + run["in_transit"].values[-1] - run["initial_volume"].values
    return np.asarray(change_hm3 * stored_mwh_per_hm3(study.system))


def case_outcome(run: xr.Dataset, study: Study) -> Outcome:
    hours, days = study.calendar.step_hours, run["time_day"].values
    is_last_of_day = np.r_[days[1:] != days[:-1], True]
    knowledge = stored_knowledge(run)
    total = {
        name: run[name].values.sum(axis=0)
        for name in ("profit", "spill", "inflow", "demand", "demand_shortfall")
    }
    arrays = {
        "profit": total["profit"].sum(),
        "stored_energy_change": stored_change_mwh(run, study).sum(),
        "generation": hours * run["generation"].values.sum(),
        "pumping": hours * run["pumping"].values.sum(),
        "demand_met": 1 - total["demand_shortfall"].sum() / (total["demand"].sum() or np.nan),
        "solve_seconds": run["solve_seconds"].values.sum(),
        "upper_estimate": float(knowledge.upper_estimate),
        "water_values_in_sample": float(knowledge.water_values_in_sample),
        "plant_profit": total["profit"],
        "market_revenue": revenue_by_market(run).sum("plant").values,
        "spill": HM3_PER_M3S_HOUR * hours * total["spill"],
        "inflow_volume": HM3_PER_M3S_HOUR * hours * total["inflow"],
        "initial_volume": run["initial_volume"].values,
        "daily_profit": run["profit"].values.sum(axis=1),
        "volume": run["volume"].values[is_last_of_day],
    }
    facts = {
        "start": study.calendar.start.isoformat(),
        "plant": list(study.scenario.plants),
        "reservoir": list(study.scenario.reservoirs),
        "storages": [study.system.reservoirs[index].name for index in study.system.storages],
        "warnings": stored_warnings(run),
        "operator_knew": knowledge.operator_knew,
    }
    return Outcome(arrays, facts)


def variable(dims: Sequence[str], values: Any, units: str, long_name: str) -> xr.Variable:
    return xr.Variable(dims, values, {"units": units, "long_name": long_name})


def check_size(points: int, members: int, days: int = 1, reservoirs: int = 0) -> None:
    if isinstance(members, bool) or not isinstance(members, int | np.integer) or members < 1:
        raise InputError(f"members: {members!r} is not a whole number from 1. Give 1, 2, 3 and so on.")
    if points * members > limits.CASES:
        raise InputError(
            f"{points * members:,} cases are over the limit of {limits.CASES:,}. Use fewer values or members."
        )
    if (cells := points * members * days * (reservoirs + 1)) > limits.RESULT_CELLS:
        raise InputError(
            f"cases × days × (reservoirs + 1) is {cells:,}, over the limit of {limits.RESULT_CELLS:,}. "
            "Use fewer values, members or days."
        )


class Cases:
    """Arrays made once and filled as cases finish, in any order. Members are numbered innermost."""

    def __init__(self, sizes: Mapping[str, int], axes: Mapping[str, Sequence[Any]], currency: str) -> None:
        """`sizes` end with `member`. `axes` list every day, plant and reservoir that any case has."""
        self.sizes, self.currency, self.count = sizes, currency, math.prod(sizes.values())
        self.axes = {dim: pd.Index(names) for dim, names in {**axes, **FIXED_AXES}.items()}
        self.arrays = {name: self._blank(name) for name, spec in FIGURES.items() if "season" not in spec[0]}
        self.failures, self.warnings, self.operator_knew = np.full((3, self.count), "", object)
        self.storages: set[str] = set()

    def _blank(self, name: str) -> np.ndarray:
        return np.full([self.count, *(len(self.axes[dim]) for dim in FIGURES[name][0])], np.nan)

    def add(self, case: int, outcome: Outcome) -> None:
        self.failures[case] = outcome.failure
        if outcome.failure:
            return
        facts = outcome.facts
        places = {dim: self.axes[dim].get_indexer(facts[dim]) for dim in ("plant", "reservoir")}
        places["day"] = self.axes["day"].get_loc(facts["start"]) + np.arange(len(outcome.arrays["volume"]))
        places |= {dim: np.arange(len(names)) for dim, names in FIXED_AXES.items()}
        for name in FIGURES.keys() & outcome.arrays.keys():
            if name not in self.arrays:
                self.arrays[name] = self._blank(name)
            cells = np.ix_(*(places[dim] for dim in FIGURES[name][0]))
            self.arrays[name][case, *cells] = outcome.arrays[name]
        self.warnings[case] = "\n".join(facts["warnings"])
        self.operator_knew[case] = facts.get("operator_knew", "")
        self.storages.update(facts["storages"])

    def dataset(self, storage_price: xr.Variable) -> xr.Dataset:
        shape, dims = list(self.sizes.values()), list(self.sizes)

        def by_case(values: np.ndarray, inner: Sequence[str], units: str, long_name: str) -> xr.Variable:
            shaped = values.reshape([*shape, *values.shape[1:]])
            return variable([*dims, *inner], shaped, units.replace("currency", self.currency), long_name)

        data = {
            name: by_case(self.arrays[name], *spec) for name, spec in FIGURES.items() if name in self.arrays
        }
        adjusted = data["profit"] + data["stored_energy_change"] * storage_price
        if (energy := data.pop("marginal_inflow_energy", None)) is not None:
            value = data["marginal_inflow_value"]
            data["marginal_inflow_value"] = value.copy(data=(value + energy * storage_price).values)
        is_storage = self.axes["reservoir"].isin(self.storages).astype("int8")
        data |= {
            "adjusted_profit": variable(
                dims, adjusted.values, self.currency, "profit with the change in storage"
            ),
            "storage_price": storage_price,
            "is_storage": variable(["reservoir"], is_storage, "1", "1 where a terminal rule applies"),
            "failed": by_case((self.failures != "").astype("int8"), (), "1", "1 where the case failed"),
            "failure": by_case(self.failures, (), "1", "why the case failed"),
            "case_warnings": by_case(self.warnings, (), "1", "the case's warnings, one to a line"),
            "operator_knew": by_case(self.operator_knew, (), "1", "what the operator knew"),
        }
        coordinates = {
            "member": variable(["member"], np.arange(shape[-1], dtype="int32"), "1", "set of random draws"),
            "day": ("day", self.axes["day"].to_numpy("datetime64[ns]"), {"long_name": "local market day"}),
            "plant": labels("plant", self.axes["plant"], "plant"),
            "reservoir": labels("reservoir", self.axes["reservoir"], "reservoir"),
            "market": labels("market", MARKETS, "market"),
            "statistic": labels("statistic", STATISTICS, "statistic; cvar is the mean of the worst tenth"),
        }
        seasons = {} if energy is None else {"season": labels("season", SEASONS, "season, by its months")}
        return xr.Dataset(data, coordinates | seasons)


def daily_adjusted_profit(cases: xr.Dataset, study: Study) -> xr.DataArray:
    """Each day's profit with its change in storage. Water in transit at the end counts on the last day."""
    mwh_per_hm3 = xr.DataArray(stored_mwh_per_hm3(study.system), dims="reservoir")
    gained_mwh = ((cases["volume"] - cases["initial_volume"]) * mwh_per_hm3).sum("reservoir", skipna=False)
    gained_mwh[{"day": -1}] = cases["stored_energy_change"]
    daily_gain_mwh = gained_mwh - gained_mwh.shift(day=1, fill_value=0.0)
    return cases["daily_profit"] + cases["storage_price"] * daily_gain_mwh


def storage_spill(dataset: xr.Dataset) -> xr.DataArray:
    """A lower lake passes its river on by overflowing, so only the storages' spill is a loss."""
    return dataset["spill"].where(dataset["is_storage"] == 1).sum("reservoir", min_count=1)


def case_table(dataset: xr.Dataset) -> pd.DataFrame:
    """One row for each case of a comparison or a sweep."""
    columns = {
        "profit": dataset["profit"],
        "adjusted_profit": dataset["adjusted_profit"],
        "stored_energy_change_mwh": dataset["stored_energy_change"],
        "generation_mwh": dataset["generation"],
        "pumping_mwh": dataset["pumping"],
        "spill_hm3": storage_spill(dataset),
        "demand_met": dataset["demand_met"],
        "failure": dataset["failure"],
    }
    if "operator_knew" in dataset:
        columns["operator_knew"] = dataset["operator_knew"]
    return xr.Dataset(columns).to_dataframe(list(dataset["profit"].dims)).reset_index()
