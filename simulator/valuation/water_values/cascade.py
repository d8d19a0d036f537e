"""Water values for a whole system: one dynamic programme for each upper reservoir, from the sea upward."""

import math
from itertools import product

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.optimize import isotonic_regression

from simulator.hydro.curves import Mode
from simulator.hydro.system import HM3_PER_M3S_HOUR, Group
from simulator.valuation.stored_energy import stored_mwh_per_hm3
from simulator.valuation.water_values.merit_order import daily_choices
from simulator.valuation.water_values.recursion import Lake, Stage, expected_profit
from simulator.valuation.water_values.samples import SampleYears
from simulator.valuation.water_values.value_function import FILLS, UpperReservoir, ValueFunction

LOWER_POINTS = 9
CHOICES_EACH_WAY = 10


def water_values(years: SampleYears) -> ValueFunction:
    cascade = Cascade(years)
    for upper in dict.fromkeys(group.upper for group in years.system.groups):
        cascade.daily_value(upper)
    return cascade.values


class Cascade:
    """A reservoir's values are worked out when they are first asked for, so those below it come first."""

    def __init__(self, years: SampleYears) -> None:
        self.years, self.system = years, years.system
        self.values = ValueFunction(self.system)

    def daily_value(self, index: int | None) -> np.ndarray:
        """What one hm³ arriving at a reservoir is worth to those above it: its value when half full."""
        upper = self._first_upper_from(index)
        if upper is None:
            return np.zeros(self.years.days)
        if upper not in self.values.per_hm3:
            stage = self.stage(upper)
            self.record(upper, stage, expected_profit(stage))
        half_full = len(FILLS) // 2
        return self.values.per_hm3[upper][:, half_full, half_full]

    def _first_upper_from(self, index: int | None) -> int | None:
        """The reservoir itself if it has units below it, or else the next such one downstream."""
        while index is not None and not self._groups_below(index):
            index = self._drains_to(index)
        return index

    def _groups_below(self, index: int) -> list[Group]:
        return [group for group in self.system.groups if group.upper == index]

    def _drains_to(self, index: int) -> int | None:
        """By its turbines, or else by its gate, or else by its spillway."""
        reservoir = self.system.reservoirs[index]
        if groups := self._groups_below(index):
            return groups[0].discharge_to
        return reservoir.release_to if reservoir.release_max_m3s else reservoir.spill_to

    def _partner(self, upper: int) -> int | None:
        """The one lower reservoir of a pumped-storage plant, if no other plant uses it."""
        own = self._groups_below(upper)
        others = [group for group in self.system.groups if group.upper != upper]
        lowers = {end for group in own for end in (group.lower, group.discharge_to)}
        used_by_others = {end for group in others for end in (group.upper, group.lower)}
        has_pumps = any(group.max_flow_m3s(Mode.PUMPING) for group in own)
        return lowers.pop() if has_pumps and len(lowers) == 1 and not lowers & used_by_others else None

    def _net_inflow_hm3(self, index: int, but_from: int | None = None) -> np.ndarray:
        """Reservoirs further up are taken to pass on what they receive."""
        net_hm3 = self.years.daily_hm3("inflow_m3s", index) - self.years.daily_hm3("withdrawal_m3s", index)
        for above in range(len(self.system.reservoirs)):
            if above != but_from and self._drains_to(above) == index:
                net_hm3 += np.maximum(self._net_inflow_hm3(above), 0.0)
        return net_hm3

    def _lake(self, index: int, points: int, but_from: int | None = None) -> Lake:
        reservoir = self.system.reservoirs[index]
        return Lake(
            grid_hm3=np.linspace(0, reservoir.max_hm3 - reservoir.min_hm3, points),
            net_inflow_hm3=self._net_inflow_hm3(index, but_from),
            floor_hm3=self.years.of("floor_hm3", index)[..., -1] - reservoir.min_hm3,
            spill_value=self.daily_value(reservoir.spill_to),
        )

    def record(self, upper: int, stage: Stage, profit: np.ndarray) -> None:
        """Turn the profit to go, by day and both grids, into the values of a reservoir and its partner."""
        partner = self._partner(upper)
        next_below = self._first_upper_from(self._drains_to(upper))
        self.values.uppers[upper] = UpperReservoir(profit, self._refill_days(upper, stage), next_below)
        self.values.per_hm3[upper] = _slopes(profit, stage.upper)
        if partner is not None and stage.lower is not None:
            self.values.per_hm3[partner] = _slopes(profit.transpose(0, 2, 1), stage.lower)
            self.values.partners.update({upper: partner, partner: upper})

    def _refill_days(self, upper: int, stage: Stage) -> float:
        """Pumping from the partner does not count, since it adds no water to the pair."""
        daily_hm3 = float(stage.upper.net_inflow_hm3.mean())
        if stage.lower is None:
            daily_hm3 += _daily_capacity_hm3(self._groups_below(upper), Mode.PUMPING)
        return stage.upper.grid_hm3[-1] / daily_hm3 if daily_hm3 > 0 else math.inf

    def stage(self, upper: int) -> Stage:
        groups, partner = self._groups_below(upper), self._partner(upper)
        upper_lake = self._lake(upper, len(FILLS))
        lower_lake = None if partner is None else self._lake(partner, LOWER_POINTS, but_from=upper)
        grids_hm3 = {upper: upper_lake.grid_hm3}
        if partner is not None and lower_lake is not None:
            grids_hm3[partner] = lower_lake.grid_hm3
        distinct_levels, heads = np.unique(self._levels_on(grids_hm3, groups), axis=0, return_inverse=True)
        wanted_hm3 = _daily_volumes_hm3(groups, upper_lake, lower_lake)

        def value_outside(index: int | None) -> np.ndarray:
            """The partner's water is a state of the recursion, so it is not paid for on the way."""
            return self.daily_value(None if index == partner else index)

        choices = []
        for levels in distinct_levels.tolist():
            on_levels = [(group, group.levels[level]) for group, level in zip(groups, levels, strict=True)]
            choices.append(daily_choices(self.years, on_levels, wanted_hm3, value_outside))
        return Stage(
            upper=upper_lake,
            lower=lower_lake,
            spills_to_lower=partner is not None and self.system.reservoirs[upper].spill_to == partner,
            heads=heads.reshape(len(FILLS), -1),
            taken_hm3=np.stack([each.taken_hm3 for each in choices], axis=2),
            earned=np.stack([each.earned for each in choices], axis=2),
            penalty_per_hm3=2 * self.years.penalty_per_mwh * stored_mwh_per_hm3(self.system)[upper],
        )

    def _levels_on(self, grids_hm3: dict[int, np.ndarray], groups: list[Group]) -> list[list[int]]:
        """Each group's head level at each point of the grids. Other reservoirs keep their opening volume."""
        reservoirs = self.system.reservoirs
        volumes_hm3 = [reservoir.initial_hm3 for reservoir in reservoirs]
        levels = []
        for point_hm3 in product(*grids_hm3.values()):
            for index, live_hm3 in zip(grids_hm3, point_hm3, strict=True):
                volumes_hm3[index] = reservoirs[index].min_hm3 + live_hm3
            levels.append([group.level_at(volumes_hm3) for group in groups])
        return levels


