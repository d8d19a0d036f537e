"""Numbers and dates as a reader wants them."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

MISSING = "–"


def fixed(value: float | None, decimals: int = 0) -> str:
    if value is None or not math.isfinite(value):
        return MISSING
    return f"{round(float(value), decimals) + 0.0:,.{decimals}f}".replace("-", "−")


def decimals_for(values: Iterable[float], digits: int = 4) -> int:
    """The decimals that give the largest of some values that many digits."""
    largest = max((abs(value) for value in values if math.isfinite(value)), default=0.0)
    return min(max(digits - 1 - math.floor(math.log10(largest)), 0), 6) if largest else 0


def amount(value: float, digits: int = 3) -> str:
    return fixed(value, decimals_for([value], digits))


def percent(share: float) -> str:
    """A near miss is never rounded to 100%."""
    if not math.isfinite(share):
        return MISSING
    if 0.999 < share < 1 - 1e-9:
        return f"{min(100 * share, 99.99):.2f}%"
    return f"{fixed(100 * share, 1)}%"


def count(number: int, one: str, many: str = "") -> str:
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def profit_note(note: str, summary: Mapping[str, Any]) -> str:
    """The note under a headline profit, with a mark for each reason why it is flattered."""
    marks = {"upper_estimate": "an upper estimate", "water_values_in_sample": "in sample"}
    parts = [note, *(mark for flag, mark in marks.items() if summary[flag])]
    return ", ".join(filter(None, parts))


def day(date: np.datetime64) -> str:
    stamp = pd.Timestamp(date)
    return f"{stamp.day} {stamp.month_name()} {stamp.year}"


def period(first: np.datetime64, last: np.datetime64) -> str:
    return day(first) if first == last else f"{day(first)} to {day(last)}"
