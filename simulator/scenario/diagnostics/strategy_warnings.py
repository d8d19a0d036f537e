"""What is valid in a strategy or a forecast, but does not do what its author expects."""

from collections.abc import Iterator, Mapping

from simulator.scenario.keys import Key, dotted
from simulator.scenario.schema.forecast import Forecast
from simulator.scenario.schema.root import Scenario
from simulator.scenario.schema.series import Series

_KEY_OF_TERMINAL = {"rule_curve": "rule_curve_hm3", "water_value": "water_value"}
_FORECAST_MARKET_KEYS = ("price", "forecast", "reserves", "intraday", "imbalance_price")
"""The other series of the market, such as its fees, are known in advance."""


def strategy_warnings(scenario: Scenario, filled: Mapping[Key, Series]) -> Iterator[str]:
    """`filled` are the series in which a gap has been filled."""
    yield from _unused_rules(scenario)
    yield from _fills_from_the_future(scenario, filled)


def _unused_rules(scenario: Scenario) -> Iterator[str]:
    strategies = (scenario.strategy, *scenario.strategies.values())
    terminals_in_use = {strategy.terminal for strategy in strategies}
    for terminal, key in _KEY_OF_TERMINAL.items():
        if getattr(scenario.strategy, key) and terminal not in terminals_in_use:
            yield f'strategy.{key} has no effect unless strategy.terminal = "{terminal}".'


def _fills_from_the_future(scenario: Scenario, filled: Mapping[Key, Series]) -> Iterator[str]:
    """A straight line across a gap points at the value after it, which the operator could not have known."""
    for key, series in filled.items():
        forecast = _forecast_of(scenario, key)
        # Perfect and noisy forecasts are made from the future in any case.
        if series.fill == "linear" and forecast and forecast.method not in ("perfect", "noise"):
            yield (
                f'{dotted(key)}: fill = "linear" draws on the value after a gap, so a plan made within the '
                'gap knows a little of the future. For a backtest, use fill = "previous" or "previous_day".'
            )


def _forecast_of(scenario: Scenario, key: Key) -> Forecast | None:
    """The forecast that says what is known of the series at a key. None if it is all known in advance."""
    match key:
        case ("market", name, *_) if name in _FORECAST_MARKET_KEYS:
            return scenario.market.forecast
        case ("reservoirs", str(name), "inflow" | "inflow_forecast", *_):
            return scenario.reservoirs[name].inflow_forecast
        case ("plants", str(name), "demand" | "demand_forecast", *_):
            return scenario.plants[name].demand_forecast
    return None
