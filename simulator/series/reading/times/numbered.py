"""A date with a numbered hour or period, on days of 23, 24 or 25 hours."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from simulator.errors import InputError
from simulator.series.clock import DAY_S, HOUR_S, to_utc
from simulator.series.options import FileOptions
from simulator.series.reading.parsing.period_labels import PeriodLabel, period_label
from simulator.series.reading.parsing.texts import distinct
from simulator.series.reading.tables.text_table import TextTable
from simulator.series.reading.times.column_search import named_side
from simulator.series.reading.times.local import Intervals, LocalRows, fixed_zone_hint
from simulator.series.reading.times.roles import ColumnRoles

PERIOD_LENGTHS_S = (3600, 1800, 900, 300)
_MOST_PARTS_OF_HOUR = 12


@dataclass(frozen=True)
class _Labels:
    """The parts of a `PeriodLabel`, for each row."""

    numbers: np.ndarray
    quarters: np.ndarray
    letters: np.ndarray
    side: str | None


@dataclass(frozen=True)
class _Days:
    """Each row's day."""

    opens_s: np.ndarray
    lengths_s: np.ndarray
    #: The same for the rows of one date in one file.
    groups: np.ndarray

    def highest(self, values: np.ndarray) -> np.ndarray:
        """For each row, the highest value of its day."""
        return pd.Series(values).groupby(self.groups).transform("max").to_numpy()


def numbers_in(table: TextTable, index: int) -> np.ndarray:
    """A column of hour, minute or period numbers."""
    return _labels_in(table, index).numbers


def _labels_in(table: TextTable, index: int) -> _Labels:
    cells = table.column(index)
    texts, codes = distinct(cells)
    parsed = [period_label(text) for text in texts]
    table.refuse(
        np.array([label is None for label in parsed])[codes],
        f'in column "{table.format.names[index]}" is not a whole number. Correct it, or check time_column.',
        cells,
    )
    labels: list[PeriodLabel] = [label for label in parsed if label]
    numbers, quarters, letters, sides = zip(*labels, strict=True)
    return _Labels(np.array(numbers)[codes], np.array(quarters)[codes], np.array(letters)[codes], sides[0])


def numbered_intervals(rows: LocalRows, roles: ColumnRoles, options: FileOptions) -> Intervals:
    table = rows.table
    days = _days_of(rows)
    roles = _without_redundant_hour(table, roles, days)
    index = roles.hour if roles.hour is not None else roles.period
    assert index is not None
    name = table.format.names[index]
    labels = _labels_in(table, index)

    has_quarters = bool(labels.quarters.any())
    is_hourly = (roles.hour is not None or has_quarters) and bool(labels.numbers.max() <= 25)
    side = _side(table, name, labels, is_hourly, days, options)
    table.notes.append(f'stamps: "{name}" counts from {0 if side == "start" else 1} at midnight')
    # How many hours or periods of the day come before each row.
    ordinals = labels.numbers - 1 if side == "end" else labels.numbers

    parts = labels.quarters
    if roles.hour is not None and roles.period is not None:
        parts = numbers_in(table, roles.period)
    has_parts = has_quarters or roles.period is not None
    if is_hourly and (has_parts or options.interval_minutes in (None, 60)):
        within_s, lengths_s = _within_hour_s(table, parts, has_quarters, options)
        starts_s, exists, is_outside = _hour_starts_s(rows, days, labels, ordinals, side, within_s, lengths_s)
    else:
        table.refuse(labels.letters != "", "marks a repeated period. Number the day's periods in one run.")
        lengths_s = _period_lengths_s(rows, name, days, ordinals, options)
        starts_s = days.opens_s + ordinals * lengths_s
        exists = np.ones(len(ordinals), dtype=bool)
        is_outside = (ordinals < 0) | ((ordinals + 1) * lengths_s > days.lengths_s)
    table.refuse(
        is_outside & ~np.isnan(rows.values),
        f'in column "{name}" lies outside its day in {rows.timezone}. '
        f"Check timezone and stamp. {fixed_zone_hint(rows.timezone)}",
        table.column(index),
    )
    return Intervals(starts_s, starts_s + lengths_s, exists & ~is_outside)


