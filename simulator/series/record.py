"""A series as its files give it: intervals in UTC, each with one value."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_GAPS_SHOWN = 3


def to_seconds(instants: np.ndarray) -> np.ndarray:
    """datetime64 values as whole seconds since 1970."""
    return instants.astype("datetime64[s]").astype(np.int64)


def local_text(instant_s: int, timezone: str) -> str:
    """An instant as the local clock shows it, for messages."""
    return f"{(_EPOCH + timedelta(seconds=int(instant_s))).astimezone(ZoneInfo(timezone)):%Y-%m-%d %H:%M}"


def _length_text(length_s: int) -> str:
    hours = length_s / 3600
    for name, shortest_h, longest_h in (("daily", 23, 25), ("monthly", 671, 745), ("yearly", 8759, 8785)):
        if shortest_h <= hours <= longest_h:
            return name
    return f"{length_s / 60:g} min" if hours < 23 else f"{round(hours / 24)} days"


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
    #: The values are in the simulator's unit already, whatever the file or the scenario's `unit` say.
    is_converted: bool = False

    def known(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Starts and ends, in seconds since 1970, and values of the intervals that have a value."""
        has_value = ~np.isnan(self.values)
        return to_seconds(self.starts[has_value]), to_seconds(self.ends[has_value]), self.values[has_value]

    def describe(self) -> str:
        """How the files were understood: column, zone, resolution, span and gaps."""
        starts_s, ends_s = to_seconds(self.starts), to_seconds(self.ends)
        lengths_s, first_rows = np.unique(ends_s - starts_s, return_index=True)
        resolutions = list(dict.fromkeys(map(_length_text, lengths_s[np.argsort(first_rows)])))
        known_starts_s, known_ends_s, values = self.known()
        opens_s, closes_s = np.r_[starts_s[0], known_ends_s], np.r_[known_starts_s, ends_s[-1]]
        gaps = np.flatnonzero(closes_s > opens_s)
        shown = [self._span_text(opens_s[gap], closes_s[gap]) for gap in gaps[:_GAPS_SHOWN]]
        more = ", ..." if len(gaps) > _GAPS_SHOWN else ""
        lines = [
            *self.notes,
            f"resolution: {', '.join(resolutions[:4])}{', ...' if len(resolutions) > 4 else ''}",
            f"span: {self._span_text(starts_s[0], ends_s[-1])} ({self.timezone}), {len(values):,} values",
            f"gaps: {len(gaps):,} ({', '.join(shown)}{more})" if shown else "gaps: none",
        ]
        return "\n  ".join([self.source, *lines])

    def _span_text(self, start_s: int, end_s: int) -> str:
        return f"{local_text(start_s, self.timezone)} to {local_text(end_s, self.timezone)}"
