"""What is known when: the price scenarios that must share a decision in each period."""

from dataclasses import dataclass

import numpy as np

from simulator.market.curves.periods import Periods

BID_STEPS = 8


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
        product_price = price[:products]
        threshold = np.quantile(product_price, np.arange(BID_STEPS) / BID_STEPS, axis=1).T
        is_reached = threshold[:, None, :] <= product_price[:, :, None]
        bid_step = is_reached.sum(axis=-1) - 1
        curve_node = BID_STEPS * np.arange(products)[:, None] + bid_step
        later_node = threshold.size + np.arange(price[products:].size).reshape(-1, scenarios)
        node = np.vstack([curve_node, later_node])

        nodes_by_period = np.where(np.arange(len(periods)) < products, BID_STEPS, scenarios)
        period_of_node = np.repeat(np.arange(len(periods)), nodes_by_period)
        members = np.bincount(node.ravel(), minlength=len(period_of_node))
        price_sum = np.bincount(node.ravel(), price.ravel(), len(period_of_node))
        probability = members / scenarios
        mean_price = price_sum / members.clip(1)
        return cls(periods, threshold, node, period_of_node, probability, mean_price)

    @property
    def curve_nodes(self) -> np.ndarray:
        """By product and bid step."""
        return np.arange(self.threshold.size).reshape(self.threshold.shape)

    @property
    def deciding_nodes(self) -> np.ndarray:
        """By product and bid step. Where equal prices leave a step no scenario, the next one decides it."""
        nodes = self.curve_nodes
        own_or_last = np.where(self.probability[nodes] > 0, nodes, nodes[:, -1:])
        from_the_top = np.minimum.accumulate(own_or_last[:, ::-1], axis=1)
        return from_the_top[:, ::-1]
