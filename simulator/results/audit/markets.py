"""Did every sale keep to its market's rules, and was it delivered?"""

import numpy as np

from simulator.market.stages import intraday_market
from simulator.results.audit.evidence import POWER_MW, Evidence, Problems
from simulator.series.periods import period_mean, period_numbers

DIMS = ("time", "plant")
RESERVES = ("reserve_up", "reserve_down")
BACKED_SHARE = 0.99
"""Of the reserve sold. A moving head can take the rest off a unit's headroom."""


def stages(e: Evidence) -> Problems:
    yield from _markets_left_out(e)
    if "cleared_price" not in e.run:
        return
    market = e.scenario.market
    yield from _products(e)
    if market.reserves:
        yield from _reserve_blocks(e, market.reserves.block_hours)
    if e.scenario.strategy.bids == "curve":
        yield from _curves(e)
    if market.intraday and market.intraday.max_mw is not None:
        too_large = np.abs(e["intraday_power"]) > market.intraday.max_mw + POWER_MW
        yield from e.flag(too_large, DIMS, "an intraday trade exceeds max_mw")


def _markets_left_out(e: Evidence) -> Problems:
    names = [] if e.scenario.strategy.trades_in("reserves") else list(RESERVES)
    if e.scenario.market.intraday and not e.scenario.strategy.trades_in("intraday"):
        names.append("intraday_power")
    for name in names:
        yield from e.differs(name, np.zeros_like(e[name]), 0.0, "is traded outside strategy.markets")


def _mean_over(e: Evidence, minutes: float | None, values: np.ndarray) -> np.ndarray:
    """By step, the mean over its period of local time."""
    if minutes is None:
        return values
    periods = period_numbers(e.calendar, minutes)[e.calendar.study]
    return period_mean(values, periods[: len(values)])


def _products(e: Evidence) -> Problems:
    minutes = e.scenario.market.product_minutes
    constant_mw = _mean_over(e, minutes, e["committed_power"])
    yield from e.differs("committed_power", constant_mw, POWER_MW, "changes within a product")
    cleared = _mean_over(e, minutes, e["price"]) - e.price_fall
    yield from e.differs(
        "cleared_price", cleared, _price_tolerance(cleared), "does not follow from the sales"
    )


def _price_tolerance(price: np.ndarray) -> np.ndarray:
    return 1e-9 * (1 + np.abs(price))


def _reserve_blocks(e: Evidence, block_hours: float | None) -> Problems:
    minutes = block_hours and 60 * block_hours
    for name in RESERVES:
        held_mw, sold_mw = e.by_plant(e[name]), e[f"committed_{name}"]
        for label, values_mw in ((name, held_mw), (f"committed_{name}", sold_mw)):
            changes = np.abs(values_mw - _mean_over(e, minutes, values_mw)) > POWER_MW
            yield from e.flag(changes, DIMS, f"{label} changes within a block")
        yield from e.flag(held_mw > sold_mw + POWER_MW, DIMS, f"{name} is paid beyond what was sold")


def _curves(e: Evidence) -> Problems:
    """The last step whose price is at most the cleared price is sold, else the first.

    With price impact, a step that sets the price itself may be sold in part.
    """
    prices, powers_mw = e["bid_price"], e["bid_power"]
    falls = (np.diff(prices) < 0) | (np.diff(powers_mw) < -POWER_MW)
    yield from e.flag(falls.sum(axis=-1) > 0, DIMS, "a bid curve falls")
    for name in ("bid_price", "bid_power"):
        constant = _mean_over(e, e.scenario.market.product_minutes, e[name])
        yield from e.differs(name, constant, POWER_MW, "changes within a product")

    def sold_at(price: np.ndarray) -> np.ndarray:
        last = np.maximum((prices <= price[:, None, None]).sum(axis=-1, keepdims=True) - 1, 0)
        return np.take_along_axis(powers_mw, last, axis=-1)[..., 0]

    cleared = e["cleared_price"]
    margin = _price_tolerance(cleared) if e.scenario.market.price_impact_per_gw else 0.0
    sold_mw = np.clip(e["committed_power"], sold_at(cleared - margin), sold_at(cleared + margin))
    yield from e.differs(
        "committed_power", sold_mw, POWER_MW, "is not what the bid curve sells at that price"
    )


def commitment(e: Evidence) -> Problems:
    """A plant leaves what it sold only for a cause that the file shows."""
    market = e.scenario.market
    has_gate = market.gate_closure_hour is not None
    uncaused = (e["replans"] > 0) & ~_on_any_step(e, e["available"] == 0) & (not has_gate)
    yield from e.flag(uncaused, ("day",), "a day is planned again without an outage")

    is_excused = _surprised(e)[np.searchsorted(e["day"], e["time_day"])][:, None]
    surplus_mw = e.by_plant(e["generation"] - e["pumping"]) - e["committed_power"] - e.intraday_mw
    has_curves = e.scenario.strategy.bids == "curve"
    intraday = intraday_market(e.scenario)
    if intraday is None:
        # A curve can sell what the water does not allow, and a product sells the mean of a changing plan.
        is_off = (np.abs(_mean_over(e, market.product_minutes, surplus_mw)) > POWER_MW) & (not has_curves)
    else:
        limit_mw = np.inf if intraday.max_mw is None else intraday.max_mw
        is_off = (np.abs(surplus_mw) > POWER_MW) & (np.abs(e.intraday_mw) < limit_mw - POWER_MW)
    what = "was not delivered, though nothing went wrong"
    yield from e.flag(is_off & ~is_excused, DIMS, f"committed_power {what}")
    # Curves, or trade after the gate has closed, can take the water off the plan that sold the reserve.
    keeps_its_plan = not has_curves and not (has_gate and intraday)
    for name in RESERVES if "committed_reserve_up" in e.run and keeps_its_plan else ():
        is_short = e.by_plant(e[name]) < BACKED_SHARE * e[f"committed_{name}"] - POWER_MW
        yield from e.flag(is_short & ~is_excused, DIMS, f"committed_{name} {what}")


def _surprised(e: Evidence) -> np.ndarray:
    """By day, whether something happened that its plan did not know of."""
    surprised = e["replans"] > 0
    for name in ("inflow", "demand"):
        surprised |= _on_any_step(e, e[f"{name}_forecast"] != e[name])
    if e.scenario.market.gate_closure_hour is not None:
        # The next day was planned before the surprise was known.
        surprised[1:] |= surprised[:-1].copy()
        if intraday_market(e.scenario):
            # The day's first session meets an outage that began after the gate closed, and counts no replan.
            surprised |= _on_any_step(e, e["available"] == 0)
    return surprised | _on_any_step(e, e["curtailed"] > 0)


def _on_any_step(e: Evidence, happened: np.ndarray) -> np.ndarray:
    return np.logical_or.reduceat(happened.any(axis=1), e.day_starts)