def _daily_capacity_hm3(groups: list[Group], mode: Mode) -> float:
    return 24 * HM3_PER_M3S_HOUR * sum(group.full_flow_m3s(mode) for group in groups)


def _daily_volumes_hm3(groups: list[Group], upper: Lake, lower: Lake | None) -> np.ndarray:
    """The volumes that a day may choose to take from the upper lake, up to what units and lakes allow."""

    def room_hm3(lake: Lake | None) -> float:
        return np.inf if lake is None else lake.grid_hm3[-1] + np.abs(lake.net_inflow_hm3).max()

    most_pumped_hm3 = min(_daily_capacity_hm3(groups, Mode.PUMPING), room_hm3(upper), room_hm3(lower))
    most_discharged_hm3 = min(_daily_capacity_hm3(groups, Mode.GENERATING), room_hm3(upper))
    # Finer near zero, where a large lake's steady release lies.
    shares = np.linspace(0, 1, CHOICES_EACH_WAY + 1) ** 1.5
    return np.union1d(-shares * most_pumped_hm3, shares * most_discharged_hm3)


def _slopes(profit: np.ndarray, lake: Lake) -> np.ndarray:
    """Of the concave envelope along the second axis, with both volume axes laid on FILLS."""
    slopes = np.diff(profit, axis=1) / lake.grid_hm3[1]
    falling = np.apply_along_axis(lambda row: isotonic_regression(row, increasing=False).x, 1, slopes)
    _, segments, partner_points = falling.shape
    on_fills = np.repeat(falling, (len(FILLS) - 1) // segments, axis=1)
    if partner_points == 1:
        return np.repeat(on_fills, len(FILLS), axis=2)
    by_partner_fill = make_interp_spline(np.linspace(0, 1, partner_points), on_fills, k=1, axis=2)
    return np.asarray(by_partner_fill(FILLS))
