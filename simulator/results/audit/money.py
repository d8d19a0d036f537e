"""Does the profit follow from the prices, the sales and what the units did?"""

import numpy as np

from simulator.results.audit.evidence import Evidence, Problems

Amounts = dict[str, np.ndarray]
"""By item: money by step and plant."""


def profit(e: Evidence) -> Problems:
    by_step = _energy(e) | _trades(e) | _units(e)
    amounts = np.stack([by_step[item] for item in e["item"]], axis=-1)
    items = np.add.reduceat(amounts, e.day_starts)
    turnover = np.add.reduceat(np.abs(amounts), e.day_starts).sum(axis=-1)
    tolerance = 1e-3 + 1e-8 * turnover
    yield from e.differs("profit_item", items, tolerance[..., None], "does not follow from prices and power")
    yield from e.differs("profit", e["profit_item"].sum(axis=-1), tolerance, "is not the sum of its items")


def _energy(e: Evidence) -> Amounts:
    made_mwh = e.hours * e.by_plant(e["generation"])
    taken_mwh = e.hours * e.by_plant(e["pumping"])
    spot = e["price"][:, None]
    served_mwh = np.minimum(e.hours * e["demand"], made_mwh)
    return {
        "energy_sales": spot * made_mwh,
        "energy_purchases": -spot * taken_mwh,
        "contract_premium": (e["contract_price"][:, None] - spot) * served_mwh,
        "pumping_fees": -e["pumping_fee"][:, None] * taken_mwh,
        "unmet_demand_charge": -e.scenario.market.unmet_demand_charge * e.hours * e["demand_shortfall"],
    }


def _trades(e: Evidence) -> Amounts:
    market = e.scenario.market
    spot, imbalance = e["price"][:, None], e["imbalance_price"][:, None]
    sold_mwh, traded_mwh = e.hours * e["committed_power"], e.hours * e.intraday_mw
    surplus_mwh = e.hours * e.by_plant(e["generation"] - e["pumping"]) - sold_mwh - traded_mwh
    settled_at = imbalance - np.sign(surplus_mwh) * market.imbalance_spread * np.abs(imbalance)
    amounts = {
        "price_impact": -e.price_fall[:, None] * sold_mwh,
        "imbalance": (settled_at - spot) * surplus_mwh,
    }
    if market.intraday:
        traded_at = e["intraday_price"][:, None] - np.sign(traded_mwh) * market.intraday.spread_per_mwh
        amounts["intraday"] = (traded_at - spot) * traded_mwh
    return amounts


def _units(e: Evidence) -> Amounts:
    up_pay = e["reserve_up"] * e["reserve_up_price"][:, None]
    down_pay = e["reserve_down"] * e["reserve_down_price"][:, None]
    generating_cost = e["generation"] * e.unit_values("generation_cost_per_mwh")
    pumping_cost = e["pumping"] * e.unit_values("pumping_cost_per_mwh")
    modes = e.modes
    modes_before = np.vstack([[unit.mode for unit in e.opening.units], modes[:-1]])
    started = np.where(modes != modes_before, modes, 0)
    start_cost = (started > 0) * e.unit_values("start_cost") + (started < 0) * e.unit_values(
        "pump_start_cost"
    )
    stop_cost = ((modes != modes_before) & (modes_before != 0)) * e.unit_values("stop_cost")
    return {
        "reserves": e.hours * e.by_plant(up_pay + down_pay),
        "variable_costs": -e.hours * e.by_plant(generating_cost + pumping_cost),
        "start_costs": -e.by_plant(start_cost + stop_cost),
    }
