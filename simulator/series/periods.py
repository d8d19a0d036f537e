"""Periods of local time that span several steps, such as an hourly product or a four-hour reserve block."""

import numpy as np

from simulator.series.calendar import Calendar


def period_numbers(calendar: Calendar, minutes: float) -> np.ndarray:
    """By step, the number of its period. They count from each local midnight, by the clock.

    So a block is an hour shorter or longer where the clocks change, but a repeated hour is a new period.
    """
    clock_minutes = calendar.clock_minutes
    of_the_day = clock_minutes // minutes
    is_first = np.r_[True, of_the_day[1:] != of_the_day[:-1]]
    if minutes <= 60:
        is_first |= clock_minutes % minutes == 0
    is_first[calendar.day_starts[:-1]] = True
    return np.cumsum(is_first)


def continues_period(periods: np.ndarray) -> np.ndarray:
    """By step, whether it is in the same period as the step before."""
    return np.r_[False, periods[1:] == periods[:-1]]


def first_steps(periods: np.ndarray) -> np.ndarray:
    """Where each period begins."""
    return np.flatnonzero(~continues_period(periods))


def period_mean(values: np.ndarray, periods: np.ndarray | None) -> np.ndarray:
    """By step, the mean over its period. Time is the first axis. Without periods, each step is one."""
    if periods is None:
        return values
    firsts = first_steps(periods)
    lengths = np.diff(np.r_[firsts, len(periods)])
    # Measured from the period's first value, so that a constant comes back to the last bit.
    first_values = np.repeat(values[firsts], lengths, axis=0)
    offsets = np.add.reduceat(values - first_values, firsts, axis=0)
    mean_offsets = (offsets.T / lengths).T
    return first_values + np.repeat(mean_offsets, lengths, axis=0)


def period_minimum(values: np.ndarray, periods: np.ndarray | None) -> np.ndarray:
    """By step, the least value of its period."""
    if periods is None:
        return values
    firsts = first_steps(periods)
    lengths = np.diff(np.r_[firsts, len(periods)])
    return np.repeat(np.minimum.reduceat(values, firsts, axis=0), lengths, axis=0)
