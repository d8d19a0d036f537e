"""Zones and offsets as files write them."""

import re
from datetime import datetime
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from simulator.series.reading.spelling.names import words

_OFFSETS_H = {
    **dict.fromkeys(("Z", "UTC", "GMT", "WET"), 0),
    **dict.fromkeys(("CET", "MEZ", "WEST", "BST"), 1),
    **dict.fromkeys(("CEST", "MESZ", "EET"), 2),
    **{"EEST": 3, "AEST": 10, "AEDT": 11, "ART": -3, "AST": -4, "ADT": -3, "EST": -5, "EDT": -4},
    **{"CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "AKST": -9, "AKDT": -8, "HST": -10},
}
_OFFSET = re.compile(r"(?:UTC|GMT)?([-+])(\d{1,2})(?::?([0-5]\d))?(?::([0-5]\d))?")
_OFFSET_IN_HEADING = re.compile(r"(?:UTC|GMT) ?[-+] ?\d{1,2}(?::?\d\d)?")
_NAMED_ZONES = {
    **dict.fromkeys(("cet", "cest", "mez", "mesz"), "Europe/Brussels"),
    **dict.fromkeys(("eet", "eest"), "Europe/Athens"),
    **{"wet": "Europe/Lisbon", "ept": "America/New_York", "cpt": "America/Chicago"},
    **{"ppt": "America/Los_Angeles", "aest": "Australia/Brisbane", "est": "Etc/GMT+5"},
}
_SUMMER_NAMES = {"cest", "mesz", "eest", "west"}
_ZONE_IN_TITLE = re.compile(r"(?:time ?zone|zeitzone|zona horaria|\btimes? (?:are |is )?in\b)(.{1,60})", re.I)


def offset_s(mark: str, timezone: str) -> int | None:
    """The offset from UTC that a mark such as +01:00 or EDT stands for; None if it is unknown."""
    if parts := _OFFSET.fullmatch(mark):
        size_s = 3600 * int(parts[2]) + 60 * int(parts[3] or 0) + int(parts[4] or 0)
        return None if size_s > 15 * 3600 else -size_s if parts[1] == "-" else size_s
    # CST is one thing in Chicago and another in Shanghai, so the zone in use has the first word.
    for month in (1, 7):
        local = datetime(2024, month, 1, tzinfo=ZoneInfo(timezone))
        if local.tzname() == mark and (offset := local.utcoffset()) is not None:
            return int(offset.total_seconds())
    return _OFFSETS_H[mark] * 3600 if mark in _OFFSETS_H else None


def mark_in_heading(heading: str) -> str | None:
    """The fixed offset that a time column's heading states, as a mark."""
    if offset := _OFFSET_IN_HEADING.search(heading.upper()):
        return offset[0].replace(" ", "")
    return "UTC" if {"utc", "gmt"} & set(words(heading)) else None


def zone_in_heading(heading: str) -> tuple[str | None, bool]:
    """The zone that a heading names, and whether beyond doubt: a bare CET may mean winter time all year."""
    for name in re.findall(r"[A-Z][a-z]+(?:/[\w+-]+)+", heading):
        if name in _iana_names():
            return name, True
    found = words(heading)
    zone = next((_NAMED_ZONES[word] for word in found if word in _NAMED_ZONES), None)
    return zone, zone is not None and bool(_SUMMER_NAMES.intersection(found))


def named_zone(cell: str) -> str | None:
    """The zone in a cell such as Europe/Madrid or CET/CEST; None for the mark of one offset, such as EST."""
    return zone_in_heading(cell)[0] if "/" in cell else None


def zone_in_titles(rows: list[list[str]]) -> str | None:
    """The zone that a title row states, as in "Time zone: UTC"."""
    for row in rows:
        if stated := _ZONE_IN_TITLE.search(" ".join(row)):
            mark = mark_in_heading(stated[1])
            zone = zone_in_heading(stated[1])[0]
            if zone or mark:
                return zone or fixed_zone(mark or "")
    return None


def fixed_zone(mark: str) -> str | None:
    """The IANA zone that keeps a mark's offset all year, if there is one."""
    size_s = offset_s(mark, "UTC")
    if size_s is None or size_s % 3600 or not -12 <= size_s / 3600 <= 14:
        return None
    # The Etc zones count westwards.
    return f"Etc/GMT{-size_s // 3600:+d}" if size_s else "UTC"


@cache
def _iana_names() -> set[str]:
    return available_timezones()
