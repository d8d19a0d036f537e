"""Which clock a table's times follow, where the rows do not say."""

from typing import NamedTuple

import numpy as np

from simulator.errors import InputError
from simulator.series.clock import to_utc
from simulator.series.reading.parsing import zones
from simulator.series.reading.parsing.names import listing
from simulator.series.reading.parsing.texts import distinct
from simulator.series.reading.parsing.zones import StatedZone
from simulator.series.reading.tables.text_table import TextTable
from simulator.series.reading.times.roles import ColumnRoles


class FileZone(NamedTuple):
    timezone: str
    #: Where it comes from, for the user.
    reason: str
    #: The mark of a fixed offset, if the file gave the clock as one.
    mark: str | None = None
    #: An offset such as +05:30, which no IANA zone keeps for certain. It then goes on each row.
    offset_s: int | None = None
    #: Why rows without an offset of their own cannot be placed.
    doubt: str | None = None


def find_zone(table: TextTable, roles: ColumnRoles, given: str | None, default: str) -> FileZone:
    """`given` is the `timezone` key, and `default` the scenario's zone."""
    if in_column := _zone_in_column(table, roles):
        return FileZone(in_column, "from the file")
    heading = " ".join(table.heading(index) for index in roles.used() if index != roles.zone)
    in_heading = zones.zone_in_heading(heading)
    if in_heading and in_heading.is_certain:
        return _stated_clock(in_heading, "from the header", given or default)

    layout = table.format.layout
    stated = in_heading or table.format.preamble.zone
    if stated:
        clock = _stated_clock(stated, "from the file", given or layout.timezone or default)
    elif layout.timezone:
        clock = FileZone(layout.timezone, f"as {layout.name} publishes")
    else:
        assumed = FileZone(default, "assumed, since the file states none; timezone sets it")
        return FileZone(given, "from timezone") if given else assumed
    return clock if given is None else _beside_key(clock, given)


def _zone_in_column(table: TextTable, roles: ColumnRoles) -> str | None:
    if roles.zone is None:
        return None
    cells = table.column(roles.zone)
    zone = zones.named_zone(cells[0].as_py())
    if zone:
        table.refuse(distinct(cells)[1] > 0, "is a second zone. Choose one with where.", cells)
    return zone


def _stated_clock(stated: StatedZone, reason: str, zone_in_use: str) -> FileZone:
    if stated.mark is None:
        return FileZone(stated.zone or zone_in_use, reason)
    mark = stated.mark
    offset_s = zones.offset_s(mark, zone_in_use)
    if mark in zones.AMBIGUOUS and mark not in zones.seasonal_offsets_s(zone_in_use):
        options = listing(zones.AMBIGUOUS[mark])
        doubt = f"{mark} names several zones. Set timezone to the one that is meant, such as {options}."
        return FileZone(zone_in_use, reason, mark, doubt=doubt)
    if offset_s is None:
        doubt = f"{mark} is not a zone that pshp knows. Write an offset such as UTC+05:30 in its place"
        return FileZone(
            zone_in_use, reason, mark, doubt=f"{doubt}{'' if stated.is_certain else ', or set timezone'}."
        )
    fixed = zones.fixed_zone(offset_s)
    return FileZone(fixed or zone_in_use, reason, mark, offset_s=None if fixed else offset_s)


def _beside_key(clock: FileZone, given: str) -> FileZone:
    """The key settles what the file leaves open, such as whether "PST" follows summer time."""
    given_s = set(zones.seasonal_offsets_s(given).values())
    stated_s = (
        set(zones.seasonal_offsets_s(clock.timezone).values()) if clock.offset_s is None else {clock.offset_s}
    )
    if clock.doubt or given_s == stated_s:
        return FileZone(given, "from timezone")
    if clock.mark and clock.mark.isalpha() and clock.mark != "UTC" and not given_s & stated_s:
        return clock._replace(
            reason=f'{clock.reason}; WARNING: it says {clock.mark}, so timezone = "{given}" is not used'
        )
    return FileZone(
        given, f"from timezone; WARNING: it would otherwise be {clock.mark or clock.timezone}, {clock.reason}"
    )


def check_zone(table: TextTable, clock: FileZone, wall_s: np.ndarray) -> None:
    """Refuse times whose zone is in doubt. "EDT" over winter dates may mean New York's clock, or UTC-4."""
    if clock.doubt:
        raise InputError(f"{table.label}: {clock.doubt}")
    region = zones.SUMMER_REGIONS.get(clock.mark or "")
    if region is None:
        return
    summer_s = zones.offset_s(clock.mark or "", region)
    first_s, _, _ = to_utc(wall_s, region)
    fixed = zones.fixed_zone(summer_s or 0)
    table.refuse(
        wall_s - first_s != summer_s,
        f'lies in winter, but the file says {clock.mark}. Set timezone to "{region}" if its times follow the '
        "clock changes" + (f', or to "{fixed}" if they keep summer time all year.' if fixed else "."),
    )
