"""Sample years from a record: each week is one of the record's own, with the same weekdays and season."""

from dataclasses import replace
from datetime import date

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from simulator.errors import InputError
from simulator.scenario.totals import midnights_s, totals
from simulator.series.randomness import Draws
from simulator.series.record import Record

YEARS = 12
LEAST_BLOCKS = 4
"""Fewer are too few to choose from."""
SEASON_DAYS = (10, 21, 45)
"""How far from a week's date its stand-ins may lie: the least that gives one for each sample year."""


class Blocks:
    """A record's whole weeks, which keep its daily and weekly shapes; its days if it has no whole week.

    A week begins on every date, so they overlap. Arrays are by block.
    """

    def __init__(self, key: str, record: Record, timezone: str) -> None:
        self.key, self.record, self.timezone = key, record, timezone
        self._known = record.known()
        first, last = (moment.astype("datetime64[D]") for moment in (record.starts[0], record.ends[-1]))
        dates = np.arange(first - 1, last + 8)
        edges_s = midnights_s(dates, timezone)
        covered_s, _ = totals(record, edges_s)
        is_whole_day = covered_s > np.diff(edges_s) - 0.5
        if not is_whole_day.any():
            raise InputError(f"{key}: has no whole day to train water values on. Add data, or give them.")
        self.days = 7 if sliding_window_view(is_whole_day, 7).all(axis=1).any() else 1
        firsts = np.flatnonzero(sliding_window_view(is_whole_day, self.days).all(axis=1))
        self.dates = dates[firsts]
        self._opens_s, self._closes_s = edges_s[firsts], edges_s[firsts + self.days]

    def days_after(self, day: np.datetime64) -> np.ndarray:
        return (self.dates - day).astype(int)

    def in_season(self, day: date, within_days: int = SEASON_DAYS[-1]) -> np.ndarray:
        apart_days = self.days_after(np.datetime64(day))
        return np.abs((apart_days + 365.25 / 2) % 365.25 - 365.25 / 2) <= within_days

    def same_weekday(self, day: date) -> np.ndarray:
        return self.days_after(np.datetime64(day)) % 7 == 0

    def nearest_in_season(self, day: date, allowed: np.ndarray) -> np.ndarray | None:
        """The allowed blocks of the narrowest season that has enough of them, if any has."""
        for within_days in SEASON_DAYS:
            pool = allowed & self.in_season(day, within_days)
            if pool.sum() >= YEARS:
                break
        return pool if pool.sum() >= LEAST_BLOCKS else None

    def sample_years(
        self, dates: np.ndarray, pools: list[np.ndarray], draws: Draws, factors: np.ndarray
    ) -> list[Record]:
        """From each date to the next, every year takes a block of that date's pool, times its factor."""
        edges_s = midnights_s(dates, self.timezone)
        years: list[list[tuple[np.ndarray, np.ndarray]]] = [[] for _ in range(YEARS)]
        for day, pool, from_s, to_s in zip(dates.tolist(), pools, edges_s, edges_s[1:], strict=False):
            shuffled = draws.stream(self.key, day).permutation(np.flatnonzero(pool))
            for year, block in zip(years, np.resize(shuffled, YEARS), strict=True):
                starts_s, values = self._moved(block, from_s, to_s)
                year.append((starts_s, factors[block] * values))
        return [self._joined(year, edges_s[-1]) for year in years]

    def _moved(self, block: int, from_s: int, to_s: int) -> tuple[np.ndarray, np.ndarray]:
        """A block's starts and values at another time. A clock change cuts or stretches its last hour."""
        starts_s, ends_s, values = self._known
        opens_s = self._opens_s[block]
        closes_s = min(self._closes_s[block], opens_s + to_s - from_s)
        rows = slice(np.searchsorted(ends_s, opens_s, "right"), np.searchsorted(starts_s, closes_s))
        return np.maximum(starts_s[rows] - opens_s, 0) + from_s, values[rows]

    def _joined(self, blocks: list[tuple[np.ndarray, np.ndarray]], end_s: int) -> Record:
        starts_s, values = map(np.concatenate, zip(*blocks, strict=True))
        edges = np.r_[starts_s, end_s].astype("datetime64[s]")
        return replace(self.record, starts=edges[:-1], ends=edges[1:], values=values)
