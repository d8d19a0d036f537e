"""Clock readings to instants, through the hours that the clocks skip and repeat."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simulator.series.clock import DAY_S, HOUR_S, to_utc
from simulator.series.reading.parsing.zones import fixed_zone, seasonal_offsets_s
from simulator.series.reading.tables.text_table import TextTable
from simulator.series.reading.times.written import WrittenTimes


class Intervals(NamedTuple):
    """Each row's bounds in seconds since 1970."""

    starts_s: np.ndarray
    ends_s: np.ndarray
    #: False for a blank row at a time that its day does not have.
    exists: np.ndarray


def fixed_zone_hint(timezone: str) -> str:
    """For rows that do not fit the zone's clock changes: the zone that keeps its standard time all year."""
    offsets_s = set(seasonal_offsets_s(timezone).values())
    standard = fixed_zone(min(offsets_s))
    if len(offsets_s) == 1:
        return "If the file follows clock changes, set timezone to that of its market."
    if standard is None:
        return "If the file keeps standard time all year, put its offset in the header: time (UTC+09:30)."
    return f'If the file keeps standard time all year, set timezone to "{standard}".'


@dataclass(frozen=True)
class LocalRows:
    """A table's rows with all that places them in time."""

    table: TextTable
    written: WrittenTimes
    values: np.ndarray
    timezone: str
    #: The file's own flag for the second pass through a repeated hour.
    flagged: np.ndarray | None

    def starts(self, wall_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The instant of each reading, and which rows exist: a blank row in a skipped hour does not."""
        offsets_s = self.written.offsets_s
        local = np.isnan(offsets_s)
        first_s, last_s, skipped = to_utc(wall_s, self.timezone)
        skipped &= local
        self.table.refuse(
            skipped & ~np.isnan(self.values),
            f"falls in the hour that clocks skip in {self.timezone}. Check timezone. "
            + fixed_zone_hint(self.timezone),
            self.written.texts,
        )
        second = self._second_pass(wall_s, local & (first_s != last_s))
        stated_s = wall_s - np.nan_to_num(offsets_s).astype(np.int64)
        return np.where(local, np.where(second, last_s, first_s), stated_s), ~skipped

    def ends(self, wall_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """As `starts`, for readings that close their intervals.

        An interval that ends just as the clocks change is labelled by the old clock in most files
        (hour ending 02:00 twice in autumn), but by the new one in a logger's (01:00 twice).
        """
        first_s, last_s, skipped = to_utc(wall_s, self.timezone)
        first_before_s, last_before_s, skipped_before = to_utc(wall_s - 1, self.timezone)
        repeated, repeated_before = first_s != last_s, first_before_s != last_before_s
        lead_s = np.ones(len(wall_s), dtype=np.int64)
        at_change = (skipped != skipped_before) | (repeated != repeated_before)
        for rows in _by_change(wall_s, at_change, self.table.parts):
            after_skip = skipped_before[rows] & ~np.isnan(self.values[rows])
            if after_skip.any() or repeated[rows].sum() > repeated_before[rows].sum():
                lead_s[rows] = 0
        instants_s, exists = self.starts(wall_s - lead_s)
        return instants_s + lead_s, exists

    def _second_pass(self, wall_s: np.ndarray, repeated: np.ndarray) -> np.ndarray:
        # Some files flag summer time under the same name; only a flag kept for the repeat counts.
        if self.flagged is not None and self.flagged.any() and not (self.flagged & ~repeated).any():
            return self.flagged
        second = np.zeros(len(wall_s), dtype=bool)
        for rows in _by_change(wall_s, repeated, self.table.parts):
            nearby = np.abs(wall_s - wall_s[rows[0]]) < 6 * HOUR_S
            around_s = wall_s[nearby & ~repeated & (self.table.parts == self.table.parts[rows[0]])]
            steps_s = np.diff(around_s)
            rows = rows[::-1] if (steps_s < 0).sum() > (steps_s > 0).sum() else rows
            second[rows] = self._order_passes(wall_s[rows], self.values[rows])
            shuffled = (
                (steps_s < 0).any() and (steps_s > 0).any() and len(np.unique(around_s)) == len(around_s)
            )
            if (
                shuffled
                and second[rows].any()
                and np.unique(self.values[rows]).size > np.unique(wall_s[rows]).size
            ):
                self.table.refuse(
                    np.isin(np.arange(len(wall_s)), rows),
                    f"comes twice as clocks go back in {self.timezone}, and the unsorted rows do not show "
                    "which is first. Keep the rows in their published order, or add offsets to the times.",
                    self.written.texts,
                )
        return second

    @staticmethod
    def _order_passes(wall_s: np.ndarray, values: np.ndarray) -> np.ndarray:
        """Which of the readings, in the file's order, belong to the second pass."""
        steps_back = np.diff(wall_s, prepend=wall_s[0] - 1) <= 0
        if steps_back.sum() == 1:
            return np.cumsum(steps_back) > 0
        second = np.zeros(len(wall_s), dtype=bool)
        for reading_s in np.unique(wall_s):
            same = np.flatnonzero(wall_s == reading_s)
            # Beyond two, rows are copies or other nodes, so a copy must stay with its original.
            differs = (values[same] != values[same[0]]) & ~np.isnan(values[same])
            second[same] = differs if differs.any() else np.arange(len(same)) % 2 == 1
        return second


def _by_change(wall_s: np.ndarray, mask: np.ndarray, parts: np.ndarray) -> list[np.ndarray]:
    """The rows in `mask`, in the file's order, grouped by file and by clock change."""
    rows = np.flatnonzero(mask)
    rows = rows[np.lexsort((wall_s[rows], parts[rows]))]
    breaks = (np.diff(wall_s[rows]) > DAY_S) | (np.diff(parts[rows]) != 0)
    return [np.sort(group) for group in np.split(rows, np.flatnonzero(breaks) + 1) if len(group)]
