"""Local market days, laid out as one even grid of steps in UTC."""

from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from functools import cached_property
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from simulator.errors import InputError

WEEK_DAYS = 7
HISTORY_DAYS = 9
"""Days kept before the study: a week for persistence forecasts, and room for gate closure."""


@dataclass(frozen=True, eq=False)
class Calendar:
    """Day 0 is the study's first. Step indices count from the start of the history before it."""

    start: date
    days: int
    timezone: str
    step_minutes: int
    day_starts: np.ndarray
    """The first step of each day, from the history's first day to the day after the last."""
    edges: np.ndarray
    """The start of each step in UTC, and the end of the last."""
    history_days: int = HISTORY_DAYS

    @property
    def step_hours(self) -> float:
        return self.step_minutes / 60

    @property
    def study(self) -> slice:
        return self.steps(0, self.days)

    @cached_property
    def local(self) -> pd.DatetimeIndex:
        """The start of each step in local time."""
        return pd.DatetimeIndex(self.edges[:-1], tz="UTC").tz_convert(ZoneInfo(self.timezone))

    @cached_property
    def clock_minutes(self) -> np.ndarray:
        return np.asarray(self.local.hour * 60 + self.local.minute)

    def date_of(self, day: int) -> date:
        return self.start + timedelta(days=day)

    def steps(self, day: int, days: int = 1) -> slice:
        first = self.history_days + day
        return slice(int(self.day_starts[first]), int(self.day_starts[first + days]))

    def step_at(self, moment: datetime) -> float:
        """The position of a moment on the grid; one without a zone is local time."""
        if moment.tzinfo is None:
            moment = moment.replace(tzinfo=ZoneInfo(self.timezone))
        first_edge_s = self.edges[0].astype("datetime64[s]").astype(int)
        return (moment.timestamp() - first_edge_s) / 60 / self.step_minutes

    def with_history(self, history_days: int) -> "Calendar":
        """The same days after a longer history. It begins later if an earlier day does not fit the steps."""
        last_day = len(self.day_starts) - 1 - self.history_days
        first_day = -max(history_days, self.history_days)
        midnights_s = _midnights_s(self.start, range(first_day, last_day + 1), self.timezone)
        uneven = _uneven_days(midnights_s, self.step_minutes)
        skipped = int(uneven[-1]) + 1 if uneven.size else 0
        day_starts, edges = _grid(midnights_s[skipped:], self.step_minutes)
        return replace(self, day_starts=day_starts, edges=edges, history_days=-first_day - skipped)


def market_calendar(
    start: date, days: int, timezone: str, step_minutes: int, days_after: int = 0
) -> Calendar:
    midnights_s = _midnights_s(start, range(-HISTORY_DAYS, days + days_after + 1), timezone)
    uneven = _uneven_days(midnights_s, step_minutes)
    if uneven.size:
        day = start + timedelta(days=int(uneven[0]) - HISTORY_DAYS)
        hours = np.diff(midnights_s)[uneven[0]] / 3600
        raise InputError(
            f"{day} in {timezone} lasts {hours:g} h, which is not a whole "
            f"number of {step_minutes}-minute steps. Use shorter steps, other dates or another zone."
        )
    return Calendar(start, days, timezone, step_minutes, *_grid(midnights_s, step_minutes))


def _midnights_s(start: date, days: range, timezone: str) -> np.ndarray:
    zone = ZoneInfo(timezone)
    dates = [start + timedelta(days=day) for day in days]
    # Where the clock skips midnight, zoneinfo gives the instant of the jump, which opens the day.
    return np.array([int(datetime.combine(day, time(), zone).timestamp()) for day in dates])


def _uneven_days(midnights_s: np.ndarray, step_minutes: int) -> np.ndarray:
    """The positions of the days that are not a whole number of steps."""
    lengths_s = np.diff(midnights_s)
    return np.flatnonzero((lengths_s % (60 * step_minutes) != 0) | (lengths_s <= 0))


def _grid(midnights_s: np.ndarray, step_minutes: int) -> tuple[np.ndarray, np.ndarray]:
    """The first step of each day, and the edges of all steps."""
    step_s = 60 * step_minutes
    day_starts = (midnights_s - midnights_s[0]) // step_s
    edges = np.arange(midnights_s[0], midnights_s[-1] + 1, step_s).astype("datetime64[s]")
    return day_starts, edges.astype("datetime64[ns]")
