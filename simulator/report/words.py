"""Numbers and dates as a reader wants them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

MISSING = "–"
HALF_A_CENT = 0.005
"""Less money than this is rounding, and gets no column."""
MOST_DECIMALS = 6
KEY_CHARACTERS = 24


def fixed(value: float | None, decimals: int = 0) -> str:
    if value is None or not math.isfinite(value):
        return MISSING
    rounded = round(float(value), decimals) + 0.0  # Adding zero turns −0.0 into 0.0.
    return f"{rounded:,.{decimals}f}".replace("-", "−")


def decimals_for(values: Iterable[float], digits: int = 4) -> int:
    """The decimals that give the largest of some values that many digits."""
    largest = max((abs(value) for value in values if math.isfinite(value)), default=0.0)
    if not largest:
        return 0
    digits_before_point = math.floor(math.log10(largest)) + 1
    return min(max(digits - digits_before_point, 0), MOST_DECIMALS)


def amount(value: float, digits: int = 3) -> str:
    return fixed(value, decimals_for([value], digits))


def percent(share: float) -> str:
    """A near miss is never rounded to 100%."""
    if not math.isfinite(share):
        return MISSING
    if 0.999 < share < 1 - 1e-9:
        return f"{min(100 * share, 99.99):.2f}%"
    return f"{fixed(100 * share, 1)}%"


def count(number: int, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def span(low: str, high: str) -> str:
    """Of two numbers as they are shown, so that ends which look alike are given once."""
    return low if low == high else f"{low} to {high}"


def short_keys(keys: Sequence[str]) -> list[str]:
    """Dotted keys for headings. A long one keeps only as much of its end as tells it from the others."""

    def short(key: str) -> str:
        if len(key) <= KEY_CHARACTERS:
            return key
        parts = key.split(".")
        for first in reversed(range(1, len(parts))):
            end = ".".join(parts[first:])
            if not any(other.endswith(end) for other in keys if other != key):
                return f"...{end}"
        return key

    return [short(key) for key in keys]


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
