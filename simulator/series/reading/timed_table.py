"""Take one table through the stages of times and values."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from simulator.errors import InputError
from simulator.series.options import FileOptions
from simulator.series.reading.cells.rows import UNSAVED_FORMULA
from simulator.series.reading.parsing.texts import matches
from simulator.series.reading.tables.text_table import TextTable, check_widths
from simulator.series.reading.times.roles import ColumnRoles, find_roles
from simulator.series.reading.times.timeline import place_rows
from simulator.series.reading.times.written import timed_rows, with_dates_filled_down
from simulator.series.reading.values import numbers
from simulator.series.reading.values.stated_unit import stated_unit

UNSAVED_PROBLEM = (
    "holds formulas with no saved value. Open the workbook in a spreadsheet and save it, so that they are "
    "worked out."
)


@dataclass(frozen=True)
class TimedTable:
    """One table's rows, placed in time."""

    table: TextTable
    starts_s: np.ndarray
    ends_s: np.ndarray
    values: np.ndarray
    unit: str | None
    timezone: str
    roles: ColumnRoles
    #: The columns by which `where` could tell rows apart.
    label_columns: list[int]


def read_table(table: TextTable, options: FileOptions, timezone: str) -> TimedTable:
    value = table.format.value if options.column is None else table.index(options.column, "column")
    # An unsaved formula hides whatever it stands for, so each column is checked before it is relied on.
    _refuse_formulas(table, [0])
    roles = find_roles(table, value, options)
    if value is None:
        filters = [table.index(key, "where") for key in options.where]
        value = numbers.value_column(table, {*roles.used(), *filters})
    _note_choice(table, value, options)

    _refuse_formulas(table, roles.used())
    table = with_dates_filled_down(table, roles)
    table = table.keep(timed_rows(table, roles, value))
    if not len(table.rows):
        raise InputError(f"{table.label}: found no rows with a time and a value. Check time_column.")
    _refuse_formulas(table, [value])
    check_widths(table, value)
    values = numbers.parse_values(table, value, options)
    (starts_s, ends_s, exists), zone = place_rows(table, roles, values, options, timezone)

    # A block label names a product as well as its hours.
    labels = [index for index in range(len(table.format.names)) if index not in (value, *roles.used())]
    if roles.part_of_day is not None:
        labels.append(roles.part_of_day)
    unit = stated_unit(table, value, options.where)
    return TimedTable(
        table.keep(exists), starts_s[exists], ends_s[exists], values[exists], unit, zone, roles, labels
    )


def _note_choice(table: TextTable, value: int, options: FileOptions) -> None:
    if table.format.layout.name:
        table.notes.append(f"layout: {table.format.layout.name}")
    filtered = "".join(f', {key} = "{cell}"' for key, cell in options.where.items())
    table.notes.append(f'column: "{table.format.names[value]}"{filtered}')
    for name, sample in zip(table.format.names, table.samples, strict=True):
        if {"actual", "forecast"} <= {cell.lower() for cell in sample}:
            table.notes.append(f'WARNING: "{name}" has both actual and forecast rows; where chooses one kind')


def _refuse_formulas(table: TextTable, columns: Iterable[int]) -> None:
    if table.format.separator is not None:
        return  # A text file has no formulas.
    for index in columns:
        table.refuse(matches(table.column(index), re.escape(UNSAVED_FORMULA)), UNSAVED_PROBLEM)
