"""Lay a record on the study's steps, keeping energy and water totals."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from simulator.errors import InputError
from simulator.series.clock import DAY_S, to_utc, to_wall
from simulator.series.options import FileOptions
from simulator.series.record import Record, local_text, to_seconds


class KnownIntervals(NamedTuple):
    """Sorted intervals that all have a value."""

    starts_s: np.ndarray
    ends_s: np.ndarray
    values: np.ndarray


def on_grid(
    record: Record, options: FileOptions, edges: np.ndarray, required: slice, timezone: str
) -> tuple[np.ndarray, list[str]]:
    """The time-weighted mean over each step between `edges`, and a sentence for each fill.

    Steps in `required` must be wholly covered or filled. Other steps are NaN where they are not.
    """
    edges_s = to_seconds(edges)
    step_s = int(edges_s[1] - edges_s[0])
    starts_s, notes = edges_s[:-1], []
    if options.from_year is not None:
        first_s = starts_s[required.start or 0]
        years = options.from_year - int(local_text(first_s, timezone)[:4])
        starts_s, leap_days = _shift_years(starts_s, years, timezone)
        notes += [f"{record.source}: {day} takes the values of 28 February." for day in leap_days]

    known = KnownIntervals(*record.known())
    means = _means(known, starts_s, starts_s + step_s)
    if options.fill is not None and np.isnan(means).any():
        filled, gaps = _fill(known, options, starts_s, step_s, required)
        means = _means(filled, starts_s, starts_s + step_s)
        notes += [
            f'{record.source}: filled {_gap_text(*gap, timezone)} with fill = "{options.fill}".'
            for gap in gaps
        ]
    uncovered = np.isnan(means[required])
    if uncovered.any():
        raise InputError(_gap_message(record, options, starts_s[required], uncovered, step_s, timezone))
    return means, notes


def is_fill_note(note: str, options: FileOptions) -> bool:
    """Whether one of `on_grid`'s sentences reports a fill, rather than a leap day."""
    return note.endswith(f'with fill = "{options.fill}".')


