"""From price scenarios and the plan on their mean to one rising curve for each product and plant."""

from dataclasses import dataclass

import numpy as np

from simulator.market.curves.periods import Periods
from simulator.market.curves.power_bounds import PowerBounds
from simulator.market.curves.programme import SIGN, best_power_mw
from simulator.market.curves.scenario_tree import BID_STEPS, ScenarioTree
from simulator.planning.schedule import Schedule
from simulator.planning.window import Window
from simulator.scenario.conditions import MW_PER_GW

SCENARIOS = 32


@dataclass(frozen=True, eq=False)
class BidCurves:
    """By step of the day. The last bid step whose price is reached is sold, or else the first."""

    price: np.ndarray
    """By bid step too. All plants bid at the same prices."""
    power_mw: np.ndarray
    """By plant and bid step too."""


def bid_curves(
    window: Window, schedule: Schedule, planned_mw: np.ndarray, scenarios: np.ndarray, has_later_days: bool
) -> BidCurves:
    """`planned_mw` is the sale on the forecast, by step and plant. Scenarios are rows of prices."""
    day_steps = len(planned_mw)
    # Without look-ahead, a terminal volume that had to hold in every scenario would leave the curves flat.
    repeats_the_day = len(window.forecast) == day_steps and bool(window.terminal.min_hm3) and has_later_days
    periods = Periods.of(window.forecast, day_steps, repeats_the_day)
    price = periods.mean(scenarios.T)
    if repeats_the_day:
        price[periods.products :] = price[periods.products :].mean(axis=1, keepdims=True)
    tree = ScenarioTree.of(periods, price)
    product_steps = periods.lengths[: periods.products]
    if len(scenarios) == 1:
        flat_mw = np.repeat(planned_mw[..., None], BID_STEPS, axis=-1)
        return BidCurves(np.repeat(tree.threshold, product_steps, axis=0), flat_mw)

    power_mw = _plant_curves_mw(window, schedule, tree)
    bid_price = _as_cleared(tree.threshold, power_mw.sum(axis=1), window.forecast.price_impact_per_gw)
    return BidCurves(np.repeat(bid_price, product_steps, axis=0), np.repeat(power_mw, product_steps, axis=0))


def _plant_curves_mw(window: Window, schedule: Schedule, tree: ScenarioTree) -> np.ndarray:
    """By product, plant and bid step."""
    system = window.system
    bounds = PowerBounds.of(window, schedule, tree.periods)
    wanted_mw = best_power_mw(window, schedule, tree, bounds)[tree.deciding_nodes]
    wanted_mw = np.moveaxis(wanted_mw, 1, -1)
    is_in_plant = np.equal.outer([group.plant for group in system.groups], range(len(system.plants)))

    def net_mw(group_mw: np.ndarray) -> np.ndarray:
        """From product, group, side and bid step to product, plant and bid step."""
        return np.einsum("pgsb,s,gk->pkb", group_mw, SIGN, is_in_plant)

    # Where the nearest whole units would overload the grid connection, the next below are taken.
    plant_mw = net_mw(bounds.deliverable_mw(wanted_mw))
    least_mw, most_mw = window.forecast.grid_range()
    products = slice(tree.periods.products)
    is_overloaded = plant_mw < tree.periods.most(least_mw)[products, :, None]
    is_overloaded |= plant_mw > tree.periods.least(most_mw)[products, :, None]
    if is_overloaded.any():
        rounded_down_mw = net_mw(bounds.deliverable_mw(wanted_mw, may_round_up=False))
        plant_mw = np.where(is_overloaded, rounded_down_mw, plant_mw)
    # The solver's rounding must not make a curve fall.
    return np.maximum.accumulate(plant_mw, axis=-1)


def _as_cleared(threshold: np.ndarray, total_mw: np.ndarray, impact_per_gw: float) -> np.ndarray:
    """The scenarios are prices without the plants, but a bid is held against the price that they leave."""
    step_before_mw = np.column_stack([total_mw[:, 0], total_mw[:, :-1]])
    half_way_mw = (step_before_mw + total_mw) / 2
    left_price = threshold - impact_per_gw / MW_PER_GW * half_way_mw
    return np.maximum.accumulate(left_price, axis=1)
