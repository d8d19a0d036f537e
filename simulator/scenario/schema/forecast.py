"""What the planner is told of prices, demand and inflows."""

from typing import Annotated, Literal

from pydantic import Field

from simulator.scenario.schema.base import Conflicts, Hours, Number, Table, Whole
from simulator.scenario.schema.series import FlowSeries, PowerSeries, PriceSeries, Series


class Forecast(Table):
    """What the planner is told in place of the actual values."""

    method: Literal["perfect", "noise", "persistence", "series"] = "perfect"
    """How the forecast is made."""
    error: Annotated[Number, Field(ge=0, le=5)] = 0.1
    """For `noise`: the relative standard deviation at no lead time."""
    growth_per_day: Annotated[Number, Field(ge=0, le=10)] = 0.5
    """For `noise`: the share of `error` that each day of lead time adds."""
    memory_hours: Hours = 6.0
    """For `noise`: time in which the error's autocorrelation falls to 1/e."""
    lag_days: Annotated[Whole, Field(ge=1, le=7)] = 1
    """For `persistence`: the period that repeats; 7 gives the same weekday."""
    series: Series | None = None
    """For `series`: your own forecast."""

    def _conflicts(self) -> Conflicts:
        if self.model_fields_set and "method" not in self.model_fields_set:
            yield "method", 'is missing; name it, as in method = "noise"'
        if self.method == "series" and self.series is None:
            yield "series", 'is missing; method = "series" needs series = { file = "...", column = "..." }'


class PriceForecast(Forecast):
    series: PriceSeries | None = None
    """For `series`: your own forecast."""


class DemandForecast(Forecast):
    series: PowerSeries | None = None
    """For `series`: your own forecast."""


class InflowForecast(Forecast):
    series: FlowSeries | None = None
    """For `series`: your own forecast."""
