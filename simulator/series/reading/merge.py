"""Join the rows of all tables into one record, settling rows that claim the same time."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from simulator.errors import InputError
from simulator.series.reading.spelling.names import listing
from simulator.series.reading.spelling.numerals import is_number
from simulator.series.reading.spelling.texts import distinct
from simulator.series.reading.tables.table import Table
from simulator.series.record import Record, local_text


@dataclass(frozen=True)
class Piece:
    """One table's rows, placed in time."""

    table: Table
    starts_s: np.ndarray
    ends_s: np.ndarray
    values: np.ndarray
    unit: str | None
    timezone: str
    #: The columns that are neither time nor value, by which `where` could tell rows apart.
    other_columns: list[int]


def merge(pieces: list[Piece], source: str, duplicates: str | None) -> Record:
    """One record, in which no two intervals overlap."""
    units = {piece.unit for piece in pieces if piece.unit}
    if len(units) > 1:
        raise InputError(f"{source}: mixes the units {listing(sorted(units))}. Use files of one unit.")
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
    return Record(starts, ends, merged, source, next(iter(units), None), timezone, tuple(notes))


def _conflict(pieces: list[Piece], first: int, second: int, problem: str, same_interval: bool) -> InputError:
    offsets = np.cumsum([0, *(len(piece.values) for piece in pieces)])
    owners = np.searchsorted(offsets, [first, second], side="right") - 1
    piece, other = pieces[owners[0]], pieces[owners[1]]
    row, other_row = first - offsets[owners[0]], second - offsets[owners[1]]
    message = f"{piece.table.place(row)} and {other.table.place(other_row)} {problem} ({piece.timezone})."
    telling = []
    for index in piece.other_columns if piece is other else []:
        cells, codes = distinct(piece.table.column(index))
        if codes[row] != codes[other_row] and (
            not is_number(cells[codes[row]]) or cells[codes[row]].isdigit()
        ):
            telling.append((is_number(cells[codes[row]]), len(cells), index, cells))
    if telling:
        numeric, _, index, cells = min(telling)
        message += f' Set where to choose a "{piece.table.form.names[index]}": {listing(cells)}.'
        return InputError(message + (" If it counts hours, list it in time_column after the date." * numeric))
    if same_interval:
        return InputError(
            f'{message} Check timezone and time_column, or set duplicates to "first", "last" or "mean".'
        )
    return InputError(f"{message} Remove one of them, or check interval_minutes.")
