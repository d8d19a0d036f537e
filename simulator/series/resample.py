"""Lay a record on the study's steps, keeping energy and water totals."""

import numpy as np
import pandas as pd

from simulator.errors import InputError
from simulator.series.clock import to_utc, to_wall
from simulator.series.gaps import filled, gap_message, gap_text
from simulator.series.options import FileOptions
from simulator.series.record import Record, local_text, to_seconds


def on_grid(
    record: Record, options: FileOptions, edges: np.ndarray, required: slice, timezone: str
) -> tuple[np.ndarray, list[str]]:
    """The time-weighted mean over each step between `edges`, and a sentence for each fill.

    Steps in `required` must be wholly covered or filled. Other steps are NaN where they are not.
    """
    edges_s = to_seconds(edges)
    step_s = int(edges_s[1] - edges_s[0])
    starts_s = edges_s[:-1]
    notes: list[str] = []
    if options.from_year is not None:
        study_year = int(local_text(starts_s[required.start or 0], timezone)[:4])
        starts_s, leap_days = _shift_years(starts_s, options.from_year - study_year, timezone)
        notes += [f"{record.source}: {day} takes the values of 28 February." for day in leap_days]

    known = record.known()
    means = known.means(starts_s, starts_s + step_s)
    if options.fill is not None and np.isnan(means).any():
        known, gaps = filled(known, options, starts_s, step_s, required)
        means = known.means(starts_s, starts_s + step_s)
        for gap in gaps:
            notes.append(f'{record.source}: filled {gap_text(gap, timezone)} with fill = "{options.fill}".')

    is_uncovered = np.isnan(means[required])
    if is_uncovered.any():
        raise InputError(gap_message(record, options, starts_s[required], is_uncovered, step_s, timezone))
    return means, notes


def is_fill_note(note: str, options: FileOptions) -> bool:
    """Whether one of `on_grid`'s sentences reports a fill, rather than a leap day."""
    return note.endswith(f'with fill = "{options.fill}".')


def _shift_years(starts_s: np.ndarray, years: int, timezone: str) -> tuple[np.ndarray, list[str]]:
    """The same local date and clock time `years` later, and the leap days that year does not have."""
    wall_s = to_wall(starts_s, timezone)
    wall = pd.DatetimeIndex(wall_s.astype("datetime64[s]"))
    shifted = wall + pd.DateOffset(years=years)
    first_s, last_s, _ = to_utc(to_seconds(shifted.to_numpy()), timezone)
    # A step in the second pass through a repeated hour stays in the second, if the other year has one.
    first_pass_s, _, _ = to_utc(wall_s, timezone)
    is_second_pass = starts_s != first_pass_s
    leap_days = wall[wall.day != shifted.day].strftime("%Y-%m-%d").unique()
    return np.where(is_second_pass, last_s, first_s), list(leap_days)
