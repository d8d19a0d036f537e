"""The figures that a comparison or a sweep keeps of each case. A case is one run of one member."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from simulator.hydro.system import HM3_PER_M3S_HOUR
from simulator.results.knowledge import stored_knowledge
from simulator.results.markets import MARKETS, revenue_by_market
from simulator.results.metadata import labels, variable
from simulator.results.storage import stored_warnings
from simulator.results.variables import CASE_VARIABLES, Variable
from simulator.scenario.inflows import SEASONS
from simulator.scenario.study import Study
from simulator.valuation.stored_energy import stored_mwh_per_hm3

STATISTICS = ("mean", "p10", "p50", "p90", "cvar")
FIXED_AXES = {"season": SEASONS, "market": MARKETS}


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a job hands back, in the form that a journal can hold: `facts` suit JSON."""

    arrays: dict[str, Any] = field(default_factory=dict)
    facts: dict[str, Any] = field(default_factory=dict)
    failure: str = ""


def stored_change_mwh(run: xr.Dataset, study: Study) -> np.ndarray:
    """By reservoir. Water on its way counts where it will arrive."""
    closing_hm3 = run["volume"].values[-1] + run["in_transit"].values[-1]
    change_hm3 = closing_hm3 - run["initial_volume"].values
    return np.asarray(change_hm3 * stored_mwh_per_hm3(study.system))


def case_outcome(run: xr.Dataset, study: Study) -> Outcome:
    """A run, reduced to CASE_VARIABLES."""
    hours = study.calendar.step_hours
    date_of_step = run["time_day"].values
    is_last_of_day = np.append(date_of_step[1:] != date_of_step[:-1], True)
    knowledge = stored_knowledge(run)

    def total(name: str) -> np.ndarray:
        return run[name].values.sum(axis=0)

    demand_mw = total("demand").sum()
    arrays = {
        "profit": total("profit").sum(),
        "stored_energy_change": stored_change_mwh(run, study).sum(),
        "generation": hours * run["generation"].values.sum(),
        "pumping": hours * run["pumping"].values.sum(),
        "demand_met": 1 - total("demand_shortfall").sum() / demand_mw if demand_mw else np.nan,
        "solve_seconds": total("solve_seconds"),
        "upper_estimate": float(knowledge.upper_estimate),
        "water_values_in_sample": float(knowledge.water_values_in_sample),
        "plant_profit": total("profit"),
        "market_revenue": revenue_by_market(run).sum("plant").values,
        "spill": HM3_PER_M3S_HOUR * hours * total("spill"),
        "inflow_volume": HM3_PER_M3S_HOUR * hours * total("inflow"),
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


class CaseArrays:
    """Made once and filled as cases finish, in any order. Members are numbered innermost."""

    def __init__(self, sizes: Mapping[str, int], axes: Mapping[str, Sequence[Any]], currency: str) -> None:
        """`sizes` end with `member`. `axes` list every day, plant and reservoir that any case has."""
        self.sizes = sizes
        self.currency = currency
        self.count = math.prod(sizes.values())
        self.axes = {dim: pd.Index(names) for dim, names in {**axes, **FIXED_AXES}.items()}
        # Those by season are made only if a case brings them.
        self.arrays = {
            name: self._blank(spec) for name, spec in CASE_VARIABLES.items() if "season" not in spec.dims
        }
        self.failures = np.full(self.count, "", object)
        self.warnings = np.full(self.count, "", object)
        self.operator_knew = np.full(self.count, "", object)
        self.storages: set[str] = set()

    def _blank(self, spec: Variable) -> np.ndarray:
        inner_sizes = [len(self.axes[dim]) for dim in spec.dims]
        return np.full([self.count, *inner_sizes], np.nan)

    def add(self, case: int, outcome: Outcome) -> None:
        self.failures[case] = outcome.failure
        if outcome.failure:
            return
        positions = self._positions(outcome)
        for name, spec in CASE_VARIABLES.items():
            if name not in outcome.arrays:
                continue
            if name not in self.arrays:
                self.arrays[name] = self._blank(spec)
            cells = np.ix_(np.array([case]), *(positions[dim] for dim in spec.dims))
            self.arrays[name][cells] = outcome.arrays[name]
        self.warnings[case] = "\n".join(outcome.facts["warnings"])
        self.operator_knew[case] = outcome.facts["operator_knew"]
        self.storages.update(outcome.facts["storages"])

    def _positions(self, outcome: Outcome) -> dict[str, np.ndarray]:
        """Of a case's labels on each axis. A sweep's cases may differ in days, plants and reservoirs."""
        positions = {dim: np.arange(len(names)) for dim, names in FIXED_AXES.items()}
        for dim in ("plant", "reservoir"):
            positions[dim] = self.axes[dim].get_indexer(outcome.facts[dim])
        first_day = self.axes["day"].get_loc(outcome.facts["start"])
        positions["day"] = first_day + np.arange(len(outcome.arrays["volume"]))
        return positions

    def dataset(self, storage_price: xr.Variable) -> xr.Dataset:
        """`storage_price` values the change in stored energy."""
        data = {
            name: self._by_case(self.arrays[name], spec.dims, spec.units_in(self.currency), spec.long_name)
            for name, spec in CASE_VARIABLES.items()
            if name in self.arrays
        }
        coordinates = self._coordinates()
        if "marginal_inflow_energy" in data:
            # Extra inflow is worth the profit that it brought, and the energy that it left in store.
            profit = data["marginal_inflow_value"]
            worth = profit + data.pop("marginal_inflow_energy") * storage_price
            data["marginal_inflow_value"] = profit.copy(data=worth.values)
            coordinates["season"] = labels("season", SEASONS, "season, by its months")

        adjusted = data["profit"] + data["stored_energy_change"] * storage_price
        is_storage = self.axes["reservoir"].isin(self.storages).astype("int8")
        has_failed = (self.failures != "").astype("int8")
        data |= {
            "adjusted_profit": variable(
                list(self.sizes), adjusted.values, self.currency, "profit with the change in storage"
            ),
            "storage_price": storage_price,
            "is_storage": variable(["reservoir"], is_storage, "1", "1 where a terminal rule applies"),
            "failed": self._by_case(has_failed, (), "1", "1 where the case failed"),
            "failure": self._by_case(self.failures, (), "1", "why the case failed"),
            "case_warnings": self._by_case(self.warnings, (), "1", "the case's warnings, one to a line"),
            "operator_knew": self._by_case(self.operator_knew, (), "1", "what the operator knew"),
        }
        return xr.Dataset(data, coordinates)

    def _by_case(self, values: np.ndarray, inner: Sequence[str], units: str, long_name: str) -> xr.Variable:
        """With the axis of cases unfolded into one for each of `sizes`."""
        unfolded = values.reshape([*self.sizes.values(), *values.shape[1:]])
        return variable([*self.sizes, *inner], unfolded, units, long_name)

    def _coordinates(self) -> dict[str, Any]:
        members = np.arange(self.sizes["member"], dtype="int32")
        return {
            "member": variable(["member"], members, "1", "set of random draws"),
            "day": ("day", self.axes["day"].to_numpy("datetime64[ns]"), {"long_name": "local market day"}),
            "plant": labels("plant", self.axes["plant"], "plant"),
            "reservoir": labels("reservoir", self.axes["reservoir"], "reservoir"),
            "market": labels("market", MARKETS, "market"),
            "statistic": labels("statistic", STATISTICS, "statistic; cvar is the mean of the worst tenth"),
        }
