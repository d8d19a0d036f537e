"""Dates in any usual spelling, and whether the day or the month comes first."""

import re
import unicodedata
from datetime import date
from typing import NamedTuple

import numpy as np

from simulator.series.reading.limits import FIRST_YEAR, LAST_YEAR

NO_DATE = np.iinfo(np.int32).min
_EPOCH = date(1970, 1, 1).toordinal()
# English, Spanish, German, French, Italian and Portuguese, without accents.
_MONTH_NAMES = (
    "january enero januar janvier gennaio janeiro",
    "february febrero februar fevrier febbraio fevereiro",
    "march marzo marz mrz mars marco",
    "april abril avril aprile",
    "may mayo mai maggio maio",
    "june junio juni juin giugno junho",
    "july julio juli juillet luglio julho",
    "august agosto aout",
    "september septiembre setiembre septembre settembre setembro",
    "october octubre oktober octobre ottobre outubro",
    "november noviembre novembre novembro",
    "december diciembre dezember decembre dicembre dezembro",
)
_MONTHS = {
    spelling: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for spelling in (name, name[:3], name[:4])
    if spelling != "jui"
}
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]*\s+|^(mo|di|mi|do|fr|sa|so)[.,]+\s*")
_THREE_NUMBERS = re.compile(r"(\d{1,4})([-/.]) ?(\d{1,2})\2 ?(\d{1,4})\.?")
_YEAR_MONTH = re.compile(r"(?P<y>\d{4})[-/m](?P<m>\d{1,2})|(?P<m2>\d{1,2})[-/](?P<y2>\d{4})")
_WORDED = re.compile(
    r"(?:(\d{1,4})(?:st|nd|rd|th)?[-/. ]*)?([a-z]{3,10})[-/., ]*"
    r"(?:(\d{1,2})(?:st|nd|rd|th)?[-/., ]+)?(\d{1,4})?"
)


class WrittenDate(NamedTuple):
    """A date's numbers as written, and the orders in which they could be meant."""

    numbers: tuple[int, int, int]
    orders: tuple[str, ...]
    month_only: bool = False
    short_year: bool = False


def written_date(text: str) -> WrittenDate | None:
    """Take a date apart, or return None if the text is not shaped like one."""
    if len(text) > 40:
        return None
    text = text.lower()
    if not text.isascii():
        text = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    text = _WEEKDAY.sub("", text).replace(" de ", " ")
    if parts := _THREE_NUMBERS.fullmatch(text):
        numbers = int(parts[1]), int(parts[3]), int(parts[4])
        if len(parts[1]) == 4:
            return WrittenDate(numbers, ("ymd",)) if len(parts[4]) <= 2 else None
        if len(parts[1]) == 3 or len(parts[4]) not in (2, 4):
            return None
        orders = ("dmy",) if parts[2] == "." else ("dmy", "mdy")
        if len(parts[4]) == 2 and parts[2] == "-":
            return WrittenDate(numbers, (*orders, "ymd"), short_year=True)
        return WrittenDate(numbers, orders, short_year=len(parts[4]) == 2)
    if parts := _YEAR_MONTH.fullmatch(text):
        return WrittenDate((int(parts["y"] or parts["y2"]), int(parts["m"] or parts["m2"]), 1), (), True)
    if (parts := _WORDED.fullmatch(text)) and parts[2] in _MONTHS:
        written = [number for number in (parts[1], parts[3], parts[4]) if number]
        if written and len(written[0]) == 4:
            written.reverse()
        # "Jan-24" could be a day or a year; neither is a date.
        if len(written) == 1 and len(written[0]) == 4:
            return WrittenDate((int(written[0]), _MONTHS[parts[2]], 1), (), True)
        if len(written) == 2 and len(written[1]) in (2, 4):
            numbers = int(written[1]), _MONTHS[parts[2]], int(written[0])
            return WrittenDate(numbers, (), short_year=len(written[1]) == 2)
    return None


def day_number(spelling: WrittenDate | None, order: str) -> int:
    """Days since 1970, or NO_DATE. `order` applies only where the spelling leaves the order open."""
    if spelling is None:
        return NO_DATE
    if spelling.orders in ((), ("ymd",)) or (order == "ymd" and spelling.short_year):
        year, month, day = spelling.numbers
    elif order == "mdy":
        month, day, year = spelling.numbers
    else:
        day, month, year = spelling.numbers
    if spelling.short_year:
        year += 2000 if year < 69 else 1900
    try:
        return date(year, month, day).toordinal() - _EPOCH if FIRST_YEAR <= year <= LAST_YEAR else NO_DATE
    except ValueError:
        return NO_DATE


def choose_order(spellings: list[WrittenDate | None], usual: str | None, has_clock: bool) -> str | None:
    """The order that the dates, or else their publisher's `usual` one, leave no doubt about."""
    orders = list(dict.fromkeys(order for each in spellings if each for order in each.orders))
    if len(orders) < 2 or all(each is None or len(each.orders) < 2 for each in spellings):
        return "dmy"
    readings = {order: np.array([day_number(each, order) for each in spellings]) for order in orders}
    failures = {order: np.count_nonzero(days == NO_DATE) for order, days in readings.items()}
    best = [order for order in orders if failures[order] == min(failures.values())]
    if all(np.array_equal(readings[order], readings[best[0]]) for order in best):
        return best[0]
    # Hourly rows on 01/03, 02/03 and 03/03 run on without a break in one order only.
    unbroken = [order for order in best if _is_unbroken(readings[order], has_clock)]
    if len(unbroken) == 1:
        return unbroken[0] if usual not in best or usual == unbroken[0] else None
    return usual if usual in best else None


def _is_unbroken(days: np.ndarray, has_clock: bool) -> bool:
    days = np.unique(days[days != NO_DATE])
    months = days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
    return len(days) > 1 and bool(
        (np.diff(days) == 1).all() or (not has_clock and (np.diff(months) == 1).all())
    )
