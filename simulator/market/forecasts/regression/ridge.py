"""Ridge regression of price anomalies, in two stages.

The first has a few coefficients that all times of day share, so a few weeks suffice to fit it. The second
corrects each time of day by itself, and counts for more as the history grows.
"""

from dataclasses import dataclass

import numpy as np

from simulator.market.forecasts.regression.features import Features

HALF_LIFE_DAYS = 365
SHARED_PENALTY = 1.0
DAILY_PENALTY = 60.0


@dataclass(frozen=True, eq=False)
class Fit:
    shared: np.ndarray
    """By feature."""
    daily: np.ndarray
    """By feature and time of day."""
    least: float
    most: float
    """The range of the anomalies that it was fitted to. Beyond it, sinh would make a spike of any error."""

    def anomalies(self, features: Features) -> np.ndarray:
        unbounded = features.shared @ self.shared + features.daily @ self.daily
        return np.clip(unbounded, self.least, self.most)


class Examples:
    """One for each day of the calendar. A fit reads only those before its own day."""

    def __init__(self, features: Features, anomalies: np.ndarray, is_usable: np.ndarray) -> None:
        self.features, self.anomalies, self.is_usable = features, anomalies, is_usable
        # Each day's part in the first stage's normal equations.
        transposed = features.shared.transpose(0, 2, 1) / anomalies.shape[1]
        self._grams = transposed @ features.shared
        self._moments = (transposed @ anomalies[:, :, None])[:, :, 0]

    def fit_before(self, row: int, prior: Fit | None = None) -> Fit:
        """The penalty draws the coefficients towards zero, or towards a `prior` on the first features."""
        features, anomalies, is_usable = self.features[:row], self.anomalies[:row], self.is_usable[:row]
        ages_days = np.arange(row, 0, -1)
        weights = is_usable * 0.5 ** (ages_days / HALF_LIFE_DAYS)
        prior_shared = np.zeros(features.shared.shape[2])
        prior_daily = np.zeros((features.daily.shape[1], anomalies.shape[1]))
        if prior is not None:
            prior_shared[: len(prior.shared)] = prior.shared
            prior_daily[: len(prior.daily)] = prior.daily

        gram = np.tensordot(weights, self._grams[:row], 1)
        shared = _ridge(gram, weights @ self._moments[:row], SHARED_PENALTY, prior_shared)

        residuals = anomalies - features.shared @ shared
        weighted = features.daily.T * weights
        daily = _ridge(weighted @ features.daily, weighted @ residuals, DAILY_PENALTY, prior_daily)

        seen = anomalies[is_usable]
        return Fit(shared, daily, seen.min(), seen.max())


def _ridge(gram: np.ndarray, moments: np.ndarray, penalty: float, prior: np.ndarray) -> np.ndarray:
    return np.linalg.solve(gram + penalty * np.eye(len(gram)), moments + penalty * prior)
