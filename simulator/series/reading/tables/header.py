"""Find the header and the data among title, comment and unit rows."""

import re
from collections import Counter
from dataclasses import dataclass

from simulator.series.reading.cells.data_rows import data_rows, is_comment
from simulator.series.reading.parsing.names import plain
from simulator.series.reading.parsing.numerals import is_number
from simulator.series.reading.parsing.stamps import is_stamp

_TIME_NAME = re.compile(r"(?!.*zone).*(date|time|datum|fecha)")
_UNIT = re.compile(
    r"[\[(].*[\])]|[-=_*]*|\d+[sdn]|.*\b([kmg]wh?|eur|usd|cfs|h?m3|utc|cet|yyyy|hh:mm|units?)\b.*|[$€£%].*"
)
#: So many rows of keys and values make a preamble, in which no row is taken for the header.
_LEAST_KEYS = 3

Rows = list[list[str]]


@dataclass(frozen=True)
class Heading:
    """What stands above the data."""

    #: Empty when the file has no header.
    names: list[str]
    #: The text of the unit rows under each name.
    units: list[str]
    #: The number of rows above the header.
    titles: int
    #: Index of the first row after the header and its unit rows.
    body: int
    #: The number of cells in a row of data.
    width: int


def find_heading(rows: Rows, column: str | None) -> Heading | None:
    """The heading among a file's first rows, whose cells are trimmed; None if no row looks like data."""
    data = data_rows(rows)
    if not data:
        return None
    opening = _end_of_keys(rows, data)
    data = [index for index in data if index >= opening]
    width = Counter(_filled_width(rows[index]) for index in reversed(data)).most_common(1)[0][0]
    # A title may hold a date too, but the header still follows it.
    valued = [index for index in data if any(map(is_number, rows[index]))] or data
    first = next((index for index in valued[:3] if not _header_follows(rows, index, data)), valued[0])
    above = [index for index in range(opening, first) if index not in data and any(rows[index][1:])]
    candidates = _without_keys(rows, [index for index in above if not is_comment(rows[index][0])])
    if not candidates:
        return _commented_heading(rows, above, first, data[0], width)

    header = max(candidates, key=lambda index: (*_likeness(rows[index], column, width), index))
    body = next(row for row in range(header + 1, first + 1) if row in data or any(map(is_number, rows[row])))
    names = rows[header][: _filled_width(rows[header])]
    if header - 1 in candidates and not names[0]:
        names = [name or upper for name, upper in zip(names, rows[header - 1] + names, strict=False)]
    unit_rows = [row for row in rows[header + 1 : body] if not is_comment(row[0])]
    units = [" ".join(row[i] for row in unit_rows if i < len(row)).strip() for i in range(len(names))]
    return Heading(names, units, header, body, width)


def _likeness(row: list[str], column: str | None, width: int) -> tuple[int, ...]:
    """How much a row looks like the header, the strongest sign first."""
    cells = [plain(cell) for cell in row]
    # The index column that pandas writes has no name.
    named = min(width, 1 + sum(map(bool, cells[1:])))
    names_time = any(_TIME_NAME.match(cell[:100]) for cell in cells)
    is_units = all(_UNIT.fullmatch(cell[:100]) for cell in cells)
    return (
        column is not None and plain(column) in cells,
        named == width or named > 2,
        names_time or not is_units,
        not any(map(is_number, cells)),
        named >= width - 1 and names_time,
        named,
    )


def _filled_width(row: list[str]) -> int:
    return max((position + 1 for position, cell in enumerate(row) if cell), default=0)


def _end_of_keys(rows: Rows, data: list[int]) -> int:
    """The row after a lone key such as "Werte:" that closes a preamble, in which dated rows may stand."""
    keys = [
        index for index, row in enumerate(rows[: data[-1]]) if any(cell.endswith(":") for cell in row[:2])
    ]
    opens_with_keys = sum(index < data[0] for index in keys) >= _LEAST_KEYS
    has_header = any(_names_time_first(row) and not row[0].endswith(":") for row in rows[: data[0]])
    if not opens_with_keys or has_header or sum(map(bool, rows[keys[-1]][:2])) > 1:
        return 0
    before, after = (sum((index > keys[-1]) == is_after for index in data) for is_after in (False, True))
    # A remark under the data may look the same, but follows a longer run of rows.
    return keys[-1] + 1 if before < max(after, len(keys)) else 0


def _without_keys(rows: Rows, candidates: list[int]) -> list[int]:
    """Drop the rows of a preamble, such as "Station: ; Linz" or "station, name, Linz"."""
    openings = Counter(rows[index][0] for index in candidates)

    def is_key(row: list[str]) -> bool:
        names_time = any(_TIME_NAME.match(plain(cell[:100])) for cell in row)
        if any(map(is_stamp, row[1:])) or (row[0].endswith(":") and not names_time):
            return True
        return bool(row[0]) and openings[row[0]] > 1 and _filled_width(row) <= 3

    others = [index for index in candidates if not is_key(rows[index])]
    if len(candidates) - len(others) < _LEAST_KEYS:
        return candidates
    last_key = max(set(candidates) - set(others))
    is_keyed_to_the_end = last_key == candidates[-1] and not any(_names_time_first(rows[i]) for i in others)
    return [] if is_keyed_to_the_end else others


def _names_time_first(row: list[str]) -> bool:
    return bool(_TIME_NAME.match(plain(row[0][:100])))


def _header_follows(rows: Rows, index: int, data: list[int]) -> bool:
    following = next((later for later in data if later > index), index)
    has_names_below = any(
        sum(map(bool, row)) > 1 and not is_comment(row[0]) and not any(map(is_number, row))
        for row in rows[index + 1 : following]
    )
    has_names_above = any(sum(map(bool, row)) >= sum(map(bool, rows[index])) for row in rows[:index])
    return has_names_below and not has_names_above


def _commented_heading(rows: Rows, above: list[int], first: int, body: int, width: int) -> Heading:
    """NumPy and many loggers put the header in the last comment."""
    if above and above[-1] == first - 1 and is_comment(rows[first - 1][0]):
        names = [rows[first - 1][0].lstrip("#/ "), *rows[first - 1][1:]]
        names = names[1:] if len(names) == width + 1 and not names[0] else names
        if _filled_width(names) == width:
            return Heading(names[:width], [], first - 1, first, width)
    return Heading([], [], body, body, width)
