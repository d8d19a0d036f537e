"""What a day's prices are explained by. Arrays have one row for each day to explain.

Prices are measured from the last week's level, in units of the last fortnight's spread, and put through
asinh. A cheap year then teaches a dear one, and a spike weighs little. The regression explains the anomaly:
how far a day lies from the usual profile of its kind of day.
"""

from dataclasses import dataclass

import numpy as np

from simulator.market.forecasts.regression.clock_table import MEMORY_DAYS
from simulator.series.calendar import WEEK_DAYS

SPREAD_DAYS = 14
PROFILE_HALF_LIFE_DAYS = 28
OVERNIGHT_MEMORY_HOURS = 6
LEAST_SPREAD_SHARE = 0.01
"""Of the level, so that a flat fortnight has a unit too."""
LEAST_SPREAD = 1e-6
WEEKDAY_WEIGHT = 2.0
"""A larger indicator is shrunk less by the ridge penalty."""

_AGES_DAYS = np.arange(MEMORY_DAYS, 0, -1)
_AGE_WEIGHTS = 0.5 ** (_AGES_DAYS / PROFILE_HALF_LIFE_DAYS)
_KIND_OF_WEEKDAY = np.array([0, 0, 0, 0, 0, 1, 2])
"""Working day, Saturday or Sunday."""


@dataclass(frozen=True, eq=False)
class Features:
    shared: np.ndarray
    """By day, time of day and feature. Each has one coefficient for all times of day."""
    daily: np.ndarray
    """By day and feature. Each has a coefficient for every time of day."""

    def __getitem__(self, rows: slice) -> "Features":
        return Features(self.shared[rows], self.daily[rows])

    def beside(self, other: "Features") -> "Features":
        return Features(np.dstack([self.shared, other.shared]), np.hstack([self.daily, other.daily]))


@dataclass(frozen=True, eq=False)
class Scaling:
    """Between prices and anomalies."""

    level: np.ndarray
    spread: np.ndarray
    usual: np.ndarray

    def anomalies(self, prices: np.ndarray) -> np.ndarray:
        return np.arcsinh((prices - self.level) / self.spread) - self.usual

    def prices(self, anomalies: np.ndarray) -> np.ndarray:
        return self.level + self.spread * np.sinh(self.usual + anomalies)


def price_features(days_before: np.ndarray, weekdays: np.ndarray) -> tuple[Features, Scaling]:
    """From the prices of the MEMORY_DAYS before each day."""
    level, spread = _level_and_spread(days_before)
    scaled = np.arcsinh((days_before - level[:, None]) / spread[:, None])
    usual, yesterday = _usual_and_yesterday(scaled, weekdays)
    last_week = scaled[:, -WEEK_DAYS:].mean(axis=1)
    all_days = _AGE_WEIGHTS @ scaled / _AGE_WEIGHTS.sum()

    times_of_day = usual.shape[1]
    clock_hours = np.arange(times_of_day) * 24 // times_of_day
    hourly_yesterday = _hourly(yesterday)
    last_hour = hourly_yesterday[:, -1:]
    shared = [
        1.0,
        usual,
        _mean(usual),
        yesterday,
        _mean(yesterday),
        _mean(yesterday) * usual,
        _mean(hourly_yesterday[:, -OVERNIGHT_MEMORY_HOURS:]),
        last_hour,
        last_hour * np.exp(-clock_hours / OVERNIGHT_MEMORY_HOURS),
        last_hour * usual,
        scaled[:, -2] - last_week,
        scaled[:, -WEEK_DAYS] - usual,
        last_week - usual,
        _mean(last_week - usual),
        all_days - usual,
    ]
    daily = [hourly_yesterday, _hourly(usual), WEEKDAY_WEIGHT * np.eye(WEEK_DAYS)[weekdays]]
    return _stacked(shared, daily), Scaling(level, spread, usual)


def regressor_features(days_before: np.ndarray, today: np.ndarray, weekdays: np.ndarray) -> Features:
    """From a regressor's values on each day and the MEMORY_DAYS before it."""
    usual, yesterday = _usual_and_yesterday(days_before, weekdays)
    # With the day itself, so that a rare flag such as a holiday has a spread when it is raised.
    with_today = np.concatenate([days_before, today[:, None]], axis=1)
    size = np.abs(with_today).max(axis=(1, 2))
    spread = np.maximum(with_today.std(axis=(1, 2)), LEAST_SPREAD * size + np.finfo(float).tiny)[:, None]
    anomaly = (today - usual) / spread
    yesterday = yesterday / spread
    last_week = (days_before[:, -WEEK_DAYS:].mean(axis=1) - usual) / spread
    shared = [anomaly, _mean(anomaly), yesterday, _mean(yesterday), last_week, _mean(last_week)]
    return _stacked(shared, [_hourly(anomaly)])


def _level_and_spread(days_before: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    week = days_before[:, -WEEK_DAYS:].reshape(len(days_before), -1)
    level = np.median(week, axis=1, keepdims=True)
    recent = days_before[:, -SPREAD_DAYS:].reshape(len(days_before), -1)
    spread = _mean(np.abs(recent - np.median(recent, axis=1, keepdims=True)))
    return level, np.maximum(spread, LEAST_SPREAD_SHARE * np.abs(level) + LEAST_SPREAD)


def _usual_and_yesterday(days_before: np.ndarray, weekdays: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The usual profile of each day, and how far the day before lay from its own."""
    kinds_before = _KIND_OF_WEEKDAY[(weekdays[:, None] - _AGES_DAYS) % WEEK_DAYS]

    def profile(kinds: np.ndarray) -> np.ndarray:
        weights = _AGE_WEIGHTS * (kinds_before == kinds[:, None])
        shares = weights / weights.sum(axis=1, keepdims=True)
        return (shares[:, None] @ days_before)[:, 0]

    return profile(_KIND_OF_WEEKDAY[weekdays]), days_before[:, -1] - profile(kinds_before[:, -1])


def _mean(values: np.ndarray) -> np.ndarray:
    return values.mean(axis=1, keepdims=True)


def _hourly(values: np.ndarray) -> np.ndarray:
    return values.reshape(len(values), 24, -1).mean(axis=2)


def _stacked(shared: list, daily: list[np.ndarray]) -> Features:
    return Features(np.stack(np.broadcast_arrays(*shared), axis=2), np.hstack(daily))
