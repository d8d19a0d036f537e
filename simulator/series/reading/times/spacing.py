"""How long each row lasts when the file gives only one stamp for it."""

import numpy as np

from simulator.series.clock import DAY_S, HOUR_S

_USUAL_STEPS_S = (60, 300, 600, 900, 1800, HOUR_S, DAY_S)
# Rows this far apart for this long are a coarser resolution, and no longer a few missing rows.
_COARSE_ROWS, _COARSE_SPAN_S = 6, 12 * HOUR_S


def lengths_s(stamps_s: np.ndarray, closing: bool) -> np.ndarray | None:
    """The length of the interval that each stamp opens or closes, or None if their spacing shows none.

    The resolution may change part-way. A missing row stays a gap: its neighbour is never stretched over it.
    """
    instants_s, row_of = np.unique(stamps_s, return_inverse=True)
    if len(instants_s) < 2:
        return None
    spaces_s = np.diff(instants_s)
    # Days of 23 and 25 hours are still days.
    steps_s = np.where(np.abs(spaces_s - DAY_S) <= HOUR_S, DAY_S, spaces_s)
    opens = np.flatnonzero(np.diff(steps_s, prepend=0))
    run_steps_s, run_rows = steps_s[opens], np.diff(opens, append=len(steps_s))

    usual = np.isin(run_steps_s, _USUAL_STEPS_S)
    sizes_s, counts = np.unique(steps_s, return_counts=True)
    commonest_s = sizes_s[np.argmax(counts)]
    finer = usual & (run_steps_s < commonest_s)
    if commonest_s not in _USUAL_STEPS_S and finer.any() and commonest_s % run_steps_s[finer].min() == 0:
        commonest_s = run_steps_s[finer].min()
    elif commonest_s not in _USUAL_STEPS_S and 2 * counts.max() <= len(steps_s):
        return None
    sustained = (run_rows >= _COARSE_ROWS) & (run_rows * run_steps_s >= _COARSE_SPAN_S)
    # A file may open on its last few hourly rows, or close on its first few quarter-hours.
    sustained[0] |= run_rows[0] > 1 and instants_s[0] % run_steps_s[0] == 0 and run_steps_s[0] <= HOUR_S
    shorter = (run_steps_s < commonest_s) & ((run_rows > 2) | np.isin(opens, opens[[0, -1]]))
    sets_step = (usual & (sustained | shorter)) | (run_steps_s == commonest_s)
    # After the move to quarter-hours, one space of an hour is three missing rows.
    last_s = 0
    for run in np.flatnonzero(sets_step):
        if last_s and run_steps_s[run] > last_s and not sustained[run] and run_steps_s[run] in _USUAL_STEPS_S:
            sets_step[run] = False
        else:
            last_s = run_steps_s[run]

    ruling = np.maximum.accumulate(np.where(sets_step, np.arange(len(opens)), np.argmax(sets_step)))
    ruled_s = np.repeat(run_steps_s[ruling], run_rows)
    if closing:
        after_gap_s = np.minimum(ruled_s, np.r_[ruled_s[1:], ruled_s[-1]])
        return np.r_[ruled_s[0], np.where(steps_s <= ruled_s, spaces_s, after_gap_s)][row_of]
    return np.r_[np.where(steps_s <= ruled_s, spaces_s, ruled_s), ruled_s[-1]][row_of]
