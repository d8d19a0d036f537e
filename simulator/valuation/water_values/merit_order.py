"""What a day earns for the water that it takes from one reservoir, with its hours used in order of merit.

Start from pumping all day. Each further hm³ stops a pump or runs a turbine, wherever that earns most.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from simulator.hydro.curves import Level, Mode
from simulator.hydro.system import HM3_PER_M3S_HOUR, Group
from simulator.scenario.conditions import MW_PER_GW
from simulator.valuation.hull import STANDSTILL, breakpoints, upper_envelope
from simulator.valuation.water_values.samples import SampleYears

IMPACT_SLICES = 4
"""Steps in which price impact lowers the price, from no load to full load."""

DailyValue = Callable[[int | None], np.ndarray]
"""Gives a reservoir's worth per hm³, by day."""


@dataclass(frozen=True, eq=False)
class Choices:
    """By day, year and choice."""

    taken_hm3: np.ndarray
    """Negative where more is pumped than discharged."""
    earned: np.ndarray


@dataclass(frozen=True, eq=False)
class _Tranche:
    """A use of water, by day, year and step."""

    volume_hm3: np.ndarray
    value_per_hm3: np.ndarray


def daily_choices(
    years: SampleYears, groups: Sequence[tuple[Group, Level]], wanted_hm3: np.ndarray, value_of: DailyValue
) -> Choices:
    """The most that each wanted volume earns, or the nearest that the groups can take on their levels."""
    pumps = [tranche for group, level in groups for tranche in _pump_tranches(years, group, level, value_of)]
    turbines = [
        tranche for group, level in groups for tranche in _turbine_tranches(years, group, level, value_of)
    ]
    days_and_years = years.price.shape[:2]
    if not pumps + turbines:
        idle = np.zeros((*days_and_years, len(wanted_hm3)))
        return Choices(idle, idle)

    # At the first corner every pump runs, and so all demand is missed.
    first_hm3, first_earned = np.zeros((2, *days_and_years))
    for tranche in pumps:
        first_hm3 -= tranche.volume_hm3.sum(axis=2)
        first_earned -= (tranche.volume_hm3 * tranche.value_per_hm3).sum(axis=2)
    for group, _ in groups:
        units = _usable_units(years, group, Mode.GENERATING)
        demand_mwh = _demand_per_unit_mw(years, group) * units * years.step_hours
        first_earned -= years.penalty_per_mwh * demand_mwh.sum(axis=2)

    volume_hm3 = np.concatenate([tranche.volume_hm3 for tranche in pumps + turbines], axis=2)
    value_per_hm3 = np.concatenate([tranche.value_per_hm3 for tranche in pumps + turbines], axis=2)
    merit_order = np.argsort(-value_per_hm3, axis=2)
    ranked_hm3 = np.take_along_axis(volume_hm3, merit_order, 2)
    ranked_per_hm3 = np.take_along_axis(value_per_hm3, merit_order, 2)
    corners_hm3 = _running_total(first_hm3, ranked_hm3)
    corners_earned = _running_total(first_earned, ranked_hm3 * ranked_per_hm3)

    taken_hm3 = np.clip(wanted_hm3, corners_hm3[..., :1], corners_hm3[..., -1:])
    earned = [np.interp(wanted_hm3, corners_hm3[at], corners_earned[at]) for at in np.ndindex(days_and_years)]
    return Choices(taken_hm3, np.reshape(earned, taken_hm3.shape))


def _pump_tranches(
    years: SampleYears, group: Group, level: Level, value_of: DailyValue
) -> Iterator[_Tranche]:
    """Stopping the pumps saves their cost, and leaves the water below."""
    if not level.pumping:
        return
    m3s, mw = breakpoints(level.pumping)[-1]
    mwh_per_hm3 = mw / m3s / HM3_PER_M3S_HOUR
    may_pump = years.of("demand_mw", group.plant) == 0
    volume_hm3 = m3s * _usable_units(years, group, Mode.PUMPING) * may_pump * years.step_hm3
    extra_per_mwh = years.of("pumping_fee") + group.pumping_cost_per_mwh
    value_below = value_of(group.lower)[:, None, None]
    prices = _marginal_prices(years, Mode.PUMPING, 0.0, 1.0)
    for price in prices:
        value_per_hm3 = (price + extra_per_mwh) * mwh_per_hm3 + value_below
        yield _Tranche(volume_hm3 / len(prices), value_per_hm3)


