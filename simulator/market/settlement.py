"""What each plant is paid for a day, item by item.

All that the units do is valued at the spot price. Each other market's item is what it adds to that.
"""

from collections.abc import Mapping

import numpy as np

from simulator.hydro.curves import RUNNING_MODES
from simulator.hydro.state import State
from simulator.hydro.system import System
from simulator.market.clearing import price_fall
from simulator.planning.schedule import by_plant
from simulator.scenario.schema.market import Market
from simulator.scenario.schema.root import Scenario
from simulator.scenario.study import Study

Day = Mapping[str, np.ndarray]
"""One day's result variables."""
Amounts = dict[str, np.ndarray]
"""By item: money per hour, by step and plant."""

ITEMS = (
    "energy_sales",
    "energy_purchases",
    "contract_premium",
    "reserves",
    "imbalance",
    "pumping_fees",
    "variable_costs",
    "start_costs",
    "unmet_demand_charge",
)


def items_of(scenario: Scenario) -> tuple[str, ...]:
    """Those of every run, then one for each optional stage that has money of its own."""
    stages = {"price_impact": scenario.market.price_impact_per_gw, "intraday": scenario.market.intraday}
    return (*ITEMS, *(item for item, keys in stages.items() if keys is not None))


def settle(study: Study, opening: State, day: Day) -> np.ndarray:
    """By plant and item. Costs are negative."""
    system, market = study.system, study.scenario.market
    per_hour = _energy(system, market, day) | _trades(system, market, day) | _units(system, day)
    amounts = {item: study.calendar.step_hours * money.sum(axis=0) for item, money in per_hour.items()}
    amounts["start_costs"] = -_start_and_stop_costs(system, opening, day)
    # Adding zero turns −0.0 into 0.0.
    return np.column_stack([amounts[item] for item in items_of(study.scenario)]) + 0.0


def _energy(system: System, market: Market, day: Day) -> Amounts:
    generation_mw = by_plant(system, day["generation"])
    pumping_mw = by_plant(system, day["pumping"])
    price = day["price"][:, None]
    served_mw = np.minimum(day["demand"], generation_mw)
    return {
        "energy_sales": price * generation_mw,
        "energy_purchases": -price * pumping_mw,
        "contract_premium": (day["contract_price"][:, None] - price) * served_mw,
        "pumping_fees": -day["pumping_fee"][:, None] * pumping_mw,
        "unmet_demand_charge": -market.unmet_demand_charge * day["demand_shortfall"],
    }


def _trades(system: System, market: Market, day: Day) -> Amounts:
    price, sold_mw = day["price"][:, None], day["committed_power"]
    amounts = {"price_impact": -price_fall(market.price_impact_per_gw or 0.0, sold_mw)[:, None] * sold_mw}
    if market.intraday:
        traded_mw = day["intraday_power"]
        gain = (day["intraday_price"][:, None] - price) * traded_mw
        amounts["intraday"] = gain - market.intraday.spread_per_mwh * np.abs(traded_mw)
        sold_mw = sold_mw + traded_mw

    surplus_mw = by_plant(system, day["generation"]) - by_plant(system, day["pumping"]) - sold_mw
    # A sale that was delivered must show no imbalance at all, not one of rounding.
    surplus_mw[np.abs(surplus_mw) < 1e-9] = 0.0
    imbalance_price = day["imbalance_price"][:, None]
    spread_cost = market.imbalance_spread * np.abs(imbalance_price * surplus_mw)
    amounts["imbalance"] = (imbalance_price - price) * surplus_mw - spread_cost
    return amounts


def _units(system: System, day: Day) -> Amounts:
    up_pay = day["reserve_up"] * day["reserve_up_price"][:, None]
    down_pay = day["reserve_down"] * day["reserve_down_price"][:, None]
    generating_cost = day["generation"] * [group.generation_cost_per_mwh for group in system.unit_groups]
    pumping_cost = day["pumping"] * [group.pumping_cost_per_mwh for group in system.unit_groups]
    return {
        "reserves": by_plant(system, up_pay + down_pay),
        "variable_costs": -by_plant(system, generating_cost + pumping_cost),
    }


def _start_and_stop_costs(system: System, opening: State, day: Day) -> np.ndarray:
    modes = np.sign(day["generation"] - day["pumping"])
    modes_before = np.vstack([[unit.mode for unit in opening.units], modes[:-1]])
    stops = ((modes_before != 0) & (modes != modes_before)).sum(axis=0)
    cost_by_unit = stops * np.array([group.stop_cost for group in system.unit_groups])
    for mode in RUNNING_MODES:
        starts = ((modes == mode) & (modes_before != mode)).sum(axis=0)
        cost_by_unit += starts * [group.cost_of_start(mode) for group in system.unit_groups]
    return by_plant(system, cost_by_unit)
