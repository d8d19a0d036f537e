"""What a member's runs met and missed. Their bound allows as much, and for tightness no more."""

from dataclasses import fields, replace

import numpy as np
import xarray as xr

from simulator.scenario.study import Study
from simulator.valuation.foresight import upper_bound
from simulator.valuation.model import Allowance

Leeway = dict[str, np.ndarray]
_ALLOWED = tuple(field.name for field in fields(Allowance))


def leeway_of(run: xr.Dataset, study: Study) -> Leeway:
    withdrawn_m3s = (run["outflow"] + run["evaporation"]).values
    unmet_m3s = study.actual.withdrawal_m3s[study.calendar.study] - withdrawn_m3s
    return {
        "demand_mw": run["demand_shortfall"].values.sum(axis=0),
        "required_m3s": run["flow_shortfall"].values.sum(axis=0),
        "seasonal_hm3": run["volume_shortfall"].values.sum(axis=0),
        "withdrawal_m3s": np.where(unmet_m3s > 1e-9, unmet_m3s, 0.0).sum(axis=0),
        "imbalance_gain": np.maximum(0.0, run["profit_item"].sel(item="imbalance").values.sum()),
        "available_bits": np.packbits(run["available"].values),
    }


def widest(one: Leeway, other: Leeway) -> Leeway:
    bits = one["available_bits"].astype(np.uint8) | other["available_bits"].astype(np.uint8)
    return {key: np.maximum(one[key], other[key]) for key in (*_ALLOWED, "imbalance_gain")} | {
        "available_bits": bits
    }


def bound_with(study: Study, storage_price: float, leeway: Leeway) -> float:
    actual = study.actual[study.calendar.study]
    available = np.unpackbits(leeway["available_bits"], count=actual.available.size).reshape(len(actual), -1)
    allowance = Allowance(*(leeway[key] for key in _ALLOWED))
    bound = upper_bound(study.system, replace(actual, available=available > 0), storage_price, allowance)
    return bound + float(leeway["imbalance_gain"])
