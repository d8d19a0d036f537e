"""Whether a scenario draws anything at random, so that its members differ."""

from simulator.scenario.introspect import series_in, unit_groups
from simulator.scenario.schema.forecast import Forecast
from simulator.scenario.schema.root import Scenario


def has_chance(scenario: Scenario) -> bool:
    has_noisy_series = any(series.noise and series.value != 0 for _, series in series_in(scenario))
    has_noisy_forecast = any(each.method == "noise" and each.error for each in _forecasts_in_use(scenario))
    has_outages = any(keys.forced_outage for _, keys in unit_groups(scenario))
    return has_noisy_series or has_noisy_forecast or has_outages or scenario.inflow.model is not None


def _forecasts_in_use(scenario: Scenario) -> list[Forecast]:
    demands = [plant.demand_forecast for plant in scenario.plants.values() if plant.demand]
    inflows = [lake.inflow_forecast for lake in scenario.reservoirs.values() if lake.inflow]
    return [scenario.market.forecast, *demands, *inflows]
