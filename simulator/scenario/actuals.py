"""The actual values of a study: each series of the scenario, on the calendar's steps."""

import math

import numpy as np

from simulator.hydro.system import System
from simulator.scenario.conditions import Conditions
from simulator.scenario.inflows import inflow_m3s
from simulator.scenario.introspect import unit_groups
from simulator.scenario.keys import Key
from simulator.scenario.sampler import Sampler
from simulator.scenario.schema.root import Scenario
from simulator.scenario.schema.series import Series
from simulator.series.calendar import Calendar
from simulator.series.periods import period_numbers

M3S_PER_MM_DAY_KM2 = 1000 / 86_400


def sampled_inflow_m3s(sampler: Sampler, key: Key, series: Series | None) -> np.ndarray:
    """An inflow whose statistics include what `[inflow]` changes."""
    values = inflow_m3s(sampler, key, series)
    if series is not None:
        sampler.note_statistics(key, values)
    return values


def actual_conditions(sampler: Sampler, system: System) -> Conditions:
    scenario = sampler.scenario
    market, reservoirs = scenario.market, scenario.reservoirs

    def price(key: str) -> np.ndarray:
        return sampler.values(("market", key), getattr(market, key))

    def reserve_price(key: str) -> np.ndarray:
        return sampler.values(("market", "reserves", key), getattr(market.reserves, key, None))

    def by_reservoir(key: str, default: float = 0.0) -> np.ndarray:
        columns = [
            sampler.values(("reservoirs", name, key), getattr(reservoir, key), default)
            for name, reservoir in reservoirs.items()
        ]
        return np.column_stack(columns)

    demand_mw = _by_plant(sampler, "demand")
    inflows_m3s = [
        sampled_inflow_m3s(sampler, ("reservoirs", name, "inflow"), reservoir.inflow)
        for name, reservoir in reservoirs.items()
    ]
    surfaces_km2 = np.array([reservoir.surface_km2 or 0.0 for reservoir in reservoirs.values()])
    min_hm3 = [reservoir.min_hm3 for reservoir in system.reservoirs]
    max_hm3 = [reservoir.max_hm3 for reservoir in system.reservoirs]
    return Conditions(
        step_hours=sampler.calendar.step_hours,
        price=price("price"),
        demand_mw=demand_mw,
        inflow_m3s=np.column_stack(inflows_m3s),
        outflow_m3s=by_reservoir("outflow"),
        evaporation_m3s=by_reservoir("evaporation_mm_day") * surfaces_km2 * M3S_PER_MM_DAY_KM2,
        required_m3s=by_reservoir("required_flow"),
        floor_hm3=np.maximum(by_reservoir("seasonal_min_hm3"), min_hm3),
        ceiling_hm3=np.minimum(by_reservoir("seasonal_max_hm3", default=np.inf), max_hm3),
        available=out_of_maintenance(scenario, system, sampler.calendar),
        pumping_fee=price("pumping_fee"),
        reserve_up_price=reserve_price("up_price"),
        reserve_down_price=reserve_price("down_price"),
        unmet_demand_charge=market.unmet_demand_charge,
        contract_price=price("contract_price") if market.contract_price else None,
        imbalance_price=price("imbalance_price") if market.imbalance_price else None,
        price_impact_per_gw=market.price_impact_per_gw or 0.0,
        intraday_price=_intraday_price(sampler),
        product=_periods(sampler, ("market", "product_minutes"), market.product_minutes),
        reserve_block=_reserve_blocks(sampler),
        max_generation_mw=_grid_limit_mw(sampler, "max_generation_mw"),
        max_pumping_mw=_grid_limit_mw(sampler, "max_pumping_mw"),
    )


def _by_plant(sampler: Sampler, key: str, default: float = 0.0) -> np.ndarray:
    columns = [
        sampler.values(("plants", name, key), getattr(plant, key), default)
        for name, plant in sampler.scenario.plants.items()
    ]
    return np.column_stack(columns)


def _grid_limit_mw(sampler: Sampler, key: str) -> np.ndarray | None:
    if not any(getattr(plant, key) for plant in sampler.scenario.plants.values()):
        return None
    return _by_plant(sampler, key, default=np.inf)


def _intraday_price(sampler: Sampler) -> np.ndarray | None:
    intraday = sampler.scenario.market.intraday
    if intraday is None:
        return None
    _check_whole_steps(sampler, ("market", "intraday", "every_hours"), 60 * intraday.every_hours)
    return sampler.values(("market", "intraday", "price"), intraday.price)


def _reserve_blocks(sampler: Sampler) -> np.ndarray | None:
    reserves = sampler.scenario.market.reserves
    if reserves is None or reserves.block_hours is None:
        return None
    return _periods(sampler, ("market", "reserves", "block_hours"), 60 * reserves.block_hours)


def _periods(sampler: Sampler, key: Key, minutes: float | None) -> np.ndarray | None:
    if minutes is None or minutes == sampler.calendar.step_minutes:
        return None
    _check_whole_steps(sampler, key, minutes)
    return period_numbers(sampler.calendar, minutes)


def _check_whole_steps(sampler: Sampler, key: Key, minutes: float) -> None:
    step_minutes = sampler.calendar.step_minutes
    if minutes % step_minutes:
        problem = f"{minutes:g} minutes are not a whole number of {step_minutes}-minute steps"
        sampler.problems.append((key, f"{problem}; change it, or time.step_minutes"))


def out_of_maintenance(scenario: Scenario, system: System, calendar: Calendar) -> np.ndarray:
    """By step and unit. A unit is out for the whole of each step that its maintenance touches."""
    available = np.ones((len(calendar.edges) - 1, len(system.unit_names)), bool)
    for (_, keys), group in zip(unit_groups(scenario), system.groups, strict=True):
        for outage in keys.maintenance:
            start = calendar.step_at(outage.start)
            end = start + outage.hours / calendar.step_hours
            steps = slice(max(0, math.floor(start)), max(0, math.ceil(end)))
            numbers = outage.units or range(1, keys.count + 1)
            units = [group.units[number - 1] for number in numbers]
            available[steps, units] = False
    return available
