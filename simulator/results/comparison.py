"""A comparison's ranking, its paired intervals and its headline figures."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from simulator.results.bootstrap import LEAST_DAYS, bootstrap_interval, student_quantile
from simulator.results.case_summary import batch_header, member_statistics, plain_number, point_summary
from simulator.results.cases import variable
from simulator.results.dataset import labels
from simulator.scenario.schema.strategy import Strategy

CONFIDENCE = 0.95
OVER_MEMBERS = "paired over members"
OVER_WEEKS = "block bootstrap over weeks"
NO_INTERVAL = "none"


def ranked(
    cases: xr.Dataset,
    strategies: Mapping[str, Strategy],
    bound: np.ndarray,
    daily_adjusted: np.ndarray | None = None,
) -> xr.Dataset:
    """Best first. Only members that every working strategy finished count, so all meet the same draws.

    `daily_adjusted` is by strategy, member and day. Give it where the weeks are a sample of a market.
    """
    currency = cases["profit"].attrs["units"]
    is_done = ~np.isnan(cases["profit"].values)
    counted = is_done[is_done.any(axis=1)].all(axis=0)
    adjusted, stored_mwh, bounds = (
        values[..., counted] if counted.any() else np.full_like(values, np.nan)
        for values in (cases["adjusted_profit"].values, cases["stored_energy_change"].values, bound)
    )
    mean = adjusted.mean(axis=1)
    # Equal to the cent, the one that leaves more in store comes first.
    order = np.lexsort((-stored_mwh.mean(axis=1), -mean.round(2)))
    difference = (adjusted - adjusted[order[0]]).mean(axis=1)
    daily = None if daily_adjusted is None or not counted.any() else daily_adjusted[:, counted.argmax()]
    low, high, method = _intervals(adjusted, daily, order[0])
    by_strategy = {
        "terminal": (np.array([each.terminal for each in strategies.values()], object), "1", "terminal rule"),
        "lookahead_days": (
            np.array([s.lookahead_days for s in strategies.values()], "int32"),
            "1",
            "days of look-ahead",
        ),
        "rank": (
            np.where(np.isnan(mean), np.nan, 1 + np.argsort(order)),
            "1",
            "rank by mean adjusted profit",
        ),
        "share_of_bound": (
            mean / (bounds.mean() if bounds.mean() > 0 else np.nan),
            "1",
            "share of the bound",
        ),
        "difference": (difference, currency, "mean paired difference in adjusted profit from the best"),
        "difference_low": (low, currency, "low end of the difference's 95% interval"),
        "difference_high": (high, currency, "high end of the difference's 95% interval"),
    }
    return (
        cases.assign_coords(strategy=labels("strategy", strategies, "strategy"))
        .assign(member_statistics(cases, counted))
        .assign({name: variable(["strategy"], *spec) for name, spec in by_strategy.items()})
        .assign(bound=variable(["member"], bound, currency, "perfect-foresight bound on adjusted profit"))
        .isel(strategy=order)
        .assign_attrs(interval_method=method)
    )


def _intervals(
    adjusted: np.ndarray, daily: np.ndarray | None, best: int
) -> tuple[np.ndarray, np.ndarray, str]:
    """Of each strategy's difference from the best: over members that differ, or else over one's weeks."""
    members_differ = (np.ptp(adjusted, axis=1) > 0).any()
    if members_differ:
        differences, members = adjusted - adjusted[best], adjusted.shape[1]
        standard_error = differences.std(axis=1, ddof=1) / np.sqrt(members)
        half_width = student_quantile(members - 1, (1 + CONFIDENCE) / 2) * standard_error
        mean = differences.mean(axis=1)
        return mean - half_width, mean + half_width, OVER_MEMBERS
    if daily is not None and daily.shape[1] >= LEAST_DAYS:
        low, high = np.transpose([bootstrap_interval(own - daily[best], CONFIDENCE) for own in daily])
        return low, high, OVER_WEEKS
    missing = np.full(len(adjusted), np.nan)
    return missing, missing, NO_INTERVAL


def interval_method(comparison: xr.Dataset) -> str:
    """Older files have intervals over members only."""
    has_intervals = bool(comparison["difference_low"].count())
    return str(comparison.attrs.get("interval_method", OVER_MEMBERS)) if has_intervals else NO_INTERVAL


def comparison_summary(comparison: xr.Dataset) -> dict[str, Any]:
    strategies = {}
    for name in comparison["strategy"].values.tolist():
        own = comparison.sel(strategy=name)
        figures = ("share_of_bound", "difference", "difference_low", "difference_high")
        strategies[name] = {
            "rank": None if own["rank"].isnull() else int(own["rank"]),
            "terminal": own["terminal"].item(),
            "lookahead_days": int(own["lookahead_days"]),
            **point_summary(own),
            **{figure: plain_number(own[figure]) for figure in figures},
        }
    return batch_header(comparison) | {
        "days": comparison.sizes["day"],
        "storage_price": plain_number(comparison["storage_price"]),
        "storage_price_method": comparison.attrs["storage_price_method"],
        "bound": plain_number(comparison["bound"].mean()),
        "bound_method": comparison.attrs["bound_method"],
        "interval_method": interval_method(comparison),
        "strategies": strategies,
    }
