"""The forecasts that learn nothing: perfect, noisy, persistence and the user's own series."""

from dataclasses import dataclass

import numpy as np

from simulator.scenario.schema.forecast import Forecast
from simulator.series.calendar import HISTORY_DAYS, Calendar
from simulator.series.randomness import Draws, autocorrelate, lognormal_factor


@dataclass(frozen=True, eq=False)
class TargetSeries:
    """What is forecast. Its arrays have one value for each step of the horizon's calendar."""

    quantity: str
    name: str
    method: Forecast
    actual: np.ndarray
    own_series: np.ndarray | None = None

    @property
    def label(self) -> str:
        return f"{self.name} {self.quantity}".strip()


@dataclass(frozen=True, eq=False)
class Horizon:
    """The `days` from `day` on, as seen from the step `issued`."""

    calendar: Calendar
    day: int
    days: int
    issued: int

    @property
    def steps(self) -> slice:
        return self.calendar.steps(self.day, self.days)

    @property
    def each_day(self) -> range:
        return range(self.day, self.day + self.days)

    def known_until(self, quantity: str) -> int:
        """The running day's prices cleared the day before, so they are public at gate closure."""
        return self.steps.start if quantity == "price" else self.issued


def simple_forecast(target: TargetSeries, horizon: Horizon, draws: Draws, notes: list[str]) -> np.ndarray:
    """Persistence stands in for a method that has nothing on this series."""
    if target.method.method == "perfect":
        return target.actual[horizon.steps]
    if target.method.method == "noise":
        return _noisy(target, horizon, draws)
    known = target.actual[: horizon.known_until(target.quantity)]
    if target.own_series is None:
        return _persisted(target, horizon, known, notes)
    return _own_series(target, horizon, target.own_series, known)


def same_clock_steps(calendar: Calendar, day: int, source_day: int) -> np.ndarray:
    """For each step of `day`, the step of `source_day` that is nearest on the clock."""
    source = calendar.steps(source_day)
    clock_minutes = calendar.clock_minutes[calendar.steps(day)]
    apart_minutes = np.abs(calendar.clock_minutes[source] - clock_minutes[:, None])
    return source.start + apart_minutes.argmin(axis=1)


def _noisy(target: TargetSeries, horizon: Horizon, draws: Draws) -> np.ndarray:
    calendar, method, steps = horizon.calendar, target.method, horizon.steps
    lead_hours = (np.arange(steps.start, steps.stop) - horizon.issued) * calendar.step_hours
    stream = draws.stream(f"forecast of {target.name} {target.quantity}", calendar.date_of(horizon.day))
    hourly_normal = autocorrelate(stream.standard_normal(int(lead_hours[-1]) + 1), method.memory_hours)
    normal = hourly_normal[lead_hours.astype(int)]
    deviation = method.error * (1 + method.growth_per_day * lead_hours / 24)
    if target.quantity != "price":
        return target.actual[steps] * lognormal_factor(normal, deviation)
    # A price near zero is no easier to foresee, so the error scales with the day's mean size.
    days = [target.actual[calendar.steps(day)] for day in horizon.each_day]
    size = np.concatenate([np.full(len(prices), np.abs(prices).mean()) for prices in days])
    return target.actual[steps] + size * deviation * normal


def _persisted(target: TargetSeries, horizon: Horizon, known: np.ndarray, notes: list[str]) -> np.ndarray:
    lag_days = target.method.lag_days
    days = [_repeated(horizon.calendar, known, day, horizon.day, lag_days) for day in horizon.each_day]
    forecast = np.concatenate(days)
    is_missing = np.isnan(forecast)
    if not is_missing.any():
        return forecast
    notes.append(
        f"The {target.label} has no data before the study, so its first forecast is flat, at the value "
        "of the moment. Start a day or two later, or add earlier data."
    )
    return np.where(is_missing, target.actual[horizon.issued], forecast)


def _own_series(target: TargetSeries, horizon: Horizon, series: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Days that have not been issued yet repeat what has been, or the actual values before it."""
    calendar, method = horizon.calendar, target.method
    seen_days = min(method.known_days, horizon.days)
    seen = calendar.steps(horizon.day, seen_days)
    not_yet_known = np.full(seen.start - len(known), np.nan)
    at_hand = np.concatenate([known, not_yet_known, series[seen]])
    first_unseen = horizon.day + seen_days
    unseen = [
        _repeated(calendar, at_hand, day, first_unseen, method.lag_days)
        for day in horizon.each_day[seen_days:]
    ]
    return np.concatenate([series[seen], *unseen])


def _repeated(calendar: Calendar, known: np.ndarray, day: int, before_day: int, lag_days: int) -> np.ndarray:
    """The latest known value at each clock time of `day`, a whole number of lags back if there is one."""
    earliest_day = max(before_day - HISTORY_DAYS, -calendar.history_days)
    latest_first = range(before_day - 1, earliest_day - 1, -1)
    steps = calendar.steps(day)
    forecast = np.full(steps.stop - steps.start, np.nan)
    for source_day in sorted(latest_first, key=lambda earlier: (day - earlier) % lag_days != 0):
        source = same_clock_steps(calendar, day, source_day)
        is_wanted = np.isnan(forecast) & (source < len(known))
        forecast[is_wanted] = known[source[is_wanted]]
        if not np.isnan(forecast).any():
            break
    return forecast
