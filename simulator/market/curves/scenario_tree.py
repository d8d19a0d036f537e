"""What is known when: the periods of a window, and the scenarios that must share a decision in each."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from simulator.scenario.conditions import Conditions
from simulator.series.periods import first_steps

BID_STEPS = 8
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
    step_hours: float

    @classmethod
    def of(cls, forecast: Conditions, day_steps: int, repeats_the_day: bool) -> "Periods":
        """A repeated day stands in for the one that a window without look-ahead lacks."""
        steps = np.tile(np.arange(len(forecast)), 2 if repeats_the_day else 1)
        products = np.arange(day_steps) if forecast.product is None else forecast.product[:day_steps]
        near_steps, far_steps = (round(hours / forecast.step_hours) for hours in LATER_PERIOD_HOURS)
        far_from = min(len(steps), 2 * day_steps)
        firsts = (
            first_steps(products),
            np.arange(day_steps, far_from, near_steps),
            np.arange(far_from, len(steps), far_steps),
        )
        return cls(steps, np.concatenate(firsts), len(firsts[0]), forecast.step_hours)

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
        return (np.add.reduceat(by_step[self.steps], self.firsts).T / self.lengths).T

    def least(self, by_step: np.ndarray) -> np.ndarray:
        return np.minimum.reduceat(by_step[self.steps], self.firsts)

    def most(self, by_step: np.ndarray) -> np.ndarray:
        return np.maximum.reduceat(by_step[self.steps], self.firsts)

    def last(self, by_step: np.ndarray) -> np.ndarray:
        return by_step[self.steps[self.firsts + self.lengths - 1]]


@dataclass(frozen=True, eq=False)
class ScenarioTree:
    """A node is one decision: a step of a product's curve, or a later period of a single scenario."""

    periods: Periods
    threshold: np.ndarray
    """By product and bid step, the price from which the step holds."""
    node: np.ndarray
    """By period and scenario. The curves' nodes come first, product by product."""
    period_of_node: np.ndarray
    probability: np.ndarray
    """By node, like the next."""
    price: np.ndarray
    """The mean over its scenarios."""

    @classmethod
    def of(cls, periods: Periods, price: np.ndarray) -> "ScenarioTree":
        """`price` is by period and scenario. Each step of a curve gets an equal share of the scenarios."""
        products, scenarios = periods.products, price.shape[1]
        threshold = np.quantile(price[:products], np.arange(BID_STEPS) / BID_STEPS, axis=1).T
        bid_step = (threshold[:, None, :] <= price[:products, :, None]).sum(axis=-1) - 1
        curve_node = BID_STEPS * np.arange(products)[:, None] + bid_step
        later_node = threshold.size + np.arange(price[products:].size).reshape(-1, scenarios)
        node = np.vstack([curve_node, later_node])

        nodes_by_period = np.where(np.arange(len(periods)) < products, BID_STEPS, scenarios)
        period_of_node = np.repeat(np.arange(len(periods)), nodes_by_period)
        members = np.bincount(node.ravel(), minlength=len(period_of_node))
        price_sum = np.bincount(node.ravel(), price.ravel(), len(period_of_node))
        return cls(periods, threshold, node, period_of_node, members / scenarios, price_sum / members.clip(1))

    @property
    def curve_nodes(self) -> np.ndarray:
        """By product and bid step."""
        return np.arange(self.threshold.size).reshape(self.threshold.shape)

    @property
    def deciding_nodes(self) -> np.ndarray:
        """By product and bid step. Where equal prices leave a step no scenario, the next one decides it."""
        nodes = self.curve_nodes
        own = np.where(self.probability[nodes] > 0, nodes, nodes[:, -1:])
        return np.minimum.accumulate(own[:, ::-1], axis=1)[:, ::-1]
