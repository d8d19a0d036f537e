"""Text files: their separator and their rows."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import takewhile
from statistics import mode

from simulator.errors import InputError
from simulator.series.reading import limits
from simulator.series.reading.cells.data_rows import HEAD_ROWS, data_rows, is_comment
from simulator.series.reading.cells.rows import Cells, pack_rows
from simulator.series.reading.parsing.day_columns import WIDE_HEADER_ROWS, day_columns
from simulator.series.reading.parsing.stamps import is_stamp

# A comma may also be a decimal mark, so it goes last.
_DELIMITERS = "\t;|,"
# Wide gaps only; any gap but the one inside a stamp; any gap.
_GAPS = (re.compile(r"\s{2,}"), re.compile(r"\s++(?!\d{1,2}:\d\d|[AP]M\b)"), re.compile(r"\s+"))
_ONE_QUOTED_FIELD = re.compile(r'^"((?:[^"\n]++|"")*+)"[;,\t]*+$', re.MULTILINE)
_MAX_LINES_IN_ROW = 4
_HEAD_CHARACTERS = 1_000_000


def split_text(label: str, text: str) -> Cells:
    """Cut text into rows of cells, at whichever separator uncovers rows of data."""
    limits.check_shape(label, text.count("\n"), columns=0, cells=max(map(text.count, _DELIMITERS)))
    head = _head(text)
    if any(map(_is_wrapped, head)):
        text = _ONE_QUOTED_FIELD.sub(_unwrapped, text)
        head = _head(text)
    separator = _separator(head)
    if isinstance(separator, str):
        rows, lines = pack_rows(label, _delimited(label, _lines(text), separator))
        return Cells(label, rows, lines, separator=separator)
    rows, lines = pack_rows(label, _aligned(_lines(text), separator))
    return Cells(label, rows, lines, separator=" ")


def _separator(head: list[str]) -> str | re.Pattern[str]:
    """A delimiter, or the kind of gap between aligned columns."""
    rows = {mark: [_split_line(line, mark) for line in head] for mark in _DELIMITERS}
    for mark in _DELIMITERS:
        if any(map(day_columns, rows[mark][:WIDE_HEADER_ROWS])):
            return mark

    # Each candidate scores the rows of data that it uncovers.
    scores = {mark: len(data_rows(rows[mark])) for mark in _DELIMITERS}
    best_score = max(scores.values())
    if 2 * best_score < len(head):
        gap, gap_score = _best_gap(head)
        if gap_score > 2 * best_score:
            return gap
    if best_score:
        return next(mark for mark in _DELIMITERS if 2 * scores[mark] > best_score)
    # No row looks like data, so take the commonest.
    return max(_DELIMITERS, key="".join(head).count)


def _unwrapped(line: re.Match[str]) -> str:
    return line[1].replace('""', '"') if _is_wrapped(line[0]) else line[0]


def _lines(text: str) -> Iterator[str]:
    # StringIO would hold four bytes a character.
    return io.TextIOWrapper(io.BytesIO(text.encode()), encoding="utf-8", newline="\n")


def _head(text: str) -> list[str]:
    """The first filled lines, from the last of the opening comments, which may be the header."""
    lines = [line for line in text[:_HEAD_CHARACTERS].split("\n") if line.strip()]
    opening_comments = list(takewhile(is_comment, lines))
    first = max(len(opening_comments) - 1, 0)
    return lines[first : first + HEAD_ROWS]


def _is_wrapped(line: str) -> bool:
    """Excel saves a CSV that it opened with the wrong separator as one quoted field a line."""
    field = _ONE_QUOTED_FIELD.match(line)
    return bool(field and any(mark in field[1] for mark in _DELIMITERS) and not is_stamp(field[1]))


def _split_line(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return []


def _best_gap(head: list[str]) -> tuple[re.Pattern[str], int]:
    """The kind of gap that cuts the header and the data into equally many cells, and its rows of data."""
    best_gap, best_rank = _GAPS[-1], (False, 0)
    for gap in _GAPS:
        rows = [gap.split(line.strip(), limits.MAX_COLUMNS) for line in head]
        data = data_rows(rows)
        if not data:
            continue
        first = data[0]
        width = mode(len(rows[index]) for index in data)
        # The # before a commented header is no name.
        header_widths = [len(row) - 1 if row[0] == "#" else len(row) for row in rows[:first][-3:]]
        has_header = width in header_widths
        # A header with a delimiter in it shows that the spaces are inside the cells.
        is_delimited = first > 0 and any(mark in head[first - 1] for mark in _DELIMITERS)
        rank = (has_header, len(data))
        if (has_header or not is_delimited) and rank > best_rank:
            best_gap, best_rank = gap, rank
    _, data_count = best_rank
    return best_gap, data_count


def _aligned(lines: Iterable[str], gap: re.Pattern[str]) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(lines, 1):
        if line.strip():
            yield number, gap.split(line.strip(), limits.MAX_COLUMNS)


def _delimited(label: str, lines: Iterable[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    # A stray quote in a comment must not swallow the lines below it.
    unquoted = (line.replace('"', "") if is_comment(line) else line for line in lines)
    reader = csv.reader(unquoted, delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            # A quoted cell may hold a line break, but one that goes on and on has lost its closing quote.
            breaks = reader.line_num - line
            if breaks >= _MAX_LINES_IN_ROW or (breaks > 0 and _swallows_data(row, separator)):
                raise csv.Error
            yield line, row
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{label}, row {line}: a cell runs on and on. Close or remove its quotation mark."
        ) from None


def _swallows_data(row: list[str], separator: str) -> bool:
    swallowed = [line for cell in row for line in cell.split("\n")[1:]]
    return bool(data_rows([line.split(separator) for line in swallowed]))