def _days_of(rows: LocalRows) -> _Days:
    written = rows.written
    midnights_s = written.days * DAY_S
    opens_s, _, _ = to_utc(midnights_s, rows.timezone)
    closes_s, _, _ = to_utc(midnights_s + DAY_S, rows.timezone)
    groups = pd.Series(written.days).groupby([written.days, rows.table.parts]).ngroup().to_numpy()
    has_offsets = not np.isnan(written.offsets_s).any()
    if has_offsets and (midnights_s - written.offsets_s != opens_s).any():
        return _Days(midnights_s - written.offsets_s.astype(np.int64), np.full(len(groups), DAY_S), groups)
    return _Days(opens_s, closes_s - opens_s, groups)


def _without_redundant_hour(table: TextTable, roles: ColumnRoles, days: _Days) -> ColumnRoles:
    """Beside periods that are numbered through the whole day, the hour adds nothing."""
    if roles.hour is None or roles.period is None:
        return roles
    periods = pd.Series(numbers_in(table, roles.period))
    in_each_hour = periods.groupby([days.groups, numbers_in(table, roles.hour)]).nunique()
    is_through_day = periods.max() > _MOST_PARTS_OF_HOUR and in_each_hour.max() > 1
    return replace(roles, hour=None) if is_through_day else roles


def _side(
    table: TextTable, name: str, labels: _Labels, is_hourly: bool, days: _Days, options: FileOptions
) -> str:
    """Whether the first hour or period has the number 0 ("start") or 1 ("end")."""
    by_file = named_side(name) or table.format.preamble.stamp or table.format.layout.stamp
    stated = labels.side or options.stamp or by_file
    if stated:
        return stated
    if labels.numbers.min() == 0:
        return "start"
    reaches_midnight = (labels.numbers * HOUR_S >= np.minimum(days.lengths_s, DAY_S)).any()
    if not is_hourly or reaches_midnight or labels.quarters.any():
        return "end"
    raise InputError(
        f'{table.label}: "{name}" has neither hour 0 nor hour 24, so hour 1 may start or end at 01:00. '
        'Set stamp to "start" or "end".'
    )


