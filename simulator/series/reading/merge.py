"""Join the rows of all tables into one record, settling rows that claim the same time."""

import numpy as np
import pandas as pd

from simulator.errors import InputError
from simulator.series.reading.conflicts import Conflict, conflict_error
from simulator.series.reading.parsing.names import listing
from simulator.series.reading.timed_table import TimedTable
from simulator.series.record import Record
from simulator.series.units import unit_named


def merge(tables: list[TimedTable], source: str, duplicates: str | None) -> Record:
    """One record, in which no two intervals overlap."""
    unit = _common_unit(tables, source)
    notes = list(dict.fromkeys(note for timed in tables for note in timed.table.notes))
    starts_s = np.concatenate([timed.starts_s for timed in tables])
    ends_s = np.concatenate([timed.ends_s for timed in tables])
    values = np.concatenate([timed.values for timed in tables])
    if np.isnan(values).all():
        raise InputError(f"{source}: every value is missing. Check column and where.")

    # Rows with the same start make a group, and each is compared with the first of its group.
    rows, opens_group = _grouped_by_start(starts_s, values)
    group_of_row = np.cumsum(opens_group) - 1
    firsts = rows[opens_group]
    own_firsts = firsts[group_of_row]
    differs_in_length = ends_s[rows] != ends_s[own_firsts]
    _refuse(tables, own_firsts, rows, differs_in_length, Conflict.LENGTHS)
    if duplicates is None:
        differs_in_value = (values[rows] != values[own_firsts]) & ~opens_group
        _refuse(tables, own_firsts, rows, differs_in_value, Conflict.VALUES)
    earlier, later = firsts[:-1], firsts[1:]
    _refuse(tables, earlier, later, ends_s[earlier] > starts_s[later], Conflict.OVERLAP)

    merged = values[firsts]
    if duplicate_count := len(rows) - len(firsts):
        notes.append(f"duplicates: {duplicate_count:,} rows merged ({duplicates or 'equal values'})")
        if duplicates:
            merged = pd.Series(values[rows]).groupby(group_of_row).agg(duplicates).to_numpy()
    starts, ends = _instants(starts_s[firsts]), _instants(ends_s[firsts])
    return Record(starts, ends, merged, source, unit, tables[0].timezone, tuple(notes))


def _instants(seconds: np.ndarray) -> np.ndarray:
    return seconds.astype("datetime64[s]").astype("datetime64[ns]")


def _grouped_by_start(starts_s: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rows in order of time, and which is the first of its time.

    A blank row says nothing against a row with a value, whatever its length, so it is then left out.
    """
    is_blank = np.isnan(values)
    order = np.lexsort((is_blank, starts_s))
    opens_group = np.diff(starts_s[order], prepend=starts_s.min() - 1) > 0
    is_kept = opens_group | ~is_blank[order]
    return order[is_kept], opens_group[is_kept]


def _refuse(
    tables: list[TimedTable], firsts: np.ndarray, seconds: np.ndarray, clashes: np.ndarray, conflict: Conflict
) -> None:
    if clashes.any():
        raise conflict_error(tables, firsts[clashes], seconds[clashes], conflict)


def _common_unit(tables: list[TimedTable], source: str) -> str | None:
    names = sorted({timed.unit for timed in tables if timed.unit})
    if len({unit_named(name) or name for name in names}) > 1:
        raise InputError(f"{source}: mixes the units {listing(names)}. Use files of one unit.")
    return next(iter(names), None)
