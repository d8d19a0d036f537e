"""Figures over the cases of a comparison or a sweep. A point is a strategy or a setting, with its members."""

import json
import math
from dataclasses import asdict
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from simulator.results.cases import STATISTICS
from simulator.results.knowledge import Knowledge, common_and_own
from simulator.results.metadata import variable
from simulator.results.storage import stored_warnings
from simulator.scenario.load import from_tables
from simulator.scenario.study import Study
from simulator.valuation.stored_energy import stored_mwh_per_hm3

PROFITS = ("profit", "adjusted_profit")
WORST_SHARE = 0.1
"""Of the cases, whose mean is the CVaR."""
MESSAGES_SHOWN = 10


def statistics(values: np.ndarray) -> np.ndarray:
    """STATISTICS of the values that are not NaN."""
    known = np.sort(values[~np.isnan(values)])
    if not len(known):
        return np.full(len(STATISTICS), np.nan)
    p10, p50, p90 = np.quantile(known, [0.1, 0.5, 0.9])
    # The case on the edge of the worst share counts in part.
    weights = np.clip(WORST_SHARE * len(known) - np.arange(len(known)), 0, 1)
    cvar = np.average(known, weights=weights)
    return np.array([known.mean(), p10, p50, p90, cvar])


def member_statistics(cases: xr.Dataset, is_counted: np.ndarray | bool = True) -> dict[str, xr.Variable]:
    """For each point, over the members that are counted."""
    variables = {}
    for name in PROFITS:
        profit = cases[name]
        point_dims = [str(dim) for dim in profit.dims[:-1]]
        counted = np.where(is_counted, profit.values, np.nan)
        by_point = np.apply_along_axis(statistics, -1, counted)
        long_name = f"{name.replace('_', ' ')} over members"
        variables[f"{name}_statistics"] = variable(
            [*point_dims, "statistic"], by_point, profit.attrs["units"], long_name
        )
    return variables


def daily_adjusted_profit(cases: xr.Dataset, study: Study) -> xr.DataArray:
    """Each day's profit with its change in storage. Water in transit at the end counts on the last day."""
    mwh_per_hm3 = xr.DataArray(stored_mwh_per_hm3(study.system), dims="reservoir")
    gained_hm3 = cases["volume"] - cases["initial_volume"]
    gained_mwh = (gained_hm3 * mwh_per_hm3).sum("reservoir", skipna=False)
    gained_mwh[{"day": -1}] = cases["stored_energy_change"]
    daily_gain_mwh = gained_mwh - gained_mwh.shift(day=1, fill_value=0.0)
    return cases["daily_profit"] + cases["storage_price"] * daily_gain_mwh


def storage_spill(cases: xr.Dataset) -> xr.DataArray:
    """A lower lake passes its river on by overflowing, so only the storages' spill is a loss."""
    return cases["spill"].where(cases["is_storage"] == 1).sum("reservoir", min_count=1)


def case_table(cases: xr.Dataset) -> pd.DataFrame:
    """One row for each case."""
    columns = {
        "profit": cases["profit"],
        "adjusted_profit": cases["adjusted_profit"],
        "stored_energy_change_mwh": cases["stored_energy_change"],
        "generation_mwh": cases["generation"],
        "pumping_mwh": cases["pumping"],
        "spill_hm3": storage_spill(cases),
        "demand_met": cases["demand_met"],
        "failure": cases["failure"],
    }
    if "operator_knew" in cases:
        columns["operator_knew"] = cases["operator_knew"]
    return xr.Dataset(columns).to_dataframe(list(cases["profit"].dims)).reset_index()


def case_warnings(cases: xr.Dataset) -> list[str]:
    """The commonest failures, then the commonest warnings, each with the cases that it concerns."""
    table = case_table(cases)
    finished = table["profit"].count()
    dims = list(cases["profit"].dims)
    if cases.sizes["member"] == 1 and len(dims) > 1:
        dims.remove("member")

    def named(concerned: list[int]) -> str:
        first = ", ".join(f"{dim} = {table[dim][concerned[0]]}" for dim in dims)
        return f"{first}, and {len(concerned) - 1} more" if len(concerned) > 1 else first

    failures = [[text] if text else [] for text in cases["failure"].values.ravel()]
    failure_lines = [f"Failed ({named(concerned)}): {text}" for text, concerned in _commonest_first(failures)]
    warnings = [text.splitlines() for text in cases["case_warnings"].values.ravel()]
    warning_lines = [
        text if len(concerned) == finished else f"({named(concerned)}): {text}"
        for text, concerned in _commonest_first(warnings)
    ]
    return [*_first_few(failure_lines, "failure"), *_first_few(warning_lines, "case_warnings")]


