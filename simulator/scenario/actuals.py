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
    """Noted again, so that its span includes what `[inflow]` changes."""
    values = inflow_m3s(sampler, key, series)
    return values if series is None else sampler.noted(key, values)


def actual_conditions(sampler: Sampler, system: System) -> Conditions:
    scenario = sampler.scenario
    market, reservoirs = scenario.market, scenario.reservoirs

    def price(name: str) -> np.ndarray:
        return sampler.values(("market", name), getattr(market, name))

    def reserve_price(name: str) -> np.ndarray:
        return sampler.values(("market", "reserves", name), getattr(market.reserves, name, None))

    def by_reservoir(key: str, default: float = 0.0) -> np.ndarray:
        columns = [
            sampler.values(("reservoirs", n, key), getattr(r, key), default) for n, r in reservoirs.items()
        ]
        return np.column_stack(columns)

    demands_mw = [sampler.values(("plants", name, "demand"), p.demand) for name, p in scenario.plants.items()]
    inflows = [
        sampled_inflow_m3s(sampler, ("reservoirs", name, "inflow"), r.inflow)
        for name, r in reservoirs.items()
    ]
    surfaces_km2 = np.array([reservoir.surface_km2 or 0.0 for reservoir in reservoirs.values()])
    return Conditions(
        step_hours=sampler.calendar.step_hours,
        price=price("price"),
        demand_mw=np.column_stack(demands_mw),
        inflow_m3s=np.column_stack(inflows),
        outflow_m3s=by_reservoir("outflow"),
        evaporation_m3s=by_reservoir("evaporation_mm_day") * surfaces_km2 * M3S_PER_MM_DAY_KM2,
        required_m3s=by_reservoir("required_flow"),
        floor_hm3=np.maximum(by_reservoir("seasonal_min_hm3"), [r.min_hm3 for r in system.reservoirs]),
        ceiling_hm3=np.minimum(
            by_reservoir("seasonal_max_hm3", np.inf), [r.max_hm3 for r in system.reservoirs]
        ),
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


def _grid_limit_mw(sampler: Sampler, key: str) -> np.ndarray | None:
    limits = {name: getattr(plant, key) for name, plant in sampler.scenario.plants.items()}
    if not any(limits.values()):
        return None
    return np.column_stack([sampler.values(("plants", name, key), limits[name], np.inf) for name in limits])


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
    available = np.ones((len(calendar.edges) - 1, len(system.unit_names)), bool)
    for (_, keys), group in zip(unit_groups(scenario), system.groups, strict=True):
        for outage in keys.maintenance:
            start = calendar.step_at(outage.start)
            end = start + outage.hours / calendar.step_hours
            units = (
                [group.units[number - 1] for number in outage.units] if outage.units else list(group.units)
            )
            available[max(0, math.floor(start)) : max(0, math.ceil(end)), units] = False
    return available
