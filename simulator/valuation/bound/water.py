"""The relaxation's water: balances, required flows and seasonal limits."""

from collections.abc import Iterator

import numpy as np

from simulator.hydro.curves import Mode
from simulator.hydro.network import Passage, Waterway, waterways
from simulator.hydro.system import HM3_PER_M3S_HOUR, TOLERANCE_HM3
from simulator.valuation.bound.variables import Variables


def water_balance(v: Variables) -> None:
    """A reservoir keeps what comes in and does not leave. What it passes downhill meets its required flow.

    volume − volume before = hours × (inflow − withdrawals + arrivals − departures)  (9), (10)
    discharge + release + spill ≥ required flow
    """
    lp, actual, limits, hours = v.lp, v.horizon.actual, v.horizon.limits, v.horizon.step_hours
    net_inflow = hours * (actual.inflow_m3s - actual.withdrawal_m3s)
    balance = lp.rows(net_inflow, net_inflow)
    lp.add(balance, v.volume)
    lp.add(balance[1:], v.volume[:-1], -1.0)
    lp.add(balance, v.shortfall(actual.withdrawal_m3s, limits.withdrawal_m3s), -hours)

    closing = lp.rows(np.zeros(len(v.closing)), 0.0)
    lp.add(closing, v.closing)
    lp.add(closing, v.volume[-1], -1.0)

    passed = lp.rows(actual.required_m3s, np.inf)
    lp.add(passed, v.shortfall(actual.required_m3s, limits.required_m3s))

    def terms(way: Waterway) -> Iterator[tuple[np.ndarray, float]]:
        """The rows, by step, in which a waterway's flow counts, and with what factor."""
        if way.source is not None:
            yield balance[:, way.source], hours
            if way.passage is not Passage.PUMP:
                yield passed[:, way.source], 1.0
        if way.target is not None:
            for lag, share in way.arrival_shares(hours):
                # What arrives after the last step counts in the closing volume.
                after_the_end = np.full(min(lag, len(balance)), closing[way.target])
                yield np.r_[balance[lag:, way.target], after_the_end], -share * hours

    for way in waterways(v.horizon.system):
        _add_flow(v, way, list(terms(way)))


def _add_flow(v: Variables, way: Waterway, terms: list[tuple[np.ndarray, float]]) -> None:
    system = v.horizon.system
    if way.passage in (Passage.TURBINE, Passage.PUMP):
        mode = Mode.GENERATING if way.passage is Passage.TURBINE else Mode.PUMPING
        units = v.running[system.groups[way.owner], mode]
        for rows, factor in terms:
            units.add(rows, factor * units.points.flow_m3s)
        return
    if way.passage is Passage.GATE:
        flow = v.lp.columns(np.zeros(v.horizon.steps), system.reservoirs[way.owner].release_max_m3s)
    else:
        flow = v.spill[:, way.owner]
    for rows, factor in terms:
        v.lp.add(rows, flow, factor)


def seasonal_limits(v: Variables) -> None:
    """A reservoir stays between its seasonal floor and ceiling. Only limits that it can reach get a row.

    floor − shortfall ≤ volume ≤ ceiling + shortfall
    """
    horizon, actual = v.horizon, v.horizon.actual
    most_below_hm3 = actual.floor_hm3 - horizon.lowest_hm3
    most_above_hm3 = horizon.highest_hm3 - actual.ceiling_hm3
    most_short_hm3 = np.maximum(np.maximum(most_below_hm3, most_above_hm3), 0.0)
    short = v.shortfall(most_short_hm3, horizon.limits.seasonal_hm3, TOLERANCE_HM3)
    can_bind = most_short_hm3 > TOLERANCE_HM3
    for sign, limit_hm3 in ((1, actual.floor_hm3), (-1, actual.ceiling_hm3)):
        rows = v.lp.rows(sign * (limit_hm3 - horizon.opening_hm3)[can_bind], np.inf)
        v.lp.add(rows, v.volume[can_bind], sign * HM3_PER_M3S_HOUR)
        v.lp.add(rows, short[can_bind])