def _commonest_first(messages_by_case: list[list[str]]) -> list[tuple[str, list[int]]]:
    """Each message, with the cases that have it."""
    concerned: dict[str, list[int]] = {}
    for case, messages in enumerate(messages_by_case):
        for message in filter(None, messages):
            concerned.setdefault(message, []).append(case)
    return sorted(concerned.items(), key=lambda item: -len(item[1]))


def _first_few(lines: list[str], variable_name: str) -> list[str]:
    left_out = len(lines) - MESSAGES_SHOWN
    if left_out <= 0:
        return lines
    return [*lines[:MESSAGES_SHOWN], f"{left_out} more messages are in the variable `{variable_name}`."]


def case_knowledge(cases: xr.Dataset) -> Knowledge:
    """What the operator knew in all the cases given. A caveat holds if it does in any."""
    if "operator_knew" not in cases:
        return _unrecorded_knowledge(cases.attrs["scenario"], cases.attrs.get("varied", "{}"))
    descriptions = dict.fromkeys(cases["operator_knew"].values.ravel().tolist())
    common, _ = common_and_own(list(descriptions))
    return Knowledge(
        operator_knew=common,
        upper_estimate=bool((cases["upper_estimate"].values == 1).any()),
        water_values_in_sample=bool((cases["water_values_in_sample"].values == 1).any()),
    )


@lru_cache(maxsize=1)
def _unrecorded_knowledge(scenario_json: str, varied_json: str) -> Knowledge:
    """Of a file of format version 1, as far as its scenario tells."""
    scenario = from_tables(json.loads(scenario_json), "scenario attribute")
    varies_forecast = any(key.startswith("market.forecast") for key in json.loads(varied_json))
    is_perfect = scenario.market.forecast.method == "perfect" and not varies_forecast
    return Knowledge("", upper_estimate=is_perfect, water_values_in_sample=False)


def knowledge_by_point(cases: xr.Dataset) -> list[str]:
    """What the operator knew at each point, and not at all of them."""
    members = cases.sizes["member"]
    if "operator_knew" not in cases:
        return [""] * (cases["profit"].size // members)
    by_point_and_member = cases["operator_knew"].values.reshape(-1, members)
    # A point's members know the same, but a failed one has no description.
    descriptions = [next(filter(None, by_member), "") for by_member in by_point_and_member]
    _, own = common_and_own(descriptions)
    return own


def plain_number(value: Any) -> float | None:
    """JSON has no NaN."""
    return None if math.isnan(value) else float(value)


def plain_numbers(values: xr.DataArray) -> dict[str, float | None]:
    """By label, of an array with one dimension."""
    names = values[values.dims[0]].values.tolist()
    return dict(zip(names, map(plain_number, values.values), strict=True))


def batch_summary(cases: xr.Dataset) -> dict[str, Any]:
    """What the summaries of a comparison and of a sweep both begin with."""
    return {
        "name": cases.attrs["title"],
        "status": cases.attrs["status"],
        "currency": cases.attrs["currency"],
        "members": cases.sizes["member"],
        "failed": int(cases["failed"].sum()),
        **case_knowledge(cases).summary(),
        "warnings": stored_warnings(cases),
    }


def point_summary(point: xr.Dataset) -> dict[str, Any]:
    """Over the point's members."""
    profit = plain_numbers(point["profit_statistics"])
    adjusted = plain_numbers(point["adjusted_profit_statistics"])
    summary: dict[str, Any] = {
        "profit": profit["mean"],
        "adjusted_profit": adjusted["mean"],
        "stored_energy_change_mwh": plain_number(point["stored_energy_change"].mean()),
        "spill_hm3": plain_number(storage_spill(point).mean()),
        "demand_met": plain_number(point["demand_met"].mean()),
        "profit_statistics": profit,
        "adjusted_profit_statistics": adjusted,
    }
    # Files of format version 1 do not have it.
    if "market_revenue" in point:
        summary["markets"] = plain_numbers(point["market_revenue"].mean("member"))
    return summary | asdict(case_knowledge(point))
