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
        return _stated_zone(in_heading, "from the header", given or default)

    layout = table.format.layout
    stated = in_heading or table.format.preamble.zone
    if stated:
        zone = _stated_zone(stated, "from the file", given or layout.timezone or default)
    elif layout.timezone:
        zone = FileZone(layout.timezone, f"as {layout.name} publishes")
    else:
        assumed = FileZone(default, "assumed, since the file states none; timezone sets it")
        return FileZone(given, "from timezone") if given else assumed
    return zone if given is None else _beside_key(zone, given)


def _zone_in_column(table: TextTable, roles: ColumnRoles) -> str | None:
    if roles.zone is None:
        return None
    cells = table.column(roles.zone)
    zone = zones.named_zone(cells[0].as_py())
    if zone:
        table.refuse(distinct(cells)[1] > 0, "is a second zone. Choose one with where.", cells)
    return zone


def _stated_zone(stated: StatedZone, reason: str, zone_in_use: str) -> FileZone:
    if stated.mark is None:
        return FileZone(stated.zone or zone_in_use, reason)
    mark = stated.mark
    offset_s = zones.offset_s(mark, zone_in_use)
    if mark in zones.AMBIGUOUS and mark not in zones.seasonal_offsets_s(zone_in_use):
        options = listing(zones.AMBIGUOUS[mark])
        doubt = f"{mark} names several zones. Set timezone to the one that is meant, such as {options}."
        return FileZone(zone_in_use, reason, mark, doubt=doubt)
    if offset_s is None:
        remedy = "Write an offset such as UTC+05:30 in its place"
        if not stated.is_certain:
            remedy += ", or set timezone"
        return FileZone(zone_in_use, reason, mark, doubt=f"{mark} is not a zone that pshp knows. {remedy}.")
    fixed = zones.fixed_zone(offset_s)
    return FileZone(fixed or zone_in_use, reason, mark, offset_s=None if fixed else offset_s)


def _beside_key(zone: FileZone, given: str) -> FileZone:
    """The key settles what the file leaves open, such as whether "PST" follows summer time."""
    given_s = _all_offsets_s(given)
    stated_s = _all_offsets_s(zone.timezone) if zone.offset_s is None else {zone.offset_s}
    if zone.doubt or given_s == stated_s:
        return FileZone(given, "from timezone")
    names_a_region = zone.mark and zone.mark.isalpha() and zone.mark != "UTC"
    if names_a_region and given_s.isdisjoint(stated_s):
        warning = f'WARNING: it says {zone.mark}, so timezone = "{given}" is not used'
        return zone._replace(reason=f"{zone.reason}; {warning}")
    warning = f"WARNING: it would otherwise be {zone.mark or zone.timezone}, {zone.reason}"
    return FileZone(given, f"from timezone; {warning}")


def _all_offsets_s(timezone: str) -> set[int]:
    return set(zones.seasonal_offsets_s(timezone).values())


def check_zone(table: TextTable, zone: FileZone, wall_s: np.ndarray) -> None:
    """Refuse times whose zone is in doubt. "EDT" over winter dates may mean New York's clock, or UTC-4."""
    if zone.doubt:
        raise InputError(f"{table.label}: {zone.doubt}")
    if zone.mark is None or zone.mark not in zones.SUMMER_REGIONS:
        return
    region = zones.SUMMER_REGIONS[zone.mark]
    summer_s = zones.offset_s(zone.mark, region)
    instants_s, _, _ = to_utc(wall_s, region)
    is_winter = wall_s - instants_s != summer_s
    remedy = f'Set timezone to "{region}" if its times follow the clock changes'
    if fixed := zones.fixed_zone(summer_s or 0):
        remedy += f', or to "{fixed}" if they keep summer time all year'
    table.refuse(is_winter, f"lies in winter, but the file says {zone.mark}. {remedy}.")
