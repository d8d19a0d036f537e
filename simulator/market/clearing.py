"""The day-ahead auction: what the bid curves sell, and the price that the plants' own sales leave."""

import numpy as np

from simulator.market.curves.build import BidCurves
from simulator.scenario.conditions import MW_PER_GW, Conditions
from simulator.series.periods import period_mean


def price_fall(impact_per_gw: float, sales_mw: np.ndarray) -> np.ndarray:
    """By step, what the plants' net sales take off the price. Plants are the second axis."""
    return impact_per_gw / MW_PER_GW * sales_mw.sum(axis=1)


def cleared_mw(curves: BidCurves, actual: Conditions) -> np.ndarray:
    """By step and plant. A bid step that would push the price below its own is sold in part."""
    price = period_mean(actual.price, actual.product)[:, None]
    fall = price_fall(actual.price_impact_per_gw, curves.power_mw)
    # For each bid step after the first: how far the price that the steps below leave lies above its own.
    margin = price - fall[:, :-1] - curves.price[:, 1:]
    further_fall = np.diff(fall, axis=1)
    is_whole = margin >= further_fall
    is_part = ~is_whole & (margin > 0)
    part_share = np.divide(margin, further_fall, out=np.zeros_like(margin), where=is_part)

    last_whole = is_whole.sum(axis=1)
    whole_mw = curves.power_mw[np.arange(len(price)), :, last_whole]
    part_mw = np.diff(curves.power_mw, axis=-1) * part_share[:, None]
    return whole_mw + part_mw.sum(axis=-1)
