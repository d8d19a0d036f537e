"""Which columns tell the time, and what part each plays."""

import re
from dataclasses import dataclass, fields, replace

from simulator.errors import InputError
from simulator.series.options import FileOptions
from simulator.series.reading.parsing.names import listing
from simulator.series.reading.parsing.period_labels import BLOCK, is_numbered_product, period_label
from simulator.series.reading.parsing.stamps import is_stamp
from simulator.series.reading.parsing.texts import distinct
from simulator.series.reading.tables.text_table import TextTable
from simulator.series.reading.times.column_search import ColumnSearch

_PUBLISHED = re.compile(
    r"\b(updated?|created|publi\w+|issued?|modified|(last)?changed|retrieved|version|edici.n)\b"
)
_TIME = re.compile(r"\b(date\w*|data|time\w*|datum|fecha|zeit\w*|unix|epoch|day|yyyymmdd\w*)\b|^column 1$")
_HOUR = re.compile(
    r"\b(hour(s|ending)?|deliveryhour|hr|he|hb|hh|hora|heure|stunde|ora|uur|godzina|hodina)\b|^(h|time)$"
)
_PERIOD = re.compile(r"\b(period[oe]?|período|(delivery)?interval|quarter|mtu|時刻コード|コマ)\b")
_MINUTE = re.compile(r"^(min|minutes?|minuto|mi)$")
_YEAR = re.compile(r"^(year|yr|yyyy|anio|año|ano|jahr|année|anno)$")
_MONTH = re.compile(r"^(month|mon?|mnth|mm|mes|mês|monat|mois|mese)$")
_DAY = re.compile(r"^(day|dy|dd|d[ií]a|tag|jour|giorno)$")
_PRODUCT = re.compile(r"produ[ck]t|block|zeitscheibe")
_ZONE = re.compile(r"^(tz|tz cd|time ?zone|utc offset|zeitzone)$")
_REPEAT = re.compile(r"^(repeated ?hour( ?flag)?|dst ?flag)$")

_CLOCK_CELL = re.compile(r"\d{1,2}[ab]?[:h]\d\d.*|\d{1,2}\s*[-–]\s*\d{1,2}|\d{1,2} ?[AP]M", re.IGNORECASE)
_BLOCK_CELL = re.compile(BLOCK)
_RESERVE_BLOCK_CELL = re.compile(rf"(?=(POS|NEG|NEGPOS|UP|DOWN)[_ ]){BLOCK}")
_DIGITS = re.compile(r"\d{5,14}([.,]\d+)?")
_COUNT = re.compile(r"\d{1,3}(\.0+)?")


@dataclass(frozen=True)
class ColumnRoles:
    """Column indices. There is a `stamp`, or a `year` with a `month`."""

    #: A date, with or without its time of day.
    stamp: int | None = None
    end_stamp: int | None = None
    year: int | None = None
    month: int | None = None
    day: int | None = None
    #: A time of day such as 13:00, or a range of them.
    clock: int | None = None
    end_clock: int | None = None
    #: Numbered, like the next two. A period counts through the hour or the day.
    hour: int | None = None
    minute: int | None = None
    period: int | None = None
    zone: int | None = None
    #: A flag on the second pass through a repeated hour.
    repeat: int | None = None

    def used(self) -> list[int]:
        return [index for role in fields(self) if (index := getattr(self, role.name)) is not None]

    @property
    def time_of_day(self) -> int | None:
        """The column that holds the clock's reading, if any does."""
        return self.stamp if self.clock is None else self.clock

    @property
    def part_of_day(self) -> int | None:
        """The column beside the date that divides the day."""
        return next((index for index in (self.clock, self.hour, self.period) if index is not None), None)


def _is_period(cell: str) -> bool:
    label = period_label(cell)
    return label is not None and label.number < 1000


def _is_plainly_hour(cell: str) -> bool:
    """Labels such as HE 3 and H1Q1 need no heading to say what they are."""
    label = period_label(cell) if cell[0] in "Hh" else None
    return label is not None and bool(label.side or label.quarter)


