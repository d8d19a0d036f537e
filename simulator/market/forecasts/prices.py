"""The day-ahead price forecast of any day, also one before the study, so that its errors can be measured."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from simulator.market.forecasts.methods import Horizon, TargetSeries, simple_forecast
from simulator.market.forecasts.regression import PriceRegression
from simulator.scenario.history import price_history, values_on
from simulator.scenario.study import Study, once_per_study


@dataclass(eq=False)
class PriceForecasts:
    """Those of one study. But for a user's answers, it only keeps what it could work out again."""

    study: Study
    answers: dict[int, np.ndarray | None] = field(default_factory=dict)
    """What the user's forecaster said on each day so far."""

    def built_in(self, day: int, days: int, lead_steps: int, notes: list[str]) -> np.ndarray:
        """By the scenario's method, made `lead_steps` before `day` opens."""
        if self.study.scenario.market.forecast.method == "regression":
            forecast = self._regression.forecast(day, days, notes)
            if forecast is not None:
                return forecast
        if day >= 0:
            calendar, target = self.study.calendar, self._target_in_study
        else:
            calendar, target = price_history(self.study).calendar, self._target_in_history
        horizon = Horizon(calendar, day, days, calendar.steps(day).start - lead_steps)
        return simple_forecast(target, horizon, self.study.draws, notes)

    @property
    def _target_in_study(self) -> TargetSeries:
        study = self.study
        own_series = study.own_forecasts.get(("price", ""))
        return TargetSeries("price", "", study.scenario.market.forecast, study.actual.price, own_series)

    @cached_property
    def _target_in_history(self) -> TargetSeries:
        history, method = price_history(self.study), self.study.scenario.market.forecast
        own_series = None
        if method.method == "series":
            key = ("market", "forecast", "series")
            own_series = values_on(history.calendar, self.study, key, method.series)
        return TargetSeries("price", "", method, history.values, own_series)

    @cached_property
    def _regression(self) -> PriceRegression:
        history = price_history(self.study)
        regressors = [
            values_on(history.calendar, self.study, ("market", "forecast", "regressors", name), series)
            for name, series in self.study.scenario.market.forecast.regressors.items()
        ]
        return PriceRegression(history.calendar, history.values, regressors)


@once_per_study
def price_forecasts(study: Study) -> PriceForecasts:
    return PriceForecasts(study)
