"""A date with a numbered hour or period, on days of 23, 24 or 25 hours."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from simulator.errors import InputError
from simulator.series.clock import DAY_S, HOUR_S, to_utc
from simulator.series.options import FileOptions
from simulator.series.reading.spelling.periods import NUMBERED_PRODUCT
from simulator.series.reading.spelling.texts import matches
from simulator.series.reading.tables.text_table import TextTable
from simulator.series.reading.times.local import FIXED_ZONE_HINT, LocalRows
from simulator.series.reading.times.roles import Roles, named_side

_PERIOD_LENGTHS_S = (3600, 1800, 900, 300)


def numbers_in(table: TextTable, index: int) -> np.ndarray:
    """A column of hour, minute or period numbers."""
    texts = pc.replace_substring_regex(table.column(index), NUMBERED_PRODUCT, r"\2")
    problem = (
        f'in column "{table.form.names[index]}" is not a whole number. Correct it, or check time_column.'
    )
    table.refuse(~matches(texts, r"H?\d{1,4}(\.0+)?"), problem, texts)
    return pc.utf8_ltrim(texts, "Hh").cast(pa.float64()).to_numpy().astype(np.int64)


def numbered_intervals(rows: LocalRows, roles: Roles, options: FileOptions) -> tuple[np.ndarray, ...]:
    """Starts, ends and which rows exist."""
    table, readings = rows.table, rows.readings
    index = roles.hour if roles.hour is not None else roles.period
    assert index is not None
    name, numbers = table.form.names[index], numbers_in(table, index)
    midnight_s = readings.days * DAY_S
    opens_s, closes_s = (to_utc(midnight_s + lead_s, rows.timezone)[0] for lead_s in (0, DAY_S))
    day_s = closes_s - opens_s
    if not np.isnan(readings.offsets_s).any() and (midnight_s - readings.offsets_s != opens_s).any():
        opens_s, day_s = midnight_s - readings.offsets_s.astype(np.int64), np.full(len(day_s), DAY_S)
    # An offset on the date holds at midnight, not for each hour of the day.
    shift_s = opens_s - to_utc(midnight_s, rows.timezone)[0]
    rows = replace(rows, readings=replace(readings, offsets_s=np.full(len(day_s), np.nan)))

    hourly = roles.hour is not None and numbers.max() <= 25
    side = options.stamp or named_side(name) or table.form.layout.stamp
    if side is None and numbers.min() == 0:
        side = "start"
    elif side is None and (not hourly or (numbers * HOUR_S >= np.minimum(day_s, DAY_S)).any()):
        side = "end"
    if side is None:
        raise InputError(
            f'{table.label}: "{name}" has neither hour 0 nor hour 24, so hour 1 may start or end at 01:00. '
            'Set stamp to "start" or "end".'
        )
    table.notes.append(f'stamps: "{name}" counts from {0 if side == "start" else 1} at midnight')
    ordinal = numbers - (side == "end")
    # Some files keep blank rows for the hours that only a longer day has.
    in_use = np.where(np.isnan(rows.values) & (ordinal >= 23) & hourly, 22, ordinal)
    by_day = pd.Series(in_use).groupby([table.parts, readings.days])
    most = by_day.transform("max").to_numpy() + 1

    if not hourly or (options.interval_minutes and roles.period is None):
        lengths_s = _period_lengths_s(table, name, readings.days, most, day_s, options)
        starts_s, exists = opens_s + ordinal * lengths_s, np.ones(len(day_s), dtype=bool)
        beyond = (ordinal < 0) | ((ordinal + 1) * lengths_s > day_s)
    else:
        within_s, lengths_s = _within_hour_s(table, roles, options)
        # On the day of a change, OMIE counts the hours as they pass, while ERCOT names them by the clock.
        unbroken = by_day.transform("nunique").to_numpy() == most
        counted = (day_s == DAY_S) | ((most * HOUR_S == day_s) & (unbroken | (most > 24)))
        ordinal, counted = _with_hour_25_in_place(table, ordinal, counted, readings.days)
        beyond = (ordinal < 0) | ((ordinal + 1) * HOUR_S > np.where(counted, day_s, DAY_S))
        named = replace(rows, values=np.where(counted | beyond, np.nan, rows.values))
        wall_s = midnight_s + ordinal * HOUR_S + within_s
        named_s, exists = named.ends(wall_s + lengths_s) if side == "end" else named.starts(wall_s)
        named_s = named_s + shift_s - (lengths_s if side == "end" else 0)
        starts_s = np.where(counted, opens_s + ordinal * HOUR_S + within_s, named_s)
        exists |= counted
    table.refuse(
        beyond & ~np.isnan(rows.values),
        f'in column "{name}" lies outside its day in {rows.timezone}. '
        f"Check timezone and stamp. {FIXED_ZONE_HINT}",
        table.column(index),
    )
    return starts_s, starts_s + lengths_s, exists & ~beyond


def _with_hour_25_in_place(
    table: TextTable, ordinal: np.ndarray, counted: np.ndarray, days: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Some operators call the repeated hour 25 and list it where it happens: 1, 2, 25, 3."""
    ordinal, counted = ordinal.copy(), counted.copy()
    for row in np.flatnonzero(ordinal[1:-1] == 24) + 1:
        if days[row - 1] == days[row] == days[row + 1] and ordinal[row + 1] == ordinal[row - 1] + 1 < 5:
            ordinal[row] = ordinal[row - 1]
            counted[(days == days[row]) & (table.parts == table.parts[row])] = False
    return ordinal, counted