def _runs(firsts: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Expand each range(first, first + count): the range each number belongs to, and the number."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner] + firsts[owner]


def _means(known: KnownIntervals, starts_s: np.ndarray, ends_s: np.ndarray) -> np.ndarray:
    # Summing overlaps, rather than differencing a running total, returns a file's values to the last bit.
    firsts = np.searchsorted(known.ends_s, starts_s, side="right")
    step, row = _runs(firsts, np.searchsorted(known.starts_s, ends_s) - firsts)
    overlaps_s = np.minimum(known.ends_s[row], ends_s[step]) - np.maximum(known.starts_s[row], starts_s[step])
    lengths_s = ends_s - starts_s
    means = np.bincount(step, known.values[row] * (overlaps_s / lengths_s[step]), len(starts_s))
    return np.where(np.bincount(step, overlaps_s, len(starts_s)) == lengths_s, means, np.nan)


def _shift_years(starts_s: np.ndarray, years: int, timezone: str) -> tuple[np.ndarray, list[str]]:
    """The same local date and clock time `years` later, and the leap days that year does not have."""
    wall_s = to_wall(starts_s, timezone)
    wall = pd.DatetimeIndex(wall_s.astype("datetime64[s]"))
    shifted = wall + pd.DateOffset(years=years)
    first_s, last_s, _ = to_utc(to_seconds(shifted.to_numpy()), timezone)
    second_pass = to_utc(wall_s, timezone)[0] != starts_s
    leap_days = wall[wall.day != shifted.day].strftime("%Y-%m-%d").unique()
    return np.where(second_pass, last_s, first_s), list(leap_days)


def _gaps(known: KnownIntervals, first_s: int, last_s: int) -> tuple[np.ndarray, np.ndarray]:
    """The stretch before each interval and after the last; the outer two reach to `first_s` and `last_s`."""
    return np.r_[first_s, known.ends_s], np.r_[known.starts_s, last_s]


def _fill(
    known: KnownIntervals, options: FileOptions, starts_s: np.ndarray, step_s: int, required: slice
) -> tuple[KnownIntervals, list[tuple[int, int]]]:
    """Add intervals over the short gaps that the steps touch. Past the record's ends, only for the study."""
    study_s = starts_s[required]
    if not len(study_s) or not len(known.values):
        return known, []
    opens_s, closes_s = _gaps(known, study_s.min(), study_s.max() + step_s)
    ordered_s = np.sort(starts_s)
    touched = np.searchsorted(ordered_s, closes_s) > np.searchsorted(ordered_s + step_s, opens_s, "right")
    short = closes_s - opens_s <= (options.max_fill_hours or 0) * 3600
    gaps = np.flatnonzero((closes_s > opens_s) & short & touched)

    # Cut each gap at the step edges.
    origin_s = ordered_s[0]
    firsts = (np.maximum(opens_s[gaps], origin_s) - origin_s) // step_s
    lasts = (np.minimum(closes_s[gaps], ordered_s[-1] + step_s) - origin_s - 1) // step_s
    owner, step = _runs(firsts, lasts - firsts + 1)
    gap = gaps[owner]
    from_s = np.maximum(origin_s + step * step_s, opens_s[gap])
    to_s = np.minimum(origin_s + (step + 1) * step_s, closes_s[gap])

    if options.fill == "linear":
        middles_s = (known.starts_s + known.ends_s) / 2
        values = np.interp((from_s + to_s) / 2, middles_s, known.values, left=np.nan, right=np.nan)
    elif options.fill == "previous":
        values = np.r_[np.nan, known.values][gap]
    elif options.fill == "previous_day":
        back_s = -((opens_s[gap] - to_s) // DAY_S) * DAY_S
        values = _means(known, from_s - back_s, to_s - back_s)
    else:
        values = np.zeros(len(gap))

    made = ~np.isin(gap, gap[np.isnan(values)])
    parts = [np.r_[old, new[made]] for old, new in zip(known, (from_s, to_s, values), strict=True)]
    order = np.argsort(parts[0], kind="stable")
    return KnownIntervals(*(part[order] for part in parts)), [
        (opens_s[g], closes_s[g]) for g in np.unique(gap[made])
    ]


def _gap_text(open_s: int, close_s: int, timezone: str) -> str:
    return (
        f"{local_text(open_s, timezone)} to {local_text(close_s, timezone)} ({(close_s - open_s) / 3600:g} h)"
    )


def _gap_message(
    record: Record,
    options: FileOptions,
    study_s: np.ndarray,
    uncovered: np.ndarray,
    step_s: int,
    timezone: str,
) -> str:
    known = KnownIntervals(*record.known())
    opens_s, closes_s = _gaps(known, study_s.min(), study_s.max() + step_s)
    gap = np.flatnonzero((closes_s > opens_s) & (closes_s > study_s[uncovered][0]))[0]
    open_s, close_s = opens_s[gap], closes_s[gap]
    outside = gap in (0, len(known.values))
    if outside:
        open_s, close_s = max(open_s, opens_s[0]), min(close_s, closes_s[-1])
    message = f"{record.source}: no values from {_gap_text(open_s, close_s, timezone)}, {timezone} time"
    if options.from_year is not None:
        message += f", which the study needs with from_year = {options.from_year}"
    stretches = np.count_nonzero(np.diff(np.r_[0, uncovered]) == 1)
    message += f"; the study has {stretches} gaps in all. " if stretches > 1 else ". "
    if outside and len(known.values):
        return message + (
            f"The values run from {local_text(known.starts_s[0], timezone)} to "
            f"{local_text(known.ends_s[-1], timezone)}. Move or shorten the study, add data, "
            "check timezone, or set from_year to a year that the record covers."
        )
    needed = f"max_fill_hours = {-((open_s - close_s) // 3600)}"
    if options.fill is None:
        return (
            message
            + f'Add the data, or set fill = "linear" (or "previous", "previous_day", "zero") and {needed}.'
        )
    if close_s - open_s > (options.max_fill_hours or 0) * 3600:
        return message + f"That is longer than max_fill_hours allows. Add the data, or set {needed}."
    return (
        message
        + f'fill = "{options.fill}" has no values to fill it from. Add the data, or choose another fill.'
    )
