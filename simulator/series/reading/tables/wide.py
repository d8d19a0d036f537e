"""Tables with the hours or quarter-hours of a day across their columns, turned into one row for each time."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from simulator.errors import InputError
from simulator.series.options import FileOptions
from simulator.series.reading import limits
from simulator.series.reading.cells.rows import rows_from_columns
from simulator.series.reading.parsing.day_columns import DayColumns
from simulator.series.reading.parsing.names import listing, plain, words
from simulator.series.reading.parsing.numerals import is_number
from simulator.series.reading.parsing.stamps import is_stamp
from simulator.series.reading.parsing.texts import TEXT, matches
from simulator.series.reading.tables.text_table import TextTable, check_widths, unique_names
from simulator.series.reading.tables.where import select

_DATE_WORDS = {"date", "data", "datum", "fecha", "day", "dia", "día", "tag", "yyyymmdd"}
_TIME_OF_DAY = re.compile(r"[ T](?!0?0:00)\d{1,2}:\d\d")
_MIDNIGHT = re.compile(r"0?0:00(:00)?")


def is_wide(table: TextTable, day: DayColumns, column: str | None) -> bool:
    """False if the numbered columns are something else, such as the members of an ensemble."""
    named = [] if column is None else table.find(column)
    # "HE 3" is no series of its own: its value would last all day.
    is_hour = [index in day.columns and not table.format.names[index].isdigit() for index in named]
    names_own_column = any(index >= day.columns.start for index in named) and not any(is_hour)
    leading_cells = [cell for index in range(day.columns.start) for cell in table.samples[index]]
    return not names_own_column and not any(map(_TIME_OF_DAY.search, leading_cells))


def to_long(table: TextTable, day: DayColumns, title_dates: list[str], options: FileOptions) -> TextTable:
    """`title_dates` may give the day where the rows do not."""
    table = table.keep(_has_values(table, day))
    if not len(table.rows):
        return table
    check_widths(table, day.columns[-1])
    table.notes.append(f"columns: {len(day.columns)} parts of a day, {day.minutes} minutes each")
    date = None if _has_dates(table, day) else _only_date(table, title_dates)
    if date and table.format.names[: day.columns.start] == ("column 1",):
        return _transposed(table, day, date)

    # Choosing first keeps a file of thousands of nodes within the limits.
    keys = [key for key in options.where if table.find(key)]
    chosen, problem = select(table, {key: options.where[key] for key in keys})
    return _melted(table if problem else chosen, day, date)


def _has_values(table: TextTable, day: DayColumns) -> np.ndarray:
    filled = [~matches(table.column(index), "") for index in day.columns]
    return np.any(filled, axis=0)


def _has_dates(table: TextTable, day: DayColumns) -> bool:
    for index in range(day.columns.start):
        is_named_date = bool(_DATE_WORDS.intersection(words(table.format.names[index])))
        if any(is_stamp(cell) or (is_named_date and is_number(cell)) for cell in table.samples[index]):
            return True
    return False


def _only_date(table: TextTable, title_dates: list[str]) -> str:
    if len(title_dates) != 1:
        found = f"several dates ({listing(title_dates)})" if title_dates else "no date"
        raise InputError(
            f"{table.label}: has the hours across its columns, but {found} above them. "
            "Add a first column that gives each row's date."
        )
    table.notes.append("date: from the title")
    return title_dates[0]


def _transposed(table: TextTable, day: DayColumns, date: str) -> TextTable:
    """Each row is a quantity of its own, named in its first cell."""
    periods = len(day.columns)
    limits.check_shape(table.label, periods, len(table.rows), periods * len(table.rows))
    cells = _day_cells(table, day)
    series = [cells[row * periods : (row + 1) * periods] for row in range(len(table.rows))]
    names = ["date", _label_name(day), *table.column(0).to_pylist()]
    columns = [pa.array([date] * periods, TEXT), _labels(table, day), *series]
    return _long_table(table, day, names, columns, np.zeros(periods, dtype=int))


def _melted(table: TextTable, day: DayColumns, date: str | None) -> TextTable:
    """Each row's leading cells are repeated beside each of its values. Trailing totals are left out."""
    periods, leading = len(day.columns), range(day.columns.start)
    count = periods * len(table.rows)
    limits.check_shape(table.label, count, len(leading) + 3, count * (len(leading) + 3))
    source_rows, source_periods = np.divmod(np.arange(count), periods)
    names = [table.format.names[index] for index in leading]
    columns = [table.column(index).take(source_rows) for index in leading]
    limits.check_bytes(table.label, sum(column.nbytes for column in columns))
    if date:
        names.append("date")
        columns.append(pa.repeat(pa.scalar(date, TEXT), count))
    value_name = "values" if "value" in map(plain, names) else "value"
    names += [_label_name(day), value_name]
    columns += [_labels(table, day).take(source_periods), _day_cells(table, day)]
    long = _long_table(table, day, names, columns, source_rows)
    # The values take the unit that stood under the day's first column.
    units = (*long.format.units[:-1], table.format.units[day.columns.start])
    return replace(long, format=replace(long.format, units=units, value=len(names) - 1))


def _day_cells(table: TextTable, day: DayColumns) -> pa.Array:
    """The values of the first row, then of the second, and so on."""
    return rows_from_columns([table.column(index) for index in day.columns]).values


def _label_name(day: DayColumns) -> str:
    if day.are_clocks:
        return "clock"
    return "hour" if day.minutes == 60 else "period"


def _labels(table: TextTable, day: DayColumns) -> pa.Array:
    labels = [re.sub(r" #\d+$", "", table.format.names[index]) for index in day.columns]
    if _MIDNIGHT.fullmatch(labels[-1]):
        labels[-1] = "24:00"
    return pa.array(labels, TEXT)


def _long_table(
    table: TextTable, day: DayColumns, names: list[str], columns: list[pa.Array], source_rows: np.ndarray
) -> TextTable:
    layout = replace(table.format.layout, interval_minutes=day.minutes)
    long_format = replace(table.format, names=unique_names(names), units=("",) * len(names), layout=layout)
    rows = rows_from_columns(columns)
    return replace(
        table, format=long_format, rows=rows, lines=table.lines[source_rows], parts=table.parts[source_rows]
    )
