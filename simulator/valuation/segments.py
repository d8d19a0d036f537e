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

    def most_between(self, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        """The greatest value on each interval; −∞ where it misses the function's domain."""
        first_x = self.first_x[:, None]
        ends = first_x + np.cumsum(self.lengths, axis=1)
        peak = first_x + (self.lengths * (self.slopes > 0)).sum(axis=1, keepdims=True)
        x, y = np.clip(peak, low, high), np.zeros(low.shape) + self.first_y[:, None]
        for end, length, slope in zip(ends.T, self.lengths.T, self.slopes.T, strict=True):
            y += slope[:, None] * np.clip(x - (end - length)[:, None], 0, length[:, None])
        return np.where((high < first_x) | (low > ends[:, -1:]), -np.inf, y)


def upper_hull(x: np.ndarray, y: np.ndarray, times: np.ndarray) -> Concave:
    """Of points by step, stretched by a factor for each step. Points whose y is −∞ do not count."""
    steps, x = np.arange(len(y)), np.where(np.isfinite(y), x, np.nan)
    here = np.where(x == np.nanmin(x, axis=1, keepdims=True), y, -np.inf).argmax(axis=1)
    first_x, first_y = x[steps, here], y[steps, here]
    lengths: list[np.ndarray] = []
    slopes = []
    while not lengths or lengths[-1].any():
        run = x - x[steps, here, None]
        with np.errstate(invalid="ignore", divide="ignore"):
            rise = np.where(run > 0, (y - y[steps, here, None]) / run, -np.inf)
        goes_on = (run > 0).any(axis=1)
        here = np.where(goes_on, rise.argmax(axis=1), here)
        lengths.append(np.where(goes_on, run[steps, here], 0.0))
        slopes.append(np.where(goes_on, rise[steps, here], 0.0))
    return Concave(
        times * first_x, times * first_y, times[:, None] * np.transpose(lengths), np.transpose(slopes)
    )


def shared_out(parts: Sequence[Concave]) -> Concave:
    """The most that several functions give together for a total x."""
    lengths, slopes = np.hstack([part.lengths for part in parts]), np.hstack([part.slopes for part in parts])
    order = np.argsort(-slopes, axis=1)
    return Concave(
        np.sum([part.first_x for part in parts], axis=0),
        np.sum([part.first_y for part in parts], axis=0),
        np.take_along_axis(lengths, order, 1),
        np.take_along_axis(slopes, order, 1),
    )
