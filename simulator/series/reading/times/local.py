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
        is_local = np.isnan(offsets_s)
        first_s, last_s, is_skipped = to_utc(wall_s, self.timezone)
        is_skipped &= is_local
        self.table.refuse(
            is_skipped & ~np.isnan(self.values),
            f"falls in the hour that clocks skip in {self.timezone}. Check timezone. "
            + fixed_zone_hint(self.timezone),
            self.written.texts,
        )
        is_repeated = is_local & (first_s != last_s)
        by_zone_s = np.where(self._second_pass(wall_s, is_repeated), last_s, first_s)
        by_offset_s = wall_s - np.nan_to_num(offsets_s).astype(np.int64)
        return np.where(is_local, by_zone_s, by_offset_s), ~is_skipped

    def ends(self, wall_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """As `starts`, for readings that close their intervals.

        An interval that ends just as the clocks change is labelled by the old clock in most files
        (hour ending 02:00 twice in autumn), but by the new one in a logger's (01:00 twice).
        """
        is_repeated, is_skipped = self._at_change(wall_s)
        was_repeated, was_skipped = self._at_change(wall_s - 1)
        # A reading by the old clock is placed through the second before it, which that clock still showed.
        lead_s = np.ones(len(wall_s), dtype=np.int64)
        is_at_edge = (is_skipped != was_skipped) | (is_repeated != was_repeated)
        for rows in _by_change(wall_s, is_at_edge, self.table.parts):
            has_value_after_skip = (was_skipped[rows] & ~np.isnan(self.values[rows])).any()
            repeats_new_reading = is_repeated[rows].sum() > was_repeated[rows].sum()
            if has_value_after_skip or repeats_new_reading:
                lead_s[rows] = 0
        instants_s, exists = self.starts(wall_s - lead_s)
        return instants_s + lead_s, exists

    def _at_change(self, wall_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Which readings the clock repeats, and which it skips."""
        first_s, last_s, is_skipped = to_utc(wall_s, self.timezone)
        return first_s != last_s, is_skipped

    def _second_pass(self, wall_s: np.ndarray, is_repeated: np.ndarray) -> np.ndarray:
        """Which rows belong to the second pass through a repeated hour."""
        # Some files flag summer time under the same name; only a flag kept for the repeat counts.
        if self.flagged is not None and self.flagged.any() and not (self.flagged & ~is_repeated).any():
            return self.flagged
        is_second = np.zeros(len(wall_s), dtype=bool)
        for rows in _by_change(wall_s, is_repeated, self.table.parts):
            # The rows around the change show in which direction the file runs.
            is_nearby = np.abs(wall_s - wall_s[rows[0]]) < 6 * HOUR_S
            is_same_file = self.table.parts == self.table.parts[rows[0]]
            around_s = wall_s[is_nearby & is_same_file & ~is_repeated]
            steps_s = np.diff(around_s)
            forwards, backwards = (steps_s > 0).sum(), (steps_s < 0).sum()
            if backwards > forwards:
                rows = rows[::-1]
            is_second[rows] = self._order_passes(wall_s[rows], self.values[rows])

            # Times that come again are those of several nodes, each of which may well be in order.
            is_shuffled = forwards and backwards and len(np.unique(around_s)) == len(around_s)
            passes_differ = np.unique(self.values[rows]).size > np.unique(wall_s[rows]).size
            if is_shuffled and passes_differ and is_second[rows].any():
                self.table.refuse(
                    np.isin(np.arange(len(wall_s)), rows),
                    f"comes twice as clocks go back in {self.timezone}, and the unsorted rows do not show "
                    "which is first. Keep the rows in their published order, or add offsets to the times.",
                    self.written.texts,
                )
        return is_second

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
