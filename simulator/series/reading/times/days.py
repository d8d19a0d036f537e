"""Rows that stand for whole days, weeks, months or years of the local calendar."""

from dataclasses import replace

import numpy as np

from simulator.series.clock import DAY_S, HOUR_S, to_utc, to_wall
from simulator.series.reading.times.local import Intervals, LocalRows
from simulator.series.reading.times.written import WrittenTimes

# Noon, on a clock that may be an hour or two from the gauge's own.
_MIDDAY_S = (10 * HOUR_S, 14 * HOUR_S)


def as_local_dates(rows: LocalRows, may_be_midday: bool) -> LocalRows:
    """Stamps that stand for a local day, as its midnight in UTC or as its noon, become that day's date."""
    written = rows.written
    if not written.clock_s.any():
        return rows
    local_s = written.wall_s
    has_offsets = not np.isnan(written.offsets_s).any()
    if has_offsets:
        local_s = to_wall(written.wall_s - written.offsets_s.astype(np.int64), rows.timezone)
    if has_offsets and not (local_s % DAY_S).any():
        return replace(rows, written=_dates(written, local_s))
    if not may_be_midday:
        return rows
    for wall_s in (local_s, written.wall_s):
        if _is_each_midday(wall_s):
            rows.table.notes.append("stamps: one a day, around noon, so each covers its whole day")
            return replace(rows, written=replace(_dates(written, wall_s), has_clock=False))
    return rows


def _dates(written: WrittenTimes, wall_s: np.ndarray) -> WrittenTimes:
    no_offsets_s = np.full(len(wall_s), np.nan)
    return replace(written, days=wall_s // DAY_S, clock_s=np.zeros_like(wall_s), offsets_s=no_offsets_s)


def _is_each_midday(wall_s: np.ndarray) -> bool:
    clock_s = wall_s % DAY_S
    earliest_s, latest_s = clock_s.min(), clock_s.max()
    if earliest_s < _MIDDAY_S[0] or latest_s > min(_MIDDAY_S[1], earliest_s + HOUR_S):
        return False
    return len(np.unique(wall_s)) == len(np.unique(wall_s // DAY_S))


def whole_days(rows: LocalRows, first_days: np.ndarray, days_after: np.ndarray) -> Intervals:
    """Intervals from midnight to midnight."""
    starts_s, _, _ = to_utc(first_days * DAY_S, rows.timezone)
    ends_s, _, _ = to_utc(days_after * DAY_S, rows.timezone)
    offsets_s = rows.written.offsets_s
    has_offset = ~np.isnan(offsets_s)
    midnights_s = rows.written.days * DAY_S
    local_midnights_s, _, _ = to_utc(midnights_s, rows.timezone)
    is_of_other_zone = has_offset & (midnights_s - offsets_s != local_midnights_s)
    if is_of_other_zone.any():
        local_offsets_s = first_days * DAY_S - starts_s
        offsets_s = np.where(has_offset, offsets_s, local_offsets_s).astype(np.int64)
        starts_s, ends_s = _days_at_offsets(first_days, days_after, offsets_s)
    return Intervals(starts_s, ends_s, ends_s > starts_s)


def _days_at_offsets(
    first_days: np.ndarray, days_after: np.ndarray, offsets_s: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Midnights of an unknown zone: each row ends where the next starts, across that zone's clock changes."""
    starts_s = first_days * DAY_S - offsets_s
    known_days, row_of_day = np.unique(first_days, return_index=True)
    following = np.minimum(np.searchsorted(known_days, days_after), len(known_days) - 1)
    has_next = known_days[following] == days_after
    next_starts_s = starts_s[row_of_day[following]]
    return starts_s, np.where(has_next, next_starts_s, days_after * DAY_S - offsets_s)


def calendar_spans(days: np.ndarray, month_only: bool, closing: bool) -> tuple[np.ndarray, np.ndarray]:
    """The first day and the day after the last of each row's day, week, month or year.

    With `closing`, each date is the midnight at which its row ends.
    """
    if month_only:
        return _spans_around(days, "M")
    dates = np.unique(days).astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    day_of_month = (dates - months).astype(np.int64) + 1
    spaces = np.diff(dates).astype(np.int64)
    # Records dated at the month's end often keep 28 February in leap years.
    at_month_ends = (day_of_month >= 28).all()
    at_mid_months = np.isin(day_of_month, (14, 15, 16)).all()
    on_one_day = at_month_ends or at_mid_months or np.ptp(day_of_month) == 0
    is_monthly = len(dates) > 1 and on_one_day and spaces.min() >= 28
    if not is_monthly:
        is_weekly = len(spaces) > 1 and spaces.min() == 7 and not (spaces % 7).any()
        length = 7 if is_weekly else 1
        return (days - length, days) if closing else (days, days + length)

    months_of_year = set(months.astype(np.int64) % 12 + 1)
    is_yearly = months_of_year == ({12} if at_month_ends else {1})
    closes_month_before = closing and (day_of_month == 1).all()
    days_within = days - 1 if closes_month_before else days
    return _spans_around(days_within, "Y" if is_yearly else "M")


def _spans_around(days: np.ndarray, unit: str) -> tuple[np.ndarray, np.ndarray]:
    """The first day of each day's month ("M") or year ("Y"), and that of the next."""
    spans = days.astype("datetime64[D]").astype(f"datetime64[{unit}]")
    return _first_days(spans), _first_days(spans + 1)


def _first_days(spans: np.ndarray) -> np.ndarray:
    return spans.astype("datetime64[D]").astype(np.int64)
