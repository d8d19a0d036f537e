"""The time columns as clock readings, before any zone is applied."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from simulator.series.clock import DAY_S
from simulator.series.options import FileOptions
from simulator.series.reading.parsing import dates, stamps, zones
from simulator.series.reading.parsing.numerals import NUMBER
from simulator.series.reading.parsing.period_labels import BLOCK
from simulator.series.reading.parsing.texts import TEXT, distinct, matches, split
from simulator.series.reading.tables.blocks import SUMMARY
from simulator.series.reading.tables.text_table import TextTable
from simulator.series.reading.times.roles import ColumnRoles

_FOOTER = rf"{SUMMARY}|\W*(rows?|records?|source|quelle|fuente|notes?|generated|exported|page|end)\b.*"
_MOST_OFFSETS = 5


@dataclass(frozen=True)
class WrittenTimes:
    """One time for each row, as written."""

    texts: pa.Array
    days: np.ndarray
    clock_s: np.ndarray
    #: The stated offset from UTC, or NaN.
    offsets_s: np.ndarray
    has_clock: bool
    month_only: bool

    @property
    def wall_s(self) -> np.ndarray:
        return self.days * DAY_S + self.clock_s


class _TimeTexts(NamedTuple):
    #: What a message quotes.
    whole: pa.Array
    dates: pa.Array
    clocks: pa.Array


def date_texts(table: TextTable, roles: ColumnRoles) -> pa.Array:
    """The text that holds each row's date."""
    if roles.stamp is None:
        parts = [table.column(index) for index in (roles.year, roles.month, roles.day) if index is not None]
        return pc.utf8_trim(pc.binary_join_element_wise(*parts, pa.scalar("-", TEXT)), "-")
    return stamps.spell_out(table.column(roles.stamp), table.format.counts_from_1904)


def with_dates_filled_down(table: TextTable, roles: ColumnRoles) -> TextTable:
    """A date that stands only beside its day's first hour, as in a merged cell, is given to the rest."""
    if roles.stamp is None or roles.part_of_day is None:
        return table
    has_no_date = matches(table.column(roles.stamp), "")
    positions = np.arange(len(has_no_date))
    dated_above = np.maximum.accumulate(np.where(has_no_date, 0, positions))
    is_hour = matches(table.column(roles.part_of_day), r"H?\d.*")
    takes_date = has_no_date & is_hour & (table.parts[dated_above] == table.parts)
    # A few blanks among dated rows are damage, and might belong to either day.
    if 2 * takes_date.sum() < len(positions):
        return table
    table.notes.append("dates: each holds until the next")
    return table.with_cells_from(roles.stamp, np.where(takes_date, dated_above, positions))


def timed_rows(table: TextTable, roles: ColumnRoles, value: int) -> np.ndarray:
    """Which rows are data. A row with neither a time nor a number is a remark; so is a labelled total."""
    texts = date_texts(table, roles)
    is_numeric = matches(table.column(value), NUMBER)
    is_total = matches(texts, _FOOTER)
    if roles.part_of_day is not None:
        is_total |= matches(table.column(roles.part_of_day), _FOOTER)
    is_timed = matches(texts, r"\d.*\d.*|[a-zé]{2,10}[.,]?[- /]\d.*") & ~is_total
    # A remark may open with a digit too, so the few doubtful rows get the slow test.
    is_plainly_stamp = matches(texts, r"[-+\d/.: TZ]{8,}")
    for row in np.flatnonzero(is_timed & ~is_numeric & ~is_plainly_stamp):
        is_timed[row] = stamps.is_stamp(texts[row].as_py())

    is_total |= matches(table.column(0), _FOOTER)
    # A last row with a number but no time is a sum under the column.
    if len(is_timed) and not texts[-1].as_py():
        is_total[-1] = True
    problem = "is not a time, but the row has a value. Correct or remove it."
    table.refuse(is_numeric & ~is_timed & ~is_total, problem, texts)
    return is_timed


def read_times(
    table: TextTable, roles: ColumnRoles, options: FileOptions, timezone: str
) -> tuple[WrittenTimes, WrittenTimes | None]:
    """Each row's time, and its end where the file gives one."""
    starts, ends = _start_and_end_texts(table, roles)
    has_hours = roles.hour is not None or roles.period is not None
    order = options.date_order or _date_order(table, starts, has_hours)
    start = _parse(table, roles, starts, order, timezone)

    has_no_date = matches(ends.dates, "")
    has_no_end = has_no_date & matches(ends.clocks, "")
    if has_no_end.any():
        return start, None
    if has_no_date.any():
        ends = _TimeTexts(starts.whole, pc.if_else(has_no_date, starts.dates, ends.dates), ends.clocks)
    return start, _parse(table, roles, ends, order, timezone)


def _start_and_end_texts(table: TextTable, roles: ColumnRoles) -> tuple[_TimeTexts, _TimeTexts]:
    """An end's date or clock is empty where the file gives none."""
    texts = date_texts(table, roles)
    firsts, lasts = stamps.split_range(texts)
    if roles.end_stamp is not None:
        lasts = stamps.spell_out(table.column(roles.end_stamp), table.format.counts_from_1904)
    start_dates, start_clocks = split(firsts, stamps.DATE_AND_CLOCK)
    end_dates, end_clocks = split(lasts, stamps.DATE_AND_CLOCK)

    if roles.clock is not None:
        clock_cells = table.column(roles.clock)
        texts = pc.binary_join_element_wise(texts, clock_cells, pa.scalar(" ", TEXT))
        # POS_04_08 becomes the range 04-08.
        clocks = pc.replace_substring_regex(stamps.without_letters(clock_cells), BLOCK, r"\2-\3")
        start_clocks, end_clocks = split(clocks, stamps.CLOCK_RANGE)
        if roles.end_clock is not None:
            end_clocks = stamps.without_letters(table.column(roles.end_clock))
    elif matches(end_dates, r"\d{1,2}:\d\d.*").all():
        # In "2024-01-31 13:00 - 14:00", what was taken for the end's date is its clock.
        end_dates, end_clocks = start_dates, end_dates
    return _TimeTexts(texts, start_dates, start_clocks), _TimeTexts(lasts, end_dates, end_clocks)


