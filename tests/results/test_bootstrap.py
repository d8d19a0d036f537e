"""The interval from a block bootstrap over weeks."""

import numpy as np
import pytest
from scipy.signal import lfilter

from simulator.results.bootstrap import bootstrap_interval


@pytest.mark.parametrize("days", [14, 30, 91, 365])
def test_it_covers_the_true_sum_about_as_often_as_it_says(days):
    """Days have a weekly pattern, and remember the day before."""
    noise = lfilter([1], [1, -0.5], np.random.default_rng(days).standard_normal((200, days)))
    expected = np.resize([1.0, 1, 1, 1, 1, 0, 0], days)
    low, high = np.transpose([bootstrap_interval(expected + each, 0.95) for each in noise])
    covered = (low <= expected.sum()) & (expected.sum() <= high)
    # On two weeks it errs on the wide side.
    assert 0.9 <= covered.mean() <= (1 if days == 14 else 0.99)


def test_a_pattern_that_repeats_every_week_is_no_uncertainty():
    assert bootstrap_interval(np.tile([9.0, 0, 0, 0, 0, 0, 1], 8), 0.95) == pytest.approx((80, 80))
