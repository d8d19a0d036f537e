"""What the planner is told of price, demand and inflow in place of their actual values.

Start at window.py, which picks each quantity's method. methods.py has the simple ones, regression/ the one
that learns, and custom.py a user's own. scenarios.py spreads a price forecast by its past errors.
"""

from simulator.market.forecasts.custom import Forecaster, ForecastRequest, WatchedForecaster
from simulator.market.forecasts.scenarios import price_scenarios
from simulator.market.forecasts.window import WindowForecast

__all__ = ["ForecastRequest", "Forecaster", "WatchedForecaster", "WindowForecast", "price_scenarios"]
