"""Which market stages a scenario has, and what follows for how it is planned."""

from simulator.hydro.basins import Basin, basins
from simulator.scenario.schema.root import Scenario
from simulator.scenario.study import Study


def has_stages(scenario: Scenario) -> bool:
    """Whether the plants do more than sell one schedule a day, step by step, at a price that they take."""
    market = scenario.market
    block_hours = market.reserves and market.reserves.block_hours
    keys = (market.product_minutes, market.price_impact_per_gw, market.intraday, block_hours)
    return scenario.strategy.bids == "curve" or any(key is not None for key in keys)


def planned_together(study: Study) -> tuple[Basin, ...]:
    """The basins, or the whole system as one where each plant moves the price that the others get."""
    system = study.system
    if not study.actual.price_impact_per_gw:
        return basins(system)
    parts = (system.reservoirs, system.plants, system.groups, system.unit_groups)
    reservoirs, plants, groups, units = (list(range(len(each))) for each in parts)
    return (Basin(system, reservoirs, plants, groups, units),)
