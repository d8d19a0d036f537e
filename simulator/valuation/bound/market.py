"""The relaxation's market: energy, ISO demand, intraday trade, price impact and reserves."""

import numpy as np

from simulator.hydro.curves import Mode
from simulator.hydro.output_limits import HEAD_SHARE
from simulator.hydro.system import Reserves
from simulator.scenario.conditions import MW_PER_GW
from simulator.valuation.bound.variables import ROUNDING, Variables

IMPACT_TANGENTS = 8


def energy(v: Variables) -> None:
    """Generation is sold and pumping is bought at the spot price.

    profit = hours × price × (generation − pumping)  (1)
    """
    horizon = v.horizon
    for units in v.running.values():
        units.earn(horizon.step_hours * horizon.actual.price, units.net_mw)


def iso_demand(v: Variables) -> None:
    """A plant generates its demand. What is met earns the contract's premium, and what is not is charged.

    generation + shortfall ≥ demand  (2)
    """
    lp, actual, hours = v.lp, v.horizon.actual, v.horizon.step_hours
    short = v.shortfall(actual.demand_mw, v.horizon.limits.demand_mw)
    met = lp.rows(actual.demand_mw, np.inf)
    lp.add(met, short)
    for units in v.running_in(Mode.GENERATING):
        units.add(met[:, units.group.plant], units.points.power_mw)
    lp.constant += hours * float(actual.contract_premium @ actual.demand_mw.sum(axis=1))
    lp.earn(short, -hours * (actual.contract_premium[:, None] + actual.unmet_demand_charge))


def day_ahead_and_intraday(v: Variables) -> None:
    """Output is sold day ahead or intraday. Day-ahead sales lower their price, and trades pay the spread.

    day-ahead sale + intraday sale = net output
    profit = hours × ((intraday price − price) × trade − spread × |trade| − impact × (Σ day-ahead sale)²)
    """
    horizon, lp, actual = v.horizon, v.lp, v.horizon.actual
    if horizon.intraday is None and not actual.price_impact_per_gw:
        return
    least_mw, most_mw = horizon.output_range_mw
    by_step_and_plant = np.zeros(actual.demand_mw.shape)
    day_ahead = lp.columns(by_step_and_plant + least_mw, most_mw)
    sold = lp.rows(by_step_and_plant, 0.0)
    lp.add(sold, day_ahead, -1.0)
    for units in v.running.values():
        units.add(sold[:, units.group.plant], units.net_mw)

    if horizon.intraday is not None and actual.intraday_price is not None:
        most_trade_mw = np.minimum(most_mw - least_mw, horizon.most_trade_mw)
        premium = (actual.intraday_price - actual.price)[:, None]
        for direction in (1.0, -1.0):
            trade = lp.columns(by_step_and_plant, most_trade_mw)
            lp.add(sold, trade, -direction)
            lp.earn(trade, horizon.step_hours * (direction * premium - horizon.intraday.spread_per_mwh))

    if actual.price_impact_per_gw:
        total = lp.rows(np.zeros(horizon.steps), 0.0)
        lp.add(total[:, None], day_ahead)
        most_total_mw = max(most_mw.sum(), -least_mw.sum())
        segments, square = lp.convex_power(total, most_total_mw, 2, IMPACT_TANGENTS)
        lp.earn(segments, -horizon.step_hours * actual.price_impact_per_gw / MW_PER_GW * square)


def reserves_and_grid(v: Variables) -> None:
    """A plant sells no more reserve than its units have headroom. Called, it stays within the grid's limits.

    reserve ≤ Σ headroom, up and down
    least ≤ net output − reserve down,  net output + reserve up ≤ most
    """
    product, actual = v.horizon.system.reserves, v.horizon.actual
    least_mw, most_mw = actual.grid_range()
    for direction, (sign, limit_mw) in enumerate(((1, most_mw), (-1, -least_mw))):
        has_limit = np.isfinite(limit_mw).any()
        if has_limit:
            # A pump of fixed flow can take a trace more than was planned.
            within_grid = v.lp.rows(-np.inf, (1 + HEAD_SHARE) * limit_mw + ROUNDING)
            for units in v.running.values():
                units.add(within_grid[:, units.group.plant], sign * units.net_mw)
        if product is None:
            continue
        sold = _reserve_sale(v, product, direction)
        backed = v.lp.rows(np.zeros(sold.shape), np.inf)
        v.lp.add(backed, sold, -1.0)
        for units in v.running.values():
            units.add(backed[:, units.group.plant], units.points.headroom_mw(units.mode)[direction])
        if has_limit:
            v.lp.add(within_grid, sold)


def _reserve_sale(v: Variables, product: Reserves, direction: int) -> np.ndarray:
    """Columns by step and plant, up (0) or down (1). The steps of a block share theirs."""
    horizon, actual = v.horizon, v.horizon.actual
    price = (actual.reserve_up_price, actual.reserve_down_price)[direction]
    least_mw, most_mw = horizon.output_range_mw
    market_limit_mw = (product.max_up_mw, product.max_down_mw)[direction]
    most_reserve_mw = np.minimum(market_limit_mw, most_mw - least_mw)
    block = np.arange(horizon.steps) if actual.reserve_block is None else actual.reserve_block
    block = block - block[0]
    sold_by_block = v.lp.columns(np.zeros((block[-1] + 1, 1)), most_reserve_mw)
    sold = sold_by_block[block]
    v.lp.earn(sold, horizon.step_hours * price[:, None])
    return sold
