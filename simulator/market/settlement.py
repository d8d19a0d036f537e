"""What each plant is paid for a day, item by item."""

from collections.abc import Mapping

import numpy as np

from simulator.hydro.curves import RUNNING_MODES
from simulator.hydro.state import State
from simulator.planning.schedule import by_plant
from simulator.scenario.study import Study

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


def settle(study: Study, opening: State, day: Mapping[str, np.ndarray]) -> np.ndarray:
    """By plant and item, from the day's result variables. Costs are negative."""
    system, market = study.system, study.scenario.market
    groups = system.unit_groups
    generation_mw, pumping_mw = by_plant(system, day["generation"]), by_plant(system, day["pumping"])
    price, imbalance_price = day["price"][:, None], day["imbalance_price"][:, None]
    deviation_mw = generation_mw - pumping_mw - day["committed_power"]
    deviation_mw[np.abs(deviation_mw) < 1e-9] = 0.0
    reserve_pay = day["reserve_up"] * day["reserve_up_price"][:, None]
    reserve_pay = reserve_pay + day["reserve_down"] * day["reserve_down_price"][:, None]
    running_cost = day["generation"] * [group.generation_cost_per_mwh for group in groups]
    running_cost = running_cost + day["pumping"] * [group.pumping_cost_per_mwh for group in groups]
    per_hour = {
        "energy_sales": price * generation_mw,
        "energy_purchases": -price * pumping_mw,
        "contract_premium": (day["contract_price"][:, None] - price)
        * np.minimum(day["demand"], generation_mw),
        "reserves": by_plant(system, reserve_pay),
        "imbalance": (imbalance_price - price) * deviation_mw
        - market.imbalance_spread * np.abs(imbalance_price * deviation_mw),
        "pumping_fees": -day["pumping_fee"][:, None] * pumping_mw,
        "variable_costs": -by_plant(system, running_cost),
        "unmet_demand_charge": -market.unmet_demand_charge * day["demand_shortfall"],
    }
    amounts = {item: study.calendar.step_hours * money.sum(axis=0) for item, money in per_hour.items()}
    modes = np.vstack([[unit.mode for unit in opening.units], np.sign(day["generation"] - day["pumping"])])
    start_costs = sum(
        ((modes[1:] == mode) & (modes[:-1] != mode)).sum(axis=0) * [g.cost_of_start(mode) for g in groups]
        for mode in RUNNING_MODES
    )
    amounts["start_costs"] = -by_plant(system, np.asarray(start_costs))
    return np.column_stack([amounts[item] for item in ITEMS]) + 0.0
