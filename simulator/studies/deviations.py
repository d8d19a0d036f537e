"""How a member's runs deviated from what was asked of them, and the bound that covers those runs.

A run can gain by missing a demand, a flow or a ramp, or by a lucky imbalance. The bound is allowed as much as
any of the runs, and for tightness no more.
"""

import math
from dataclasses import fields, replace

import numpy as np
import xarray as xr

from simulator.market.clearing import price_fall
from simulator.planning.schedule import by_plant
from simulator.scenario.study import Study
from simulator.series.periods import period_minimum
from simulator.valuation.bound.foresight import upper_bound
from simulator.valuation.bound.horizon import Horizon, ShortfallLimits

Deviations = dict[str, np.ndarray]
"""Plain arrays by name, so that a comparison's journal can hold them."""

_SHORTFALLS = tuple(field.name for field in fields(ShortfallLimits))


def deviations_of(run: xr.Dataset, study: Study) -> Deviations:
    horizon = Horizon.of(study, ShortfallLimits.uniform(study.system))
    loss_m3s = np.maximum(-run["inflow"].values, 0.0)
    withdrawn_m3s = (run["outflow"] + run["evaporation"]).values + loss_m3s
    unmet_m3s = horizon.actual.withdrawal_m3s - withdrawn_m3s
    net_mw = by_plant(study.system, (run["generation"] - run["pumping"]).values)
    gain = _gain_by_imbalance(run, horizon, net_mw) + _gain_by_broken_blocks(run, horizon)
    return {
        "demand_mw": run["demand_shortfall"].values.sum(axis=0),
        "required_m3s": run["flow_shortfall"].values.sum(axis=0),
        "seasonal_hm3": run["volume_shortfall"].values.sum(axis=0),
        "withdrawal_m3s": np.where(unmet_m3s > 1e-9, unmet_m3s, 0.0).sum(axis=0),
        "ramp_mw": _beyond_ramp_mw(horizon, net_mw).sum(axis=0),
        "imbalance_gain": np.maximum(0.0, gain),
        "available_bits": np.packbits(run["available"].values),
    }


def _beyond_ramp_mw(horizon: Horizon, net_mw: np.ndarray) -> np.ndarray:
    """Trips count here too, though a run does not record them as shortfalls."""
    ramps_mw_per_hour = np.array([plant.ramp_mw_per_hour or np.inf for plant in horizon.system.plants])
    change_mw = np.abs(np.diff(net_mw, axis=0))
    return np.maximum(change_mw - ramps_mw_per_hour * horizon.step_hours, 0.0)


def _gain_by_imbalance(run: xr.Dataset, horizon: Horizon, net_mw: np.ndarray) -> float:
    """What the run's trades earned above ones that add up to its output, as the bound's trades must."""
    actual = horizon.actual
    is_trade = run["item"].isin(["imbalance", "price_impact", "intraday"]).values
    earned = run["profit_item"].isel(item=is_trade).values.sum()

    trade_mw = np.clip(net_mw - run["committed_power"].values, -horizon.most_trade_mw, horizon.most_trade_mw)
    day_ahead_mw = net_mw - trade_mw
    per_hour = -price_fall(actual.price_impact_per_gw, day_ahead_mw)[:, None] * day_ahead_mw
    if horizon.intraday is not None and actual.intraday_price is not None:
        per_hour += (actual.intraday_price - actual.price)[:, None] * trade_mw
        per_hour -= horizon.intraday.spread_per_mwh * np.abs(trade_mw)
    return float(earned - horizon.step_hours * per_hour.sum())


def _gain_by_broken_blocks(run: xr.Dataset, horizon: Horizon) -> float:
    """The pay for reserve that was held through only part of a block."""
    actual = horizon.actual
    per_hour = 0.0
    for name, price in (("reserve_up", actual.reserve_up_price), ("reserve_down", actual.reserve_down_price)):
        held_mw = by_plant(horizon.system, run[name].values)
        beyond_block_mw = held_mw - period_minimum(held_mw, actual.reserve_block)
        per_hour += price @ beyond_block_mw.sum(axis=1)
    return horizon.step_hours * per_hour


def covering_both(one: Deviations, other: Deviations) -> Deviations:
    """The larger of each total. A unit counts as available whenever it was so in either run."""
    totals = {name: np.maximum(one[name], other[name]) for name in (*_SHORTFALLS, "imbalance_gain")}
    # A journal gives every array back as floats.
    available_bits = one["available_bits"].astype(np.uint8) | other["available_bits"].astype(np.uint8)
    return totals | {"available_bits": available_bits}


def bound_with(study: Study, storage_price: float, deviations: Deviations) -> float:
    allowed = ShortfallLimits(**{name: deviations[name] for name in _SHORTFALLS})
    horizon = Horizon.of(study, allowed)
    shape = horizon.actual.available.shape
    available = np.unpackbits(deviations["available_bits"], count=math.prod(shape)).reshape(shape)
    with_outages = replace(horizon, actual=replace(horizon.actual, available=available > 0))
    return upper_bound(with_outages, storage_price) + float(deviations["imbalance_gain"])
