"""What to tell the user about rows that claim the same time. No remedy may hide the cause."""

import re
from enum import Enum

import numpy as np
import pandas as pd

from simulator.errors import InputError
from simulator.series.clock import DAY_S, HOUR_S, to_wall
from simulator.series.reading.parsing.names import listing
from simulator.series.reading.parsing.numerals import is_number
from simulator.series.reading.parsing.period_labels import period_label, product_of
from simulator.series.reading.parsing.texts import distinct
from simulator.series.reading.tables.where import choices
from simulator.series.reading.timed_table import TimedTable
from simulator.series.record import local_text

#: Fewer labels than this are more likely nodes or units than the parts of a day.
_LEAST_PARTS_OF_DAY = 23
#: The months in which clocks go back, in either hemisphere.
_AUTUMN_MONTHS = (3, 4, 9, 10, 11)
_MAY_BE_PART_OF_DAY = re.compile(r"\d|peak|_[HN]T$", re.IGNORECASE)


class Conflict(Enum):
    VALUES = "give different values for"
    LENGTHS = "cover intervals of different length from"
    OVERLAP = "overlap at"


def conflict_error(
    tables: list[TimedTable], firsts: np.ndarray, seconds: np.ndarray, conflict: Conflict
) -> InputError:
    """`firsts` and `seconds` are the pairs of rows that clash, counted through all tables."""
    timed, row = _locate(tables, firsts[0])
    other, other_row = _locate(tables, seconds[0])
    when = local_text(other.starts_s[other_row], timed.timezone)
    places = f"{timed.table.place(row)} and {other.table.place(other_row)}"
    message = f"{places} {conflict.value} {when} ({timed.timezone})."

    starts_s = np.concatenate([each.starts_s for each in tables])[seconds]
    label = _distinguishing_column(timed, row, other_row) if timed is other else None
    if conflict is Conflict.VALUES and _are_repeated_hours(starts_s, timed):
        remedy = "Only the hour in which clocks go back comes twice. Set timezone to the file's own zone."
    elif label is not None:
        remedy = _label_remedy(timed, row, label)
    elif conflict is not Conflict.VALUES:
        remedy = "Remove one of them, or check interval_minutes."
    elif _is_whole_day(timed, row) and (starts_s == starts_s[0]).sum() >= _LEAST_PARTS_OF_DAY - 1:
        remedy = "The rows seem to be parts of a day. Add a column of their times, or check time_column."
    else:
        remedy = 'Check timezone and time_column, or set duplicates to "first", "last" or "mean".'
    return InputError(f"{message} {remedy}")


def _locate(tables: list[TimedTable], row: int) -> tuple[TimedTable, int]:
    offsets = np.cumsum([0, *(len(timed.values) for timed in tables)])
    owner = np.searchsorted(offsets, row, side="right") - 1
    return tables[owner], int(row - offsets[owner])


def _is_whole_day(timed: TimedTable, row: int) -> bool:
    return bool(timed.ends_s[row] - timed.starts_s[row] >= DAY_S - HOUR_S)


def _are_repeated_hours(starts_s: np.ndarray, timed: TimedTable) -> bool:
    """Whether all clashes lie in the small hours of one autumn Sunday a year."""
    local = pd.DatetimeIndex(to_wall(starts_s, timed.timezone).astype("datetime64[s]"))
    at_change = (local.day_of_week == 6) & local.month.isin(_AUTUMN_MONTHS) & local.hour.isin((1, 2, 3))
    hours_a_year = pd.Series(local.floor("h")).groupby(local.year).nunique()
    return bool(at_change.all() and (hours_a_year == 1).all())


def _distinguishing_column(timed: TimedTable, row: int, other_row: int) -> int | None:
    """The column that best tells two rows apart: one of labels rather than numbers, and of few."""
    candidates = []
    for index in timed.label_columns:
        cells, codes = distinct(timed.table.column(index))
        written = cells[codes[row]]
        cell, other_cell = product_of(written), product_of(cells[codes[other_row]])
        is_label = not is_number(cell) or cell.isdigit()
        # A part of the day tells rows apart only by its product, as in POS_00_04 and NEG_00_04.
        is_time = index == timed.roles.part_of_day and cell == written
        if cell != other_cell and is_label and not is_time:
            candidates.append((is_number(cell), len(choices(cells)), index))
    if not candidates:
        return None
    _, _, best = min(candidates)
    return best


def _label_remedy(timed: TimedTable, row: int, index: int) -> str:
    names = timed.table.format.names
    options = choices(distinct(timed.table.column(index))[0])
    choose = f'where to choose a "{names[index]}": {listing(options)}.'
    if not _is_whole_day(timed, row) or not all(map(_MAY_BE_PART_OF_DAY.search, options)):
        return f"Set {choose}"
    # With one hour chosen, its value would last all day.
    if not all(map(period_label, options)):
        caution = " If those are parts of the day, write them as times instead, such as 04:00 - 08:00."
        return f"Set {choose}{caution}"
    time_columns = listing(names[column] for column in (*timed.roles.used(), index))
    count = f'If "{names[index]}" counts the parts of a day, set time_column to [{time_columns}].'
    return count if _counts_a_day(options) else f"{count} If it names places or units, set {choose}"


def _counts_a_day(options: list[str]) -> bool:
    numbers = {label.number for option in options if (label := period_label(option))}
    return len(numbers) >= _LEAST_PARTS_OF_DAY and min(numbers) <= 1 and max(numbers) <= len(numbers)