def _hour_starts_s(
    rows: LocalRows,
    days: _Days,
    labels: _Labels,
    ordinals: np.ndarray,
    side: str,
    within_s: np.ndarray,
    lengths_s: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The starts, which rows exist, and which lie outside their day.

    On the day of a change, OMIE counts the hours as they pass, while ERCOT names them by the clock.
    """
    is_counted = _is_counted(rows, days, ordinals)
    ordinals, is_counted = _with_hour_25_in_place(days, ordinals, is_counted)
    ordinals, is_counted = _with_lettered_hour_counted(rows, days, labels, ordinals, is_counted)
    day_s = np.where(is_counted, days.lengths_s, DAY_S)
    is_outside = (ordinals < 0) | ((ordinals + 1) * HOUR_S > day_s)
    since_midnight_s = ordinals * HOUR_S + within_s

    # An offset on the date holds at midnight, not for each hour of the day.
    midnights_s = rows.written.days * DAY_S
    local_midnights_s, _, _ = to_utc(midnights_s, rows.timezone)
    shifts_s = days.opens_s - local_midnights_s
    # The other rows are blanked, so that the clock refuses none of them.
    on_clock = replace(
        rows,
        written=replace(rows.written, offsets_s=np.full(len(ordinals), np.nan)),
        values=np.where(is_counted | is_outside, np.nan, rows.values),
    )
    if side == "end":
        named_ends_s, exists = on_clock.ends(midnights_s + since_midnight_s + lengths_s)
        named_s = named_ends_s - lengths_s
    else:
        named_s, exists = on_clock.starts(midnights_s + since_midnight_s)
    starts_s = np.where(is_counted, days.opens_s + since_midnight_s, named_s + shifts_s)
    return starts_s, exists | is_counted, is_outside


def _is_counted(rows: LocalRows, days: _Days, ordinals: np.ndarray) -> np.ndarray:
    """Which rows lie in a day whose hours are counted as they pass: such hours fill it exactly."""
    if rows.table.format.layout.counts_hours:
        return np.ones(len(ordinals), dtype=bool)
    # Some files keep blank rows for the hours that only a longer day has.
    in_use = np.where(np.isnan(rows.values) & (ordinals >= 23), 22, ordinals)
    hours = days.highest(in_use) + 1
    is_unbroken = pd.Series(in_use).groupby(days.groups).transform("nunique").to_numpy() == hours
    fills_day = (hours * HOUR_S == days.lengths_s) & (is_unbroken | (hours > 24))
    return (days.lengths_s == DAY_S) | fills_day


def _with_hour_25_in_place(
    days: _Days, ordinals: np.ndarray, is_counted: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Some operators call the repeated hour 25 and list it where it happens: 1, 2, 25, 3."""
    ordinals, is_counted = ordinals.copy(), is_counted.copy()
    for row in np.flatnonzero(ordinals[1:-1] == 24) + 1:
        is_one_day = days.groups[row - 1] == days.groups[row] == days.groups[row + 1]
        if is_one_day and ordinals[row + 1] == ordinals[row - 1] + 1 < 5:
            ordinals[row] = ordinals[row - 1]
            is_counted[days.groups == days.groups[row]] = False
    return ordinals, is_counted


def _with_lettered_hour_counted(
    rows: LocalRows, days: _Days, labels: _Labels, ordinals: np.ndarray, is_counted: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The extra hour of 2, 02X, 3 or 3A, 3B, 4 or 2, 2A, 3 moves the rest of its day on by one."""
    if not (labels.letters != "").any():
        return ordinals, is_counted
    is_plain = pd.Series(labels.letters == "")
    has_plain_twin = is_plain.groupby([days.groups, ordinals]).transform("any").to_numpy()
    is_extra = np.where(labels.letters == "a", has_plain_twin, labels.letters != "")
    is_long_day = days.lengths_s > DAY_S
    rows.table.refuse(
        is_extra & ~is_long_day & ~np.isnan(rows.values),
        f"marks a repeated hour, but clocks do not go back on that day in {rows.timezone}. "
        "Set timezone to that of the market.",
    )
    extra_ordinal = days.highest(np.where(is_extra & is_long_day, ordinals, -1))
    has_extra = extra_ordinal >= 0
    is_later = has_extra & (is_extra | (ordinals > extra_ordinal))
    return ordinals + is_later, is_counted | has_extra


def _within_hour_s(
    table: TextTable, parts: np.ndarray, are_quarters: bool, options: FileOptions
) -> tuple[np.ndarray, np.ndarray]:
    """Where each row starts in its hour and how long it lasts, if the hour's parts are numbered."""
    count = len(parts)
    if are_quarters:
        return np.maximum(parts - 1, 0) * HOUR_S // 4, np.where(parts > 0, HOUR_S // 4, HOUR_S)
    if parts.min() == parts.max() or parts.max() > _MOST_PARTS_OF_HOUR:
        return np.zeros(count, dtype=np.int64), np.full(count, HOUR_S)
    length_s = round(60 * options.interval_minutes) if options.interval_minutes else HOUR_S // parts.max()
    is_unusual = length_s not in PERIOD_LENGTHS_S and not options.interval_minutes
    table.refuse(
        (parts < 1) | (parts * length_s > HOUR_S) | is_unusual,
        "does not number the parts of an hour from 1. Set interval_minutes, or check time_column.",
    )
    return (parts - 1) * length_s, np.full(count, length_s)


def _period_lengths_s(
    rows: LocalRows, name: str, days: _Days, ordinals: np.ndarray, options: FileOptions
) -> np.ndarray:
    """Each day's period length, from how many periods fill it. A partial day follows its neighbours."""
    if minutes := options.interval_minutes or rows.table.format.layout.interval_minutes:
        return np.full(len(ordinals), round(60 * minutes))
    periods = np.maximum(days.highest(ordinals) + 1, 1)
    # By day from here on: the length at which its periods would fill it, if that is a usual one.
    filling_s = pd.Series(days.lengths_s / periods).groupby(days.groups).first()
    lengths_s = filling_s.where(filling_s.isin(PERIOD_LENGTHS_S))
    # The first 24 of 96 periods look like a day of hours, but markets do not move back to longer periods.
    is_lone_longer = (lengths_s > lengths_s.ffill().shift()) & (lengths_s != lengths_s.shift(-1))
    lengths_s = lengths_s.mask(is_lone_longer)
    # A partial day takes the length of the days before it, if its periods fit into it at that length.
    before_s, after_s = lengths_s.ffill(), lengths_s.bfill()
    follows_days_before = (before_s <= filling_s) | after_s.isna()
    lengths_s = before_s.where(follows_days_before, after_s)
    if lengths_s.isna().any():
        raise InputError(
            f'{rows.table.label}: no day has all its periods, so "{name}" does not show their length. '
            "Set interval_minutes, or check timezone."
        )
    return lengths_s.to_numpy(np.int64)[days.groups]
