"""The relaxation's market: energy, ISO demand and reserves."""

import numpy as np

from simulator.hydro.curves import Mode
from simulator.valuation.bound.variables import Variables


def energy(v: Variables) -> None:
    """Generation is sold and pumping is bought at the spot price.

    profit = hours × price × (generation − pumping)  (1)
    """
    horizon = v.horizon
    for units in v.running.values():
        units.earn(horizon.step_hours * horizon.actual.price, units.mode * units.points.power_mw)


def iso_demand(v: Variables) -> None:
    """A plant generates its demand. What is met earns the contract's premium, and what is not is charged.

    generation + shortfall ≥ demand  (2)
    """
    lp, actual, hours = v.lp, v.horizon.actual, v.horizon.step_hours
    short = v.shortfall(actual.demand_mw, v.horizon.limits.demand_mw)
    met = lp.rows(actual.demand_mw, np.inf)
    lp.add(met, short)
    for units in v.running_in(Mode.GENERATING):
        units.add(met[:, units.group.plant], units.points.power_mw)
    lp.constant += hours * float(actual.contract_premium @ actual.demand_mw.sum(axis=1))
    lp.earn(short, -hours * (actual.contract_premium[:, None] + actual.unmet_demand_charge))


def reserves(v: Variables) -> None:
    """A plant sells no more reserve than its running units have headroom.

    reserve ≤ Σ headroom, up and down
    """
    product, actual = v.horizon.system.reserves, v.horizon.actual
    if product is None:
        return
    up = _reserve_sale(v, product.max_up_mw, actual.reserve_up_price)
    down = _reserve_sale(v, product.max_down_mw, actual.reserve_down_price)
    for units in v.running.values():
        units.add(up[:, units.group.plant], units.points.up_mw)
        units.add(down[:, units.group.plant], units.points.down_mw)


def _reserve_sale(v: Variables, most_mw: float, price: np.ndarray) -> np.ndarray:
    """The rows, by step and plant, in which the sale must be backed."""
    by_step_and_plant = np.zeros(v.horizon.actual.demand_mw.shape)
    sold = v.lp.columns(by_step_and_plant, most_mw)
    v.lp.earn(sold, v.horizon.step_hours * price[:, None])
    backed = v.lp.rows(by_step_and_plant, np.inf)
    v.lp.add(backed, sold, -1.0)
    return backed
