"""An interval for a sum over days, from a block bootstrap over weeks."""

import math
from statistics import NormalDist

import numpy as np

from simulator.series.calendar import WEEK_DAYS

LEAST_DAYS = 2 * WEEK_DAYS
RESAMPLES = 4000


def student_quantile(degrees_of_freedom: float, share: float) -> float:
    # Once SciPy is loaded, Pyomo loads scipy.stats too, which would slow the start of every run.
    from scipy.special import stdtrit

    return float(stdtrit(degrees_of_freedom, share))


def block_weeks(days: int) -> int:
    """The cube root of the number of weeks, so that a long study's blocks keep its weather spells."""
    return math.floor((days / WEEK_DAYS) ** (1 / 3) + 1e-9)


def bootstrap_interval(daily: np.ndarray, confidence: float) -> tuple[float, float]:
    """For the sum of at least LEAST_DAYS values."""
    block_days = WEEK_DAYS * block_weeks(len(daily))
    total = daily.sum()
    upper_share = (1 + confidence) / 2
    deviations = np.quantile(_resampled_sums(daily, block_days), [1 - upper_share, upper_share]) - total

    # Percentiles of few blocks lie too close, as a normal interval does where Student's is due.
    blocks = len(daily) / block_days
    quantile_ratio = student_quantile(blocks - 1, upper_share) / NormalDist().inv_cdf(upper_share)
    widening = math.sqrt(blocks / (blocks - 1)) * quantile_ratio
    low, high = total + widening * deviations
    return float(low), float(high)


def _resampled_sums(daily: np.ndarray, block_days: int) -> np.ndarray:
    """Each over as many days as there are, in blocks that start on any day and wrap round the end."""
    whole_blocks, days_left = divmod(len(daily), block_days)
    lengths = np.array([block_days] * whole_blocks + [days_left])
    # A fixed seed: the draws only stand in for an integral, and every strategy meets the same ones.
    starts = np.random.default_rng(0).integers(len(daily), size=(RESAMPLES, len(lengths)))
    running_sum = np.r_[0.0, np.cumsum(np.tile(daily, 2))]
    block_sums = running_sum[starts + lengths] - running_sum[starts]
    return block_sums.sum(axis=1)
