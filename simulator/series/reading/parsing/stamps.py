"""Text as a date, a clock reading and a zone mark."""

import re
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from simulator.series.clock import DAY_S
from simulator.series.reading.parsing.dates import written_date
from simulator.series.reading.parsing.period_labels import LETTERED_CLOCK
from simulator.series.reading.parsing.texts import TEXT, matches, split

# These patterns serve both Python's re, for samples, and Arrow, for whole columns.
DATE_AND_CLOCK = r"^(?P<first>.*?\d)\.?(?:T|[\s,_]+)(?P<second>\d{1,2}(?:[:h.]\d\d|\s?[APap][Mm]).*)$"
STAMP_RANGE = r"^(?P<first>.*?)(?:\s+(?:-|to|bis)\s+|\s*[–—]\s*)(?P<second>\w.*)$"
ISO_RANGE = r"^(?P<first>\d{4}-\d\d-\d\dT[^/]*)/(?P<second>.*)$"
CLOCK_RANGE = r"^(?P<first>\d{1,2}(?::\d\d)*)[\s\x{a0}]*[-–—][\s\x{a0}]*(?P<second>\d{1,2}(?::\d\d)*)$"
_COMPACT = r"^((?:1[89]|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)"
_ISO_HOUR = r"^(\d{4}-\d\d-\d\dT\d\d)(Z|[-+][\d:]+)?$"

_DATE_AND_CLOCK = re.compile(DATE_AND_CLOCK)
_SPLITTERS = (re.compile(ISO_RANGE), re.compile(STAMP_RANGE), _DATE_AND_CLOCK)
_COMPACT_WITH_CLOCK = re.compile(_COMPACT + r"[T :]\d\d:?\d\d.*")
_CLOCK = re.compile(
    r"(?P<h>\d{1,2})(?:[:h.](?P<m>[0-5]\d)(?:[:.](?P<s>[0-5]\d(?:[.,]\d+)?))?)?"
    r"\s*(?:(?P<half>[ap])\.? ?m\b\.?|uhr|hs?\b)?\s*"
    r"\(?(?P<mark>[a-z]{0,5}(?:[-+][\d:]{1,8})?)\)?(?:\[[\w/]+\])?",
    re.IGNORECASE,
)
_LETTERED_CLOCK = re.compile(LETTERED_CLOCK)
_EXCEL_DAYS_TO_1970 = 25_569
_EXCEL_DAYS_TO_1904 = 1462


@lru_cache(maxsize=4096)
def is_stamp(cell: str) -> bool:
    """Whether a cell is shaped like a date, a date with a time, or a range of them."""
    if not 6 <= len(cell) <= 100 or any(mark in cell for mark in ";|\t"):
        return False
    cell = _LETTERED_CLOCK.sub(r"\1\2\3", cell)
    if _COMPACT_WITH_CLOCK.fullmatch(cell) or re.match(_ISO_HOUR, cell):
        return "," not in cell
    # Cut off a range's end and then the time of day, which leaves the first date.
    clock = ""
    for splitter in _SPLITTERS:
        if parts := splitter.match(cell):
            cell, cut_off = parts["first"], parts["second"]
            # A comma there is more likely the delimiter of a line that was split at another mark.
            if "," in cut_off and not is_stamp(cut_off):
                return False
            if splitter is _DATE_AND_CLOCK:
                clock = cut_off
    return written_date(cell) is not None and (not clock or _CLOCK.fullmatch(clock) is not None)


def parse_clock(text: str) -> tuple[int, str] | None:
    """Seconds after midnight, up to 24:00, and the zone mark that follows; None if it is not a time."""
    if not text:
        return 0, ""
    parts = _CLOCK.fullmatch(text)
    if parts is None:
        return None
    hour = int(parts["h"])
    if parts["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + (12 if parts["half"].lower() == "p" else 0)
    minute = int(parts["m"] or 0)
    second = round(float((parts["s"] or "0").replace(",", ".")))
    clock_s = 3600 * hour + 60 * minute + second
    return (clock_s, parts["mark"].upper()) if clock_s <= DAY_S else None


def split_range(texts: pa.Array) -> tuple[pa.Array, pa.Array]:
    """The start and end of each range; the end is empty for a single stamp."""
    for pattern in (ISO_RANGE, STAMP_RANGE):
        if pc.any(pc.match_substring_regex(texts[:200], pattern)).as_py():
            return split(texts, pattern)
    return texts, pa.repeat(pa.scalar("", TEXT), len(texts))


def without_letters(texts: pa.Array) -> pa.Array:
    """2A:00 and 2B:00 as 2:00."""
    if not pc.any(pc.match_substring_regex(texts, "[ABab]:")).as_py():
        return texts
    return pc.replace_substring_regex(texts, LETTERED_CLOCK, r"\1\2\3")


def spell_out(texts: pa.Array, counts_from_1904: bool) -> pa.Array:
    """Rewrite times that are bare digits as ISO stamps: 20240131, Unix time or Excel's day numbers."""
    if matches(texts[:200], _ISO_HOUR).any():
        return pc.replace_substring_regex(texts, _ISO_HOUR, r"\1:00\2")
    compact = matches(texts, _COMPACT[1:] + r"([T :]?[0-2]\d(:?[0-5]\d){0,2}(Z|[-+][\d:]+)?)?")
    numeric = matches(texts, r"\d{5,13}([.,]\d+)?")
    if compact.any() and compact.sum() >= numeric.sum():
        return _from_compact(texts)
    if not numeric.any() or 2 * numeric.sum() < len(texts):
        return without_letters(texts)
    return _from_counts(texts, numeric, counts_from_1904)


def _from_compact(texts: pa.Array) -> pa.Array:
    for digits, spelled in (
        (r"[T :]?(\d\d):?(\d\d):?(\d\d)", r" \4:\5:\6"),
        (r"[T :]?(\d\d):?(\d\d)", r" \4:\5"),
        (r"[T :]?(\d\d)", r" \4:00"),
        ("", ""),
    ):
        texts = pc.replace_substring_regex(texts, _COMPACT + digits, r"\1-\2-\3" + spelled)
    return texts


def _from_counts(texts: pa.Array, numeric: np.ndarray, counts_from_1904: bool) -> pa.Array:
    """Days as Excel counts them, or seconds or milliseconds since 1970."""
    digits_only = pc.replace_substring(pc.if_else(numeric, texts, pa.scalar("0", TEXT)), ",", ".")
    numbers = digits_only.cast(pa.float64()).to_numpy()
    least, most = numbers[numeric].min(), numbers[numeric].max()
    # The three kinds of count lie far apart for any date from the 1970s to the 2110s.
    if most < 80_000:
        days = numbers - _EXCEL_DAYS_TO_1970 + _EXCEL_DAYS_TO_1904 * counts_from_1904
        # Day numbers are often cut to five decimals, which is not quite a second.
        seconds, mark = np.round(days * 1440) * 60, ""
    elif least >= 1e8 and most < 5e9:
        seconds, mark = numbers, "Z"
    elif least >= 1e11 and most < 5e12:
        seconds, mark = numbers / 1000, "Z"
    else:
        return texts
    stamps = pa.array(np.round(seconds).astype("datetime64[s]")).cast(TEXT)
    if not mark and not (seconds % DAY_S).any():
        stamps = pc.utf8_slice_codeunits(stamps, 0, len("2024-01-31"))
    stamps = pc.binary_join_element_wise(stamps, pa.scalar(mark, TEXT), pa.scalar("", TEXT))
    return pc.if_else(numeric, stamps, texts)
