"""Search a table's columns for those that hold times, and choose among several that do."""

import re
from collections.abc import Callable
from typing import NamedTuple

import pyarrow.compute as pc

from simulator.errors import InputError
from simulator.series.reading.parsing.names import listing, words
from simulator.series.reading.parsing.zones import zone_in_heading
from simulator.series.reading.tables.text_table import TextTable

_END = re.compile(
    r"\b(end|ending|ended|ende|bis|to|until|fin|final|fim|hasta|slutt?|he)\b"
    r"|end(time|date)|(hour|interval|period|time|date)end(ing)?(utc|gmt)?\b"
)
_START = re.compile(
    r"\b(start|starting|begin|beginning|beginn|anfang|von|from|inicio|desde|hb)\b"
    r"|start(time|date)|(hour|interval|period|time|date)(start|begin)"
)
_TIME_OF_DAY = re.compile(
    r"(?:\dT|\s)(?!0?0[:.]00(?![:.]\d)|0?0[:.]00[:.]00|12:00(?::00)? AM)\d{1,2}[AB]?[:.h]\d\d"
)
_OFFSET_AT_END = re.compile(r":\d\d(\.\d+)? ?(Z|[-+]\d\d(:?\d\d){0,2})$")


def named_side(name: str) -> str | None:
    """Whether a header calls its times the "start" or the "end" of their intervals."""
    spaced = " ".join(words(name))
    if _START.search(spaced):
        return "start"
    return "end" if _END.search(spaced) else None


class _Certainty(NamedTuple):
    """How surely a column places its times. UTC beats an offset, which beats a local clock."""

    is_utc: bool
    has_offset: bool


class ColumnSearch:
    """The columns that may tell the time, searched by name and by the look of their cells."""

    def __init__(self, table: TextTable, indices: list[int]) -> None:
        self.table, self.indices = table, indices
        self.names = [" ".join(words(name)) for name in table.format.names]

    def holding(self, looks_right: Callable[[str], object], name: re.Pattern[str] | None = None) -> list[int]:
        """The columns with such a name in which at least half of the cells look right."""
        named = [index for index in self.indices if name is None or name.search(self.names[index])]
        return [index for index in named if _mostly(looks_right, self.table.samples[index])]

    def first(self, looks_right: Callable[[str], object], name: re.Pattern[str] | None = None) -> int | None:
        return next(iter(self.holding(looks_right, name)), None)

    def distinct_count(self, index: int) -> int:
        return pc.count_distinct(self.table.column(index)).as_py()

    def has_time_of_day(self, index: int) -> bool:
        return any(_TIME_OF_DAY.search(cell) for cell in self.table.samples[index])

    def certainty(self, index: int) -> _Certainty:
        cell = self.table.samples[index][0]
        stated = zone_in_heading(self.table.heading(index))
        mark = stated.mark if stated and stated.is_certain else None
        is_utc = mark == "UTC" or cell.endswith("Z")
        return _Certainty(is_utc, has_offset=bool(mark or _OFFSET_AT_END.search(cell)))

    def are_equal(self, index: int, other: int) -> bool:
        """Up to a fraction of a second that is zero."""
        first, second = (
            pc.replace_substring_regex(self.table.column(each), r"(:\d\d)\.0+", r"\1")
            for each in (index, other)
        )
        return first.equals(second)

    def start_and_end(self, indices: list[int]) -> tuple[int | None, int | None]:
        """The one column that gives the time and, if it is a start, the column that gives the end."""
        if not indices:
            return None, None
        sides = {index: named_side(self.table.format.names[index]) for index in indices}
        starts = [index for index in indices if sides[index] == "start"]
        ends = [index for index in indices if sides[index] == "end"]
        if not ends:
            return self._surest(indices), None
        if not starts:
            # A column that names no side may be the end once more, on the local clock.
            starts = [index for index in indices if index not in ends and not self._yields_to(index, ends)]
        if not starts:
            return self._surest(ends), None
        start = self._surest(starts)
        matching_ends = [end for end in ends if self.certainty(end) == self.certainty(start)]
        return start, next(iter(matching_ends), None)

    def _yields_to(self, index: int, ends: list[int]) -> bool:
        return any(self.certainty(end) > self.certainty(index) or self.are_equal(index, end) for end in ends)

    def _surest(self, indices: list[int]) -> int:
        # Times with offsets never repeat, so of two such columns the one with fewer times is faulty.
        marked = [index for index in indices if self.certainty(index).has_offset]
        if len(marked) > 1:
            most = max(map(self.distinct_count, marked))
            indices = [index for index in marked if self.distinct_count(index) == most]
        surest = max(map(self.certainty, indices))
        first, *rivals = [index for index in indices if self.certainty(index) == surest]
        if not all(self.are_equal(first, rival) for rival in rivals):
            names = listing(self.table.format.names[index] for index in (first, *rivals))
            raise InputError(
                f"{self.table.label}: several columns hold times. Set time_column to one of {names}."
            )
        return first


def _mostly(looks_right: Callable[[str], object], cells: list[str]) -> bool:
    return 2 * sum(bool(looks_right(cell)) for cell in cells) >= max(1, len(cells))
