"""The periods of the stochastic programme, and how values by step become values by period."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from simulator.scenario.conditions import Conditions
from simulator.series.periods import first_steps

LATER_PERIOD_HOURS = (2, 4)
"""For the day after the bid, and for the days after that. They only put a worth on the water."""


@dataclass(frozen=True, eq=False)
class Periods:
    """The day's products, then the look-ahead in longer periods."""

    steps: np.ndarray
    """The window's steps, in the order in which the periods cover them."""
    firsts: np.ndarray
    """Where in `steps` each period begins."""
    products: int
    """How many of the first periods are bid."""
    step_hours: float

    @classmethod
    def of(cls, forecast: Conditions, day_steps: int, repeats_the_day: bool) -> "Periods":
        """A repeated day stands in for the one that a window without look-ahead lacks."""
        steps = np.tile(np.arange(len(forecast)), 2 if repeats_the_day else 1)
        products = np.arange(day_steps) if forecast.product is None else forecast.product[:day_steps]
        near_steps, far_steps = (round(hours / forecast.step_hours) for hours in LATER_PERIOD_HOURS)
        far_from = min(len(steps), 2 * day_steps)
        product_firsts = first_steps(products)
        near_firsts = np.arange(day_steps, far_from, near_steps)
        far_firsts = np.arange(far_from, len(steps), far_steps)
        firsts = np.concatenate([product_firsts, near_firsts, far_firsts])
        return cls(steps, firsts, len(product_firsts), forecast.step_hours)

    @classmethod
    def hourly(cls, forecast: Conditions) -> "Periods":
        """For days on which nothing is bid."""
        steps = np.arange(len(forecast))
        return cls(steps, steps[:: round(1 / forecast.step_hours)], 0, forecast.step_hours)

    def __len__(self) -> int:
        return len(self.firsts)

    @cached_property
    def lengths(self) -> np.ndarray:
        """In steps."""
        return np.diff(np.r_[self.firsts, len(self.steps)])

    @property
    def hours(self) -> np.ndarray:
        return self.step_hours * self.lengths

    def mean(self, by_step: np.ndarray) -> np.ndarray:
        """Time is the first axis, here and below."""
        sums = np.add.reduceat(by_step[self.steps], self.firsts)
        return (sums.T / self.lengths).T

    def least(self, by_step: np.ndarray) -> np.ndarray:
        return np.minimum.reduceat(by_step[self.steps], self.firsts)

    def most(self, by_step: np.ndarray) -> np.ndarray:
        return np.maximum.reduceat(by_step[self.steps], self.firsts)

    def last(self, by_step: np.ndarray) -> np.ndarray:
        return by_step[self.steps[self.firsts + self.lengths - 1]]
