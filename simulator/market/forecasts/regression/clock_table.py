"""A series as a table with one row for each day and one column for each time of day."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from simulator.series.calendar import WEEK_DAYS, Calendar

MEMORY_DAYS = 8 * WEEK_DAYS
"""How many days before a day its features look at."""


@dataclass(frozen=True, eq=False)
class ClockTable:
    """Row 0 is the calendar's first day."""

    values: np.ndarray
    """Gaps are filled from earlier days. Rows before the first whole day are zero."""
    is_whole: np.ndarray
    """Whether each day has all its values on record."""
    days_before: np.ndarray
    """By row, the MEMORY_DAYS rows before it. They hold nothing later from the second recorded week on."""
    first_row: int
    """The first whole day."""


def columns_of(calendar: Calendar) -> np.ndarray:
    """The column of each step."""
    return calendar.clock_minutes // calendar.step_minutes


def clock_table(calendar: Calendar, values: np.ndarray) -> ClockTable:
    table = _by_day_and_clock(calendar, values)
    is_whole = ~np.isnan(table).any(axis=1)
    first_row = int(is_whole.argmax()) if is_whole.any() else len(table)
    table[:first_row] = 0.0
    for row in first_row + np.flatnonzero(~is_whole[first_row:]):
        source_row = row - WEEK_DAYS if row - WEEK_DAYS >= first_row else row - 1
        table[row] = np.where(np.isnan(table[row]), table[source_row], table[row])

    # The first week stands in for the weeks before it.
    rows = np.arange(-MEMORY_DAYS, len(table) - 1)
    rows = np.where(rows < first_row, first_row + (rows - first_row) % WEEK_DAYS, rows)
    padded = table[np.minimum(rows, len(table) - 1)]
    days_before = sliding_window_view(padded, MEMORY_DAYS, axis=0).transpose(0, 2, 1)
    return ClockTable(table, is_whole, days_before, first_row)


def _by_day_and_clock(calendar: Calendar, values: np.ndarray) -> np.ndarray:
    """An hour that the clock repeats has the mean of both; one that it skips has its neighbour's value."""
    steps_by_day = np.diff(calendar.day_starts)
    shape = (len(steps_by_day), 24 * 60 // calendar.step_minutes)
    rows = np.repeat(np.arange(shape[0]), steps_by_day)
    cells = np.ravel_multi_index((rows, columns_of(calendar)), shape)
    counts = np.bincount(cells, minlength=shape[0] * shape[1]).reshape(shape)
    sums = np.bincount(cells, values, minlength=counts.size).reshape(shape)
    table = sums / np.maximum(counts, 1)
    for row, column in np.argwhere(counts == 0):
        present = np.flatnonzero(counts[row])
        table[row, column] = table[row, present[np.abs(present - column).argmin()]]
    return table
