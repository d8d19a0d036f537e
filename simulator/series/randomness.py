"""Random streams keyed by member, quantity and date, so that no draw depends on what else is run."""

import hashlib
import json
import math
from dataclasses import dataclass
from datetime import date
from itertools import accumulate

import numpy as np


@dataclass(frozen=True)
class Draws:
    """The random numbers of one member of a study."""

    seed: int
    member: int

    def stream(self, quantity: str, day: date) -> np.random.Generator:
        key = json.dumps([self.seed, self.member, quantity, day.isoformat()])
        digest = hashlib.sha256(key.encode()).digest()
        return np.random.default_rng(int.from_bytes(digest))


def autocorrelate(shocks: np.ndarray, memory_steps: float) -> np.ndarray:
    """Turn independent standard normal shocks into an AR(1) series that is standard normal throughout."""
    correlation = math.exp(-1 / memory_steps) if memory_steps > 0 else 0.0
    shock_weight = math.sqrt(1 - correlation**2)
    values = accumulate(shocks.tolist(), lambda last, shock: correlation * last + shock_weight * shock)
    return np.fromiter(values, float)


def lognormal_factor(normal: np.ndarray, relative_deviation: float | np.ndarray) -> np.ndarray:
    """A positive factor with mean 1 and the given standard deviation."""
    variance = np.log1p(np.square(relative_deviation))
    return np.exp(np.sqrt(variance) * normal - variance / 2)
