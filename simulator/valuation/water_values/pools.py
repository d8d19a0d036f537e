"""Which weeks of a record may stand in for a week of a sample year, without showing it the future."""

from datetime import date

import numpy as np
import pandas as pd

from simulator import limits
from simulator.scenario.keys import Key
from simulator.scenario.schema.series import Series
from simulator.scenario.study import Study
from simulator.valuation.water_values.bootstrap import LEAST_BLOCKS, Blocks
from simulator.valuation.water_values.samples import DAYS

GRID_LIMITS = ("max_generation_mw", "max_pumping_mw")

Uses = list[tuple[Key, Series]]
"""The series that read one record."""


def is_changed_inflow(study: Study, key: Key) -> bool:
    """Whether `[inflow]` applies to a series."""
    is_inflow = key[0] == "reservoirs" and key[2] == "inflow"
    return is_inflow and study.scenario.inflow.covers(key[1])


def date_read(study: Study, key: Key, series: Series, day: date) -> np.datetime64:
    """The date in the record that a day of the study reads."""
    start, changes = study.calendar.start, study.scenario.inflow
    year, shift_days = series.from_year, 0
    if is_changed_inflow(study, key):
        year, shift_days = changes.year or year, changes.shift_days
    moved = pd.Timestamp(day) + pd.DateOffset(years=(year or start.year) - start.year)
    return np.datetime64(moved.date()) - shift_days


class Pools:
    """A pool is a mask on the record's blocks. `is_in_sample` is set once one holds the study's time."""

    def __init__(self, study: Study, blocks: Blocks, uses: Uses) -> None:
        self.blocks, self.is_in_sample = blocks, False
        first_dates = [date_read(study, key, series, study.calendar.start) for key, series in uses]
        days_in = np.array([blocks.days_after(first_date) for first_date in first_dates])
        self.is_past = (days_in <= -blocks.days).all(axis=0)

        def lies_outside(days: int) -> np.ndarray:
            return np.asarray(((days_in <= -blocks.days) | (days_in >= days)).all(axis=0))

        self.is_outside_study = lies_outside(study.calendar.days)
        self.is_another_year = lies_outside(max(study.calendar.days, DAYS) + limits.LOOKAHEAD_DAYS)
        # Rivers and operating limits live by their seasons. Prices and demand can do with any past week.
        self.is_seasonal = all(key[0] == "reservoirs" or key[-1] in GRID_LIMITS for key, _ in uses)
        self.study, self.first_use = study, uses[0]
        self.is_replayed = any(
            series.from_year or (is_changed_inflow(study, key) and study.scenario.inflow.year)
            for key, series in uses
        )

    def for_day(self, day: date) -> np.ndarray:
        if not self.is_seasonal:
            # With from_year, the record's weekends fall on other weekdays of the study.
            day = date_read(self.study, *self.first_use, day).astype(date)
        pool = self._out_of_sample(day)
        if pool is None:
            self.is_in_sample = True
            return self._in_sample(day)
        return pool

    def _out_of_sample(self, day: date) -> np.ndarray | None:
        blocks, same_weekday = self.blocks, self.blocks.same_weekday(day)
        past = same_weekday & self.is_past
        pool = blocks.nearest_in_season(day, past)
        if not self.is_seasonal:
            return past if pool is None and past.sum() >= LEAST_BLOCKS else pool
        # A replayed year is one of many, and those after it tell of the climate as much as those before.
        if pool is None or self.is_replayed:
            return blocks.nearest_in_season(day, same_weekday & self.is_another_year)
        return pool

    def _in_sample(self, day: date) -> np.ndarray:
        """As far as the record allows, the study is still left out, and above all this very week."""
        blocks = self.blocks
        alike = blocks.same_weekday(day) & (blocks.dates != np.datetime64(day))
        outside = alike & self.is_outside_study
        for allowed in (outside, alike):
            if (pool := blocks.nearest_in_season(day, allowed)) is not None:
                return pool
        if outside.sum() >= LEAST_BLOCKS:
            return outside
        return alike if alike.any() else np.ones_like(alike)
