"""Join the rows of all tables into one record, settling rows that claim the same time."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from simulator.errors import InputError
from simulator.series.reading.spelling.names import listing
from simulator.series.reading.spelling.numerals import is_number
from simulator.series.reading.spelling.periods import product_of
from simulator.series.reading.spelling.texts import distinct
from simulator.series.reading.tables.text_table import TextTable
from simulator.series.reading.tables.where import choices
from simulator.series.record import Record, local_text
from simulator.series.units import unit_named


@dataclass(frozen=True)
class Piece:
    """One table's rows, placed in time."""

    table: TextTable
    starts_s: np.ndarray
    ends_s: np.ndarray
    values: np.ndarray
    unit: str | None
    timezone: str
    #: The columns that are neither time nor value, by which `where` could tell rows apart.
    other_columns: list[int]


def merge(pieces: list[Piece], source: str, duplicates: str | None) -> Record:
    """One record, in which no two intervals overlap."""
    unit = _common_unit(pieces, source)
    notes = list(dict.fromkeys(note for piece in pieces for note in piece.table.notes))
    timezone = pieces[0].timezone
    starts_s, ends_s, values = (
        np.concatenate([getattr(piece, name) for piece in pieces])
        for name in ("starts_s", "ends_s", "values")
    )
    if np.isnan(values).all():
        raise InputError(f"{source}: every value is missing. Check column and where.")

    # A blank row says nothing against a row with a value, whatever its length.
    order = np.lexsort((np.isnan(values), starts_s))
    opens = np.diff(starts_s[order], prepend=starts_s.min() - 1) > 0
    order = order[opens | ~np.isnan(values[order])]
    opens = np.diff(starts_s[order], prepend=starts_s.min() - 1) > 0
    group = np.cumsum(opens) - 1
    leaders = order[opens]
    for differs, problem in (
        (ends_s[order] != ends_s[leaders][group], "cover intervals of different length from"),
        (
            (values[order] != values[leaders][group]) & ~opens & (duplicates is None),
            "give different values for",
        ),
    ):
        if differs.any():
            at = np.argmax(differs)
            when = local_text(starts_s[order[at]], timezone)
            raise _conflict(pieces, leaders[group[at]], order[at], f"{problem} {when}", "values" in problem)
    merged = values[leaders]
    if not opens.all():
        notes.append(f"duplicates: {(~opens).sum():,} rows merged ({duplicates or 'equal values'})")
        if duplicates:
            merged = pd.Series(values[order]).groupby(group).agg(duplicates).to_numpy()

    starts_s, ends_s = starts_s[leaders], ends_s[leaders]
    overlaps = np.flatnonzero(ends_s[:-1] > starts_s[1:])
    if len(overlaps):
        at = overlaps[0]
        when = local_text(starts_s[at + 1], timezone)
        raise _conflict(pieces, leaders[at], leaders[at + 1], f"overlap at {when}", False)
    starts, ends = (each.astype("datetime64[s]").astype("datetime64[ns]") for each in (starts_s, ends_s))
    return Record(starts, ends, merged, source, unit, timezone, tuple(notes))


def _common_unit(pieces: list[Piece], source: str) -> str | None:
    names = sorted({piece.unit for piece in pieces if piece.unit})
    if len({unit_named(name) or name for name in names}) > 1:
        raise InputError(f"{source}: mixes the units {listing(names)}. Use files of one unit.")
    return next(iter(names), None)


def _conflict(pieces: list[Piece], first: int, second: int, problem: str, same_interval: bool) -> InputError:
    offsets = np.cumsum([0, *(len(piece.values) for piece in pieces)])
    owners = np.searchsorted(offsets, [first, second], side="right") - 1
    piece, other = pieces[owners[0]], pieces[owners[1]]
    row, other_row = first - offsets[owners[0]], second - offsets[owners[1]]
    message = f"{piece.table.place(row)} and {other.table.place(other_row)} {problem} ({piece.timezone})."
    if piece is other and (hint := _where_hint(piece, row, other_row)):
        return InputError(f"{message} {hint}")
    if same_interval:
        return InputError(
            f'{message} Check timezone and time_column, or set duplicates to "first", "last" or "mean".'
        )
    return InputError(f"{message} Remove one of them, or check interval_minutes.")


def _where_hint(piece: Piece, row: int, other_row: int) -> str | None:
    """Names the column that best tells two rows apart: one of labels rather than numbers, and of few."""
    telling = []
    for index in piece.other_columns:
        cells, codes = distinct(piece.table.column(index))
        cell, other_cell = product_of(cells[codes[row]]), product_of(cells[codes[other_row]])
        if cell != other_cell and (not is_number(cell) or cell.isdigit()):
            options = choices(cells)
            telling.append((is_number(cell), len(options), index, options))
    if not telling:
        return None
    is_numeric, _, index, options = min(telling)
    hint = f'Set where to choose a "{piece.table.form.names[index]}": {listing(options)}.'
    return hint + " If it counts hours, list it in time_column after the date." * is_numeric
