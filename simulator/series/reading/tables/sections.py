"""Cut a file's cells into its tables."""

from collections import Counter

import numpy as np
import pyarrow.compute as pc

from simulator.series.reading.cells.data_rows import COMMENT, HEAD_ROWS
from simulator.series.reading.cells.rows import Cells, column_of, widths
from simulator.series.reading.spelling.zones import zone_in_titles
from simulator.series.reading.tables.header import Heading, find_heading
from simulator.series.reading.tables.layouts import recognise
from simulator.series.reading.tables.text_table import Form, TextTable

_MAX_COMMENT_ROWS = 10_000


def tables_in(cells: Cells, column: str | None) -> list[TextTable]:
    """The tables in one file: one, unless the header comes again as in a download of several gauges."""
    firsts = column_of(cells.rows, 0)
    is_data = ~pc.match_substring_regex(firsts, COMMENT).to_numpy(zero_copy_only=False) | cells.headed
    if not is_data.any():
        return []
    depth = 1 if cells.headed else min(int(np.argmax(is_data)), _MAX_COMMENT_ROWS) + HEAD_ROWS
    top = [[cell.strip() for cell in row] for row in cells.rows[:depth].to_pylist()]
    if cells.headed:
        heading = Heading(top[0], [""] * len(top[0]), 1, len(top[0])) if top and top[0] else None
    else:
        heading = find_heading(top, column)
    if heading is None:
        return []
    titles = top[: heading.body]
    layout = recognise(titles)
    timezone = cells.timezone or zone_in_titles(titles)
    names = heading.names or list(layout.header)
    if not names:
        widest = int(widths(cells.rows)[heading.body :][is_data[heading.body :]].max())
        # Between commas or spaces, a wider row is more likely a split number than a further column.
        names = [""] * (heading.width if cells.separator in (",", " ") else widest)

    blocks = [(heading.body, names)]
    if names[0] and not cells.headed:
        again = np.flatnonzero(pc.equal(firsts, names[0]).to_numpy(zero_copy_only=False))
        for row in again[again >= heading.body]:
            repeated = [cell.strip() for cell in cells.rows[row].as_py()]
            is_data[row] = False
            if any(repeated[1:]) and list(filter(None, repeated)) != list(filter(None, blocks[-1][1])):
                blocks.append((row + 1, repeated))
    tables = []
    stops = [start for start, _ in blocks[1:]] + [len(cells.rows)]
    for (start, names), stop in zip(blocks, stops, strict=True):
        units = heading.units if names == heading.names else [""] * len(names)
        form = Form(_unique(names), tuple(units), layout, cells.separator, timezone)
        lines = cells.lines[start:stop]
        table = TextTable(
            form, cells.rows[start:stop], lines, np.zeros_like(lines), (cells.label,), [*cells.notes]
        )
        tables.append(table.keep(is_data[start:stop]))
    return tables


def _unique(names: list[str]) -> tuple[str, ...]:
    names = [" ".join(name.split()) or f"column {number}" for number, name in enumerate(names, 1)]
    totals, seen = Counter(names), Counter[str]()
    unique = []
    for name in names:
        seen[name] += 1
        unique.append(f"{name} #{seen[name]}" if totals[name] > 1 else name)
    return tuple(unique)
