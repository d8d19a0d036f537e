"""A comparison's ranking, its paired intervals and its headline figures."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from simulator.results.bootstrap import LEAST_DAYS, bootstrap_interval, student_quantile
from simulator.results.case_summary import batch_summary, member_statistics, plain_number, point_summary
from simulator.results.metadata import labels, variable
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

    `bound` is by member. `daily_adjusted` is by strategy, member and day: give it where the weeks are a
    sample of a market.
    """
    is_finished = ~np.isnan(cases["profit"].values)
    is_working = is_finished.any(axis=1)
    is_counted = is_finished[is_working].all(axis=0)

    def counted(by_member: np.ndarray) -> np.ndarray:
        return by_member[..., is_counted] if is_counted.any() else np.full_like(by_member, np.nan)

    adjusted = counted(cases["adjusted_profit"].values)
    mean = adjusted.mean(axis=1)
    stored_mwh = counted(cases["stored_energy_change"].values).mean(axis=1)
    # Equal to the cent, the one that leaves more in store comes first.
    order = np.lexsort((-stored_mwh, -mean.round(2)))
    rank = np.where(np.isnan(mean), np.nan, 1 + np.argsort(order))
    best = order[0]

    mean_bound = counted(bound).mean()
    share_of_bound = mean / (mean_bound if mean_bound > 0 else np.nan)
    difference = (adjusted - adjusted[best]).mean(axis=1)
    daily = None
    if daily_adjusted is not None and is_counted.any():
        first_counted = is_counted.argmax()
        daily = daily_adjusted[:, first_counted]
    low, high, method = _intervals(adjusted, daily, best)

    currency = cases["profit"].attrs["units"]
    terminals = np.array([strategy.terminal for strategy in strategies.values()], object)
    lookahead_days = np.array([strategy.lookahead_days for strategy in strategies.values()], "int32")
    by_strategy = partial(variable, ["strategy"])
    variables = member_statistics(cases, is_counted) | {
        "terminal": by_strategy(terminals, "1", "terminal rule"),
        "lookahead_days": by_strategy(lookahead_days, "1", "days of look-ahead"),
        "rank": by_strategy(rank, "1", "rank by mean adjusted profit"),
        "share_of_bound": by_strategy(share_of_bound, "1", "share of the bound"),
        "difference": by_strategy(
            difference, currency, "mean paired difference in adjusted profit from the best"
        ),
        "difference_low": by_strategy(low, currency, "low end of the difference's 95% interval"),
        "difference_high": by_strategy(high, currency, "high end of the difference's 95% interval"),
        "bound": variable(["member"], bound, currency, "perfect-foresight bound on adjusted profit"),
    }
    named = cases.assign_coords(strategy=labels("strategy", strategies, "strategy"))
    return named.assign(variables).isel(strategy=order).assign_attrs(interval_method=method)


def _intervals(
    adjusted: np.ndarray, daily: np.ndarray | None, best: int
) -> tuple[np.ndarray, np.ndarray, str]:
    """Of each strategy's difference from the best: over members that differ, or else over one's weeks."""
    members_differ = (np.ptp(adjusted, axis=1) > 0).any()
    if members_differ:
        members = adjusted.shape[1]
        differences = adjusted - adjusted[best]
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
    """Files of format version 1 have intervals over members only."""
    has_intervals = bool(comparison["difference_low"].count())
    return str(comparison.attrs.get("interval_method", OVER_MEMBERS)) if has_intervals else NO_INTERVAL


def comparison_summary(comparison: xr.Dataset) -> dict[str, Any]:
    """What `pshp compare --json` prints."""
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
    return batch_summary(comparison) | {
        "days": comparison.sizes["day"],
        "storage_price": plain_number(comparison["storage_price"]),
        "storage_price_method": comparison.attrs["storage_price_method"],
        "bound": plain_number(comparison["bound"].mean()),
        "bound_method": comparison.attrs["bound_method"],
        "interval_method": interval_method(comparison),
        "strategies": strategies,
    }
