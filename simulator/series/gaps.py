"""Fill a record's short gaps, and explain one that stays."""

import math

import numpy as np

from simulator.series.clock import DAY_S, HOUR_S
from simulator.series.options import FileOptions
from simulator.series.record import KnownIntervals, Record, expand_ranges, local_text

Gap = tuple[int, int]
"""When it opens and closes, in seconds since 1970."""


def filled(
    known: KnownIntervals, options: FileOptions, starts_s: np.ndarray, step_s: int, required: slice
) -> tuple[KnownIntervals, list[Gap]]:
    """With intervals over the short gaps that the steps touch. Past the record's ends, only for the study."""
    study_s = starts_s[required]
    if not len(study_s) or not len(known.values):
        return known, []
    opens_s, closes_s = known.gaps(study_s.min(), study_s.max() + step_s)
    # With from_year, a leap day can put the steps out of order.
    ordered_s = np.sort(starts_s)
    steps_begun = np.searchsorted(ordered_s, closes_s)
    steps_ended = np.searchsorted(ordered_s + step_s, opens_s, side="right")
    is_touched = steps_begun > steps_ended
    is_short = closes_s - opens_s <= (options.max_fill_hours or 0) * HOUR_S
    gaps = np.flatnonzero((closes_s > opens_s) & is_short & is_touched)

    # Cut each gap into parts at the edges of the steps.
    origin_s, end_s = ordered_s[0], ordered_s[-1] + step_s
    first_steps = (np.maximum(opens_s[gaps], origin_s) - origin_s) // step_s
    last_steps = (np.minimum(closes_s[gaps], end_s) - origin_s - 1) // step_s
    owners, step = expand_ranges(first_steps, last_steps - first_steps + 1)
    gap_of_part = gaps[owners]
    from_s = np.maximum(origin_s + step * step_s, opens_s[gap_of_part])
    to_s = np.minimum(origin_s + (step + 1) * step_s, closes_s[gap_of_part])
    values = _fill_values(known, options.fill, gap_of_part, opens_s[gap_of_part], from_s, to_s)

    # A gap is filled whole or not at all.
    is_kept = ~np.isin(gap_of_part, gap_of_part[np.isnan(values)])
    added = KnownIntervals(from_s[is_kept], to_s[is_kept], values[is_kept])
    filled_gaps = [(opens_s[gap], closes_s[gap]) for gap in np.unique(gap_of_part[is_kept])]
    return _joined(known, added), filled_gaps


def _fill_values(
    known: KnownIntervals,
    fill: str | None,
    gaps: np.ndarray,
    opens_s: np.ndarray,
    from_s: np.ndarray,
    to_s: np.ndarray,
) -> np.ndarray:
    """For each part of a gap; NaN where there is nothing to fill it from. Gap k lies before interval k."""
    if fill == "linear":
        middles_s = (known.starts_s + known.ends_s) / 2
        return np.interp((from_s + to_s) / 2, middles_s, known.values, left=np.nan, right=np.nan)
    if fill == "previous":
        value_before_gap = np.r_[np.nan, known.values]
        return value_before_gap[gaps]
    if fill == "previous_day":
        # As many whole days back as it takes to leave the gap.
        back_s = DAY_S * np.ceil((to_s - opens_s) / DAY_S).astype(np.int64)
        return known.means(from_s - back_s, to_s - back_s)
    return np.zeros(len(gaps))


def _joined(known: KnownIntervals, added: KnownIntervals) -> KnownIntervals:
    starts_s = np.r_[known.starts_s, added.starts_s]
    ends_s = np.r_[known.ends_s, added.ends_s]
    values = np.r_[known.values, added.values]
    order = np.argsort(starts_s, kind="stable")
    return KnownIntervals(starts_s[order], ends_s[order], values[order])


def gap_text(gap: Gap, timezone: str) -> str:
    open_s, close_s = gap
    hours = (close_s - open_s) / HOUR_S
    return f"{local_text(open_s, timezone)} to {local_text(close_s, timezone)} ({hours:g} h)"


def gap_message(
    record: Record,
    options: FileOptions,
    study_s: np.ndarray,
    is_uncovered: np.ndarray,
    step_s: int,
    timezone: str,
) -> str:
    """The study's first gap and its remedy. `study_s` are the starts of its steps."""
    known = record.known()
    opens_s, closes_s = known.gaps(study_s.min(), study_s.max() + step_s)
    first_uncovered_s = study_s[is_uncovered][0]
    index = np.flatnonzero((closes_s > opens_s) & (closes_s > first_uncovered_s))[0]
    open_s, close_s = opens_s[index], closes_s[index]
    is_beyond_record = index in (0, len(known.values))
    if is_beyond_record:
        open_s, close_s = max(open_s, opens_s[0]), min(close_s, closes_s[-1])

    problem = f"{record.source}: no values from {gap_text((open_s, close_s), timezone)}, {timezone} time"
    if options.from_year is not None:
        problem += f", which the study needs with from_year = {options.from_year}"
    gap_count = np.count_nonzero(np.diff(np.r_[0, is_uncovered]) == 1)
    if gap_count > 1:
        problem += f"; the study has {gap_count} gaps in all"

    if is_beyond_record and len(known.values):
        first, last = local_text(known.starts_s[0], timezone), local_text(known.ends_s[-1], timezone)
        return (
            f"{problem}. The values run from {first} to {last}. Move or shorten the study, add data, "
            "check timezone, or set from_year to a year that the record covers."
        )
    return f"{problem}. {_remedy(options, close_s - open_s)}"


def _remedy(options: FileOptions, length_s: int) -> str:
    needed = f"max_fill_hours = {math.ceil(length_s / HOUR_S)}"
    if options.fill is None:
        return f'Add the data, or set fill = "linear" (or "previous", "previous_day", "zero") and {needed}.'
    if length_s > (options.max_fill_hours or 0) * HOUR_S:
        return f"That is longer than max_fill_hours allows. Add the data, or set {needed}."
    return f'fill = "{options.fill}" has no values to fill it from. Add the data, or choose another fill.'
