"""The time columns as clock readings, before any zone is applied."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from simulator.series.clock import DAY_S
from simulator.series.options import FileOptions
from simulator.series.reading.parsing import dates, stamps, zones
from simulator.series.reading.parsing.numerals import NUMBER
from simulator.series.reading.parsing.period_labels import BLOCK
from simulator.series.reading.parsing.texts import TEXT, distinct, matches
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
    for row in np.flatnonzero(is_timed & ~is_numeric & ~matches(texts, r"[-+\d/.: TZ]{8,}")):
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
    texts = date_texts(table, roles)
    firsts, lasts = stamps.split_range(texts)
    if roles.end_stamp is not None:
        lasts = stamps.spell_out(table.column(roles.end_stamp), table.format.counts_from_1904)
    start_dates, start_clocks = stamps.split(firsts, stamps.DATE_AND_CLOCK)
    end_dates, end_clocks = stamps.split(lasts, stamps.DATE_AND_CLOCK)
    if roles.clock is not None:
        clocks = pc.replace_substring_regex(
            stamps.without_letters(table.column(roles.clock)), BLOCK, r"\2-\3"
        )
        start_clocks, end_clocks = stamps.split(clocks, stamps.CLOCK_RANGE)
        texts = pc.binary_join_element_wise(texts, table.column(roles.clock), pa.scalar(" ", TEXT))
        if roles.end_clock is not None:
            end_clocks = stamps.without_letters(table.column(roles.end_clock))
    elif matches(end_dates, r"\d{1,2}:\d\d.*").all():
        end_dates, end_clocks = start_dates, end_dates

    has_hours = roles.hour is not None or roles.period is not None
    order = options.date_order or _date_order(table, start_dates, start_clocks, has_hours)
    start = _parse(table, roles, texts, start_dates, start_clocks, order, timezone)
    no_date, no_clock = matches(end_dates, ""), matches(end_clocks, "")
    if (no_date & no_clock).any():
        return start, None
    end_dates = pc.if_else(no_date, start_dates, end_dates)
    return start, _parse(
        table, roles, texts if no_date.any() else lasts, end_dates, end_clocks, order, timezone
    )


def _date_order(table: TextTable, texts: pa.Array, clocks: pa.Array, has_hours: bool) -> str:
    spellings = [dates.written_date(text) for text in distinct(texts)[0]]
    order = dates.choose_order(
        spellings, table.format.layout.date_order, has_hours or len(clocks.unique()) > 1
    )
    if order is None:
        table.refuse(
            np.ones(1, dtype=bool),
            'reads both day first and month first. Set date_order to "dmy" or "mdy" (or "ymd").',
            texts,
        )
    if any(each and len(each.orders) > 1 for each in spellings):
        table.notes.append(f"date order: {order}")
    if any(each and each.short_year for each in spellings):
        table.notes.append("two-digit years: taken as 1969 to 2068")
    return order or ""


def _parse(
    table: TextTable,
    roles: ColumnRoles,
    texts: pa.Array,
    days: pa.Array,
    clocks: pa.Array,
    order: str,
    timezone: str,
) -> WrittenTimes:
    day_texts, day_codes = distinct(days)
    spellings = [dates.written_date(text) for text in day_texts]
    day_numbers = np.array([dates.day_number(each, order) for each in spellings], dtype=np.int64)[day_codes]
    table.refuse(
        day_numbers == dates.NO_DATE,
        f"is not a date from {dates.FIRST_YEAR} to {dates.LAST_YEAR}. Correct it, or check date_order.",
        texts,
    )
    clock_texts, clock_codes = distinct(clocks)
    parsed = [stamps.parse_clock(text) for text in clock_texts]
    table.refuse(
        np.array([each is None for each in parsed])[clock_codes],
        "has no valid time of day. Write it as in 13:00.",
        texts,
    )
    clock_s = np.array([each[0] for each in parsed if each], dtype=np.int64)[clock_codes]
    offsets_s = _offsets_s(table, [each[1] for each in parsed if each], clock_codes, texts, timezone)
    if roles.zone is not None:
        cells = table.column(roles.zone)
        if zones.named_zone(cells[0].as_py()) is None:
            stated_s = _offsets_s(table, *distinct(pc.utf8_upper(cells)), cells, timezone)
            offsets_s = np.where(np.isnan(offsets_s), stated_s, offsets_s)
    offsets_s = _without_strays(table, day_numbers * DAY_S + clock_s, offsets_s)
    month_only = all(each and each.month_only for each in spellings)
    return WrittenTimes(texts, day_numbers, clock_s, offsets_s, any(clock_texts), month_only)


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
    table.refuse(
        np.array([len({known[mark] for mark in known if mark}) > _MOST_OFFSETS]),
        "and the rows after it have too many different offsets. Write a range as 00:00 - 01:00, with spaces.",
        texts,
    )
    return np.array([known[mark] for mark in marks], dtype=float)[codes]


def _without_strays(table: TextTable, wall_s: np.ndarray, offsets_s: np.ndarray) -> np.ndarray:
    """Correct an offset that changes for a few rows and changes back while the clock ticks evenly on.

    No zone does that, but Energy-Charts' exports do, and taken at its word it makes a gap and a duplicate.
    """
    order = np.argsort(wall_s, kind="stable")
    ordered_s, offsets_s = offsets_s[order], offsets_s.copy()
    changes = np.flatnonzero(np.abs(np.diff(ordered_s)) > 0)
    for before, last in pairwise(changes):
        steps_s = np.diff(wall_s[order[max(before - 1, 0) : last + 3]])
        even = steps_s[0] > 0 and not np.ptp(steps_s) and steps_s.sum() < DAY_S / 2
        if even and offsets_s[order[before]] == ordered_s[last + 1]:
            offsets_s[order[before + 1 : last + 1]] = ordered_s[last + 1]
            table.notes.append(
                f"stray offset: {table.place(order[before + 1])} takes that of the rows around it"
            )
    return offsets_s
