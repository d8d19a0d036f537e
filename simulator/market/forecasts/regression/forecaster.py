"""Fit to the days before a window, then forecast it day by day."""

from dataclasses import dataclass, field

import numpy as np

from simulator import limits
from simulator.market.forecasts.regression.clock_table import ClockTable, clock_table, columns_of
from simulator.market.forecasts.regression.features import Features, price_features, regressor_features
from simulator.market.forecasts.regression.ridge import Examples, Fit
from simulator.series.calendar import WEEK_DAYS, Calendar

LEAST_EXAMPLES = 7
LEAST_WHOLE_DAYS_OF_WEEK = 4
BLOCK_DAYS = 128
"""Features are worked out for so many days at a time, which bounds the memory."""

TOO_FEW_PRICES = (
    f"The regression needs {WEEK_DAYS + LEAST_EXAMPLES} days of past prices, {LEAST_WHOLE_DAYS_OF_WEEK} of "
    "them in the last week, and falls back on persistence until it has them. "
    "Add earlier prices, or start later."
)
TOO_FEW_REGRESSORS = (
    f"The regression needs {WEEK_DAYS + LEAST_EXAMPLES} past days of every regressor, and falls back on "
    "prices alone until it has them. Add earlier values, or start later."
)


@dataclass(eq=False)
class _Window:
    """One day's forecast, as far as it has been asked for."""

    fit: Fit
    """To prices alone, since the regressors of later days are not known yet."""
    days: list[np.ndarray] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class PriceRegression:
    """It holds the study's prices too, but the forecast for a day reads only the rows before that day."""

    def __init__(self, calendar: Calendar, prices: np.ndarray, regressors: list[np.ndarray]) -> None:
        self._calendar, self._columns = calendar, columns_of(calendar)
        self._prices = clock_table(calendar, prices)
        first_weekday = calendar.date_of(-calendar.history_days).weekday()
        self._weekdays = (first_weekday + np.arange(len(self._prices.values))) % WEEK_DAYS
        self._has_recent_prices = _has_recent_values(self._prices)
        self._on_prices = self._price_examples()
        self._regressors = [clock_table(calendar, values) for values in regressors]
        self._has_regressors = np.all(
            [table.is_whole & _has_recent_values(table) for table in self._regressors], axis=0
        )
        self._on_regressors = self._regressor_examples() if regressors else None
        self._windows: dict[int, _Window] = {}

    def forecast(self, day: int, days: int, notes: list[str]) -> np.ndarray | None:
        """On the calendar's steps. None, and a note, where the past is too short."""
        row = day + self._calendar.history_days
        if not self._has_recent_prices[row] or self._on_prices.is_usable[:row].sum() < LEAST_EXAMPLES:
            notes.append(TOO_FEW_PRICES)
            return None
        if row not in self._windows:
            self._windows[row] = _Window(self._on_prices.fit_before(row))
        window = self._windows[row]
        while len(window.days) < days:
            window.days.append(self._next_day(row, window))
        notes += window.notes
        columns = [self._columns[self._calendar.steps(day + lead)] for lead in range(days)]
        return np.concatenate([prices[each] for prices, each in zip(window.days, columns, strict=False)])

    def _next_day(self, row: int, window: _Window) -> np.ndarray:
        """The window's earlier forecasts stand in for the prices that are not known yet."""
        lead = len(window.days)
        days_before = np.vstack([self._prices.days_before[row], *window.days])[lead:]
        weekday = self._weekdays[[row + lead]]
        features, scaling = price_features(days_before[None], weekday)
        fit = window.fit
        examples = self._on_regressors
        if lead == 0 and examples is not None:
            if self._has_regressors[row] and examples.is_usable[:row].sum() >= LEAST_EXAMPLES:
                # Regressors often have a shorter record, which must not undo what the prices' has taught.
                fit = examples.fit_before(row, prior=window.fit)
                features = examples.features[row : row + 1]
            else:
                window.notes.append(TOO_FEW_REGRESSORS)
        prices = scaling.prices(fit.anomalies(features))[0]
        return np.clip(prices, -limits.MONEY, limits.MONEY)

    def _price_examples(self) -> Examples:
        table = self._prices
        blocks, anomalies = [], []
        for rows in self._blocks():
            features, scaling = price_features(table.days_before[rows], self._weekdays[rows])
            blocks.append(features)
            anomalies.append(scaling.anomalies(table.values[rows]))
        is_usable = table.is_whole & self._has_recent_prices
        return Examples(_joined(blocks), np.vstack(anomalies), is_usable)

    def _regressor_examples(self) -> Examples:
        features = self._on_prices.features
        for table in self._regressors:
            blocks = [
                regressor_features(table.days_before[rows], table.values[rows], self._weekdays[rows])
                for rows in self._blocks()
            ]
            features = features.beside(_joined(blocks))
        is_usable = self._on_prices.is_usable & self._has_regressors
        return Examples(features, self._on_prices.anomalies, is_usable)

    def _blocks(self) -> list[slice]:
        return [slice(first, first + BLOCK_DAYS) for first in range(0, len(self._weekdays), BLOCK_DAYS)]


def _has_recent_values(table: ClockTable) -> np.ndarray:
    """Whether each day lies past the record's first week, and most of the week before it is on record."""
    rows = np.arange(len(table.is_whole))
    whole_days_before = np.r_[0, np.cumsum(table.is_whole)]
    whole_days_of_week = whole_days_before[rows] - whole_days_before[np.maximum(rows - WEEK_DAYS, 0)]
    return (rows >= table.first_row + WEEK_DAYS) & (whole_days_of_week >= LEAST_WHOLE_DAYS_OF_WEEK)


def _joined(blocks: list[Features]) -> Features:
    shared = np.concatenate([block.shared for block in blocks])
    return Features(shared, np.concatenate([block.daily for block in blocks]))
