"""A record summed between local midnights."""

import numpy as np

from simulator.series.clock import to_utc
from simulator.series.record import Record, to_seconds


def midnights_s(dates: np.ndarray, timezone: str) -> np.ndarray:
    """The instants at which local days open, in seconds since 1970."""
    return to_utc(to_seconds(dates), timezone)[0]


def totals(record: Record, edges_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Between each edge and the next: the seconds that have a value, and the values times their seconds."""
    starts_s, ends_s, values = record.known()
    lengths_s = ends_s - starts_s
    corners_s = np.column_stack([starts_s, ends_s]).ravel()

    def between_edges(row_totals: np.ndarray) -> np.ndarray:
        # The running total rises evenly through each row, and stays level across a gap.
        running = np.r_[0.0, np.cumsum(row_totals)]
        at_corners = np.column_stack([running[:-1], running[1:]]).ravel()
        return np.diff(np.interp(edges_s, corners_s, at_corners))

    return between_edges(lengths_s), between_edges(values * lengths_s)
