"""Water values for a whole system: one dynamic programme for each upper reservoir, from the sea upward."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.optimize import isotonic_regression

from simulator.hydro.curves import Mode
from simulator.hydro.system import HM3_PER_M3S_HOUR, System
from simulator.planning.terminal import WaterValue
from simulator.scenario.study import Study
from simulator.valuation.merit import Years, daily_choices
from simulator.valuation.recursion import WEEKS, Lake, Stage, weekly_worth
from simulator.valuation.stored_energy import stored_mwh_per_hm3

FILLS = np.linspace(0, 1, 17)
"""Shares of the volume between a reservoir's limits."""
LOWER_POINTS = 9
CHOICES_EACH_WAY = 10


@dataclass(frozen=True, eq=False)
class WaterValues:
    system: System
    per_hm3: dict[int, np.ndarray]
    """By reservoir: by week, the span from each fill to the next, and the partner's fill."""
    partners: dict[int, int]
    """Between an upper reservoir and the lower one that it alone pumps from, both ways."""

    def curve(self, reservoir: int, week: int, volumes_hm3: Sequence[float]) -> WaterValue:
        """The values met as water moves to or from the partner, kept concave about the present volume."""
        own, partner = self.system.reservoirs[reservoir], self.partners.get(reservoir, reservoir)
        other = self.system.reservoirs[partner]
        grid_hm3 = own.min_hm3 + FILLS * (own.max_hm3 - own.min_hm3)
        left_hm3 = volumes_hm3[partner] + volumes_hm3[reservoir] - (grid_hm3[:-1] + grid_hm3[1:]) / 2
        here = int(np.searchsorted(grid_hm3[1:-1], volumes_hm3[reservoir]))
        left_hm3[here] = volumes_hm3[partner]
        fills = (left_hm3 - other.min_hm3) / (other.max_hm3 - other.min_hm3)
        values = np.array(
            [np.interp(f, FILLS, row) for f, row in zip(fills, self.per_hm3[reservoir][week], strict=True)]
        )
        below, above = np.maximum.accumulate(values[here::-1])[:0:-1], np.minimum.accumulate(values[here:])
        return WaterValue(grid_hm3[:-1].tolist(), [*below.tolist(), *above.tolist()])


def water_values(training: Sequence[Study]) -> WaterValues:
    """From sample years of 52 weeks."""
    cascade = _Cascade(Years(training))
    for upper in dict.fromkeys(group.upper for group in cascade.system.groups):
        cascade.daily_value(upper)
    return cascade.values


