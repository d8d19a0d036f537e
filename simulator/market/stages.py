"""Which market stages a scenario has."""

from simulator.scenario.schema.market import Intraday
from simulator.scenario.schema.root import Scenario


def has_stages(scenario: Scenario) -> bool:
    """Whether the plants do more than sell one schedule a day, step by step, at a price that they take."""
    market = scenario.market
    block_hours = market.reserves and market.reserves.block_hours
    keys = (market.product_minutes, market.price_impact_per_gw, market.intraday, block_hours)
    return scenario.strategy.bids == "curve" or any(key is not None for key in keys)


def intraday_market(scenario: Scenario) -> Intraday | None:
    """If the scenario has one and its strategy trades there."""
    return scenario.market.intraday if scenario.strategy.trades_in("intraday") else None
