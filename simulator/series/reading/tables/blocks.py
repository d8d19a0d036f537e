"""Where each table of a file begins and ends."""

import re
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from simulator.series.reading.cells.data_rows import HEAD_ROWS, is_comment
from simulator.series.reading.cells.rows import Cells, column_of, trimmed_rows
from simulator.series.reading.parsing.numerals import is_number
from simulator.series.reading.parsing.stamps import is_stamp
from simulator.series.reading.parsing.texts import matches

#: The label of a row that sums up the others. The pattern serves both Python's re and Arrow.
SUMMARY = (
    r"\W*(grand )?(totale?s?|sum(me|a)?|mean|average|avg|median|min(imum)?|max(imum)?|count"
    r"|mittel\w*|gesamt\w*|promedio|media|moyenne)\b.*"
)
_LONGEST_APPENDIX_ROWS = 2000
# AEMO's header rows open with the names of the report and the table, in place of headings for them.
_AEMO_LEADING_NAMES = ["record", "report", "table", "table version"]


class Block(NamedTuple):
    """One table of a file."""

    names: list[str]
    #: The text of the unit rows under each name, if there are any.
    units: list[str]
    #: Indices of its rows of data.
    rows: np.ndarray


def _has_record_types(firsts: pa.Array) -> bool:
    """Whether rows open with a letter for comment, header, data or trailer, as AEMO's and ISO-NE's do."""
    top = firsts[:HEAD_ROWS]
    is_header, is_data = matches(top, "[IH]"), matches(top, "D")
    if not is_header.any() or not is_data.any():
        return False
    first_header = int(np.argmax(is_header))
    is_typed = matches(top[first_header:], "[CIHDT]?")
    return bool(first_header < np.argmax(is_data) and is_typed[:-2].all())


def typed_blocks(cells: Cells, firsts: pa.Array) -> list[Block]:
    """Each header row with the data rows under it. A second header row gives units.

    `firsts` is the first cell of each row.
    """
    if not _has_record_types(firsts):
        return []
    is_header = matches(firsts, "[IH]")
    # A row of no known type stays, to be judged like any other.
    is_data = ~is_header & ~matches(firsts, "[CT]")
    follows_h = np.r_[False, matches(firsts, "H")[:-1]]
    headers = np.flatnonzero(is_header & ~follows_h)
    blocks = []
    for header, stop in zip(headers, [*headers[1:], len(firsts)], strict=True):
        names, *below = trimmed_rows(cells.rows[header : header + 2])
        if any(map(is_stamp, names)):
            # The letters are the table's own labels, of nodes or units.
            return []
        is_aemo = names[0] == "I" and len(names) > 3 and names[3].isdigit()
        leading = _AEMO_LEADING_NAMES if is_aemo else ["record"]
        has_unit_row = below and names[0] == below[0][0] == "H"
        units = below[0] if has_unit_row else []
        rows = header + np.flatnonzero(is_data[header:stop])
        blocks.append(Block([*leading, *names[len(leading) :]], units, rows))
    return blocks


def repeated_blocks(cells: Cells, firsts: pa.Array, first: Block) -> list[Block]:
    """`first`, cut where its header comes again with other names, as in a download of several gauges."""
    if not first.names[0] or cells.headed:
        return [first]
    is_header = pc.equal(firsts, first.names[0]).to_numpy(zero_copy_only=False)[first.rows]
    headers = [first.names]
    header_rows = []
    for row in first.rows[is_header]:
        names = _row(cells, row)
        # The same header again, as at the top of each page, opens no new table.
        if any(names[1:]) and _filled(names) != _filled(headers[-1]):
            headers.append(names)
            header_rows.append(row)

    data = first.rows[~is_header]
    rows_by_block = np.split(data, np.searchsorted(data, header_rows))
    opening, *later = (
        Block(names, first.units if names == first.names else [], rows)
        for names, rows in zip(headers, rows_by_block, strict=True)
    )
    return [opening, *(block for block in later if not _is_summary(cells, block))]


def _row(cells: Cells, index: int) -> list[str]:
    (row,) = trimmed_rows(cells.rows[index : index + 1])
    return row


def _filled(row: list[str]) -> list[str]:
    return [cell for cell in row if cell]


def _is_summary(cells: Cells, block: Block) -> bool:
    """Whether one of its first columns calls every row a total, a mean or the like."""
    rows = cells.rows.take(block.rows)
    labels = [column_of(rows, index) for index in range(3)]
    return any(matches(column, SUMMARY).any() and matches(column, f"{SUMMARY}|").all() for column in labels)


def appendix_start(cells: Cells, body: int) -> int:
    """The row from which on no time is given and a title opens other tables, such as flood statistics."""
    count = len(cells.rows)
    if not all(map(_is_dated, trimmed_rows(cells.rows[body : body + 1]))):
        return count
    # Go up from the end to the last dated row, and judge the first filled row below it.
    row_below: list[str] = []
    for index in reversed(range(max(count - _LONGEST_APPENDIX_ROWS, body), count)):
        row = _row(cells, index)
        if _is_dated(row):
            return index + 1 if row_below and _is_title(row_below) else count
        if any(row):
            row_below = row
    return count


def _is_dated(row: list[str]) -> bool:
    return not is_comment(row[0]) and any(map(is_stamp, row[:30]))


def _is_title(row: list[str]) -> bool:
    """Not a row of data whose date is damaged, left out or a formula."""
    may_be_data = any(is_number(cell) or re.match(r"[\d=]", cell) for cell in row)
    return is_comment(row[0]) or not may_be_data
