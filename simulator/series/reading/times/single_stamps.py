"""Intervals of rows that give one time each, which may be their start or their end."""

import numpy as np

from simulator.errors import InputError
from simulator.series.clock import DAY_S, HOUR_S
from simulator.series.options import FileOptions
from simulator.series.reading.parsing.texts import matches
from simulator.series.reading.times import spacing
from simulator.series.reading.times.days import as_local_dates, calendar_spans, whole_days
from simulator.series.reading.times.local import Intervals, LocalRows
from simulator.series.reading.times.numbered import PERIOD_LENGTHS_S, numbers_in


def stamp_intervals(rows: LocalRows, stated_side: str | None, options: FileOptions) -> Intervals:
    """`stated_side` is what the file or its publisher says that a stamp marks."""
    length_s = round(60 * options.interval_minutes) if options.interval_minutes else None
    may_be_days = (length_s or DAY_S) % DAY_S == 0
    # One stamp alone does not show that the rows are days.
    has_several = length_s is not None or np.ptp(rows.written.days) > 0
    may_be_midday = may_be_days and has_several and not (options.stamp or stated_side)
    rows = as_local_dates(rows, may_be_midday)

    written = rows.written
    if may_be_days and not written.clock_s.any() and (has_several or not written.has_clock):
        side = options.stamp or (stated_side if written.has_clock else None)
        return _dated_intervals(rows, side == "end", length_s)

    side = options.stamp or stated_side or _side_shown(rows)
    rows.table.notes.append(f"stamps: the {side} of each interval")
    closing = side == "end"
    instants_s, exists = rows.ends(written.wall_s) if closing else rows.starts(written.wall_s)
    lengths_s = np.full(len(instants_s), length_s or 0)
    if length_s is None:
        lengths_s[exists] = _lengths_s(rows, instants_s, exists, closing)
    starts_s = instants_s - lengths_s if closing else instants_s
    return Intervals(starts_s, starts_s + lengths_s, exists)


def _dated_intervals(rows: LocalRows, closing: bool, length_s: int | None) -> Intervals:
    written = rows.written
    if length_s is None:
        return whole_days(rows, *calendar_spans(written.days, written.month_only, closing))
    length_days = length_s // DAY_S
    first_days = written.days - length_days if closing else written.days
    return whole_days(rows, first_days, first_days + length_days)


def _lengths_s(rows: LocalRows, instants_s: np.ndarray, exists: np.ndarray, closing: bool) -> np.ndarray:
    table = rows.table
    if closing and (numbered_s := _lengths_by_number_s(rows)) is not None:
        return numbered_s[exists]
    if minutes := table.format.layout.interval_minutes:
        return np.full(exists.sum(), 60 * minutes)
    spaced_s = spacing.lengths_s(instants_s[exists], closing)
    if spaced_s is None:
        raise InputError(
            f"{table.label}: the times are too few or too irregular to show how long each row lasts. "
            "Set interval_minutes, or check time_column."
        )
    return spaced_s


def _lengths_by_number_s(rows: LocalRows) -> np.ndarray | None:
    """Period 163 that ends at 13:35 lasts five minutes. AEMO's files may hold a single time, or a sample."""
    table = rows.table
    for index in table.find("period id"):
        if matches(table.column(index), r"[1-9]\d{0,2}").all():
            since_midnight_s = (rows.written.clock_s - 1) % DAY_S + 1
            lengths_s = since_midnight_s / numbers_in(table, index)
            if np.isin(lengths_s, PERIOD_LENGTHS_S).all():
                return lengths_s.astype(np.int64)
    return None


def _side_shown(rows: LocalRows) -> str:
    """Stamps are starts, unless they reach 24:00. Whole days from 01:00 to 00:00 could be either."""
    written = rows.written
    if (written.clock_s == DAY_S).any() and written.clock_s.all():
        return "end"
    walls_s = np.unique(written.wall_s)
    if len(walls_s) <= 12:
        return "start"
    step_s = walls_s[1] - walls_s[0]
    spans_whole_days = walls_s[0] % DAY_S == step_s and walls_s[-1] % DAY_S == 0
    # In UTC, the days of a zone one hour west also run from 01:00 to 00:00, but no market's do.
    is_utc = rows.timezone == "UTC" or (written.offsets_s == 0).all()
    if spans_whole_days and not (is_utc and step_s > HOUR_S):
        rows.table.refuse(
            written.wall_s == walls_s[0],
            "is one step after midnight and the last time is midnight, so the times may mark the end of "
            'each interval. Set stamp to "end" or "start".',
            written.texts,
        )
    return "start"
