"""What a new plan knows: the prices that are public by then, and the position that it plans against."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from simulator.hydro.basins import Basin
from simulator.market.bidding import Bid, Sales
from simulator.market.stages import has_stages, intraday_market
from simulator.planning.position import MarketPosition, penalty_per_mwh
from simulator.planning.terminal import Terminal
from simulator.scenario.conditions import Conditions
from simulator.scenario.study import Study
from simulator.series.periods import period_mean

LEAST_IMBALANCE_SHARE = 0.01
"""Of the mean price's size. It keeps a new plan near the commitment where deviating is free. Not paid."""
LEAST_SPREAD_SHARE = 0.001
"""Likewise, so that no intraday trade is made for nothing."""
LATER_SHARE_OF_LIMIT = 0.9
"""Of `max_mw`, what a plan counts on in later sessions. The rest lets those make up for a change of head."""


@dataclass(frozen=True, eq=False)
class Outlook:
    """The rest of a window, from the step at which it is planned again."""

    forecast: Conditions
    terminal: Terminal
    end_day: int
    position: MarketPosition
    tradable_mw: np.ndarray
    """By step of the position, how far it can still be moved without imbalance."""

    def within(self, basin: Basin) -> "Outlook":
        position = replace(
            self.position,
            net_mw=self.position.net_mw[:, basin.plants],
            reserve_up_mw=self.position.reserve_up_mw[:, basin.plants],
            reserve_down_mw=self.position.reserve_down_mw[:, basin.plants],
        )
        return replace(self, forecast=self.forecast.within(basin), position=position)

    def firm(self) -> "Outlook":
        """With imbalance as a last resort, whatever it costs."""
        is_closed = self.tradable_mw == 0
        cost = np.where(is_closed, penalty_per_mwh(self.forecast), self.position.deviation_cost_per_mwh)
        return replace(
            self, position=replace(self.position, deviation_cost_per_mwh=cost, is_reserve_firm=True)
        )


def outlook_at(study: Study, bid: Bid, step: int, tomorrow: Bid | None, session_steps: int = 0) -> Outlook:
    """From a step of the day on. In an intraday session, the prices of its `session_steps` are in view."""
    if not has_stages(study.scenario):
        return _on_the_days_forecast(study, bid, step)

    forecast = _with_public_prices(study, bid, slice(step, step + session_steps))
    sales, last = [bid.sales], bid
    if tomorrow is not None:
        # Tomorrow's bid counts on the water that today leaves, so the two days are planned together.
        forecast = _joined(forecast, tomorrow.forecast)
        sales, last = [bid.sales, tomorrow.sales], tomorrow
    elif bid.days > 1:
        forecast = _joined(forecast, bid.forecast[len(forecast) :])
    forecast = forecast[step:]

    sold_steps = sum(len(each.day_ahead_mw) for each in sales) - step
    tradable_mw, position = np.zeros(sold_steps), _position(sales, step, np.zeros(sold_steps))
    if intraday := intraday_market(study.scenario):
        closed_steps = max(0, bid.sales.traded_steps - step)
        tradable_mw[closed_steps:] = np.inf if intraday.max_mw is None else intraday.max_mw
        spread_per_mwh = max(intraday.spread_per_mwh, LEAST_SPREAD_SHARE * np.abs(forecast.price).mean())
        position = replace(position, deviation_cost_per_mwh=np.full(sold_steps, spread_per_mwh))
        if intraday.max_mw is not None:
            share = np.where(np.arange(sold_steps) < session_steps, 1.0, LATER_SHARE_OF_LIMIT)
            position = replace(position, tradable_mw=share * tradable_mw)
    return Outlook(forecast, last.terminal, last.day + last.days, position, tradable_mw).firm()


def _on_the_days_forecast(study: Study, bid: Bid, step: int) -> Outlook:
    """Imbalance is counted at what it is expected to cost."""
    price_size = np.abs(bid.forecast.price[: len(bid.sales.day_ahead_mw)])
    spread_per_mwh = study.scenario.market.imbalance_spread * price_size
    cost_per_mwh = np.maximum(spread_per_mwh, LEAST_IMBALANCE_SHARE * price_size.mean())
    position = _position([bid.sales], step, cost_per_mwh[step:])
    return Outlook(bid.forecast[step:], bid.terminal, bid.day + bid.days, position, np.zeros(len(position)))


def _with_public_prices(study: Study, bid: Bid, session: slice) -> Conditions:
    """Today's forecast with the day-ahead prices, which have cleared, and the session's intraday prices."""
    actual = study.actual[study.calendar.steps(bid.day)]
    price = period_mean(actual.price, actual.product).copy()
    if actual.intraday_price is not None:
        price[session] = actual.intraday_price[session]
    return replace(bid.forecast[: len(actual)], price=price)


def _joined(first: Conditions, second: Conditions) -> Conditions:
    arrays: dict[str, Any] = {}
    for field in fields(first):
        if isinstance(values := getattr(first, field.name), np.ndarray):
            arrays[field.name] = np.concatenate([values, getattr(second, field.name)])
    return replace(first, **arrays)


def _position(days: list[Sales], step: int, deviation_cost_per_mwh: np.ndarray) -> MarketPosition:
    return MarketPosition(
        np.concatenate([sales.day_ahead_mw + sales.intraday_mw for sales in days])[step:],
        np.concatenate([sales.reserve_up_mw for sales in days])[step:],
        np.concatenate([sales.reserve_down_mw for sales in days])[step:],
        deviation_cost_per_mwh,
    )
