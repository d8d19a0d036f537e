"""Rows of text cells. Every file format is brought to this form, so that one set of rules reads them all."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from simulator.series.reading import limits
from simulator.series.reading.parsing.texts import TEXT
from simulator.series.reading.parsing.zones import StatedZone

#: What stands in a workbook's cell whose formula has never been worked out.
UNSAVED_FORMULA = "=(no saved value)"

_ROW = pa.large_list(TEXT)
_CELLS_PER_BATCH = 200_000


@dataclass(frozen=True)
class Cells:
    """One file, sheet or archive member. Rows may differ in length."""

    label: str
    rows: pa.Array
    #: Each row's number as the user's editor or spreadsheet shows it.
    lines: np.ndarray
    #: A delimiter, " " for columns aligned with spaces, or None for a format with typed cells.
    separator: str | None = None
    #: The first row is known to be the header.
    headed: bool = False
    #: The zone that the format itself implies.
    zone: StatedZone | None = None
    #: A workbook whose day numbers count from 1904, not from 1900.
    counts_from_1904: bool = False
    notes: tuple[str, ...] = ()


def headed_cells(label: str, names: Sequence[str], body: Iterable[Sequence[str]]) -> Cells:
    """The cells of a format that has no lines, so that its records are numbered from 1."""
    rows, lines = pack_rows(label, enumerate(chain([names], body)))
    return Cells(label, rows, lines, headed=True)


def pack_rows(label: str, numbered_rows: Iterable[tuple[int, Sequence[str]]]) -> tuple[pa.Array, np.ndarray]:
    """Rows and their line numbers as arrays. Batches keep memory low and stop early past a limit."""
    batches: list[pa.Array] = []
    batch: list[Sequence[str]] = []
    lines: list[int] = []
    cells = packed_cells = widest = 0

    def pack() -> None:
        limits.check_shape(label, len(lines), widest, cells)
        batches.append(pa.array(batch, _ROW))
        # Offsets take eight bytes a cell; the rest is text, which a workbook can repeat without bound.
        limits.check_bytes(label, sum(done.nbytes for done in batches) - 8 * (cells + len(lines)))
        batch.clear()

    for line, row in numbered_rows:
        if row:
            batch.append(row)
            lines.append(line)
            cells += len(row)
            widest = max(widest, len(row))
            if cells - packed_cells > _CELLS_PER_BATCH:
                pack()
                packed_cells = cells
    pack()
    return pa.concat_arrays(batches), np.array(lines, dtype=np.int64)


def widths(rows: pa.Array) -> np.ndarray:
    """The number of cells in each row."""
    return np.diff(rows.offsets.to_numpy())


def column_of(rows: pa.Array, index: int) -> pa.Array:
    """One column, trimmed; empty where a row is too short."""
    positions = pa.array(rows.offsets.to_numpy()[:-1] + index, mask=widths(rows) <= index)
    return pc.utf8_trim_whitespace(rows.values.take(positions).fill_null(""))


def trimmed_rows(rows: pa.Array) -> list[list[str]]:
    """A few rows as Python lists."""
    return [[cell.strip() for cell in row] for row in rows.to_pylist()]


def rows_from_columns(columns: Sequence[pa.Array]) -> pa.Array:
    """Rows of equally long columns."""
    width, height = len(columns), len(columns[0])
    by_row = np.arange(width * height).reshape(width, height).T.ravel()
    cells = pa.concat_arrays(columns).take(by_row)
    return pa.LargeListArray.from_arrays(np.arange(height + 1) * width, cells)
