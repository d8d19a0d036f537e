"""How long each row lasts when the file gives only one stamp for it."""

from dataclasses import dataclass

import numpy as np

from simulator.series.clock import DAY_S, HOUR_S

_USUAL_STEPS_S = (60, 300, 600, 900, 1800, HOUR_S, DAY_S)
# Rows this far apart for this long are a coarser resolution, and no longer a few missing rows.
_COARSE_ROWS, _COARSE_SPAN_S = 6, 12 * HOUR_S


@dataclass(frozen=True)
class _Runs:
    """Stretches of equally spaced stamps."""

    steps_s: np.ndarray
    #: The number of spaces in each.
    counts: np.ndarray

    @property
    def are_usual(self) -> np.ndarray:
        return np.isin(self.steps_s, _USUAL_STEPS_S)


def lengths_s(stamps_s: np.ndarray, closing: bool) -> np.ndarray | None:
    """The length of the interval that each stamp opens or closes, or None if their spacing shows none.

    The resolution may change part-way. A missing row stays a gap: its neighbour is never stretched over it.
    """
    instants_s, instant_of_row = np.unique(stamps_s, return_inverse=True)
    if len(instants_s) < 2:
        return None
    spaces_s = np.diff(instants_s)
    # Days of 23 and 25 hours are still days.
    steps_s = np.where(np.abs(spaces_s - DAY_S) <= HOUR_S, DAY_S, spaces_s)
    openings = np.flatnonzero(np.diff(steps_s, prepend=0))
    runs = _Runs(steps_s[openings], np.diff(openings, append=len(steps_s)))
    main_step_s = _main_step_s(steps_s, runs)
    if main_step_s is None:
        return None

    # Each run has the resolution of the latest run that sets one; those before the first have its.
    sets_resolution = _sets_resolution(runs, main_step_s, instants_s[0])
    first_setter = np.argmax(sets_resolution)
    latest_setter = np.maximum.accumulate(np.where(sets_resolution, np.arange(len(openings)), first_setter))
    resolutions_s = np.repeat(runs.steps_s[latest_setter], runs.counts)

    # A row fills the space after its stamp, or before it if it closes. Beside a gap it keeps the resolution.
    is_gap = steps_s > resolutions_s
    if closing:
        next_resolutions_s = np.r_[resolutions_s[1:], resolutions_s[-1]]
        after_gap_s = np.minimum(resolutions_s, next_resolutions_s)
        by_instant_s = np.r_[resolutions_s[0], np.where(is_gap, after_gap_s, spaces_s)]
    else:
        by_instant_s = np.r_[np.where(is_gap, resolutions_s, spaces_s), resolutions_s[-1]]
    return by_instant_s[instant_of_row]


def _main_step_s(steps_s: np.ndarray, runs: _Runs) -> int | None:
    """The commonest step, unless it is an odd multiple of a usual one. None if the steps are irregular."""
    sizes_s, counts = np.unique(steps_s, return_counts=True)
    commonest_s = int(sizes_s[np.argmax(counts)])
    if commonest_s in _USUAL_STEPS_S:
        return commonest_s
    finer_s = runs.steps_s[runs.are_usual & (runs.steps_s < commonest_s)]
    if len(finer_s) and commonest_s % finer_s.min() == 0:
        return int(finer_s.min())
    return commonest_s if 2 * counts.max() > len(steps_s) else None


def _sets_resolution(runs: _Runs, main_step_s: int, first_instant_s: int) -> np.ndarray:
    """Which runs show a resolution, where the others are missing rows."""
    steps_s, counts, are_usual = runs.steps_s, runs.counts, runs.are_usual
    is_sustained = (counts >= _COARSE_ROWS) & (counts * steps_s >= _COARSE_SPAN_S)
    # A file may open on its last few hourly rows, or close on its first few quarter-hours.
    is_sustained[0] |= counts[0] > 1 and first_instant_s % steps_s[0] == 0 and steps_s[0] <= HOUR_S
    is_outermost = np.isin(np.arange(len(counts)), (0, len(counts) - 1))
    is_finer = (steps_s < main_step_s) & ((counts > 2) | is_outermost)
    sets_resolution = (are_usual & (is_sustained | is_finer)) | (steps_s == main_step_s)

    # After the move to quarter-hours, one space of an hour is three missing rows.
    current_s = 0
    for run in np.flatnonzero(sets_resolution):
        if current_s and steps_s[run] > current_s and are_usual[run] and not is_sustained[run]:
            sets_resolution[run] = False
        else:
            current_s = steps_s[run]
    return sets_resolution
