"""Concave piecewise-linear functions, one for each step, held as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Concave:
    """From a first corner, segments of falling slope. Steps are the first axis."""

    first_x: np.ndarray
    first_y: np.ndarray
    lengths: np.ndarray
    slopes: np.ndarray

    def corners(self) -> tuple[np.ndarray, np.ndarray]:
        """x and y, by step and corner."""
        x = np.cumsum(np.column_stack([self.first_x, self.lengths]), axis=1)
        y = np.cumsum(np.column_stack([self.first_y, self.lengths * self.slopes]), axis=1)
        return x, y

    def most_between(self, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        """The greatest value on each interval, by step and interval; −∞ where it misses the domain."""
        corners_x, _ = self.corners()
        peak_x = self.first_x + (self.lengths * (self.slopes > 0)).sum(axis=1)
        best_x = np.clip(peak_x[:, None], low, high)
        y = np.repeat(self.first_y[:, None], low.shape[1], axis=1)
        for start_x, length, slope in zip(corners_x.T, self.lengths.T, self.slopes.T, strict=False):
            y += slope[:, None] * np.clip(best_x - start_x[:, None], 0, length[:, None])
        misses = (high < corners_x[:, :1]) | (low > corners_x[:, -1:])
        return np.where(misses, -np.inf, y)


def upper_hull(x: np.ndarray, y: np.ndarray, stretch: np.ndarray) -> Concave:
    """Of points by step, stretched by a factor for each step. Points whose y is −∞ do not count."""
    steps = np.arange(len(y))
    x = np.where(np.isfinite(y), x, np.nan)
    is_leftmost = x == np.nanmin(x, axis=1, keepdims=True)
    corner = np.where(is_leftmost, y, -np.inf).argmax(axis=1)
    first_x, first_y = x[steps, corner], y[steps, corner]
    lengths: list[np.ndarray] = []
    slopes: list[np.ndarray] = []
    # From each corner, the steepest way to a point on its right leads to the next.
    while not lengths or lengths[-1].any():
        run = x - x[steps, corner, None]
        rise = y - y[steps, corner, None]
        slope = np.divide(rise, run, out=np.full(run.shape, -np.inf), where=run > 0)
        goes_on = (run > 0).any(axis=1)
        corner = np.where(goes_on, slope.argmax(axis=1), corner)
        lengths.append(np.where(goes_on, run[steps, corner], 0.0))
        slopes.append(np.where(goes_on, slope[steps, corner], 0.0))
    stretched_lengths = stretch[:, None] * np.transpose(lengths)
    return Concave(stretch * first_x, stretch * first_y, stretched_lengths, np.transpose(slopes))


def sup_convolution(parts: Sequence[Concave]) -> Concave:
    """The most that several functions give together for a total x: their segments, steepest first."""
    lengths = np.hstack([part.lengths for part in parts])
    slopes = np.hstack([part.slopes for part in parts])
    order = np.argsort(-slopes, axis=1)
    return Concave(
        np.sum([part.first_x for part in parts], axis=0),
        np.sum([part.first_y for part in parts], axis=0),
        np.take_along_axis(lengths, order, 1),
        np.take_along_axis(slopes, order, 1),
    )