def _within_hour_s(table: TextTable, roles: Roles, options: FileOptions) -> tuple[np.ndarray, np.ndarray]:
    """Where each row starts in its hour and how long it lasts, if a column numbers the hour's parts."""
    count = len(table.rows)
    parts = np.zeros(count, dtype=np.int64) if roles.period is None else numbers_in(table, roles.period)
    if parts.min() == parts.max() or parts.max() > 12:
        return np.zeros(count, dtype=np.int64), np.full(count, HOUR_S)
    length_s = round(60 * options.interval_minutes) if options.interval_minutes else HOUR_S // parts.max()
    table.refuse(
        (parts < 1)
        | (parts * length_s > HOUR_S)
        | (length_s not in _PERIOD_LENGTHS_S and not options.interval_minutes),
        "does not number the parts of an hour from 1. Set interval_minutes, or check time_column.",
        table.column(roles.period or 0),
    )
    return (parts - 1) * length_s, np.full(count, length_s)


def _period_lengths_s(
    table: TextTable, name: str, days: np.ndarray, most: np.ndarray, day_s: np.ndarray, options: FileOptions
) -> np.ndarray:
    """Each day's period length, from how many periods fill it. A partial day follows its neighbours."""
    if options.interval_minutes:
        return np.full(len(days), round(60 * options.interval_minutes))
    by_day = pd.DataFrame({"most": most, "day_s": day_s}).groupby([days, table.parts])
    summary = by_day.first()
    filled_s = summary["day_s"] / summary["most"].clip(lower=1)
    lengths_s = filled_s.where(filled_s.isin(_PERIOD_LENGTHS_S))
    # The first 24 of 96 periods look like a day of hours, but markets do not move back to longer periods.
    lengths_s = lengths_s.mask((lengths_s > lengths_s.ffill().shift()) & (lengths_s != lengths_s.shift(-1)))
    before_s, after_s = lengths_s.ffill(), lengths_s.bfill()
    lengths_s = before_s.where((before_s <= filled_s) | after_s.isna(), after_s)
    if lengths_s.isna().any():
        raise InputError(
            f'{table.label}: no day has all its periods, so "{name}" does not show their length. '
            "Set interval_minutes, or check timezone."
        )
    return lengths_s.to_numpy(np.int64)[by_day.ngroup().to_numpy()]
