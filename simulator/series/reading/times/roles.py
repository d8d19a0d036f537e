"""Which columns tell the time, and what part each plays."""

import re
from collections.abc import Callable
from dataclasses import dataclass, fields

import pyarrow.compute as pc

from simulator.errors import InputError
from simulator.series.options import FileOptions
from simulator.series.reading.spelling.names import listing, words
from simulator.series.reading.spelling.periods import BLOCK, NUMBERED_PRODUCT
from simulator.series.reading.spelling.stamps import is_stamp
from simulator.series.reading.spelling.zones import mark_in_heading
from simulator.series.reading.tables.text_table import TextTable

_END = re.compile(r"\b(end|ending|ende|bis|to|until|fin|final|hasta|he)\b|endtime|enddate|hourending")
_START = re.compile(r"\b(start|begin|beginning|beginn|anfang|von|from|inicio|desde|hb)\b|starttime")
_PUBLISHED = re.compile(r"\b(updated?|created|publi\w+|issued?|modified|retrieved|version|edici.n)\b")
_TIME = re.compile(r"\b(date\w*|time\w*|datum|fecha|zeit\w*|unix|epoch|day|yyyymmdd\w*)\b|^column 1$")
_HOUR = re.compile(
    r"\b(hour(s|ending)?|deliveryhour|hr|he|hb|hh|hora|heure|stunde|ora|uur|godzina|hodina)\b|^(h|time)$"
)
_PERIOD = re.compile(r"\b(period[oe]?|período|(delivery)?interval|quarter|mtu)\b")
_MINUTE = re.compile(r"^(min|minutes?|minuto|mi)$")
_YEAR = re.compile(r"^(year|yr|yyyy|anio|año|ano|jahr|année|anno)$")
_MONTH = re.compile(r"^(month|mon?|mm|mes|mês|monat|mois|mese)$")
_DAY = re.compile(r"^(day|dy|dd|d[ií]a|tag|jour|giorno)$")
_ZONE = re.compile(r"^(tz|tz cd|time ?zone|utc offset|zeitzone)$")
_REPEAT = re.compile(r"^(repeated ?hour( ?flag)?|dst ?flag)$")

_CLOCK_CELL = re.compile(r"\d{1,2}[:h]\d\d.*|\d{1,2}\s*[-–]\s*\d{1,2}|\d{1,2} ?[AP]M", re.IGNORECASE)
_TIME_OF_DAY = re.compile(
    r"(?:\dT|\s)(?!0?0[:.]00(?![:.]\d)|0?0[:.]00[:.]00|12:00(?::00)? AM)\d{1,2}[:.h]\d\d"
)
_OFFSET_AT_END = re.compile(r":\d\d(\.\d+)? ?(Z|[-+]\d\d(:?\d\d){0,2})$")
_BLOCK, _NUMBERED_PRODUCT = re.compile(BLOCK), re.compile(NUMBERED_PRODUCT)
_DIGITS = re.compile(r"\d{5,14}([.,]\d+)?")
_COUNT = re.compile(r"H?\d{1,3}(\.0+)?")


@dataclass(frozen=True)
class Roles:
    """Column indices. There is a `stamp`, or a `year` with a `month`."""

    stamp: int | None = None
    end_stamp: int | None = None
    year: int | None = None
    month: int | None = None
    day: int | None = None
    clock: int | None = None
    end_clock: int | None = None
    hour: int | None = None
    minute: int | None = None
    period: int | None = None
    zone: int | None = None
    repeat: int | None = None

    def used(self) -> list[int]:
        return [index for role in fields(self) if (index := getattr(self, role.name)) is not None]


def named_side(name: str) -> str | None:
    """Whether a header calls its times the "start" or the "end" of their intervals."""
    spaced = " ".join(words(name))
    return "start" if _START.search(spaced) else "end" if _END.search(spaced) else None


