"""The level of recent prices, with which water values rise and fall.

A day's price is taken as level × season × shape. Values are trained on past shapes at one level, and a window
gets them at the level that it knows. The half-lives were chosen on German prices of 2019 and 2020.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from simulator.series.calendar import Calendar

RECENT_HALF_LIFE_DAYS = 7
"""The age at which a day counts half in the level that the next days are expected to have."""
LONGEST_HALF_LIFE_DAYS = 365
"""Likewise for the level that a lake can wait for, however large it is."""
TRAINING_HALF_LIFE_DAYS = 30
"""Likewise for the level against which past weeks are measured."""
START_UP_DAYS = 14
LEAST_SHARE = 0.05
"""Of the past's mean size. It keeps a run of free or negative days from taking the level to zero."""
YEAR_DAYS = 365
SEASON_WIDTH_DAYS = 45
"""Over which the season's factors are smoothed."""
LONE_YEAR_TRUST = 0.5
"""The share of one year's pattern that counts as its season, with no second year to check it."""


@dataclass(frozen=True, eq=False)
class PriceLevel:
    """What was learnt before the study. Prices come as daily means, by the days' numbers in the study."""

    past_means: pd.Series

    def factor(self, means: pd.Series, horizon_days: float) -> float:
        """The level to expect for so long after the last of these days, over the opening level.

        The further ahead it is to hold, the further back it looks.
        """
        half_life_days = min(max(horizon_days, RECENT_HALF_LIFE_DAYS), LONGEST_HALF_LIFE_DAYS)
        level = self._levels(means, half_life_days).iloc[-1]
        return float(level / self._past_levels.iloc[-1])

    def to_opening_level(self, days: np.ndarray) -> np.ndarray:
        """The factors that bring the prices of weeks that begin on these past days to the opening level.

        A week is measured against the level of its eve, as a window's future is against the level it knows.
        """
        levels = self._past_levels
        return np.asarray(levels.iloc[-1] / np.interp(days - 1, levels.index, levels))

    @cached_property
    def _least(self) -> float:
        return LEAST_SHARE * float(self.past_means.abs().mean()) or 1.0

    @cached_property
    def _season(self) -> np.ndarray:
        return _seasonal_factors(self.past_means.clip(lower=self._least))

    @cached_property
    def _past_levels(self) -> pd.Series:
        return self._levels(self.past_means, TRAINING_HALF_LIFE_DAYS)

    def _levels(self, means: pd.Series, half_life_days: float) -> pd.Series:
        """At the end of each day. A day with a gap changes nothing."""
        means = means.dropna()
        without_season = means.clip(lower=self._least) / self._season[day_of_year(means.index.to_numpy())]
        # The record's first days have no past, and one odd day would be their whole level.
        without_season.iloc[:START_UP_DAYS] = without_season.iloc[:START_UP_DAYS].mean()
        return without_season.ewm(halflife=half_life_days).mean()


def day_of_year(day: np.ndarray | int) -> np.ndarray:
    """Counted from the date on which the study starts."""
    return np.mod(day, 365.25).astype(int) % YEAR_DAYS


def daily_means(prices: np.ndarray, calendar: Calendar, end_day: int) -> pd.Series:
    """Of prices on a calendar's steps, by day up to the one before `end_day`. NaN for a day with a gap."""
    days = np.arange(-calendar.history_days, end_day)
    edges = calendar.day_starts[: len(days) + 1]
    return pd.Series(np.add.reduceat(prices[: edges[-1]], edges[:-1]) / np.diff(edges), days)


def _seasonal_factors(means: pd.Series) -> np.ndarray:
    """By day of the year: the whole past years' pattern about their trend, as far as they agree on it."""
    logs = np.log(means.loc[means.first_valid_index() :].interpolate())
    year_count = len(logs) // YEAR_DAYS
    if not year_count:
        return np.ones(YEAR_DAYS)
    trend = logs.rolling(YEAR_DAYS, center=True).mean().bfill().ffill()
    smooth = (logs - trend).rolling(SEASON_WIDTH_DAYS, center=True, min_periods=1).mean()
    # Whole years back from the study's start, so that each row begins on its date.
    first_days = np.round(-365.25 * np.arange(1, year_count + 1)).astype(int).clip(min=logs.index[0])
    patterns = np.array([smooth.loc[first : first + YEAR_DAYS - 1] for first in first_days])
    patterns -= patterns.mean(axis=1, keepdims=True)
    mean_pattern = patterns.mean(axis=0)
    trust = LONE_YEAR_TRUST
    if year_count > 1:
        # The share of the mean pattern's variance that is more than the years' own scatter would give.
        scatter = patterns.var(axis=0, ddof=1).mean() / year_count
        trust = 1 - scatter / max(mean_pattern.var(), scatter, 1e-12)
    return np.asarray(np.exp(trust * mean_pattern))
