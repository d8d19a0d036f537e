"""Figures over the cases of a comparison or a sweep."""

import json
import math
from dataclasses import asdict
from functools import lru_cache
from typing import Any

import numpy as np
import xarray as xr

from simulator.results.cases import STATISTICS, case_table, storage_spill, variable
from simulator.results.knowledge import Knowledge, common_and_own
from simulator.results.storage import stored_warnings
from simulator.scenario.load import from_tables

WORST_SHARE = 0.1
MESSAGES_SHOWN = 10


def statistics(values: np.ndarray) -> np.ndarray:
    """STATISTICS of the values that are not NaN."""
    known = np.sort(values[~np.isnan(values)])
    if not len(known):
        return np.full(len(STATISTICS), np.nan)
    weights = np.clip(WORST_SHARE * len(known) - np.arange(len(known)), 0, 1)
    return np.array([known.mean(), *np.quantile(known, [0.1, 0.5, 0.9]), np.average(known, weights=weights)])


def member_statistics(dataset: xr.Dataset, counted: Any = True) -> dict[str, xr.Variable]:
    """Over the members that are `counted`."""
    return {
        f"{name}_statistics": variable(
            [*map(str, dataset[name].dims[:-1]), "statistic"],
            np.apply_along_axis(statistics, -1, np.where(counted, dataset[name].values, np.nan)),
            dataset[name].attrs["units"],
            f"{name.replace('_', ' ')} over members",
        )
        for name in ("profit", "adjusted_profit")
    }


def case_warnings(dataset: xr.Dataset) -> list[str]:
    """The commonest failures, then the commonest warnings, each with the cases that it concerns."""
    table, all_dims = case_table(dataset), dataset["profit"].dims
    dims = all_dims[:-1] if dataset.sizes["member"] == 1 and len(all_dims) > 1 else all_dims
    messages = []
    for name, lead in (("failure", "Failed "), ("case_warnings", "")):
        concerned: dict[str, list[int]] = {}
        for case, text in enumerate(dataset[name].values.ravel()):
            for line in filter(None, [text] if lead else text.splitlines()):
                concerned.setdefault(line, []).append(case)
        for line, cases in sorted(concerned.items(), key=lambda item: -len(item[1]))[:MESSAGES_SHOWN]:
            where = ", ".join(f"{dim} = {table[dim][cases[0]]}" for dim in dims)
            where += f", and {len(cases) - 1} more" if len(cases) > 1 else ""
            is_general = not lead and len(cases) == table["profit"].count()
            messages.append(line if is_general else f"{lead}({where}): {line}")
        if len(concerned) > MESSAGES_SHOWN:
            messages.append(f"{len(concerned) - MESSAGES_SHOWN} more messages are in the variable `{name}`.")
    return messages


def plain_number(value: Any) -> float | None:
    """JSON has no NaN."""
    return None if math.isnan(value) else float(value)


def case_knowledge(cases: xr.Dataset) -> Knowledge:
    """Over all the cases given."""
    if "operator_knew" not in cases:
        return _unrecorded_knowledge(cases.attrs["scenario"], cases.attrs.get("varied", "{}"))
    descriptions = dict.fromkeys(cases["operator_knew"].values.ravel().tolist())
    common, _ = common_and_own(list(descriptions))
    flags = (bool((cases[name].values == 1).any()) for name in ("upper_estimate", "water_values_in_sample"))
    return Knowledge(common, *flags)


@lru_cache(maxsize=1)
def _unrecorded_knowledge(scenario_json: str, varied_json: str) -> Knowledge:
    """Of an older file, as far as its scenario tells."""
    scenario = from_tables(json.loads(scenario_json), "scenario attribute")
    varies_forecast = any(key.startswith("market.forecast") for key in json.loads(varied_json))
    is_perfect = scenario.market.forecast.method == "perfect" and not varies_forecast
    return Knowledge("", upper_estimate=is_perfect, water_values_in_sample=False)


def knowledge_by_point(cases: xr.Dataset) -> tuple[str, list[str]]:
    """What the operator knew at every strategy or grid point, and what else at each."""
    members = cases.sizes["member"]
    if "operator_knew" not in cases:
        return "", [""] * (cases["profit"].size // members)
    by_point = cases["operator_knew"].values.reshape(-1, members)
    return common_and_own([next(filter(None, descriptions), "") for descriptions in by_point])


def batch_header(dataset: xr.Dataset) -> dict[str, Any]:
    return {
        "name": dataset.attrs["title"],
        "status": dataset.attrs["status"],
        "currency": dataset.attrs["currency"],
        "members": dataset.sizes["member"],
        "failed": int(dataset["failed"].sum()),
        **case_knowledge(dataset).summary(),
        "warnings": stored_warnings(dataset),
    }


def _markets(point: xr.Dataset) -> dict[str, Any]:
    """Mean revenue by market. Older files do not have it."""
    if "market_revenue" not in point:
        return {}
    means = point["market_revenue"].mean("member").to_series()
    return {"markets": {market: plain_number(mean) for market, mean in means.items()}}


def point_summary(point: xr.Dataset) -> dict[str, Any]:
    """One strategy or grid point, over its members."""
    spreads = {
        f"{name}_statistics": dict(
            zip(STATISTICS, map(plain_number, point[f"{name}_statistics"].values), strict=True)
        )
        for name in ("profit", "adjusted_profit")
    }
    means = {
        "stored_energy_change_mwh": point["stored_energy_change"],
        "spill_hm3": storage_spill(point),
        "demand_met": point["demand_met"],
    }
    return {
        "profit": spreads["profit_statistics"]["mean"],
        "adjusted_profit": spreads["adjusted_profit_statistics"]["mean"],
        **{name: plain_number(values.mean()) for name, values in means.items()},
        **spreads,
        **_markets(point),
        **asdict(case_knowledge(point)),
    }
