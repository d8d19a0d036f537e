"""The day-ahead auction's products, and the plants' own effect on its price.

Both concern only the steps that are still to be sold.
"""

import numpy as np

from simulator.hydro.curves import RUNNING_MODES
from simulator.hydro.system import System
from simulator.hydro.volume_bounds import VolumeBounds
from simulator.planning.milp.core import Model, Parameters, Rows
from simulator.planning.milp.structure import ModelStructure
from simulator.planning.position import penalty_per_mwh
from simulator.planning.window import Window
from simulator.scenario.conditions import MW_PER_GW
from simulator.series.periods import continues_period

IMPACT_SEGMENTS = 32


def parameters(window: Window, structure: ModelStructure, bounds: VolumeBounds) -> Parameters:
    forecast = window.forecast
    is_unsold = np.arange(len(forecast)) >= len(window.position or ())
    given: Parameters = {}
    steps_sold_together = 1.0 * is_unsold
    if forecast.product is not None and is_unsold.any():
        continues = continues_period(forecast.product) & is_unsold
        given["continues_product"] = 1.0 * continues
        given["change_cost"] = penalty_per_mwh(forecast) * continues
        # A product's first step stands for all of them, which leaves the solver far fewer segments.
        product = forecast.product - forecast.product[0]
        steps_in_product = np.bincount(product)[product]
        steps_sold_together *= ~continues * steps_in_product
    if forecast.price_impact_per_gw and is_unsold.any():
        given["impact_per_mw"] = forecast.price_impact_per_gw / MW_PER_GW * steps_sold_together
    return given


def products(m: Model) -> Rows:
    """A plant's output is constant over a product, as its sale must be, unless physics or demand forbid it.

    change ≥ |net power − net power before|, at a penalty within a product
    """
    if not m.has("change_cost"):
        return
    rise = m.variable("rise_in_product", len(m.steps), len(m.plants))
    fall = m.variable("fall_in_product", len(m.steps), len(m.plants))
    for plant in m.plants:
        for t in m.steps[1:]:
            yield m.net_power(t, plant) - m.net_power(t - 1, plant) == rise[t, plant] - fall[t, plant]
            m.profit_terms.append(-m.hours * m.param.change_cost[t] * (rise[t, plant] + fall[t, plant]))


def units_within_products(m: Model) -> Rows:
    """Where everything can hold, no unit starts or stops within a product. That spares most of the search.

    units running = units running before, within a product
    """
    if not m.has("continues_product") or m.structure.allows_shortfall:
        return
    for _, _, zones in m.fleet_modes():
        for t in m.steps[1:] if zones else ():
            yield m.param.continues_product[t] * (m.units(t, zones) - m.units(t - 1, zones)) == 0


def price_impact(m: Model) -> Rows:
    """Selling lowers the price of all that is sold, and buying raises it. The square is cut into segments.

    cost = hours · impact · (Σ net power)²
    """
    if not m.has("impact_per_mw"):
        return
    width_mw = greatest_sale_mw(m.system) / IMPACT_SEGMENTS
    traded = m.variable("traded_in_segment", len(m.steps), IMPACT_SEGMENTS)
    for t, segment in traded:
        # The last has no end, since a moving head may give a little more power.
        if segment < IMPACT_SEGMENTS - 1:
            traded[t, segment].setub(width_mw)
        slope_mw = (2 * segment + 1) * width_mw
        m.profit_terms.append(-m.hours * slope_mw * m.param.impact_per_mw[t] * traded[t, segment])
    for t in m.steps:
        net_sale_mw = sum(m.net_power(t, plant) for plant in m.plants)
        size_mw = sum(traded[t, segment] for segment in range(IMPACT_SEGMENTS))
        yield size_mw >= net_sale_mw
        yield size_mw >= -net_sale_mw


def greatest_sale_mw(system: System) -> float:
    """The most that all units together can sell or buy."""

    def most_mw(mode: int) -> float:
        return sum(len(group.units) * group.max_power_mw(mode) for group in system.groups)

    return max(map(most_mw, RUNNING_MODES))
