"""Price scenarios: today's forecast plus the errors that the same forecaster made on recent days."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from simulator.market.forecasts.methods import same_clock_steps
from simulator.market.forecasts.prices import price_forecasts
from simulator.market.forecasts.window import WindowForecast
from simulator.scenario.history import price_history

MOST_SKIPPED_DAYS = 60
"""How much further back the search goes where days lack a price or a forecast."""


def price_scenarios(window: WindowForecast, price: np.ndarray, count: int) -> np.ndarray:
    """At most `count` equally likely paths over the window, one a row. Their mean is the forecast `price`.

    Each keeps the errors of one past window whole, and so their link from hour to hour and day to day.
    """
    is_built_in = _is_built_in(window)
    if is_built_in and window.study.scenario.market.forecast.method == "perfect":
        return price[None]
    errors = np.array(list(islice(_past_errors(window, count, is_built_in), count)))
    if len(errors) < min(count, 2):
        window.notes.append(
            "On the first days the price forecast has no past errors to draw scenarios from, so they are "
            "bid on the forecast alone."
        )
        return price[None]
    return price + (errors - errors.mean(axis=0))


def _is_built_in(window: WindowForecast) -> bool:
    return window.custom is None or price_forecasts(window.study).answers[window.day] is None


def _past_errors(window: WindowForecast, count: int, is_built_in: bool) -> Iterator[np.ndarray]:
    """Of the windows whose prices are all known by now, the latest first, on the steps of today's."""
    history, today, days = price_history(window.study), window.day, window.days
    calendar = history.calendar
    latest_day = today - days
    # The record's first day had nothing to be forecast from.
    second_recorded_day = history.first_day + 1
    earliest_day = max(latest_day - count - MOST_SKIPPED_DAYS, second_recorded_day)
    for day in range(latest_day, earliest_day - 1, -1):
        forecast = _past_forecast(window, day, is_built_in)
        if forecast is None:
            continue
        steps = np.concatenate([same_clock_steps(calendar, today + lead, day + lead) for lead in range(days)])
        error = history.values[steps] - forecast[steps - calendar.steps(day).start]
        if not np.isnan(error).any():
            yield error


def _past_forecast(window: WindowForecast, day: int, is_built_in: bool) -> np.ndarray | None:
    """A user's forecaster may keep a state, so it is never asked again, nor about days before the study."""
    forecasts = price_forecasts(window.study)
    if not is_built_in:
        return forecasts.answers.get(day)
    # Its notes were given on its own day, or concern no day of the study.
    return forecasts.built_in(day, window.days, window.lead_steps, notes=[])
