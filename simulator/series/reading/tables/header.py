"""Find the header and the data among title, comment and unit rows."""

import re
from collections import Counter
from dataclasses import dataclass

from simulator.series.reading.cells.data_rows import data_rows, is_comment
from simulator.series.reading.spelling.names import plain
from simulator.series.reading.spelling.numerals import is_number

_TIME_NAME = re.compile(r"(?!.*zone).*(date|time|datum|fecha)")
_UNIT = re.compile(
    r"[\[(].*[\])]|[-=_*]*|\d+[sdn]|.*\b([kmg]wh?|eur|usd|cfs|h?m3|utc|cet|yyyy|hh:mm|units?)\b.*|[$€£%].*"
)


@dataclass(frozen=True)
class Heading:
    """What stands above the data."""

    #: Empty when the file has no header.
    names: list[str]
    #: The text of the unit rows under each name.
    units: list[str]
    #: Index of the first row after the header and its unit rows.
    body: int
    #: The number of cells in a row of data.
    width: int


def find_heading(rows: list[list[str]], column: str | None) -> Heading | None:
    """The heading among a file's first rows, whose cells are trimmed; None if no row looks like data."""
    data = data_rows(rows)
    if not data:
        return None
    width = Counter(_filled_width(rows[index]) for index in reversed(data)).most_common(1)[0][0]
    # A title may hold a date too, but the header still follows it.
    valued = [index for index in data if any(map(is_number, rows[index]))] or data
    first = next((index for index in valued[:3] if not _header_follows(rows, index, data)), valued[0])
    above = [index for index in range(first) if index not in data and any(rows[index][1:])]
    candidates = [index for index in above if not is_comment(rows[index][0])]
    if not candidates:
        return _commented_heading(rows, above, first, data[0], width)

    def rank(index: int) -> tuple[int, ...]:
        cells = [plain(cell) for cell in rows[index]]
        # The index column that pandas writes has no name.
        named = min(width, 1 + sum(map(bool, cells[1:])))
        return (
            column is not None and plain(column) in cells,
            named == width or named > 2,
            any(_TIME_NAME.match(cell[:100]) for cell in cells)
            or not all(_UNIT.fullmatch(cell[:100]) for cell in cells),
            not any(map(is_number, cells)),
            named >= width - 1 and any(_TIME_NAME.match(cell[:100]) for cell in cells),
            named,
            index,
        )

    header = max(candidates, key=rank)
    body = next(row for row in range(header + 1, first + 1) if row in data or any(map(is_number, rows[row])))
    names = rows[header][: _filled_width(rows[header])]
    if header - 1 in candidates and not names[0]:
        names = [name or upper for name, upper in zip(names, rows[header - 1] + names, strict=False)]
    unit_rows = [row for row in rows[header + 1 : body] if not is_comment(row[0])]
    units = [" ".join(row[i] for row in unit_rows if i < len(row)).strip() for i in range(len(names))]
    return Heading(names, units, body, width)


def _filled_width(row: list[str]) -> int:
    return max((position + 1 for position, cell in enumerate(row) if cell), default=0)


def _header_follows(rows: list[list[str]], index: int, data: list[int]) -> bool:
    following = next((later for later in data if later > index), index)
    return any(
        sum(map(bool, row)) > 1 and not is_comment(row[0]) and not any(map(is_number, row))
        for row in rows[index + 1 : following]
    ) and not any(sum(map(bool, row)) >= sum(map(bool, rows[index])) for row in rows[:index])


def _commented_heading(rows: list[list[str]], above: list[int], first: int, body: int, width: int) -> Heading:
    """NumPy and many loggers put the header in the last comment."""
    if above and above[-1] == first - 1:
        names = [rows[first - 1][0].lstrip("#/ "), *rows[first - 1][1:]]
        names = names[1:] if len(names) == width + 1 and not names[0] else names
        if _filled_width(names) == width:
            return Heading(names[:width], [""] * width, first, width)
    return Heading([], [], body, width)
