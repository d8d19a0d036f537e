"""Zones and offsets as files write them."""

import re
from datetime import datetime
from functools import cache
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

from simulator.series.reading.parsing.names import words

#: Regions whose clocks change: the letters for winter and for summer, and the winter's offset in hours.
_REGIONS = {
    "Europe/London": ("GMT", "BST", 0),
    "Europe/Lisbon": ("WET", "WEST", 0),
    "Europe/Brussels": ("CET", "CEST", 1),
    "Europe/Berlin": ("MEZ", "MESZ", 1),
    "Europe/Athens": ("EET", "EEST", 2),
    "Australia/Adelaide": ("ACST", "ACDT", 9.5),
    "Australia/Sydney": ("AEST", "AEDT", 10),
    "Pacific/Auckland": ("NZST", "NZDT", 12),
    "America/St_Johns": ("NST", "NDT", -3.5),
    "America/Halifax": ("AST", "ADT", -4),
    "America/Santiago": ("CLT", "CLST", -4),
    "America/New_York": ("EST", "EDT", -5),
    "America/Chicago": ("CST", "CDT", -6),
    "America/Denver": ("MST", "MDT", -7),
    "America/Los_Angeles": ("PST", "PDT", -8),
    "America/Anchorage": ("AKST", "AKDT", -9),
}
_OFFSETS_H: dict[str, float] = {
    **{winter: hours for winter, _, hours in _REGIONS.values()},
    **{summer: hours + 1 for _, summer, hours in _REGIONS.values()},
    **{"Z": 0, "UTC": 0, "SAST": 2, "MSK": 3, "AWST": 8, "SGT": 8, "HKT": 8, "JST": 9, "KST": 9},
    **{"ART": -3, "BRT": -3, "HST": -10},
}
#: The region of each name for summer time.
SUMMER_REGIONS = {summer: zone for zone, (_, summer, _) in _REGIONS.items()}
#: Letters that name several zones, and those zones.
AMBIGUOUS = {
    "CST": ("America/Chicago", "Etc/GMT+6", "Asia/Shanghai"),
    "IST": ("Asia/Kolkata", "Europe/Dublin", "Asia/Jerusalem"),
    "AST": ("America/Halifax", "America/Puerto_Rico", "Asia/Riyadh"),
    "PT": ("America/Los_Angeles", "Europe/Lisbon"),
}
# These follow the clock changes. So do a bare CET, EET and WET, as most publishers mean them.
_PREVAILING = {
    **dict.fromkeys(("CET", "CEST", "MEZ", "MESZ"), "Europe/Brussels"),
    **dict.fromkeys(("EET", "EEST"), "Europe/Athens"),
    **dict.fromkeys(("EPT", "ET"), "America/New_York"),
    **dict.fromkeys(("CPT", "CT"), "America/Chicago"),
    **dict.fromkeys(("MPT", "MT"), "America/Denver"),
    **{"PPT": "America/Los_Angeles", "WET": "Europe/Lisbon"},
}
_SPELT_OUT = {
    "central european summer time": "CEST",
    "central european time": "CET",
    "eastern european time": "EET",
    "western european time": "WET",
    "australian eastern standard time": "AEST",
    "australian eastern daylight time": "AEDT",
    "australian central standard time": "ACST",
    "nem time": "AEST",
    "british summer time": "BST",
    "greenwich mean time": "UTC",
    "coordinated universal time": "UTC",
    "japan standard time": "JST",
    "india standard time": "UTC+05:30",
    "indian standard time": "UTC+05:30",
    "china standard time": "UTC+8",
    "new zealand standard time": "NZST",
    "central standard time": "UTC-6",
    **{
        f"{region} {kind}time": f"{region[0].upper()}{letter}T"
        for region in ("eastern", "central", "mountain", "pacific")
        for kind, letter in (("standard ", "S"), ("daylight ", "D"), ("prevailing ", "P"), ("", "P"))
        if (region, letter) != ("central", "S")
    },
}
# Letters that are also words or codes count only in capitals, and in a title only after "time zone".
_ALSO_WORDS = {"WEST", "ART", "IST", "AST", "ET", "CT", "MT", "PT", "Z"}
_OFFSET = re.compile(r"(?:UTC|GMT)?([-+])(\d{1,2})(?::?([0-5]\d))?(?::([0-5]\d))?")
_OFFSET_IN_TEXT = re.compile(r"(?:UTC|GMT) ?[-+] ?\d{1,2}(?:[:.]?\d\d?)?")
_UTC_AFFIX = re.compile(r"^(utc|gmt)|(utc|gmt)$")
_UNKNOWN_LETTERS = re.compile(r"[(\[](?!LST|LDT|DST|LAST)([A-Z]{1,2}[SD]T)[)\]]")
_STATEMENT = re.compile(r"(?:time ?zone|zeitzone|zona horaria|\btimes? (?:are |is )?in\b)(.{1,60})", re.I)
_MOMENT_OF_ISSUE = re.compile(
    r"(?<![-+\d])(?<![-+] )\d{1,2}:\d\d|\b(generated|retrieved|exported|created|updated|printed|issued)\b",
    re.I,
)


