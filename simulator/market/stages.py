"""Which market stages a scenario has."""

import math

from simulator.scenario.schema.market import Intraday
from simulator.scenario.schema.root import Scenario

LATER_SHARE_OF_LIMIT = 0.9
"""Of `max_mw`, what a plan counts on in later sessions. The rest lets those make up for a change of head."""


def has_stages(scenario: Scenario) -> bool:
    """Whether the plants do more than sell one schedule a day, step by step, at a price that they take."""
    market = scenario.market
    block_hours = market.reserves and market.reserves.block_hours
    keys = (market.product_minutes, market.price_impact_per_gw, market.intraday, block_hours)
    return scenario.strategy.bids == "curve" or any(key is not None for key in keys)


def intraday_market(scenario: Scenario) -> Intraday | None:
    """If the scenario has one and its strategy trades there."""
    return scenario.market.intraday if scenario.strategy.trades_in("intraday") else None


def later_trading_limit_mw(market: Intraday | None) -> float:
    """How far a plan may count on later sessions to move a plant from what it has sold."""
    if market is None:
        return 0.0
    return math.inf if market.max_mw is None else LATER_SHARE_OF_LIMIT * market.max_mw
