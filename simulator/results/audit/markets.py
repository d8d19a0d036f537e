"""Did every sale keep to its market's rules, and was it delivered?"""

import numpy as np

from simulator.market.stages import intraday_market
from simulator.results.audit.audited_run import (
    BY_PLANT,
    ROUNDING_MW,
    AuditedRun,
    Problems,
)
from simulator.series.periods import period_mean, period_numbers

RESERVES = ("reserve_up", "reserve_down")
BACKED_SHARE = 0.99
"""Of the reserve sold. A moving head can take the rest off a unit's headroom."""


def stages(run: AuditedRun) -> Problems:
    yield from _markets_left_out(run)
    if "cleared_price" not in run:
        return
    market = run.scenario.market
    yield from _products(run)
    if market.reserves:
        yield from _reserve_blocks(run, market.reserves.block_hours)
    if run.scenario.strategy.bids == "curve":
        yield from _curves(run)
    if market.intraday and market.intraday.max_mw is not None:
        too_large = np.abs(run["intraday_power"]) > market.intraday.max_mw + ROUNDING_MW
        yield from run.flag(too_large, BY_PLANT, "an intraday trade exceeds max_mw")


def _markets_left_out(run: AuditedRun) -> Problems:
    names = [] if run.scenario.strategy.trades_in("reserves") else list(RESERVES)
    if run.scenario.market.intraday and not run.scenario.strategy.trades_in("intraday"):
        names.append("intraday_power")
    for name in names:
        yield from run.compare(name, np.zeros_like(run[name]), 0.0, "is traded outside strategy.markets")


def _mean_over(run: AuditedRun, minutes: float | None, values: np.ndarray) -> np.ndarray:
    """By step, the mean over its period of local time."""
    if minutes is None:
        return values
    return period_mean(values, period_numbers(run.calendar, minutes)[run.steps])


def _products(run: AuditedRun) -> Problems:
    minutes = run.scenario.market.product_minutes
    constant_mw = _mean_over(run, minutes, run["committed_power"])
    yield from run.compare("committed_power", constant_mw, ROUNDING_MW, "changes within a product")
    cleared = _mean_over(run, minutes, run["price"]) - run.price_fall
    tolerance = _price_tolerance(cleared)
    yield from run.compare("cleared_price", cleared, tolerance, "does not follow from the sales")


def _price_tolerance(price: np.ndarray) -> np.ndarray:
    return 1e-9 * (1 + np.abs(price))


def _reserve_blocks(run: AuditedRun, block_hours: float | None) -> Problems:
    minutes = None if block_hours is None else 60 * block_hours
    for name in RESERVES:
        held_mw = run.by_plant(run[name])
        sold_mw = run[f"committed_{name}"]
        for label, values_mw in ((name, held_mw), (f"committed_{name}", sold_mw)):
            changes = np.abs(values_mw - _mean_over(run, minutes, values_mw)) > ROUNDING_MW
            yield from run.flag(changes, BY_PLANT, f"{label} changes within a block")
        yield from run.flag(held_mw > sold_mw + ROUNDING_MW, BY_PLANT, f"{name} is paid beyond what was sold")


def _curves(run: AuditedRun) -> Problems:
    """The last step whose price is at most the cleared price is sold, else the first."""
    market = run.scenario.market
    prices, powers_mw = run["bid_price"], run["bid_power"]
    falls = (np.diff(prices) < 0) | (np.diff(powers_mw) < -ROUNDING_MW)
    yield from run.flag(np.asarray(falls.any(axis=-1)), BY_PLANT, "a bid curve falls")
    for name in ("bid_price", "bid_power"):
        constant = _mean_over(run, market.product_minutes, run[name])
        yield from run.compare(name, constant, ROUNDING_MW, "changes within a product")

    def sold_at_mw(price: np.ndarray) -> np.ndarray:
        steps_reached = (prices <= price[:, None, None]).sum(axis=-1, keepdims=True)
        last_step = np.maximum(steps_reached - 1, 0)
        return np.take_along_axis(powers_mw, last_step, axis=-1)[..., 0]

    # With price impact, a step that sets the price itself may be sold in part.
    cleared = run["cleared_price"]
    margin = _price_tolerance(cleared) if market.price_impact_per_gw else 0.0
    sold_mw = np.clip(run["committed_power"], sold_at_mw(cleared - margin), sold_at_mw(cleared + margin))
    what = "is not what the bid curve sells at that price"
    yield from run.compare("committed_power", sold_mw, ROUNDING_MW, what)


def commitment(run: AuditedRun) -> Problems:
    """A plant leaves what it sold only for a cause that the file shows."""
    has_gate_closure = run.scenario.market.gate_closure_hour is not None
    if not has_gate_closure:
        has_outage = _on_any_step(run, run["available"] == 0)
        is_uncaused = (run["replans"] > 0) & ~has_outage
        yield from run.flag(is_uncaused, ("day",), "a day is planned again without an outage")

    day_of_step = np.searchsorted(run["day"], run["time_day"])
    is_excused = _surprised(run)[day_of_step, None]
    for name, is_undelivered in _undelivered(run).items():
        what = f"{name} was not delivered, though nothing went wrong"
        yield from run.flag(is_undelivered & ~is_excused, BY_PLANT, what)


def _undelivered(run: AuditedRun) -> dict[str, np.ndarray]:
    """For each sale that the scenario's markets let a plant keep: by step and plant, whether it did not."""
    market = run.scenario.market
    intraday = intraday_market(run.scenario)
    has_curves = run.scenario.strategy.bids == "curve"
    undelivered = {}
    if intraday:
        limit_mw = np.inf if intraday.max_mw is None else intraday.max_mw
        could_trade_more = np.abs(run.intraday_mw) < limit_mw - ROUNDING_MW
        undelivered["committed_power"] = (np.abs(run.surplus_mw) > ROUNDING_MW) & could_trade_more
    elif not has_curves:
        # A curve can sell what the water does not allow, and a product sells the mean of a changing plan.
        mean_surplus_mw = _mean_over(run, market.product_minutes, run.surplus_mw)
        undelivered["committed_power"] = np.abs(mean_surplus_mw) > ROUNDING_MW

    # Curves, or trade after the gate has closed, can take the water off the plan that sold the reserve.
    trades_after_gate_closure = market.gate_closure_hour is not None and intraday is not None
    if "committed_reserve_up" in run and not has_curves and not trades_after_gate_closure:
        for name in RESERVES:
            due_mw = BACKED_SHARE * run[f"committed_{name}"]
            undelivered[f"committed_{name}"] = run.by_plant(run[name]) < due_mw - ROUNDING_MW
    return undelivered


def _surprised(run: AuditedRun) -> np.ndarray:
    """By day, whether something happened that its plan did not know of."""
    surprised = run["replans"] > 0
    for name in ("inflow", "demand"):
        surprised |= _on_any_step(run, run[f"{name}_forecast"] != run[name])
    if run.scenario.market.gate_closure_hour is not None:
        # The next day was planned before the surprise was known.
        surprised[1:] |= surprised[:-1].copy()
        if intraday_market(run.scenario):
            # The day's first session meets an outage that began after the gate closed, and counts no replan.
            surprised |= _on_any_step(run, run["available"] == 0)
    return surprised | _on_any_step(run, run["curtailed"] > 0)


def _on_any_step(run: AuditedRun, happened: np.ndarray) -> np.ndarray:
    return np.logical_or.reduceat(happened.any(axis=1), run.day_starts)
