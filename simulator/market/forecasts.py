"""What the planner is told of price, demand and inflow in place of their actual values."""

from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from simulator import limits
from simulator.errors import InputError
from simulator.scenario.conditions import Conditions
from simulator.scenario.history import price_history
from simulator.scenario.schema.forecast import Forecast
from simulator.scenario.study import Study
from simulator.series.calendar import HISTORY_DAYS
from simulator.series.randomness import autocorrelate, lognormal_factor

_RANGES = {
    "price": (-limits.MONEY, limits.MONEY),
    "demand": (0, 10 * limits.POWER_MW),
    "inflow": (0, limits.FLOW_M3S),
}


@dataclass(frozen=True, eq=False)
class ForecastRequest:
    """What a forecaster is asked. Values are in currency/MWh, MW or m³/s, and times are local."""

    quantity: str
    """"price", "demand" or "inflow"."""
    name: str
    """The plant of a demand or the reservoir of an inflow; empty for the price."""
    times: pd.DatetimeIndex
    """The start of each step to forecast."""
    history: pd.Series
    """The actual values known when the plan is made. It may be empty on the first day."""


class Forecaster(Protocol):
    def __call__(self, request: ForecastRequest, /) -> ArrayLike | None:
        """One value for each of `request.times`, or None to use the scenario's method."""


@dataclass
class Forecasting:
    """The forecasts for one window, made at the step `issued`."""

    study: Study
    day: int
    days: int
    issued: int
    custom: Forecaster | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def window(self) -> slice:
        return self.study.calendar.steps(self.day, self.days)

    def conditions(self) -> Conditions:
        """Withdrawals, limits, fees, contract prices and maintenance are known beforehand."""
        scenario, actual = self.study.scenario, self.study.actual
        method = scenario.market.forecast
        demands_mw = [
            self._forecast("demand", name, actual.demand_mw[:, index], plant.demand_forecast)
            for index, (name, plant) in enumerate(scenario.plants.items())
        ]
        inflows_m3s = [
            self._forecast("inflow", name, actual.inflow_m3s[:, index], reservoir.inflow_forecast)
            for index, (name, reservoir) in enumerate(scenario.reservoirs.items())
        ]
        forecast = replace(
            actual[self.window],
            price=self._forecast("price", "", actual.price, method),
            demand_mw=np.column_stack(demands_mw),
            inflow_m3s=np.column_stack(inflows_m3s),
            imbalance_price=None,
        )
        if scenario.market.reserves is None:
            return forecast
        return replace(
            forecast,
            reserve_up_price=self._built_in("price", "up reserve", actual.reserve_up_price, method),
            reserve_down_price=self._built_in("price", "down reserve", actual.reserve_down_price, method),
        )

    def _known_until(self, quantity: str) -> int:
        """The running day's prices cleared the day before, so they are public at gate closure."""
        return self.window.start if quantity == "price" else self.issued

    def _forecast(self, quantity: str, name: str, actual: np.ndarray, method: Forecast) -> np.ndarray:
        if self.custom is not None:
            local, known = self.study.calendar.local, slice(self._known_until(quantity))
            history = pd.Series(actual[known], local[known], copy=True).dropna()
            if quantity == "price":
                history = price_history(self.study).before(self.day)
            values = self.custom(ForecastRequest(quantity, name, local[self.window], history))
            if values is not None:
                return self._checked(quantity, name, values)
        return self._built_in(quantity, name, actual, method)

    def _checked(self, quantity: str, name: str, values: ArrayLike) -> np.ndarray:
        try:
            forecast = np.array(values, float)
        except (TypeError, ValueError):
            forecast = np.empty(0)
        steps, (least, most) = self.window.stop - self.window.start, _RANGES[quantity]
        if forecast.shape != (steps,) or not ((least <= forecast) & (forecast <= most)).all():
            raise InputError(
                f"the forecaster's {name} {quantity} for {self.study.calendar.date_of(self.day)} is "
                f"unusable. Return {steps} numbers from {least:g} to {most:g}, one for each of request.times."
            )
        return forecast

    def _built_in(self, quantity: str, name: str, actual: np.ndarray, method: Forecast) -> np.ndarray:
        if method.method == "perfect":
            return actual[self.window]
        if method.method == "noise":
            return self._noisy(quantity, name, actual, method)
        if (quantity, name) in self.study.own_forecasts:
            return self.study.own_forecasts[quantity, name][self.window]
        days = range(self.day, self.day + self.days)
        return np.concatenate([self._persisted(quantity, name, actual, day, method.lag_days) for day in days])

    def _noisy(self, quantity: str, name: str, actual: np.ndarray, method: Forecast) -> np.ndarray:
        calendar = self.study.calendar
        lead_hours = (np.arange(self.window.start, self.window.stop) - self.issued) * calendar.step_hours
        stream = self.study.draws.stream(f"forecast of {name} {quantity}", calendar.date_of(self.day))
        normal = autocorrelate(stream.standard_normal(int(lead_hours[-1]) + 1), method.memory_hours)
        normal, deviation = (
            normal[lead_hours.astype(int)],
            method.error * (1 + method.growth_per_day * lead_hours / 24),
        )
        if quantity != "price":
            return actual[self.window] * lognormal_factor(normal, deviation)
        # A price near zero is no easier to foresee, so the error scales with the day's mean size.
        days = [actual[calendar.steps(day)] for day in range(self.day, self.day + self.days)]
        size = np.concatenate([np.full(len(prices), np.abs(prices).mean()) for prices in days])
        return actual[self.window] + size * deviation * normal

    def _persisted(self, quantity: str, name: str, actual: np.ndarray, day: int, lag_days: int) -> np.ndarray:
        """The latest known value at each clock time, a whole number of lags back if there is one."""
        calendar = self.study.calendar
        clock = calendar.clock_minutes[calendar.steps(day)]

        def steps_on(source_day: int) -> np.ndarray:
            source = calendar.steps(source_day)
            return source.start + np.abs(calendar.clock_minutes[source] - clock[:, None]).argmin(axis=1)

        past = range(self.day - 1, self.day - 1 - HISTORY_DAYS, -1)
        forecast = np.full(len(clock), np.nan)
        for source_day in sorted(past, key=lambda earlier: (day - earlier) % lag_days != 0):
            steps = steps_on(source_day)
            forecast = np.where(
                np.isnan(forecast) & (steps < self._known_until(quantity)), actual[steps], forecast
            )
            if not np.isnan(forecast).any():
                return forecast
        self.notes.append(
            f"The {f'{name} {quantity}'.strip()} has no data before the study, so persistence starts from "
            "the first day's actual values. Start a day or two later to avoid that foresight."
        )
        return np.where(np.isnan(forecast), actual[steps_on(0)], forecast)