def find_roles(table: TextTable, value: int | None, options: FileOptions) -> ColumnRoles:
    """The time columns among those that `time_column` names, or else among all."""
    given = options.time_column or table.format.layout.time_column or []
    given_names = [given] if isinstance(given, str) else given
    named = [table.index(name, "time_column") for name in given_names]
    everything = ColumnSearch(table, [index for index in range(len(table.format.names)) if index != value])
    columns = ColumnSearch(table, named) if named else everything

    calendar = ColumnRoles(
        year=columns.first(str.isdigit, _YEAR),
        month=columns.first(_COUNT.fullmatch, _MONTH),
        day=columns.first(_COUNT.fullmatch, _DAY),
    )
    stamps = _stamp_columns(columns, calendar, bool(named))
    clocks = _clock_columns(columns, everything, stamps)
    numbered = _numbered_roles(columns, everything, calendar, len(named) > 1)

    # First the date.
    stamps = _finest(columns, stamps, has_hours=bool(clocks or numbered.used()))
    stamp, end_stamp = columns.start_and_end(stamps)
    roles = calendar if stamp is None else ColumnRoles(stamp=stamp, end_stamp=end_stamp)
    roles = replace(roles, zone=everything.first(bool, _ZONE), repeat=everything.first(bool, _REPEAT))

    # Then the part of the day: within the stamp, as a clock of its own, or numbered.
    if stamp is not None and columns.has_time_of_day(stamp):
        return roles
    if len(clocks) == 1 and options.interval_minutes is None and _are_hour_ranges(table, clocks[0]):
        return replace(roles, hour=clocks[0])
    if clocks:
        clock, end_clock = columns.start_and_end(clocks)
        return replace(roles, clock=clock, end_clock=end_clock)
    # Where each date comes once, a column called "hours" is a quantity, unless `where` chose one hour.
    dates_come_once = stamp is not None and columns.distinct_count(stamp) == len(table.rows) > 1
    chosen = [index for key in options.where for index in table.find(key)]
    if dates_come_once and not named and numbered.part_of_day not in chosen:
        return roles
    return replace(roles, hour=numbered.hour, minute=numbered.minute, period=numbered.period)


def _stamp_columns(columns: ColumnSearch, calendar: ColumnRoles, are_named: bool) -> list[int]:
    stamps = columns.holding(is_stamp)
    if not are_named:
        stamps = [index for index in stamps if not _PUBLISHED.search(columns.names[index])] or stamps
    if stamps or (calendar.year is not None and calendar.month is not None):
        return stamps
    in_digits = columns.holding(_DIGITS.fullmatch, None if are_named else _TIME)[:1]
    if not in_digits:
        names = listing(columns.table.format.names[index] for index in columns.indices)
        raise InputError(
            f"{columns.table.label}: found no dates in {names}. "
            "Set time_column, or add a column of times such as 2024-01-31 13:00."
        )
    return in_digits


def _clock_columns(columns: ColumnSearch, everything: ColumnSearch, stamps: list[int]) -> list[int]:
    clocks = [index for index in columns.holding(_CLOCK_CELL.fullmatch) if index not in stamps]
    # Blocks tell the time even where `time_column` names only the date, or each would last all day.
    # UNIT_01_02 looks the same, so they need a reserve's name or a heading.
    blocks = everything.holding(_RESERVE_BLOCK_CELL.match) or everything.holding(_BLOCK_CELL.match, _PRODUCT)
    return clocks or blocks[:1]


def _numbered_roles(
    columns: ColumnSearch, everything: ColumnSearch, calendar: ColumnRoles, are_named: bool
) -> ColumnRoles:
    """The columns of hours, minutes and periods."""
    hours = columns.holding(_is_period, _HOUR) or everything.holding(_is_plainly_hour)
    periods = [index for index in columns.holding(_is_period, _PERIOD) if index not in hours[:1]]
    if not hours and not periods:
        periods = everything.holding(is_numbered_product)
    if not hours and not periods and are_named:
        periods = [index for index in columns.holding(_is_period) if index not in calendar.used()]
    return ColumnRoles(
        hour=next(iter(hours), None),
        minute=columns.first(_COUNT.fullmatch, _MINUTE) if hours else None,
        period=next(iter(periods), None),
    )


def _are_hour_ranges(table: TextTable, index: int) -> bool:
    """Whether cells such as 02-03 may count the hours of a long or short day, rather than read the clock."""
    cells = [cell for cell in distinct(table.column(index))[0] if cell[:1].isdigit()]
    labels = [period_label(cell) for cell in cells]
    if not labels or not all(label and label.side for label in labels):
        return False
    return not any(":" in cell for cell in cells) or any(label and label.number == 25 for label in labels)


def _finest(columns: ColumnSearch, stamps: list[int], has_hours: bool) -> list[int]:
    """Drop the columns that change too seldom to tell the rows apart, such as a date of issue."""
    if len(stamps) < 2:
        return stamps
    counts = {index: columns.distinct_count(index) for index in stamps}
    varied = [index for index in stamps if 2 * counts[index] > max(counts.values())]
    dates = [index for index in varied if not columns.has_time_of_day(index)]
    return dates if has_hours and dates else varied