def _turbine_tranches(
    years: SampleYears, group: Group, level: Level, value_of: DailyValue
) -> Iterator[_Tranche]:
    """One for each segment of the curves' envelope. The part that meets demand saves the penalty too."""
    units_hm3 = _usable_units(years, group, Mode.GENERATING) * years.step_hm3
    demand_mw = _demand_per_unit_mw(years, group)
    value_below = value_of(group.discharge_to)[:, None, None]
    corners = upper_envelope([STANDSTILL, *breakpoints(level.generating)])
    _, full_mw = corners[-1]
    for (from_m3s, from_mw), (to_m3s, to_mw) in pairwise(corners):
        prices = _marginal_prices(years, Mode.GENERATING, from_mw / full_mw, to_mw / full_mw)
        volume_hm3 = (to_m3s - from_m3s) * units_hm3 / len(prices)
        mwh_per_hm3 = (to_mw - from_mw) / (to_m3s - from_m3s) / HM3_PER_M3S_HOUR
        demand_share = np.clip((demand_mw - from_mw) / (to_mw - from_mw), 0, 1)
        for price in prices:
            value_per_hm3 = (price - group.generation_cost_per_mwh) * mwh_per_hm3 + value_below
            yield _Tranche((1 - demand_share) * volume_hm3, value_per_hm3)
            if demand_share.any():
                yield _Tranche(demand_share * volume_hm3, value_per_hm3 + years.penalty_per_mwh * mwh_per_hm3)


def _marginal_prices(years: SampleYears, mode: Mode, from_load: float, to_load: float) -> list[np.ndarray]:
    """What one more MWh earns or costs, in equal slices between two shares of full load.

    All plants are taken to run at the same share. A sale lowers the price of all that is already sold, so

    marginal price = price − 2 × impact × net sale
    """
    impact_per_mw = years.years[0].price_impact_per_gw / MW_PER_GW
    if not impact_per_mw:
        return [years.price]
    edges = np.linspace(from_load, to_load, 1 + math.ceil(IMPACT_SLICES * (to_load - from_load)))
    sales_mw = mode * _capacity_mw(years.system.groups, mode) * (edges[:-1] + edges[1:]) / 2
    return [years.price - 2 * impact_per_mw * sale_mw for sale_mw in sales_mw]


def _usable_units(years: SampleYears, group: Group, mode: Mode) -> np.ndarray:
    """Those out of maintenance, and no greater share of the plant than its grid connection takes."""
    available = years.of("available", group.units).sum(axis=3)
    limit = "max_generation_mw" if mode == Mode.GENERATING else "max_pumping_mw"
    plant_mw = _capacity_mw([each for each in years.system.groups if each.plant == group.plant], mode)
    if getattr(years.years[0], limit) is None or not plant_mw:
        return np.asarray(available)
    grid_share = years.of(limit, group.plant) / plant_mw
    return np.asarray(np.minimum(available, grid_share * len(group.units)))


def _capacity_mw(groups: Sequence[Group], mode: Mode) -> float:
    return sum(len(group.units) * group.max_power_mw(mode) for group in groups)


def _demand_per_unit_mw(years: SampleYears, group: Group) -> np.ndarray:
    """A plant's units share its demand equally."""
    return years.of("demand_mw", group.plant) / len(years.system.units_of(group.plant))


def _running_total(first: np.ndarray, further: np.ndarray) -> np.ndarray:
    return np.cumsum(np.concatenate([first[..., None], further], axis=2), axis=2)
