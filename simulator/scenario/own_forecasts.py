"""The forecasts and regressors that the user gives as series."""

import numpy as np

from simulator.scenario.actuals import sampled_inflow_m3s
from simulator.scenario.keys import Key
from simulator.scenario.sampler import Sampler
from simulator.scenario.schema.forecast import Forecast
from simulator.scenario.schema.root import Scenario

Subject = tuple[str, str]
"""What is forecast: a quantity, and the name of its plant or reservoir, which is empty for the price."""
OwnForecasts = dict[Subject, np.ndarray]


def sampled_forecasts(sampler: Sampler) -> OwnForecasts:
    own: OwnForecasts = {}
    for (quantity, name), (key, forecast) in _forecasts(sampler.scenario).items():
        if forecast.method != "series":
            continue
        if quantity == "inflow":
            own[quantity, name] = sampled_inflow_m3s(sampler, (*key, "series"), forecast.series)
        else:
            own[quantity, name] = sampler.values((*key, "series"), forecast.series)
    return own


def check_regressors(sampler: Sampler) -> None:
    """They must cover the study. The forecaster reads them again, with their history."""
    forecast = sampler.scenario.market.forecast
    if forecast.method == "regression":
        for name, series in forecast.regressors.items():
            sampler.values(("market", "forecast", "regressors", name), series)


def as_far_as_seen(sampler: Sampler, own_forecasts: OwnForecasts) -> list[np.ndarray]:
    """Each forecast series up to the last day that a plan may see of it."""
    scenario, calendar = sampler.scenario, sampler.calendar
    forecasts = _forecasts(scenario)
    seen = []
    for subject, values in own_forecasts.items():
        _, forecast = forecasts[subject]
        days_after = min(forecast.known_days - 1, scenario.strategy.lookahead_days)
        end = calendar.steps(0, calendar.days + days_after).stop
        seen.append(values[:end])
    return seen


def _forecasts(scenario: Scenario) -> dict[Subject, tuple[Key, Forecast]]:
    forecasts: dict[Subject, tuple[Key, Forecast]] = {}
    forecasts["price", ""] = ("market", "forecast"), scenario.market.forecast
    for name, plant in scenario.plants.items():
        forecasts["demand", name] = ("plants", name, "demand_forecast"), plant.demand_forecast
    for name, reservoir in scenario.reservoirs.items():
        forecasts["inflow", name] = ("reservoirs", name, "inflow_forecast"), reservoir.inflow_forecast
    return forecasts
