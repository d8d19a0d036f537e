"""Does the profit follow from the prices, the sales and what the units did?"""

import numpy as np

from simulator.hydro.curves import Mode
from simulator.results.audit.audited_run import AuditedRun, Problems

Amounts = dict[str, np.ndarray]
"""By item: money by step and plant."""


def profit(run: AuditedRun) -> Problems:
    by_item = _energy(run) | _trades(run) | _units(run)
    by_step = np.stack([by_item[item] for item in run["item"]], axis=-1)
    by_day = np.add.reduceat(by_step, run.day_starts)
    turnover = np.add.reduceat(np.abs(by_step), run.day_starts).sum(axis=-1)
    tolerance = 1e-3 + 1e-8 * turnover
    what = "does not follow from prices and power"
    yield from run.compare("profit_item", by_day, tolerance[..., None], what)
    total = run["profit_item"].sum(axis=-1)
    yield from run.compare("profit", total, tolerance, "is not the sum of its items")


def _energy(run: AuditedRun) -> Amounts:
    generated_mwh = run.step_hours * run.by_plant(run["generation"])
    pumped_mwh = run.step_hours * run.by_plant(run["pumping"])
    spot = run["price"][:, None]
    served_mwh = np.minimum(run.step_hours * run["demand"], generated_mwh)
    unmet_mwh = run.step_hours * run["demand_shortfall"]
    return {
        "energy_sales": spot * generated_mwh,
        "energy_purchases": -spot * pumped_mwh,
        "contract_premium": (run["contract_price"][:, None] - spot) * served_mwh,
        "pumping_fees": -run["pumping_fee"][:, None] * pumped_mwh,
        "unmet_demand_charge": -run.scenario.market.unmet_demand_charge * unmet_mwh,
    }


def _trades(run: AuditedRun) -> Amounts:
    """Each item is what a trade adds to the spot price, at which `_energy` values everything."""
    market = run.scenario.market
    spot = run["price"][:, None]
    imbalance_price = run["imbalance_price"][:, None]
    sold_mwh = run.step_hours * run["committed_power"]
    traded_mwh = run.step_hours * run.intraday_mw
    surplus_mwh = run.step_hours * run.surplus_mw
    # A spread always works against the plant.
    settled_at = imbalance_price - np.sign(surplus_mwh) * market.imbalance_spread * np.abs(imbalance_price)
    amounts = {
        "price_impact": -run.price_fall[:, None] * sold_mwh,
        "imbalance": (settled_at - spot) * surplus_mwh,
    }
    if market.intraday:
        traded_at = run["intraday_price"][:, None] - np.sign(traded_mwh) * market.intraday.spread_per_mwh
        amounts["intraday"] = (traded_at - spot) * traded_mwh
    return amounts


def _units(run: AuditedRun) -> Amounts:
    up_pay = run["reserve_up"] * run["reserve_up_price"][:, None]
    down_pay = run["reserve_down"] * run["reserve_down_price"][:, None]
    generating_cost = run["generation"] * run.unit_values("generation_cost_per_mwh")
    pumping_cost = run["pumping"] * run.unit_values("pumping_cost_per_mwh")
    has_changed = run.modes != run.modes_before
    start_cost = (has_changed & (run.modes == Mode.GENERATING)) * run.unit_values("start_cost")
    pump_start_cost = (has_changed & (run.modes == Mode.PUMPING)) * run.unit_values("pump_start_cost")
    stop_cost = (has_changed & (run.modes_before != Mode.OFF)) * run.unit_values("stop_cost")
    return {
        "reserves": run.step_hours * run.by_plant(up_pay + down_pay),
        "variable_costs": -run.step_hours * run.by_plant(generating_cost + pumping_cost),
        "start_costs": -run.by_plant(start_cost + pump_start_cost + stop_cost),
    }
