"""A series over the study and as far back before it as its record reaches, for whatever learns from it."""

from dataclasses import dataclass
from functools import cached_property
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from simulator.scenario.keys import Key
from simulator.scenario.records import source_id
from simulator.scenario.sampler import Sampler
from simulator.scenario.schema.series import Series
from simulator.scenario.study import Study, once_per_study
from simulator.series.calendar import Calendar

GENERATED_DAYS = 364
"""The history of a series that is a constant or a shape, and so has no first day."""
MOST_DAYS = 36_525


@dataclass(frozen=True, eq=False)
class History:
    """It runs on to the study's end, so whoever decides on a day reads it through `before`."""

    calendar: Calendar
    """Its days are numbered as the study's, from `-calendar.history_days`; its steps are not."""
    values: np.ndarray
    """One for each step, scaled and shaped as in the study. NaN where the record has none."""

    @cached_property
    def first_day(self) -> int:
        """The first that has a value."""
        first_step = np.isnan(self.values).argmin()
        days_before = np.searchsorted(self.calendar.day_starts, first_step, side="right") - 1
        return int(days_before) - self.calendar.history_days

    def before(self, day: int) -> pd.Series:
        """The values up to the midnight that opens `day`, by local time and without the gaps."""
        known = slice(self.calendar.steps(day).start)
        return pd.Series(self.values[known], self.calendar.local[known], copy=True).dropna()


@once_per_study
def price_history(study: Study) -> History:
    """The day-ahead price."""
    price = study.scenario.market.price
    calendar = study.calendar.with_history(_recorded_days(study, price))
    values = values_on(calendar, study, ("market", "price"), price)
    # Noise depends a little on where it starts, and the study's own values are the actual ones.
    values[-len(study.actual.price) :] = study.actual.price
    return History(calendar, values)


def values_on(calendar: Calendar, study: Study, key: Key, series: Series | None) -> np.ndarray:
    """Any series of the study on a calendar with a longer history."""
    return Sampler(study.scenario, calendar, study.draws, study.sources).values(key, series)


def _recorded_days(study: Study, series: Series) -> int:
    """How many days before the study the series begins."""
    if not series.is_recorded:
        return GENERATED_DAYS
    calendar = study.calendar
    record = study.sources[source_id(series, calendar.timezone)].record
    first_instant = pd.Timestamp(record.starts[0], tz="UTC")
    first_recorded = first_instant.tz_convert(ZoneInfo(calendar.timezone)).date()
    moved_years = (series.from_year or calendar.start.year) - calendar.start.year
    first_read = (pd.Timestamp(calendar.start) + pd.DateOffset(years=moved_years)).date()
    # With from_year, the two spans may differ by a leap day.
    leap_day = 1 if moved_years else 0
    return min((first_read - first_recorded).days + leap_day, MOST_DAYS)
