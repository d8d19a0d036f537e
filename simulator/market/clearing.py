"""The day-ahead auction: the price that the plants' own sales leave."""

import numpy as np

from simulator.scenario.conditions import MW_PER_GW


def price_fall(impact_per_gw: float, sales_mw: np.ndarray) -> np.ndarray:
    """By step, what the plants' net sales take off the price. Plants are the second axis."""
    return impact_per_gw / MW_PER_GW * sales_mw.sum(axis=1)
