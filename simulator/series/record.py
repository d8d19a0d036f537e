"""A series as its files give it: intervals in UTC, each with one value."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_GAPS_SHOWN = 3
_RESOLUTIONS_SHOWN = 4


def to_seconds(instants: np.ndarray) -> np.ndarray:
    """datetime64 values as whole seconds since 1970."""
    return instants.astype("datetime64[s]").astype(np.int64)


def local_text(instant_s: int, timezone: str) -> str:
    """An instant as the local clock shows it, for messages."""
    instant = _EPOCH + timedelta(seconds=int(instant_s))
    return f"{instant.astimezone(ZoneInfo(timezone)):%Y-%m-%d %H:%M}"


def _length_text(length_s: int) -> str:
    hours = length_s / 3600
    for name, shortest_h, longest_h in (("daily", 23, 25), ("monthly", 671, 745), ("yearly", 8759, 8785)):
        if shortest_h <= hours <= longest_h:
            return name
    return f"{length_s / 60:g} min" if hours < 23 else f"{round(hours / 24)} days"


class KnownIntervals(NamedTuple):
    """Sorted intervals that all have a value, in seconds since 1970."""

    starts_s: np.ndarray
    ends_s: np.ndarray
    values: np.ndarray

    def gaps(self, first_s: int, last_s: int) -> tuple[np.ndarray, np.ndarray]:
        """Where the stretch before each interval, and that after the last, opens and closes.

        The outer two reach to `first_s` and `last_s`. A stretch is a gap only if it closes after it opens.
        """
        return np.r_[first_s, self.ends_s], np.r_[self.starts_s, last_s]

    def means(self, starts_s: np.ndarray, ends_s: np.ndarray) -> np.ndarray:
        """The time-weighted mean over each step. NaN for a step that is not wholly covered."""
        # Summing overlaps, rather than differencing a running total, returns a file's values to the last bit.
        first_rows = np.searchsorted(self.ends_s, starts_s, side="right")
        row_counts = np.searchsorted(self.starts_s, ends_s) - first_rows
        step, row = expand_ranges(first_rows, row_counts)
        overlaps_s = np.minimum(self.ends_s[row], ends_s[step]) - np.maximum(
            self.starts_s[row], starts_s[step]
        )
        lengths_s = ends_s - starts_s
        shares = overlaps_s / lengths_s[step]
        means = np.bincount(step, self.values[row] * shares, minlength=len(starts_s))
        covered_s = np.bincount(step, overlaps_s, minlength=len(starts_s))
        return np.where(covered_s == lengths_s, means, np.nan)


def expand_ranges(firsts: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For all numbers of each range(first, first + count): the position of its range, and the number."""
    owners = np.repeat(np.arange(len(counts)), counts)
    numbers_before = np.cumsum(counts) - counts
    within_range = np.arange(len(owners)) - numbers_before[owners]
    return owners, firsts[owners] + within_range


@dataclass(frozen=True, eq=False)
class Record:
    """Sorted intervals that do not overlap. Values are as in the file, NaN where missing."""

    starts: np.ndarray
    ends: np.ndarray
    values: np.ndarray
    source: str
    #: The unit that the file itself states, if any. `units.unit_named` knows it, unless it is a foreign one.
    unit: str | None = None
    #: The zone in which `describe` gives dates.
    timezone: str = "UTC"
    #: Each choice the reader made, as a phrase.
    notes: tuple[str, ...] = ()

    def known(self) -> KnownIntervals:
        has_value = ~np.isnan(self.values)
        starts_s, ends_s = to_seconds(self.starts[has_value]), to_seconds(self.ends[has_value])
        return KnownIntervals(starts_s, ends_s, self.values[has_value])

    def describe(self) -> str:
        """How the files were understood: column, zone, resolution, span and gaps."""
        known = self.known()
        first_s, last_s = int(to_seconds(self.starts[0])), int(to_seconds(self.ends[-1]))
        lines = [
            self.source,
            *self.notes,
            f"resolution: {self._resolutions_text()}",
            f"span: {self._span_text(first_s, last_s)} ({self.timezone}), {len(known.values):,} values",
            f"gaps: {self._gaps_text(*known.gaps(first_s, last_s))}",
        ]
        return "\n  ".join(lines)

    def _resolutions_text(self) -> str:
        lengths_s = to_seconds(self.ends) - to_seconds(self.starts)
        distinct_s, first_rows = np.unique(lengths_s, return_index=True)
        in_order_s = distinct_s[np.argsort(first_rows)]
        names = list(dict.fromkeys(map(_length_text, in_order_s)))
        more = ", ..." if len(names) > _RESOLUTIONS_SHOWN else ""
        return ", ".join(names[:_RESOLUTIONS_SHOWN]) + more

    def _gaps_text(self, opens_s: np.ndarray, closes_s: np.ndarray) -> str:
        gaps = np.flatnonzero(closes_s > opens_s)
        if not len(gaps):
            return "none"
        shown = [self._span_text(opens_s[gap], closes_s[gap]) for gap in gaps[:_GAPS_SHOWN]]
        more = ", ..." if len(gaps) > _GAPS_SHOWN else ""
        return f"{len(gaps):,} ({', '.join(shown)}{more})"

    def _span_text(self, start_s: int, end_s: int) -> str:
        return f"{local_text(start_s, self.timezone)} to {local_text(end_s, self.timezone)}"
