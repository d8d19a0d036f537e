"""All the forecasts for one planning window."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from simulator.market.forecasts.custom import Forecaster, ForecastRequest, ask
from simulator.market.forecasts.methods import Horizon, TargetSeries, simple_forecast
from simulator.market.forecasts.prices import price_forecasts
from simulator.scenario.conditions import Conditions
from simulator.scenario.history import price_history
from simulator.scenario.schema.forecast import Forecast
from simulator.scenario.study import Study


@dataclass
class WindowForecast:
    """The forecasts for the `days` from `day` on, made at the step `issued`."""

    study: Study
    day: int
    days: int
    issued: int
    custom: Forecaster | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def horizon(self) -> Horizon:
        return Horizon(self.study.calendar, self.day, self.days, self.issued)

    @property
    def window(self) -> slice:
        return self.horizon.steps

    @property
    def lead_steps(self) -> int:
        return self.window.start - self.issued

    def conditions(self) -> Conditions:
        """Withdrawals, limits, fees, contract prices and maintenance are known beforehand."""
        scenario, actual = self.study.scenario, self.study.actual
        demands_mw = [
            self._forecast("demand", name, plant.demand_forecast, actual.demand_mw[:, index])
            for index, (name, plant) in enumerate(scenario.plants.items())
        ]
        inflows_m3s = [
            self._forecast("inflow", name, reservoir.inflow_forecast, actual.inflow_m3s[:, index])
            for index, (name, reservoir) in enumerate(scenario.reservoirs.items())
        ]
        forecast = replace(
            actual[self.window],
            price=self._price(),
            demand_mw=np.column_stack(demands_mw),
            inflow_m3s=np.column_stack(inflows_m3s),
            imbalance_price=None,
            intraday_price=None,
        )
        if scenario.market.reserves is None:
            return forecast
        return replace(
            forecast,
            reserve_up_price=self.related_price("up reserve", actual.reserve_up_price),
            reserve_down_price=self.related_price("down reserve", actual.reserve_down_price),
        )

    def related_price(self, name: str, actual: np.ndarray) -> np.ndarray:
        """Another market's price: perfect or noisy where the day-ahead price is, else by persistence."""
        target = TargetSeries("price", name, self.study.scenario.market.forecast, actual)
        return simple_forecast(target, self.horizon, self.study.draws, self.notes)

    def _price(self) -> np.ndarray:
        forecasts = price_forecasts(self.study)
        if self.custom is not None:
            history = price_history(self.study).before(self.day)
            answer = ask(self.custom, self._request("price", "", history))
            forecasts.answers[self.day] = answer
            if answer is not None:
                return answer
        return forecasts.built_in(self.day, self.days, self.lead_steps, self.notes)

    def _forecast(self, quantity: str, name: str, method: Forecast, actual: np.ndarray) -> np.ndarray:
        if self.custom is not None:
            known = slice(self.horizon.known_until(quantity))
            history = pd.Series(actual[known], self.study.calendar.local[known], copy=True).dropna()
            answer = ask(self.custom, self._request(quantity, name, history))
            if answer is not None:
                return answer
        target = TargetSeries(quantity, name, method, actual, self.study.own_forecasts.get((quantity, name)))
        return simple_forecast(target, self.horizon, self.study.draws, self.notes)

    def _request(self, quantity: str, name: str, history: pd.Series) -> ForecastRequest:
        return ForecastRequest(quantity, name, self.study.calendar.local[self.window], history)