class StatedZone(NamedTuple):
    """What a header or title says of the clock: an IANA zone, or else a mark such as UTC+1 or PST."""

    zone: str | None = None
    mark: str | None = None
    #: False where publishers use the same words for several clocks, as CET with or without summer time.
    is_certain: bool = False


def offset_s(mark: str, timezone: str) -> int | None:
    """The offset from UTC that a mark such as +01:00 or EDT stands for; None if it is unknown."""
    if parts := _OFFSET.fullmatch(mark):
        size_s = 3600 * int(parts[2]) + 60 * int(parts[3] or 0) + int(parts[4] or 0)
        if size_s > 15 * 3600:
            return None
        return -size_s if parts[1] == "-" else size_s
    # CST is one thing in Chicago and another in Shanghai, so the zone in use has the first word.
    own_s = seasonal_offsets_s(timezone).get(mark)
    if own_s is None and mark in _OFFSETS_H:
        return round(_OFFSETS_H[mark] * 3600)
    return own_s


def seasonal_offsets_s(timezone: str) -> dict[str, int]:
    """A zone's offsets in January and July, by their letters."""
    moments = [datetime(2024, month, 1, tzinfo=ZoneInfo(timezone)) for month in (1, 7)]
    return {str(moment.tzname()): _offset_at(moment) for moment in moments}


def _offset_at(moment: datetime) -> int:
    offset = moment.utcoffset()
    return int(offset.total_seconds()) if offset else 0


def fixed_zone(size_s: int) -> str | None:
    """The IANA zone that keeps an offset all year, if there is one."""
    if size_s % 3600 or not -12 <= size_s / 3600 <= 14:
        return None
    # The Etc zones count westwards.
    return f"Etc/GMT{-size_s // 3600:+d}" if size_s else "UTC"


def zone_in_heading(heading: str, is_about_time: bool = True) -> StatedZone | None:
    """What the heading of a time column says. In other text, letters that are also words do not count."""
    for name in re.findall(r"[A-Z][a-z]+(?:/[\w+-]+)+", heading):
        if name in _iana_names():
            return StatedZone(zone=name, is_certain=True)
    heading = _abbreviated(heading)
    letters = _letters_in(heading, is_about_time)
    # CET/CEST or EST/EDT name a clock that changes.
    for zone, (winter, summer, _) in _REGIONS.items():
        if summer in letters and (winter in letters or summer in _PREVAILING):
            return StatedZone(zone=_PREVAILING.get(summer, zone), is_certain=True)
    if offset := _OFFSET_IN_TEXT.search(heading.upper().replace("−", "-")):
        return StatedZone(mark=offset[0].replace(" ", ""), is_certain=True)
    if any(map(_UTC_AFFIX.search, words(heading))):
        return StatedZone(mark="UTC", is_certain=True)
    if not letters:
        unknown = _UNKNOWN_LETTERS.search(heading) if is_about_time else None
        return StatedZone(mark=unknown[1]) if unknown else None
    if letters[0] in _PREVAILING:
        return StatedZone(zone=_PREVAILING[letters[0]])
    return StatedZone(mark=letters[0])


def _abbreviated(text: str) -> str:
    for name, letters in _SPELT_OUT.items():
        text = re.sub(rf"\b{name}\b", letters, text, flags=re.IGNORECASE)
    return text


def _letters_in(heading: str, is_about_time: bool) -> list[str]:
    known = {*_OFFSETS_H, *_PREVAILING, *AMBIGUOUS} - {"Z"}
    capitals = [word for word in re.findall(r"(?<![A-Za-z])[A-Z]+(?![A-Za-z])", heading) if word in known]
    if not is_about_time:
        return [word for word in capitals if word not in _ALSO_WORDS | {"WET"}]
    in_any_case = [word.upper() for word in words(heading) if word.upper() in known]
    # HE_PT or OPR_MT are more likely codes than zones.
    bracketed = re.findall(r"[(\[](\w\w)[)\]]", heading)

    def is_zone(word: str) -> bool:
        if word not in _ALSO_WORDS:
            return True
        return word in bracketed if len(word) == 2 else word in capitals

    return [word for word in in_any_case if is_zone(word)]


def named_zone(cell: str) -> str | None:
    """The zone in a cell such as Europe/Madrid or CET/CEST; None for the mark of one offset, such as EST."""
    stated = zone_in_heading(cell) if "/" in cell else None
    return stated.zone if stated else None


def zone_in_titles(titles: list[str]) -> StatedZone | None:
    """The zone that a title states, as in "Time zone: UTC" or "Prices (UTC+05:30)"."""
    for title in titles:
        statement = _STATEMENT.search(title)
        if statement and (stated := zone_in_heading(f"({statement[1].strip(' :=.')})")):
            return stated
    # The zone beside the moment of a download is that of the server.
    for title in titles:
        if not _MOMENT_OF_ISSUE.search(title) and (stated := zone_in_heading(title, is_about_time=False)):
            return stated
    return None


@cache
def _iana_names() -> set[str]:
    return available_timezones()
