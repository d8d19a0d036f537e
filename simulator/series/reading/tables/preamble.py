"""What the rows above a table say about it."""

import re
from dataclasses import dataclass

from simulator.series.reading.parsing.stamps import is_stamp
from simulator.series.reading.parsing.unit_names import units_in
from simulator.series.reading.parsing.zones import StatedZone, zone_in_titles

_UNIT_WORD = r"\b(?:units?(?: of measure)?|(?:ma(?:ß|ss))?einheit|unidad(?:es)?|unité|enhet)"
_UNIT_KEY = re.compile(rf"{_UNIT_WORD} ?[:=] ?(.+)", re.I)
_UNIT_KEY_LAST = re.compile(rf"([^:]+): {_UNIT_WORD}(?::|$)", re.I)
_UNIT_PHRASE = re.compile(r"[(\[][^()\[\]]{1,30}[)\]]|\b(?:in|en|em) \S{1,20}", re.I)
_FIGURE = re.compile(r"[)\]] ?[:=] ?-?\d|[(\[](?!10+ )\d|\bin \w+ ?[:=] ?\d")
_MISSING_KEY = re.compile(
    r"\b(?:missing|no ?data|fehlwert|invalid)\b[a-z _]{0,40}[:=]? ?(-\d+(?:\.\d+)?)", re.I
)
_END_STAMPS = re.compile(
    r"\b(hours?|intervals?)[- ]ending\b(?!:? ?\d)|\bend of (the |each )?(hour|interval)", re.IGNORECASE
)
_DATE_AT_END = re.compile(r"(?:(?P<key>[^:]*):\s*)?(?P<date>[^:]+)")
_ISSUED = re.compile(
    r"emisi|issue|publi|creat|generat|export|updat|print|retriev|erstellt|stand", re.IGNORECASE
)
_LONGEST_TITLE = 300


@dataclass(frozen=True)
class Preamble:
    zone: StatedZone | None = None
    unit: str | None = None
    #: "end" if it says that times mark the end of their intervals.
    stamp: str | None = None
    #: The number that stands for a missing value.
    missing: float | None = None


def read_preamble(rows: list[list[str]]) -> Preamble:
    """`rows` are those above the header. A key and its value may share a cell, or have one each."""
    titles = [_as_line(row) for row in rows]
    missing = next(filter(None, map(_MISSING_KEY.search, titles)), None)
    return Preamble(
        zone=zone_in_titles(titles),
        unit=_unit(titles),
        stamp="end" if any(map(_END_STAMPS.search, titles)) else None,
        missing=float(missing[1]) if missing else None,
    )


def _as_line(row: list[str]) -> str:
    return ": ".join(cell.rstrip(": ") for cell in row if cell)[:_LONGEST_TITLE]


def _unit(titles: list[str]) -> str | None:
    """That of a key such as "Unit", or else the only one that a title gives in brackets or after "in"."""
    # Where the columns of a file have been swapped, each value stands before its key.
    units = _keyed_units(titles, _UNIT_KEY) or _keyed_units(titles, _UNIT_KEY_LAST) or _caption_units(titles)
    return units.pop() if len(units) == 1 else None


def _keyed_units(titles: list[str], pattern: re.Pattern[str]) -> set[str]:
    values = [found[1] for found in map(pattern.search, titles) if found]
    return {unit for value in values for unit in units_in("", value)}


def _caption_units(titles: list[str]) -> set[str]:
    # "Capacity (hm3): 300" and "Lake (300 hm3)" are facts about the site.
    captions = [title for title in titles if not _FIGURE.search(title)]
    phrases = [phrase for title in captions for phrase in _UNIT_PHRASE.findall(title)]
    return {unit for phrase in phrases for unit in units_in(phrase)}


def dates_in_titles(rows: list[list[str]]) -> list[str]:
    """The dates that may be the day of a table whose rows have none. A date of issue is not."""
    dates = []
    for row in rows:
        for before, cell in zip(["", *row], row, strict=False):
            found = _DATE_AT_END.fullmatch(cell)
            if found and is_stamp(found["date"]) and not _ISSUED.search(found["key"] or before):
                dates.append(found["date"])
    return list(dict.fromkeys(dates))
