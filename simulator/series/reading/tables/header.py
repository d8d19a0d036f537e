"""Find the header and the data among title, comment and unit rows."""

import re
from collections import Counter
from dataclasses import dataclass
from statistics import mode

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
    width = mode(_filled_width(rows[index]) for index in reversed(data))
    first = _first_data_row(rows, data)

    above = [index for index in range(opening, first) if index not in data and any(rows[index][1:])]
    uncommented = [index for index in above if not is_comment(rows[index][0])]
    candidates = _without_keys(rows, uncommented)
    if not candidates:
        return _commented_heading(rows, above, first, data[0], width)

    # Of rows that look equally like the header, the lowest is.
    header = max(reversed(candidates), key=lambda index: _likeness(rows[index], column, width))
    names = rows[header][: _filled_width(rows[header])]
    if header - 1 in candidates and not names[0]:
        names = _completed_from(rows[header - 1], names)
    below = range(header + 1, first + 1)
    body = next(index for index in below if index in data or _has_number(rows[index]))
    units = _unit_texts(rows[header + 1 : body], len(names))
    return Heading(names, units, header, body, width)


def _first_data_row(rows: Rows, data: list[int]) -> int:
    """A title may hold a date too, but the header still follows it."""
    with_values = [index for index in data if _has_number(rows[index])] or data
    for index in with_values[:3]:
        if not _header_follows(rows, index, data):
            return index
    return with_values[0]


def _completed_from(upper_row: list[str], names: list[str]) -> list[str]:
    """In a header of two rows, a column may have its name in the upper one alone."""
    padded = upper_row + [""] * len(names)
    return [name or upper for name, upper in zip(names, padded, strict=False)]


def _unit_texts(rows: Rows, width: int) -> list[str]:
    """By column, the text of the rows between the header and the data."""
    unit_rows = [row for row in rows if not is_comment(row[0])]
    return [" ".join(row[index] for row in unit_rows if index < len(row)).strip() for index in range(width)]


def _has_number(row: list[str]) -> bool:
    return any(map(is_number, row))


def _filled_count(row: list[str]) -> int:
    return sum(map(bool, row))


def _likeness(row: list[str], column: str | None, width: int) -> tuple[int, ...]:
    """How much a row looks like the header, the strongest sign first."""
    cells = [plain(cell) for cell in row]
    # The index column that pandas writes has no name.
    named = min(width, 1 + _filled_count(cells[1:]))
    names_time = any(_TIME_NAME.match(cell[:100]) for cell in cells)
    is_units = all(_UNIT.fullmatch(cell[:100]) for cell in cells)
    holds_users_column = column is not None and plain(column) in cells
    is_wider_than_a_title = named == width or named > 2
    is_no_unit_row = names_time or not is_units
    is_all_text = not _has_number(cells)
    is_complete_with_time = named >= width - 1 and names_time
    return (
        holds_users_column,
        is_wider_than_a_title,
        is_no_unit_row,
        is_all_text,
        is_complete_with_time,
        named,
    )


def _filled_width(row: list[str]) -> int:
    return max((position + 1 for position, cell in enumerate(row) if cell), default=0)


def _end_of_keys(rows: Rows, data: list[int]) -> int:
    """The row after a lone key such as "Werte:" that closes a preamble, in which dated rows may stand."""
    key_rows = [index for index in range(data[-1]) if any(cell.endswith(":") for cell in rows[index][:2])]
    opens_with_keys = sum(index < data[0] for index in key_rows) >= _LEAST_KEYS
    has_header = any(_names_time_first(row) and not row[0].endswith(":") for row in rows[: data[0]])
    if not opens_with_keys or has_header:
        return 0
    last_key = key_rows[-1]
    if _filled_count(rows[last_key][:2]) > 1:
        return 0
    # A remark under the data may look the same, but follows a longer run of rows.
    data_after = sum(index > last_key for index in data)
    data_before = len(data) - data_after
    return last_key + 1 if data_before < max(data_after, len(key_rows)) else 0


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
    """Whether a row of names stands between this dated row and the next, and none above it."""
    following = next((later for later in data if later > index), index)
    has_names_below = any(
        _filled_count(row) > 1 and not is_comment(row[0]) and not _has_number(row)
        for row in rows[index + 1 : following]
    )
    has_names_above = any(_filled_count(row) >= _filled_count(rows[index]) for row in rows[:index])
    return has_names_below and not has_names_above


def _commented_heading(rows: Rows, above: list[int], first: int, body: int, width: int) -> Heading:
    """NumPy and many loggers put the header in the last comment. Without that, the file has no header."""
    header = first - 1
    if header in above and is_comment(rows[header][0]):
        first_name, *other_names = rows[header]
        names = [first_name.lstrip("#/ "), *other_names]
        # The comment mark may have been a cell of its own.
        if len(names) == width + 1 and not names[0]:
            names = other_names
        if _filled_width(names) == width:
            return Heading(names[:width], [], titles=header, body=first, width=width)
    return Heading([], [], titles=body, body=body, width=width)
