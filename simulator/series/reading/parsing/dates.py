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
    if spelling != "jui"  # It begins both juin and juillet.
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
    #: Empty where the numbers have been put in the order year, month, day already.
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
        return _numeric_date(*parts.groups())
    if parts := _YEAR_MONTH.fullmatch(text):
        year, month = int(parts["y"] or parts["y2"]), int(parts["m"] or parts["m2"])
        return WrittenDate((year, month, 1), (), month_only=True)
    if (parts := _WORDED.fullmatch(text)) and parts[2] in _MONTHS:
        numbers = [number for number in (parts[1], parts[3], parts[4]) if number]
        return _worded_date(_MONTHS[parts[2]], numbers)
    return None


def _numeric_date(first: str, separator: str, middle: str, last: str) -> WrittenDate | None:
    numbers = int(first), int(middle), int(last)
    if len(first) == 4:
        return WrittenDate(numbers, ("ymd",)) if len(last) <= 2 else None
    if len(first) == 3 or len(last) not in (2, 4):
        return None
    short_year = len(last) == 2
    # Nobody writes the month first with dots, nor a short year first with anything but hyphens.
    if separator == ".":
        return WrittenDate(numbers, ("dmy",), short_year=short_year)
    if separator == "-" and short_year:
        return WrittenDate(numbers, ("dmy", "mdy", "ymd"), short_year=True)
    return WrittenDate(numbers, ("dmy", "mdy"), short_year=short_year)


def _worded_date(month: int, numbers: list[str]) -> WrittenDate | None:
    """`numbers` are those beside the month's name."""
    # "Jan-24" could be a day or a year; neither is a date.
    if len(numbers) == 1 and len(numbers[0]) == 4:
        return WrittenDate((int(numbers[0]), month, 1), (), month_only=True)
    if len(numbers) != 2:
        return None
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    if len(year) not in (2, 4):
        return None
    return WrittenDate((int(year), month, int(day)), (), short_year=len(year) == 2)


def choose_order(dates: list[WrittenDate | None], usual: str | None, has_clock: bool) -> str | None:
    """The order that the dates, or else their publisher's `usual` one, leave no doubt about."""
    if not any(each and len(each.orders) > 1 for each in dates):
        return "dmy"
    orders = list(dict.fromkeys(order for each in dates if each for order in each.orders))
    days_by_order = {order: np.array([day_number(each, order) for each in dates]) for order in orders}
    failures = {order: np.count_nonzero(days == NO_DATE) for order, days in days_by_order.items()}
    best = [order for order in orders if failures[order] == min(failures.values())]
    if all(np.array_equal(days_by_order[order], days_by_order[best[0]]) for order in best):
        return best[0]

    # Hourly rows on 01/03, 02/03 and 03/03 run on without a break in one order only.
    unbroken = [order for order in best if _is_unbroken(days_by_order[order], has_clock)]
    if usual not in best:
        return unbroken[0] if len(unbroken) == 1 else None
    is_contradicted = len(unbroken) == 1 and unbroken[0] != usual
    return None if is_contradicted else usual


def _is_unbroken(days: np.ndarray, has_clock: bool) -> bool:
    """Whether they follow each other day by day or, where rows have no time of day, month by month."""
    days = np.unique(days[days != NO_DATE])
    if len(days) < 2:
        return False
    months = days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
    is_daily = (np.diff(days) == 1).all()
    is_monthly = not has_clock and (np.diff(months) == 1).all()
    return bool(is_daily or is_monthly)


def day_number(written: WrittenDate | None, order: str) -> int:
    """Days since 1970, or NO_DATE. `order` applies only where the writing leaves the order open."""
    if written is None:
        return NO_DATE
    if written.orders in ((), ("ymd",)) or (order == "ymd" and written.short_year):
        year, month, day = written.numbers
    elif order == "mdy":
        month, day, year = written.numbers
    else:
        day, month, year = written.numbers
    if written.short_year:
        year += 2000 if year < 69 else 1900
    if not FIRST_YEAR <= year <= LAST_YEAR:
        return NO_DATE
    try:
        return date(year, month, day).toordinal() - _EPOCH
    except ValueError:
        return NO_DATE
