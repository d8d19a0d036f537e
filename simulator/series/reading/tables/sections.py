"""Cut a file's cells into its tables."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from simulator.series.options import FileOptions
from simulator.series.reading.cells.data_rows import COMMENT, HEAD_ROWS, data_rows
from simulator.series.reading.cells.rows import Cells, column_of, trimmed_rows, widths
from simulator.series.reading.parsing.day_columns import WIDE_HEADER_ROWS, day_columns
from simulator.series.reading.tables import blocks, wide
from simulator.series.reading.tables.blocks import Block
from simulator.series.reading.tables.header import Heading, find_heading
from simulator.series.reading.tables.layouts import recognise
from simulator.series.reading.tables.preamble import dates_in_titles, read_preamble
from simulator.series.reading.tables.text_table import TableFormat, TextTable, unique_names
from simulator.series.reading.tables.unnamed import guess_names

_MAX_COMMENT_ROWS = 10_000


def tables_in(cells: Cells, options: FileOptions) -> list[TextTable]:
    """The tables in one file or sheet, each with one row for each time."""
    firsts = column_of(cells.rows, 0)
    is_comment = pc.match_substring_regex(firsts, COMMENT).to_numpy(zero_copy_only=False)
    is_data = ~is_comment | cells.headed
    if not is_data.any():
        return []
    if cells.headed:
        return _headed_table(cells, options)
    opening_comments = min(int(np.argmax(is_data)), _MAX_COMMENT_ROWS)
    top = trimmed_rows(cells.rows[: opening_comments + HEAD_ROWS])
    if typed := blocks.typed_blocks(cells, firsts):
        titles = [row[1:] for row in top if row[0] == "C"]
        return [_table(cells, block, titles) for block in typed]
    return _wide_table(cells, top, is_data, options) or _long_tables(cells, firsts, top, is_data, options)


def _headed_table(cells: Cells, options: FileOptions) -> list[TextTable]:
    """The one table of a format whose first row is known to be the header."""
    top = trimmed_rows(cells.rows[:1])
    is_data = np.ones(len(cells.rows), dtype=bool)
    block = Block(top[0], [], np.arange(1, len(cells.rows)))
    return _wide_table(cells, top, is_data, options) or [_table(cells, block, [])]


def _wide_table(
    cells: Cells, top: list[list[str]], is_data: np.ndarray, options: FileOptions
) -> list[TextTable]:
    """The table under a header that spreads a day across its columns; nothing if there is no such header."""
    for header, names in enumerate(top[:WIDE_HEADER_ROWS]):
        day = day_columns(names)
        # Values that happen to count up are no header if their row has a date.
        if day is None or data_rows([[*names[: day.columns.start], "", ""]]):
            continue
        last = day.columns[-1]
        repeats_header = _holds(cells, 0, names[0]) & _holds(cells, last, names[last])
        body = header + 1
        rows = body + np.flatnonzero((is_data & ~repeats_header)[body:])
        table = _table(cells, Block(names, [], rows), top[:header])
        if len(rows) and wide.is_wide(table, day, options.column):
            return [wide.to_long(table, day, dates_in_titles(top[:header]), options)]
        break
    return []


def _holds(cells: Cells, column: int, text: str) -> np.ndarray:
    return pc.equal(column_of(cells.rows, column), text).to_numpy(zero_copy_only=False)


def _long_tables(
    cells: Cells, firsts: pa.Array, top: list[list[str]], is_data: np.ndarray, options: FileOptions
) -> list[TextTable]:
    heading = find_heading(top, options.column)
    if heading is None:
        return []
    stop = blocks.appendix_start(cells, heading.body)
    rows = heading.body + np.flatnonzero(is_data[heading.body : stop])
    titles = top[: heading.titles]
    names = heading.names or _names_without_header(cells, heading, titles, rows)
    first = Block(names, heading.units, rows)
    return [_table(cells, block, titles) for block in blocks.repeated_blocks(cells, firsts, first)]


def _names_without_header(
    cells: Cells, heading: Heading, titles: list[list[str]], rows: np.ndarray
) -> list[str]:
    if known := recognise(titles).header:
        return list(known)
    # Between commas or spaces, a wider row is more likely a split number than a further column.
    is_split_likely = cells.separator in (",", " ") and not recognise(titles).decimal
    width = heading.width if is_split_likely else int(widths(cells.rows)[rows].max(initial=heading.width))
    return guess_names(trimmed_rows(cells.rows.take(rows[:HEAD_ROWS])), width)


def _table(cells: Cells, block: Block, titles: list[list[str]]) -> TextTable:
    preamble = read_preamble(titles)
    width = len(block.names)
    padded_units = block.units + [""] * width
    table_format = TableFormat(
        names=unique_names(block.names),
        units=tuple(padded_units[:width]),
        layout=recognise([*titles, block.names, block.units]),
        separator=cells.separator,
        preamble=replace(preamble, zone=cells.zone or preamble.zone),
        counts_from_1904=cells.counts_from_1904,
    )
    # A slice shares the memory of a large file, where `take` would copy it.
    is_one_run = len(block.rows) and block.rows[-1] - block.rows[0] == len(block.rows) - 1
    rows = cells.rows[block.rows[0] : block.rows[-1] + 1] if is_one_run else cells.rows.take(block.rows)
    lines = cells.lines[block.rows]
    return TextTable(table_format, rows, lines, np.zeros_like(lines), (cells.label,), [*cells.notes])
