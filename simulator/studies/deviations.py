"""How a member's runs deviated from what was asked of them, and the bound that covers those runs.

A run can gain by missing a demand or a flow, or by a lucky imbalance. The bound is allowed as much as any of
the runs, and for tightness no more.
"""

from dataclasses import fields, replace

import numpy as np
import xarray as xr

from simulator.scenario.study import Study
from simulator.valuation.bound.foresight import upper_bound
from simulator.valuation.bound.horizon import Horizon, ShortfallLimits

Deviations = dict[str, np.ndarray]
"""Plain arrays by name, so that a comparison's journal can hold them."""

_SHORTFALLS = tuple(field.name for field in fields(ShortfallLimits))


def deviations_of(run: xr.Dataset, study: Study) -> Deviations:
    withdrawn_m3s = (run["outflow"] + run["evaporation"]).values
    unmet_m3s = study.actual.withdrawal_m3s[study.calendar.study] - withdrawn_m3s
    imbalance_pay = run["profit_item"].sel(item="imbalance").values.sum()
    return {
        "demand_mw": run["demand_shortfall"].values.sum(axis=0),
        "required_m3s": run["flow_shortfall"].values.sum(axis=0),
        "seasonal_hm3": run["volume_shortfall"].values.sum(axis=0),
        "withdrawal_m3s": np.where(unmet_m3s > 1e-9, unmet_m3s, 0.0).sum(axis=0),
        "imbalance_gain": np.maximum(0.0, imbalance_pay),
        "available_bits": np.packbits(run["available"].values),
    }


def covering_both(one: Deviations, other: Deviations) -> Deviations:
    """The larger of each total. A unit counts as available whenever it was so in either run."""
    totals = {name: np.maximum(one[name], other[name]) for name in (*_SHORTFALLS, "imbalance_gain")}
    available_bits = one["available_bits"].astype(np.uint8) | other["available_bits"].astype(np.uint8)
    return totals | {"available_bits": available_bits}


def bound_with(study: Study, storage_price: float, deviations: Deviations) -> float:
    actual = study.actual[study.calendar.study]
    available = np.unpackbits(deviations["available_bits"], count=actual.available.size)
    with_outages = replace(actual, available=available.reshape(actual.available.shape) > 0)
    limits = ShortfallLimits(*(deviations[name] for name in _SHORTFALLS))
    bound = upper_bound(Horizon(study.system, with_outages, limits), storage_price)
    return bound + float(deviations["imbalance_gain"])
