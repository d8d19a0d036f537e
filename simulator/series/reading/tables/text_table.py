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
from simulator.series.reading.cells.rows import column_of, widths
from simulator.series.reading.parsing.names import listing, plain, squeezed
from simulator.series.reading.parsing.texts import matches
from simulator.series.reading.tables.layouts import Layout
from simulator.series.reading.tables.preamble import Preamble


@dataclass(frozen=True)
class TableFormat:
    """All that decides how a table is read. Tables of one form are read together."""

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
    """Rows of data from one or more files of the same form."""

    format: TableFormat
    rows: pa.Array
    lines: np.ndarray
    #: Each row's index into `labels`.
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
        spread = np.union1d(np.arange(min(count, 50)), np.linspace(0, count - 1, min(count, 150)).astype(int))
        rows = self.rows.take(spread).to_pylist()
        cells = ([row[i].strip() for row in rows if i < len(row)] for i in range(len(self.format.names)))
        return [list(filter(None, column)) for column in cells]

    def keep(self, mask: np.ndarray) -> "TextTable":
        if mask.all():
            return self
        return replace(self, rows=self.rows.filter(mask), lines=self.lines[mask], parts=self.parts[mask])

    def with_cells_from(self, index: int, source_rows: np.ndarray) -> "TextTable":
        """Each row with the cell in column `index` that its source row has."""
        firsts = self.rows.offsets.to_numpy()
        cells = np.arange(len(self.rows.values))
        has_cell = (widths(self.rows) > index) & (widths(self.rows)[source_rows] > index)
        cells[firsts[:-1][has_cell] + index] = firsts[source_rows][has_cell] + index
        return replace(self, rows=pa.LargeListArray.from_arrays(firsts, self.rows.values.take(cells)))

    def place(self, row: int) -> str:
        return f"{self.labels[self.parts[row]]}, row {self.lines[row]}"

    def refuse(self, mask: np.ndarray, problem: str, texts: pa.Array | None = None) -> None:
        """Raise for the first row in `mask`, if any, quoting its cell of `texts`."""
        if mask.any():
            row = int(np.argmax(mask))
            cell = "" if texts is None else f'"{texts[row].as_py()[:80]}" '
            raise InputError(f"{self.place(row)}: {cell}{problem}")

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
    return squeezed(re.split(r"[\[(]| #\d+$", plain(name), maxsplit=1)[0])


def name_files(labels: Iterable[str]) -> str:
    """Several files in a few words."""
    first, *others = dict.fromkeys(labels)
    return f"{first} and {len(others)} more" if len(others) > 1 else " and ".join([first, *others])


def join(tables: list[TextTable]) -> list[TextTable]:
    """Join the tables of each form, so that one file's 13th day settles the date order of the others."""
    groups: dict[TableFormat, list[TextTable]] = {}
    for table in tables:
        groups.setdefault(table.format, []).append(table)
    return [
        TextTable(
            form,
            pa.concat_arrays([table.rows for table in group]),
            np.concatenate([table.lines for table in group]),
            np.repeat(np.arange(len(group)), [len(table.rows) for table in group]),
            tuple(table.label for table in group),
            list(dict.fromkeys(note for table in group for note in table.notes)),
        )
        for form, group in groups.items()
    ]


def check_widths(table: TextTable, value: int) -> None:
    """Refuse rows whose cells may have slid under the wrong names, or whose value may be cut off."""
    width, row_widths = len(table.format.names), widths(table.rows)
    last = np.diff(table.parts, append=-1) != 0
    if table.format.separator is not None and not last.all():
        table.refuse(
            last & (row_widths == value + 1) & (row_widths < min(width, row_widths[~last].min())),
            "ends early, as if the download was cut off. Download the file again, or remove the row.",
        )
    if table.format.separator == " ":
        table.refuse(
            row_widths != width,
            f"does not have the header's {width} cells. Write - in empty cells, or save the file as CSV.",
        )
    elif table.format.separator is not None and (row_widths > width).any():
        surplus = pc.list_slice(table.rows, width)
        filled = ~matches(surplus.flatten(), r"\s*")
        table.refuse(
            np.bincount(pc.list_parent_indices(surplus).to_numpy(), filled, len(row_widths)) > 0,
            f"has more cells than the header's {width}. Name every column, and put numbers that "
            f'contain "{table.format.separator}" in quotes.',
        )
