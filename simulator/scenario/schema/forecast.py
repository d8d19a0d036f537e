"""What the planner is told of prices, demand and inflows."""

from typing import Annotated, Literal

from pydantic import Field

from simulator.scenario.schema.base import Conflicts, ExtendedTable, Hours, Name, Number, Whole
from simulator.scenario.schema.series import InflowSeries, PowerSeries, PriceSeries, Series

MOST_REGRESSORS = 12
SimpleMethod = Literal["perfect", "noise", "persistence", "series"]


class Forecast(ExtendedTable):
    """What the planner is told in place of the actual values."""

    LATER_KEYS = ("known_days", "regressors")

    method: SimpleMethod = "perfect"
    """How the forecast is made."""
    error: Annotated[Number, Field(ge=0, le=5)] = 0.1
    """For `noise`: the relative standard deviation at no lead time."""
    growth_per_day: Annotated[Number, Field(ge=0, le=10)] = 0.5
    """For `noise`: the share of `error` that each day of lead time adds."""
    memory_hours: Hours = 6.0
    """For `noise`: time in which the error's autocorrelation falls to 1/e."""
    lag_days: Annotated[Whole, Field(ge=1, le=7)] = 1
    """For `persistence`, and where another method falls back on it: the period that repeats."""
    series: Series | None = None
    """For `series`: your own forecast."""
    known_days: Annotated[Whole, Field(ge=1, le=366)] = 1
    """For `series`: how many of its days a plan may see. Later days of the look-ahead repeat them."""

    def _conflicts(self) -> Conflicts:
        if self.model_fields_set and "method" not in self.model_fields_set:
            yield "method", 'is missing; name it, as in method = "noise"'
        if self.method == "series" and self.series is None:
            yield "series", 'is missing; method = "series" needs series = { file = "...", column = "..." }'


class RegressorSeries(Series):
    """Any quantity, in any unit."""

    LEAST = -1e15
    MOST = 1e15


class PriceForecast(Forecast):
    method: Literal[SimpleMethod, "regression"] = "perfect"  # type: ignore[assignment]
    """How the forecast is made."""
    series: PriceSeries | None = None
    """For `series`: your own forecast."""
    regressors: dict[Name, RegressorSeries] = Field(default_factory=dict, max_length=MOST_REGRESSORS)
    """For `regression`: named series that are known a day ahead, such as a forecast of residual load."""


class DemandForecast(Forecast):
    series: PowerSeries | None = None
    """For `series`: your own forecast."""


class InflowForecast(Forecast):
    series: InflowSeries | None = None
    """For `series`: your own forecast."""
