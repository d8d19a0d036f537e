"""Shapes and noise on the calendar's steps."""

import math
from collections.abc import Sequence

import numpy as np

from simulator.series.calendar import Calendar
from simulator.series.randomness import Draws, autocorrelate

# After ten memory spans the starting point's weight is below 0.005%.
BURN_IN_SPANS = 10


def by_hour(values: Sequence[float], calendar: Calendar) -> np.ndarray:
    return np.asarray(values, float)[calendar.clock_minutes // 60]


def by_weekday(values: Sequence[float], calendar: Calendar) -> np.ndarray:
    return np.asarray(values, float)[calendar.local.day_of_week]


def by_month(values: Sequence[float], calendar: Calendar, interpolate: bool = False) -> np.ndarray:
    local = calendar.local
    if not interpolate:
        return np.asarray(values, float)[local.month - 1]
    days_into_month = local.day - 1 + calendar.clock_minutes / 1440
    months_into_year = local.month - 1 + days_into_month / local.days_in_month
    mid_months = np.arange(12) + 0.5
    return np.interp(np.asarray(months_into_year), mid_months, values, period=12)


def noise(calendar: Calendar, draws: Draws, quantity: str, memory_hours: float) -> np.ndarray:
    """Standard normal AR(1) noise. It is drawn by the UTC hour, so every step length meets the same."""
    hours = calendar.edges[:-1].astype("datetime64[h]")
    burn_in_days = math.ceil(BURN_IN_SPANS * memory_hours / 24)
    first_day = hours[0].astype("datetime64[D]") - burn_in_days
    last_day = hours[-1].astype("datetime64[D]")
    days = np.arange(first_day, last_day + 1)
    shocks = np.concatenate([draws.stream(quantity, day).standard_normal(24) for day in days.tolist()])
    by_hour_since_first = autocorrelate(shocks, memory_hours)
    return by_hour_since_first[(hours - first_day).astype(int)]
