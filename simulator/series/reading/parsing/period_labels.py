"""Labels for a part of the day: blocks such as POS_04_08, and numbered hours such as HE 3, H1Q1 or 02X."""

import re
from functools import lru_cache
from typing import NamedTuple

# These patterns serve both Python's re and Arrow.
#: A product's name with its hours on the local clock.
BLOCK = r"^(?:(?P<product>[A-Za-z]+)[_ ])?(?P<first>[0-2]\d)[_-](?P<last>[0-2]\d)$"
#: The letter that tells the two passes of a repeated hour apart, as in 2A:00 and 2B:00.
LETTERED_CLOCK = r"(^|[ T_-])(\d{1,2})[ABab](:\d\d)"

_NUMBERED_PRODUCT = re.compile(r"(?P<product>POS|NEG|NEGPOS)_(?P<number>[01]\d\d)")
_NUMBERED = re.compile(
    r"(?P<prefix>he|hb|hour ending|hour beginning|h|hr|hour|hora|ora|stunde|period)?[ _]?"
    r"(?P<number>\d{1,4})(?:\.0+)?(?: ?(?P<letter>[abxr*]))?(?: ?q(?P<quarter>[1-4]))?"
)
_HOUR_RANGE = re.compile(r"(?P<first>\d\d?)(?P<letter>[ab])?(?::00)?\s*[-–—]\s*(?P<last>\d\d?)[ab]?(?::00)?")
_SIDES = {"he": "end", "hour ending": "end", "hb": "start", "hour beginning": "start"}


class PeriodLabel(NamedTuple):
    """A numbered hour or period."""

    number: int
    #: The quarter of the hour, from 1; 0 if the label names none.
    quarter: int = 0
    #: In lower case, the mark of an hour that the clocks repeat.
    letter: str = ""
    #: Whether the label itself says that its number is that of the hour's "start" or "end".
    side: str | None = None


@lru_cache(maxsize=4096)
def period_label(text: str) -> PeriodLabel | None:
    """Take a label apart. A range of one hour, such as 24-25, counts as the hour with which it ends."""
    if len(text) > 30:
        return None
    if product := _NUMBERED_PRODUCT.fullmatch(text):
        return PeriodLabel(int(product["number"]), side="end")
    if numbered := _NUMBERED.fullmatch(text.lower()):
        quarter = int(numbered["quarter"] or 0)
        side = _SIDES.get(numbered["prefix"])
        return PeriodLabel(int(numbered["number"]), quarter, numbered["letter"] or "", side)
    if hours := _HOUR_RANGE.fullmatch(text.lower()):
        first, last = int(hours["first"]), int(hours["last"])
        if last == first + 1 or (first, last) == (23, 0):
            return PeriodLabel(first + 1, letter=hours["letter"] or "", side="end")
    return None


def is_numbered_product(label: str) -> bool:
    """Whether it is a product's name with a quarter-hour of the day, as POS_017 is."""
    return _NUMBERED_PRODUCT.fullmatch(label) is not None


def product_of(label: str) -> str:
    """The POS of POS_04_08; any other label as it is."""
    found = re.match(BLOCK, label) or _NUMBERED_PRODUCT.fullmatch(label)
    return (found and found["product"]) or label