class _Columns:
    """The columns that may tell the time, searched by name and by the look of their cells."""

    def __init__(self, table: TextTable, indices: list[int]) -> None:
        self.table, self.indices = table, indices
        self.names = [" ".join(words(name)) for name in table.form.names]

    def holding(self, looks_right: Callable[[str], object], name: re.Pattern[str] | None = None) -> list[int]:
        samples = self.table.samples
        return [
            index
            for index in self.indices
            if (name is None or name.search(self.names[index]))
            and 2 * sum(bool(looks_right(cell)) for cell in samples[index]) >= max(1, len(samples[index]))
        ]

    def first(self, looks_right: Callable[[str], object], name: re.Pattern[str]) -> int | None:
        return next(iter(self.holding(looks_right, name)), None)

    def variety(self, index: int) -> int:
        return pc.count_distinct(self.table.column(index)).as_py()

    def has_time_of_day(self, index: int) -> bool:
        return any(_TIME_OF_DAY.search(cell) for cell in self.table.samples[index])

    def certainty(self, index: int) -> tuple[bool, bool]:
        """UTC beats an offset, which beats a local clock."""
        cell, mark = self.table.samples[index][0], mark_in_heading(self.table.heading(index))
        return mark == "UTC" or cell.endswith("Z"), bool(mark or _OFFSET_AT_END.search(cell))

    def start_and_end(self, indices: list[int]) -> tuple[int | None, int | None]:
        """The one column that gives the time and, if it is a start, the column that gives the end."""
        ends = [index for index in indices if named_side(self.table.form.names[index]) == "end"]
        starts = [index for index in indices if index not in ends]
        if not indices:
            return None, None
        surest = max(map(self.certainty, starts or ends))
        first, *rivals = [index for index in starts or ends if self.certainty(index) == surest]
        if not all(self.table.column(first).equals(self.table.column(rival)) for rival in rivals):
            names = listing(self.table.form.names[index] for index in (first, *rivals))
            raise InputError(
                f"{self.table.label}: several columns hold times. Set time_column to one of {names}."
            )
        return first, next((end for end in ends if starts and self.certainty(end) == surest), None)


def find_roles(table: TextTable, value: int | None, options: FileOptions) -> Roles:
    """The time columns among those that `time_column` names, or else among all."""
    named = [options.time_column] if isinstance(options.time_column, str) else options.time_column or []
    everything = _Columns(table, [index for index in range(len(table.form.names)) if index != value])
    columns = _Columns(table, [table.index(name, "time_column") for name in named]) if named else everything

    stamps = columns.holding(is_stamp)
    if not named:
        stamps = [index for index in stamps if not _PUBLISHED.search(columns.names[index])] or stamps
    year, month = columns.first(str.isdigit, _YEAR), columns.first(_COUNT.fullmatch, _MONTH)
    day = columns.first(_COUNT.fullmatch, _DAY)
    if not stamps and (year is None or month is None):
        stamps = columns.holding(_DIGITS.fullmatch, None if named else _TIME)[:1]
        if not stamps:
            raise InputError(
                f"{table.label}: found no dates in {listing(table.form.names[i] for i in columns.indices)}. "
                "Set time_column, or add a column of times such as 2024-01-31 13:00."
            )
    clocks = [index for index in columns.holding(_CLOCK_CELL.fullmatch) if index not in stamps]
    # Blocks tell the time even where `time_column` names only the date, or each would last all day.
    clocks = clocks or everything.holding(_BLOCK.match)[:1]
    hour, period = columns.first(_COUNT.fullmatch, _HOUR), columns.first(_COUNT.fullmatch, _PERIOD)
    if hour is None and period is None:
        period = next(iter(everything.holding(_NUMBERED_PRODUCT.match)), None)
    if len(named) > 1 and hour is None and period is None:
        period = next((i for i in columns.holding(_COUNT.fullmatch) if i not in (month, day)), None)

    stamps = _finest(columns, stamps, has_hours=bool(clocks) or hour is not None or period is not None)
    stamp, end_stamp = columns.start_and_end(stamps)
    roles = {"zone": everything.first(bool, _ZONE), "repeat": everything.first(bool, _REPEAT)}
    if stamp is None:
        roles |= {"year": year, "month": month, "day": day}
    else:
        roles |= {"stamp": stamp, "end_stamp": end_stamp}
        if columns.has_time_of_day(stamp):
            return Roles(**roles)
    if clocks:
        roles["clock"], roles["end_clock"] = columns.start_and_end(clocks)
    # Where each date comes once, a column called "hours" is a quantity.
    elif stamp is None or named or columns.variety(stamp) < len(table.rows) or len(table.rows) == 1:
        roles |= {"hour": hour, "period": None if period == hour else period}
        roles["minute"] = None if hour is None else columns.first(_COUNT.fullmatch, _MINUTE)
    return Roles(**roles)


def _finest(columns: _Columns, stamps: list[int], has_hours: bool) -> list[int]:
    """Drop the columns that change too seldom to tell the rows apart, such as a date of issue."""
    if len(stamps) < 2:
        return stamps
    variety = {index: columns.variety(index) for index in stamps}
    most = max(variety.values())
    dates = [index for index in stamps if not columns.has_time_of_day(index) and 2 * variety[index] > most]
    return dates if has_hours and dates else [index for index in stamps if 2 * variety[index] > most]
