"""What a new plan knows: the prices that are public by then, and the position that it plans against."""

from dataclasses import dataclass, replace

import numpy as np

from simulator.hydro.basins import Basin
from simulator.hydro.system import System
from simulator.market.bidding import Bid, Sales, net_power_mw
from simulator.market.stages import has_stages, intraday_market, later_trading_limit_mw
from simulator.planning.position import MarketPosition, penalty_per_mwh
from simulator.planning.schedule import Schedule, by_plant
from simulator.planning.terminal import Terminal
from simulator.scenario.conditions import Conditions
from simulator.scenario.schema.market import Intraday
from simulator.scenario.study import Study
from simulator.series.periods import period_mean

LEAST_IMBALANCE_SHARE = 0.01
"""Of the mean price's size. It keeps a new plan near the commitment where deviating is free. Not paid."""
LEAST_SPREAD_SHARE = 0.001
"""Likewise, so that no intraday trade is made for nothing."""
UNDELIVERED_SHARE = 0.001
"""Of the largest sale, what still counts as delivered. A moving head leaves such differences."""


@dataclass(frozen=True, eq=False)
class RemainingWindow:
    """The rest of a window, from the step at which it is planned again."""

    forecast: Conditions
    terminal: Terminal
    end_day: int
    """The first day after those that the plan looks at."""
    position: MarketPosition
    tradable_mw: np.ndarray
    """By step of the position, how far it can still be moved without imbalance."""
    reaches_the_end: bool = True
    """If not, the forecast stops at midnight, and the terminal is what the later days make of the water."""
    session_steps: int = 0
    """How many of its first steps an intraday session is trading."""

    def within(self, basin: Basin) -> "RemainingWindow":
        position = replace(
            self.position,
            net_mw=self.position.net_mw[:, basin.plants],
            reserve_up_mw=self.position.reserve_up_mw[:, basin.plants],
            reserve_down_mw=self.position.reserve_down_mw[:, basin.plants],
        )
        return replace(self, forecast=self.forecast.within(basin), position=position)

    def is_delivered_by(self, system: System, schedule: Schedule) -> bool:
        """Whether a schedule from this step on leaves no imbalance, and backs the reserve that is firm."""
        position = self.position
        schedule = schedule[: len(position)]
        deviation_mw = np.abs(net_power_mw(system, schedule) - position.net_mw)
        misses_mw = [deviation_mw - self.tradable_mw[:, None]]
        if position.is_reserve_firm:
            misses_mw.append(position.reserve_up_mw - by_plant(system, schedule.reserve_up_mw))
            misses_mw.append(position.reserve_down_mw - by_plant(system, schedule.reserve_down_mw))
        tolerance_mw = UNDELIVERED_SHARE * np.abs(position.net_mw).max() + 1e-6
        return bool(np.max(misses_mw) <= tolerance_mw)

    def firm(self) -> "RemainingWindow":
        """With imbalance as a last resort, whatever it costs."""
        is_closed = self.tradable_mw == 0
        penalty = penalty_per_mwh(self.forecast)
        cost_per_mwh = np.where(is_closed, penalty, self.position.deviation_cost_per_mwh)
        position = replace(self.position, deviation_cost_per_mwh=cost_per_mwh, is_reserve_firm=True)
        return replace(self, position=position)


def remaining_window(
    study: Study, bid: Bid, step: int, tomorrow: Bid | None, session_steps: int = 0
) -> RemainingWindow:
    """From a step of the day on. In an intraday session, the prices of its `session_steps` are in view."""
    if not has_stages(study.scenario):
        return _on_the_days_forecast(study, bid, step)

    # Once it is made, tomorrow's bid counts on the water that today leaves.
    latest_bid = tomorrow or bid
    future_value = tomorrow.opening_value if tomorrow else bid.closing_value
    forecast = _with_public_prices(study, bid, slice(step, step + session_steps))[step:]
    remaining = RemainingWindow(
        forecast=forecast,
        terminal=future_value.terminal if future_value else bid.terminal,
        end_day=latest_bid.day + latest_bid.days,
        position=_position(bid.sales, step, np.zeros(len(forecast))),
        tradable_mw=np.zeros(len(forecast)),
        reaches_the_end=future_value is None,
        session_steps=session_steps,
    )
    if intraday := intraday_market(study.scenario):
        closed_steps = max(0, bid.sales.traded_steps - step)
        remaining = _open_to_trade(remaining, intraday, closed_steps)
    return remaining.firm()


def _open_to_trade(remaining: RemainingWindow, market: Intraday, closed_steps: int) -> RemainingWindow:
    """With a position that intraday trade can move, but for the first steps, whose session is over."""
    tradable_mw = remaining.tradable_mw.copy()
    tradable_mw[closed_steps:] = np.inf if market.max_mw is None else market.max_mw

    least_spread_per_mwh = LEAST_SPREAD_SHARE * np.abs(remaining.forecast.price).mean()
    spread_per_mwh = np.full(len(tradable_mw), max(market.spread_per_mwh, least_spread_per_mwh))
    position = replace(remaining.position, deviation_cost_per_mwh=spread_per_mwh)
    if market.max_mw is not None:
        counted_on_mw = tradable_mw.copy()
        later_sessions = slice(max(closed_steps, remaining.session_steps), None)
        counted_on_mw[later_sessions] = later_trading_limit_mw(market)
        position = replace(position, tradable_mw=counted_on_mw)
    return replace(remaining, position=position, tradable_mw=tradable_mw)


def _on_the_days_forecast(study: Study, bid: Bid, step: int) -> RemainingWindow:
    """Imbalance is counted at what it is expected to cost."""
    price_size = np.abs(bid.forecast.price[: len(bid.sales.day_ahead_mw)])
    spread_per_mwh = study.scenario.market.imbalance_spread * price_size
    cost_per_mwh = np.maximum(spread_per_mwh, LEAST_IMBALANCE_SHARE * price_size.mean())
    position = _position(bid.sales, step, cost_per_mwh[step:])
    nothing_tradable_mw = np.zeros(len(position))
    return RemainingWindow(
        bid.forecast[step:], bid.terminal, bid.day + bid.days, position, nothing_tradable_mw
    )


def _with_public_prices(study: Study, bid: Bid, session: slice) -> Conditions:
    """Today's forecast with the day-ahead prices, which have cleared, and the session's intraday prices."""
    actual = study.actual[study.calendar.steps(bid.day)]
    price = period_mean(actual.price, actual.product).copy()
    if actual.intraday_price is not None:
        price[session] = actual.intraday_price[session]
    return replace(bid.forecast[: len(actual)], price=price)


def _position(sales: Sales, step: int, deviation_cost_per_mwh: np.ndarray) -> MarketPosition:
    net_mw = sales.day_ahead_mw + sales.intraday_mw
    return MarketPosition(
        net_mw[step:], sales.reserve_up_mw[step:], sales.reserve_down_mw[step:], deviation_cost_per_mwh
    )
