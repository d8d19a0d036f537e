"""What a day earns for the water that it takes from one reservoir, with its hours used in order of merit.

Start from pumping all day. Each further hm³ stops a pump or runs a turbine, wherever that earns most.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from simulator.hydro.curves import Level
from simulator.hydro.system import HM3_PER_M3S_HOUR, Group
from simulator.valuation.hull import STANDSTILL, breakpoints, upper_envelope
from simulator.valuation.water_values.samples import SampleYears

DailyValue = Callable[[int | None], np.ndarray]
"""Gives a reservoir's worth per hm³, by day."""


@dataclass(frozen=True, eq=False)
class Choices:
    """By day, year and choice."""

    taken_hm3: np.ndarray
    """Negative where more is pumped than discharged."""
    earned: np.ndarray


@dataclass(frozen=True, eq=False)
class _Block:
    """A use of water, by day, year and step."""

    volume_hm3: np.ndarray
    value_per_hm3: np.ndarray


def daily_choices(
    years: SampleYears, groups: Sequence[tuple[Group, Level]], wanted_hm3: np.ndarray, value_of: DailyValue
) -> Choices:
    """The most that each wanted volume earns, or the nearest that the groups can take on their levels."""
    pumps = [block for group, level in groups for block in _pump_blocks(years, group, level, value_of)]
    turbines = [block for group, level in groups for block in _turbine_blocks(years, group, level, value_of)]
    days_and_years = years.price.shape[:2]
    if not pumps + turbines:
        idle = np.zeros((*days_and_years, len(wanted_hm3)))
        return Choices(idle, idle)

    # At the first corner every pump runs, and so all demand is missed.
    first_hm3, first_earned = np.zeros((2, *days_and_years))
    for block in pumps:
        first_hm3 -= block.volume_hm3.sum(axis=2)
        first_earned -= (block.volume_hm3 * block.value_per_hm3).sum(axis=2)
    for group, _ in groups:
        demand_mwh = _demand_per_unit_mw(years, group) * _available_units(years, group) * years.step_hours
        first_earned -= years.penalty_per_mwh * demand_mwh.sum(axis=2)

    volume_hm3 = np.concatenate([block.volume_hm3 for block in pumps + turbines], axis=2)
    value_per_hm3 = np.concatenate([block.value_per_hm3 for block in pumps + turbines], axis=2)
    merit_order = np.argsort(-value_per_hm3, axis=2)
    corners_hm3 = _running_total(first_hm3, np.take_along_axis(volume_hm3, merit_order, 2))
    corners_earned = _running_total(
        first_earned, np.take_along_axis(volume_hm3 * value_per_hm3, merit_order, 2)
    )

    taken_hm3 = np.clip(wanted_hm3, corners_hm3[..., :1], corners_hm3[..., -1:])
    earned = [np.interp(wanted_hm3, corners_hm3[at], corners_earned[at]) for at in np.ndindex(days_and_years)]
    return Choices(taken_hm3, np.reshape(earned, taken_hm3.shape))


def _pump_blocks(years: SampleYears, group: Group, level: Level, value_of: DailyValue) -> Iterator[_Block]:
    """Stopping the pumps saves their cost, and leaves the water below."""
    if not level.pumping:
        return
    m3s, mw = breakpoints(level.pumping)[-1]
    may_pump = years.of("demand_mw", group.plant) == 0
    cost_per_mwh = years.price + years.of("pumping_fee") + group.pumping_cost_per_mwh
    yield _Block(
        m3s * _available_units(years, group) * may_pump * years.step_hm3,
        cost_per_mwh * mw / m3s / HM3_PER_M3S_HOUR + value_of(group.lower)[:, None, None],
    )


def _turbine_blocks(years: SampleYears, group: Group, level: Level, value_of: DailyValue) -> Iterator[_Block]:
    """One for each segment of the curves' envelope. The part that meets demand saves the penalty too."""
    units_hm3 = _available_units(years, group) * years.step_hm3
    demand_mw = _demand_per_unit_mw(years, group)
    margin_per_mwh = years.price - group.generation_cost_per_mwh
    value_below = value_of(group.discharge_to)[:, None, None]
    corners = upper_envelope([STANDSTILL, *breakpoints(level.generating)])
    for (from_m3s, from_mw), (to_m3s, to_mw) in pairwise(corners):
        volume_hm3 = (to_m3s - from_m3s) * units_hm3
        mwh_per_hm3 = (to_mw - from_mw) / (to_m3s - from_m3s) / HM3_PER_M3S_HOUR
        value_per_hm3 = margin_per_mwh * mwh_per_hm3 + value_below
        demand_share = np.clip((demand_mw - from_mw) / (to_mw - from_mw), 0, 1)
        yield _Block((1 - demand_share) * volume_hm3, value_per_hm3)
        if demand_share.any():
            yield _Block(demand_share * volume_hm3, value_per_hm3 + years.penalty_per_mwh * mwh_per_hm3)


def _available_units(years: SampleYears, group: Group) -> np.ndarray:
    return np.asarray(years.of("available", group.units).sum(axis=3))


def _demand_per_unit_mw(years: SampleYears, group: Group) -> np.ndarray:
    """A plant's units share its demand equally."""
    return years.of("demand_mw", group.plant) / len(years.system.units_of(group.plant))


def _running_total(first: np.ndarray, further: np.ndarray) -> np.ndarray:
    return np.cumsum(np.concatenate([first[..., None], further], axis=2), axis=2)