class _Cascade:
    def __init__(self, years: Years) -> None:
        self.years, self.system = years, years.system
        self.values = WaterValues(self.system, {}, {})

    def daily_value(self, index: int | None) -> np.ndarray:
        """What one hm³ arriving at a reservoir is worth to those above it: its value when half full."""
        if index is None:
            return np.zeros(7 * WEEKS)
        if not any(group.upper == index for group in self.system.groups):
            return self.daily_value(self._drains_to(index))
        if index not in self.values.per_hm3:
            self._solve(index)
        return np.repeat(self.values.per_hm3[index][:, len(FILLS) // 2, len(FILLS) // 2], 7)

    def _drains_to(self, index: int) -> int | None:
        reservoir = self.system.reservoirs[index]
        gate_or_spillway = reservoir.release_to if reservoir.release_max_m3s else reservoir.spill_to
        return next(
            (group.discharge_to for group in self.system.groups if group.upper == index), gate_or_spillway
        )

    def _partner(self, upper: int) -> int | None:
        own = [group for group in self.system.groups if group.upper == upper]
        ends = {end for group in own for end in (group.lower, group.discharge_to)}
        shared = {end for g in self.system.groups if g.upper != upper for end in (g.upper, g.lower)}
        has_pumps = any(group.max_flow_m3s(Mode.PUMPING) for group in own)
        return ends.pop() if has_pumps and len(ends) == 1 and not ends & shared else None

    def _net_inflow_hm3(self, index: int, but_from: int | None = None) -> np.ndarray:
        """Reservoirs further up are taken to pass on what they receive."""
        above = [
            r for r in range(len(self.system.reservoirs)) if r != but_from and self._drains_to(r) == index
        ]
        own_hm3 = self.years.daily_hm3("inflow_m3s", index) - self.years.daily_hm3("withdrawal_m3s", index)
        return own_hm3 + sum(np.maximum(self._net_inflow_hm3(r), 0.0) for r in above)

    def _lake(self, index: int, points: int, but_from: int | None = None) -> Lake:
        reservoir = self.system.reservoirs[index]
        return Lake(
            np.linspace(0, reservoir.max_hm3 - reservoir.min_hm3, points),
            self._net_inflow_hm3(index, but_from),
            self.years.of("floor_hm3", index)[..., -1] - reservoir.min_hm3,
            self.daily_value(reservoir.spill_to),
        )

    def _solve(self, upper: int) -> None:
        partner = self._partner(upper)
        stage = self._stage(upper, partner)
        worth = weekly_worth(stage, _balancing_value(stage))
        self.values.per_hm3[upper] = _slopes(worth, stage.upper)
        if partner is not None and stage.lower is not None:
            self.values.per_hm3[partner] = _slopes(worth.transpose(0, 2, 1), stage.lower)
            self.values.partners.update({upper: partner, partner: upper})

    def _stage(self, upper: int, partner: int | None) -> Stage:
        reservoirs, years = self.system.reservoirs, self.years
        groups = [group for group in self.system.groups if group.upper == upper]
        above = self._lake(upper, len(FILLS))
        below = None if partner is None else self._lake(partner, LOWER_POINTS, upper)
        volumes_hm3, levels = [reservoir.initial_hm3 for reservoir in reservoirs], []
        for upper_hm3 in above.grid_hm3:
            for lower_hm3 in below.grid_hm3 if below else [0.0]:
                for index, hm3 in ((upper, upper_hm3), (partner, lower_hm3)):
                    if index is not None:
                        volumes_hm3[index] = reservoirs[index].min_hm3 + hm3
                levels.append([group.level_at(volumes_hm3) for group in groups])
        distinct, heads = np.unique(levels, axis=0, return_inverse=True)

        def most_hm3(mode: Mode, *limiting: Lake | None) -> float:
            day_hm3 = 24 * HM3_PER_M3S_HOUR * sum(len(g.units) * g.max_flow_m3s(mode) for g in groups)
            return min(
                day_hm3, *(each.grid_hm3[-1] + np.abs(each.net_inflow_hm3).max() for each in limiting if each)
            )

        # Finer near zero, where a large lake's steady release lies.
        shares = np.linspace(0, 1, CHOICES_EACH_WAY + 1) ** 1.5
        wanted_hm3 = np.union1d(
            -shares * most_hm3(Mode.PUMPING, above, below), shares * most_hm3(Mode.GENERATING, above)
        )
        choices = [
            daily_choices(
                years,
                list(zip(groups, chosen, strict=True)),
                wanted_hm3,
                lambda index: self.daily_value(None if index == partner else index),
            )
            for chosen in distinct.tolist()
        ]
        return Stage(
            above,
            below,
            partner is not None and reservoirs[upper].spill_to == partner,
            heads.reshape(len(FILLS), -1),
            np.stack([each.taken_hm3 for each in choices], axis=2),
            np.stack([each.earned for each in choices], axis=2),
            2 * years.penalty_per_mwh * stored_mwh_per_hm3(self.system)[upper],
        )


def _balancing_value(stage: Stage) -> float:
    """The one value at which a half-full lake releases its mean inflow. A very large lake keeps it."""
    head = stage.heads[len(FILLS) // 2, stage.heads.shape[1] // 2]
    taken_hm3, earned = stage.taken_hm3[:, :, head], stage.earned[:, :, head]
    low, high = 0.0, stage.penalty_per_hm3
    for _ in range(30):
        value = (low + high) / 2
        best = (earned - value * taken_hm3).argmax(axis=2, keepdims=True)
        is_too_low = np.take_along_axis(taken_hm3, best, 2).mean() > stage.upper.net_inflow_hm3.mean()
        low, high = (value, high) if is_too_low else (low, value)
    return high


def _slopes(worth: np.ndarray, lake: Lake) -> np.ndarray:
    """Of the concave envelope along the second axis, with both volume axes laid on FILLS."""
    slopes = np.diff(worth, axis=1) / lake.grid_hm3[1]
    slopes = np.apply_along_axis(lambda row: isotonic_regression(row, increasing=False).x, 1, slopes)
    slopes = np.repeat(slopes, (len(FILLS) - 1) // slopes.shape[1], axis=1)
    if slopes.shape[2] == 1:
        return np.repeat(slopes, len(FILLS), axis=2)
    return np.asarray(make_interp_spline(np.linspace(0, 1, slopes.shape[2]), slopes, k=1, axis=2)(FILLS))
