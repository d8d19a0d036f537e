"""Intervals of rows that give both their start and their end."""

import numpy as np
import pandas as pd

from simulator.series.clock import DAY_S, HOUR_S, to_utc, utc_offsets_s
from simulator.series.reading.times.days import whole_days
from simulator.series.reading.times.local import Intervals, LocalRows
from simulator.series.reading.times.written import WrittenTimes

_NEAR_CHANGE_S = 2 * HOUR_S


def range_intervals(rows: LocalRows, end: WrittenTimes) -> Intervals:
    start = rows.written
    at_midnight = not start.clock_s.any() and not end.clock_s.any()
    if at_midnight and (not start.has_clock or (end.days > start.days).all()):
        days_after = end.days + _includes_last_day(start.days, end.days)
        rows.table.refuse(days_after <= start.days, "ends before it starts. Correct it.", start.texts)
        return whole_days(rows, start.days, days_after)

    starts_s, exists = rows.starts(start.wall_s)
    lengths_s = _written_lengths_s(start, end)
    is_local = np.isnan(end.offsets_s - start.offsets_s)
    # A long row may hold a clock change, so its end is looked up on its own.
    is_long = is_local & (lengths_s > _NEAR_CHANGE_S)
    long_ends_s, _, _ = to_utc((start.wall_s + lengths_s)[is_long], rows.timezone)
    lengths_s[is_long] = long_ends_s - starts_s[is_long]

    # Next to a clock change, operators write ends that are an hour or a day off.
    before_s = utc_offsets_s(starts_s - _NEAR_CHANGE_S, rows.timezone)
    after_s = utc_offsets_s(starts_s + _NEAR_CHANGE_S, rows.timezone)
    is_doubtful = is_local & ~is_long & (before_s != after_s)
    lengths_s = _as_the_rows_around(lengths_s, is_doubtful, starts_s)
    problem = "does not end after it starts. Correct its end."
    rows.table.refuse(exists & (lengths_s <= 0), problem, start.texts)
    return Intervals(starts_s, starts_s + lengths_s, exists)


def _includes_last_day(first_days: np.ndarray, last_days: np.ndarray) -> bool:
    """A range from 1 to 31 January includes the 31st; one from 1 January to 1 February ends at midnight."""
    if (last_days == first_days).any():
        return True
    if len(last_days) == 1:
        day_after = (last_days[0] + 1).astype("datetime64[D]")
        ends_its_month = day_after == day_after.astype("datetime64[M]")
        return bool(ends_its_month and last_days[0] > first_days[0] + 1)
    # Take whichever lets more rows join up.
    joins_if_included = np.isin(last_days + 1, first_days).sum()
    joins_if_excluded = np.isin(last_days, first_days).sum()
    return bool(joins_if_included > joins_if_excluded)


def _written_lengths_s(start: WrittenTimes, end: WrittenTimes) -> np.ndarray:
    offset_change_s = np.nan_to_num(end.offsets_s - start.offsets_s).astype(np.int64)
    lengths_s = end.wall_s - start.wall_s - offset_change_s
    # "00:00 - 00:59:59" and "00:00 - 00:59" are whole hours.
    lacks_a_second = lengths_s % 60 == 59
    lacks_a_minute = lengths_s % 300 == 240
    lengths_s += 1 * lacks_a_second + 60 * lacks_a_minute
    # "23:00 - 00:00" ends on the next day.
    ends_next_day = (end.clock_s == 0) & (end.days == start.days) & (lengths_s < 0)
    return lengths_s + DAY_S * ends_next_day


def _as_the_rows_around(lengths_s: np.ndarray, is_doubtful: np.ndarray, starts_s: np.ndarray) -> np.ndarray:
    """A doubtful row lasts as long as the sound one before it, or else after it."""
    order = np.argsort(starts_s, kind="stable")
    sound_s = pd.Series(np.where(is_doubtful, np.nan, lengths_s)[order]).ffill().bfill()
    if sound_s.isna().all():
        sound_s[:] = pd.Series(lengths_s).mode()[0]
    mended_s = lengths_s.copy()
    mended_s[order] = sound_s.to_numpy(np.int64)
    return mended_s
