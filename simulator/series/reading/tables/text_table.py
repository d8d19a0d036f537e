"""Named columns of text."""

import difflib
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from simulator.errors import InputError
from simulator.series.reading.cells.rows import column_of, trimmed_rows, widths
from simulator.series.reading.parsing.names import listing, plain, squeezed
from simulator.series.reading.parsing.texts import matches
from simulator.series.reading.tables.layouts import Layout
from simulator.series.reading.tables.preamble import Preamble


@dataclass(frozen=True)
class TableFormat:
    """All that decides how a table is read. Tables of one format are read together."""

    names: tuple[str, ...]
    units: tuple[str, ...]
    layout: Layout
    separator: str | None
    preamble: Preamble
    counts_from_1904: bool = False
    #: The column of values, where the table's shape leaves no choice.
    value: int | None = None


@dataclass(frozen=True)
class TextTable:
    """Rows of data from one or more files of the same format."""

    format: TableFormat
    rows: pa.Array
    #: Each row's number as the user's editor or spreadsheet shows it.
    lines: np.ndarray
    #: Each row's file or sheet, as an index into `labels`.
    parts: np.ndarray
    labels: tuple[str, ...]
    #: Each choice made in reading it.
    notes: list[str] = field(default_factory=list)

    @property
    def label(self) -> str:
        return name_files(self.labels)

    def column(self, index: int) -> pa.Array:
        return column_of(self.rows, index)

    def heading(self, index: int) -> str:
        """A column's name with its unit rows."""
        return f"{self.format.names[index]} {self.format.units[index]}".strip()

    @cached_property
    def samples(self) -> list[list[str]]:
        """Some filled cells of each column, from the top and spread over the rest."""
        count = len(self.rows)
        from_top = np.arange(min(count, 50))
        spread = np.linspace(0, count - 1, min(count, 150)).astype(int)
        rows = trimmed_rows(self.rows.take(np.union1d(from_top, spread)))
        width = len(self.format.names)
        return [[row[index] for row in rows if index < len(row) and row[index]] for index in range(width)]

    def keep(self, mask: np.ndarray) -> "TextTable":
        if mask.all():
            return self
        return replace(self, rows=self.rows.filter(mask), lines=self.lines[mask], parts=self.parts[mask])

    def with_cells_from(self, index: int, source_rows: np.ndarray) -> "TextTable":
        """Each row with the cell in column `index` that its source row has."""
        # Arrow holds all cells in one array, and each row's offset into it.
        offsets = self.rows.offsets.to_numpy()
        positions = offsets[:-1] + index
        has_cell = widths(self.rows) > index
        can_copy = has_cell & has_cell[source_rows]
        sources = np.arange(len(self.rows.values))
        sources[positions[can_copy]] = positions[source_rows][can_copy]
        return replace(self, rows=pa.LargeListArray.from_arrays(offsets, self.rows.values.take(sources)))

    def place(self, row: int) -> str:
        return f"{self.labels[self.parts[row]]}, row {self.lines[row]}"

    def error(self, row: int, problem: str, texts: pa.Array | None = None) -> InputError:
        """It names the row, and quotes its cell of `texts`."""
        cell = "" if texts is None else f'"{texts[row].as_py()[:80]}" '
        return InputError(f"{self.place(row)}: {cell}{problem}")

    def refuse(self, mask: np.ndarray, problem: str, texts: pa.Array | None = None) -> None:
        """Raise for the first row in `mask`, if there is any."""
        if mask.any():
            raise self.error(int(np.argmax(mask)), problem, texts)

    def find(self, name: str) -> list[int]:
        """The columns called `name`: exactly, or up to case and spacing, or without their unit."""
        for spelling in (str.strip, plain, squeezed, _bare):
            wanted = squeezed(name) if spelling is _bare else spelling(name)
            if found := [i for i, each in enumerate(self.format.names) if spelling(each) == wanted]:
                return found
        return []

    def index(self, name: str, key: str) -> int:
        """The one column called `name`, which the user gave as `key`."""
        found = self.find(name)
        if len(found) == 1:
            return found[0]
        names = self.format.names
        if found:
            options = listing(names[i] for i in found)
            raise InputError(f'{self.label}: "{name}" fits several columns. Set {key} to one of {options}.')
        close = difflib.get_close_matches(name, names, cutoff=0.5)
        hint = " If these look garbled, set encoding." if any("encoding" in n for n in self.notes) else ""
        options = listing(dict.fromkeys([*close, *names]), 30)
        raise InputError(f'{self.label}: has no column "{name}". Set {key} to one of {options}.{hint}')


def unique_names(names: list[str]) -> tuple[str, ...]:
    """An empty name becomes "column 3", and one that comes twice "price #1" and "price #2"."""
    names = [" ".join(name.split()) or f"column {number}" for number, name in enumerate(names, 1)]
    totals, seen = Counter(names), Counter[str]()
    unique = []
    for name in names:
        seen[name] += 1
        unique.append(f"{name} #{seen[name]}" if totals[name] > 1 else name)
    return tuple(unique)


def _bare(name: str) -> str:
    """Without a unit in brackets, or the number that `unique_names` added."""
    return squeezed(re.split(r"[\[(]| #\d+$", plain(name), maxsplit=1)[0])


def name_files(labels: Iterable[str]) -> str:
    """Several files in a few words."""
    first, *others = dict.fromkeys(labels)
    return f"{first} and {len(others)} more" if len(others) > 1 else " and ".join([first, *others])


def join(tables: list[TextTable]) -> list[TextTable]:
    """Join the tables of each format, so that one file's 13th day settles the date order of the others."""
    by_format: dict[TableFormat, list[TextTable]] = {}
    for table in tables:
        by_format.setdefault(table.format, []).append(table)
    return [_concatenated(group) for group in by_format.values()]


def _concatenated(tables: list[TextTable]) -> TextTable:
    return TextTable(
        format=tables[0].format,
        rows=pa.concat_arrays([table.rows for table in tables]),
        lines=np.concatenate([table.lines for table in tables]),
        parts=np.repeat(np.arange(len(tables)), [len(table.rows) for table in tables]),
        labels=tuple(table.label for table in tables),
        notes=list(dict.fromkeys(note for table in tables for note in table.notes)),
    )


def check_widths(table: TextTable, value: int) -> None:
    """Refuse rows whose cells may have slid under the wrong names, or whose value may be cut off."""
    separator = table.format.separator
    if separator is None:
        return  # Typed cells cannot slide.
    width, row_widths = len(table.format.names), widths(table.rows)
    is_last_of_file = np.diff(table.parts, append=-1) != 0
    if not is_last_of_file.all():
        usual_width = min(width, row_widths[~is_last_of_file].min())
        ends_in_value = row_widths == value + 1
        table.refuse(
            is_last_of_file & ends_in_value & (row_widths < usual_width),
            "ends early, as if the download was cut off. Download the file again, or remove the row.",
        )
    if separator == " ":
        table.refuse(
            row_widths != width,
            f"does not have the header's {width} cells. Write - in empty cells, or save the file as CSV.",
        )
    elif (row_widths > width).any():
        surplus = pc.list_slice(table.rows, width)
        is_filled = ~matches(surplus.flatten(), r"\s*")
        row_of_cell = pc.list_parent_indices(surplus).to_numpy()
        filled_counts = np.bincount(row_of_cell, is_filled, minlength=len(row_widths))
        table.refuse(
            filled_counts > 0,
            f"has more cells than the header's {width}. Name every column, and put numbers that "
            f'contain "{separator}" in quotes.',
        )
