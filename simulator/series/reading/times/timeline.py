"""Each row's interval in UTC."""

from dataclasses import replace

import numpy as np

from simulator.series.clock import DAY_S, HOUR_S
from simulator.series.options import FileOptions
from simulator.series.reading.parsing.names import listing
from simulator.series.reading.parsing.texts import matches
from simulator.series.reading.tables.text_table import TextTable
from simulator.series.reading.times.column_search import named_side
from simulator.series.reading.times.local import Intervals, LocalRows
from simulator.series.reading.times.numbered import numbered_intervals, numbers_in
from simulator.series.reading.times.ranges import range_intervals
from simulator.series.reading.times.roles import ColumnRoles
from simulator.series.reading.times.single_stamps import stamp_intervals
from simulator.series.reading.times.written import WrittenTimes, read_times
from simulator.series.reading.times.zone import FileZone, check_zone, find_zone


def place_rows(
    table: TextTable, roles: ColumnRoles, values: np.ndarray, options: FileOptions, default_zone: str
) -> tuple[Intervals, str]:
    """The rows' intervals, and the zone in which the file's clock runs."""
    table.notes.append(f"time: {listing(table.format.names[index] for index in roles.used())}")
    zone = find_zone(table, roles, options.timezone, default_zone)
    start, end = read_times(table, roles, options, zone.timezone)
    if np.isnan(start.offsets_s).any():
        timezone = zone.timezone
        start = _on_clock(table, start, zone)
    else:
        table.notes.append("zone: as marked on each row")
        timezone = options.timezone or (default_zone if zone.mark else zone.timezone)
    start, roles = _with_minutes(table, start, roles)

    rows = LocalRows(table, start, values, timezone, _flagged_as_repeat(table, roles))
    if roles.hour is not None or roles.period is not None:
        return numbered_intervals(rows, roles, options), timezone
    if end is not None and options.interval_minutes is None:
        return range_intervals(rows, end), timezone
    side = "start" if end is not None else _stated_side(table, roles)
    return stamp_intervals(rows, side, options), timezone


def _on_clock(table: TextTable, written: WrittenTimes, zone: FileZone) -> WrittenTimes:
    check_zone(table, zone, written.wall_s)
    if zone.offset_s is None:
        table.notes.append(f"zone: {zone.timezone} ({zone.reason})")
        return written
    table.notes.append(f"zone: {zone.mark} ({zone.reason})")
    return replace(written, offsets_s=np.nan_to_num(written.offsets_s, nan=zone.offset_s))


def _with_minutes(
    table: TextTable, written: WrittenTimes, roles: ColumnRoles
) -> tuple[WrittenTimes, ColumnRoles]:
    """Columns of hours and minutes are a reading of the clock, not a numbered hour."""
    if roles.hour is None or roles.minute is None:
        return written, roles
    minutes = numbers_in(table, roles.minute)
    if not minutes.any():
        return written, roles
    clock_s = numbers_in(table, roles.hour) * HOUR_S + minutes * 60
    problem = "its hour and minute are not a time of day. Correct them."
    table.refuse((clock_s > DAY_S) | (minutes > 60), problem)
    timed = replace(written, clock_s=clock_s, has_clock=True)
    return timed, replace(roles, clock=roles.hour, hour=None, period=None)


def _flagged_as_repeat(table: TextTable, roles: ColumnRoles) -> np.ndarray | None:
    """The rows that the file marks as the second pass through a repeated hour, by a flag or as 2B:00."""
    if roles.repeat is not None:
        return matches(table.column(roles.repeat), "y|yes|true|1")
    if roles.time_of_day is None:
        return None
    return matches(table.column(roles.time_of_day), r"([^:]*[ T_])?\d{1,2}B:\d\d.*")


def _stated_side(table: TextTable, roles: ColumnRoles) -> str | None:
    in_heading = None if roles.time_of_day is None else named_side(table.heading(roles.time_of_day))
    return in_heading or table.format.preamble.stamp or table.format.layout.stamp