def _date_order(table: TextTable, texts: _TimeTexts, has_hours: bool) -> str:
    date_cells, _ = distinct(texts.dates)
    written_dates = [dates.written_date(cell) for cell in date_cells]
    has_clock = has_hours or len(texts.clocks.unique()) > 1
    order = dates.choose_order(written_dates, table.format.layout.date_order, has_clock)
    if order is None:
        problem = 'reads both day first and month first. Set date_order to "dmy" or "mdy" (or "ymd").'
        raise table.error(0, problem, texts.dates)
    if any(each and len(each.orders) > 1 for each in written_dates):
        table.notes.append(f"date order: {order}")
    if any(each and each.short_year for each in written_dates):
        table.notes.append("two-digit years: taken as 1969 to 2068")
    return order


def _parse(
    table: TextTable, roles: ColumnRoles, texts: _TimeTexts, order: str, timezone: str
) -> WrittenTimes:
    """Each distinct date and clock is parsed once, and its code leads back to the rows."""
    date_cells, date_codes = distinct(texts.dates)
    written_dates = [dates.written_date(cell) for cell in date_cells]
    days = np.array([dates.day_number(each, order) for each in written_dates], dtype=np.int64)[date_codes]
    table.refuse(
        days == dates.NO_DATE,
        f"is not a date from {dates.FIRST_YEAR} to {dates.LAST_YEAR}. Correct it, or check date_order.",
        texts.whole,
    )

    clock_cells, clock_codes = distinct(texts.clocks)
    parsed = [stamps.parse_clock(cell) for cell in clock_cells]
    is_invalid = np.array([each is None for each in parsed])[clock_codes]
    table.refuse(is_invalid, "has no valid time of day. Write it as in 13:00.", texts.whole)
    clocks = [each for each in parsed if each]
    clock_s = np.array([seconds for seconds, _ in clocks], dtype=np.int64)[clock_codes]

    offsets_s = _offsets_s(table, [mark for _, mark in clocks], clock_codes, texts.whole, timezone)
    if roles.zone is not None:
        offsets_s = _with_zone_column(table, table.column(roles.zone), offsets_s, timezone)
    offsets_s = _without_strays(table, days * DAY_S + clock_s, offsets_s)
    month_only = all(each and each.month_only for each in written_dates)
    return WrittenTimes(texts.whole, days, clock_s, offsets_s, any(clock_cells), month_only)


def _with_zone_column(table: TextTable, cells: pa.Array, offsets_s: np.ndarray, timezone: str) -> np.ndarray:
    """A column of marks such as EST and EDT gives the offsets that the times themselves lack."""
    if zones.named_zone(cells[0].as_py()) is not None:
        return offsets_s  # It names a zone, which `find_zone` has taken.
    marks, codes = distinct(pc.utf8_upper(cells))
    stated_s = _offsets_s(table, marks, codes, cells, timezone)
    return np.where(np.isnan(offsets_s), stated_s, offsets_s)


def _offsets_s(
    table: TextTable, marks: list[str], codes: np.ndarray, texts: pa.Array, timezone: str
) -> np.ndarray:
    known = {mark: zones.offset_s(mark, timezone) if mark else np.nan for mark in set(marks)}
    table.refuse(
        np.array([known[mark] is None for mark in marks])[codes],
        "has an unknown zone mark. Write an offset such as +01:00, or remove the mark and set timezone.",
        texts,
    )
    # 00:00-01:00, 01:00-02:00 and so on are ranges that look like offsets.
    if len({known[mark] for mark in known if mark}) > _MOST_OFFSETS:
        remedy = "Write a range as 00:00 - 01:00, with spaces."
        raise table.error(0, f"and the rows after it have too many different offsets. {remedy}", texts)
    return np.array([known[mark] for mark in marks], dtype=float)[codes]


def _without_strays(table: TextTable, wall_s: np.ndarray, offsets_s: np.ndarray) -> np.ndarray:
    """Correct an offset that changes for a few rows and changes back while the clock ticks evenly on.

    No zone does that, but Energy-Charts' exports do, and taken at its word it makes a gap and a duplicate.
    """
    order = np.argsort(wall_s, kind="stable")
    corrected_s = offsets_s.copy()
    # Positions in order of time, each the last before the offset changes.
    changes = np.flatnonzero(np.abs(np.diff(offsets_s[order])) > 0)
    for before, last in pairwise(changes):
        strays = order[before + 1 : last + 1]
        with_neighbours = order[max(before - 1, 0) : last + 3]
        steps_s = np.diff(wall_s[with_neighbours])
        ticks_evenly = steps_s[0] > 0 and np.ptp(steps_s) == 0
        is_brief = steps_s.sum() < DAY_S / 2
        offset_after_s = offsets_s[order[last + 1]]
        if ticks_evenly and is_brief and corrected_s[order[before]] == offset_after_s:
            corrected_s[strays] = offset_after_s
            table.notes.append(f"stray offset: {table.place(strays[0])} takes that of the rows around it")
    return corrected_s
