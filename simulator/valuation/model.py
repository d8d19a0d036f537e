"""A whole study as one linear programme that admits everything a run can do.

Units may run in fractions and share a step between modes. Minimum times, changeovers and the water that backs
reserves are left out. So is (13): the caller closes the columns of other head levels.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simulator.hydro.curves import RUNNING_MODES, Mode, headroom_mw
from simulator.hydro.network import arrival_shares
from simulator.hydro.system import HM3_PER_M3S_HOUR, TOLERANCE_HM3, Group, System
from simulator.scenario.conditions import Conditions
from simulator.valuation.points import breakpoints, envelope
from simulator.valuation.programme import Programme
from simulator.valuation.span import span

ROUNDING = 1e-4
"""In MW or m³/s: a run does not count a shortfall below this."""


@dataclass(frozen=True, eq=False)
class ShortfallLimits:
    """What may be missed, summed over the steps. Demand is by plant, the rest by reservoir."""

    demand_mw: np.ndarray
    required_m3s: np.ndarray
    seasonal_hm3: np.ndarray
    withdrawal_m3s: np.ndarray


@dataclass(frozen=True, eq=False)
class Running:
    """A group's units in one mode. The columns count the units on each point, by step and point."""

    group: Group
    mode: int
    columns: np.ndarray
    level: np.ndarray
    flow_m3s: np.ndarray
    power_mw: np.ndarray


class RelaxedPlant:
    """Volumes are changes since the opening, in m³/s·h."""

    def __init__(self, system: System, actual: Conditions, allowance: ShortfallLimits) -> None:
        self.system, self.actual, self.allowance = system, actual, allowance
        self.hours, self.span, self.lp = actual.step_hours, span(system, actual), Programme()
        self.opening_hm3 = np.array([reservoir.initial_hm3 for reservoir in system.reservoirs])
        self.volume = self.lp.columns(self._change(self.span.lowest_hm3), self._change(self.span.highest_hm3))
        all_water = self.hours * self.span.most_entering_m3s.sum(axis=0)
        self.closing = self.lp.columns(self._change(self.span.lowest_hm3[-1]), all_water)
        """By reservoir, the last volume with the water still on its way there."""
        self.running = [self._running(group, mode) for group in system.groups for mode in RUNNING_MODES]
        self.availability = {group: self._availability(group) for group in system.groups}
        self.spill = self.lp.columns(0.0, self.span.most_spill_m3s)
        self._water()
        self._seasonal_limits()
        self._energy_and_starts()
        self._iso_demand()
        self._reserves()

    def _change(self, volume_hm3: np.ndarray) -> np.ndarray:
        return (volume_hm3 - self.opening_hm3) / HM3_PER_M3S_HOUR

    def _shortfall(self, most: np.ndarray, allowed: np.ndarray, rounding: float) -> np.ndarray:
        short = self.lp.columns(0.0, np.where(allowed > 0, most, np.minimum(most, rounding)))
        some = np.flatnonzero(allowed > 0)
        self.lp.add(self.lp.rows(-np.inf, allowed[some] + rounding * len(most)), short[:, some])
        return short

    def off_level(self, levels: Sequence[np.ndarray]) -> np.ndarray:
        """The columns that do not suit the given level of each group at each step."""
        by_group = dict(zip(self.system.groups, levels, strict=True))
        return np.concatenate(
            [each.columns[each.level != by_group[each.group][:, None]] for each in self.running]
        )

    def opening_levels(self) -> list[np.ndarray]:
        """Each group's opening level, or the nearest that a step can reach."""
        levels = []
        for group in self.system.groups:
            apart = np.abs(np.arange(len(group.levels)) - group.level_at(self.opening_hm3.tolist()))
            levels.append(np.where(self.span.levels_in_reach(group), apart, np.inf).argmin(axis=1))
        return levels

    def _availability(self, group: Group) -> np.ndarray:
        """(5)."""
        rows = self.lp.rows(-np.inf, self.actual.available[:, group.units].sum(axis=1))
        for each in self.running:
            if each.group is group:
                self.lp.add(rows[:, None], each.columns)
        return rows

    def _running(self, group: Group, mode: int) -> Running:
        in_reach, points = self.span.levels_in_reach(group), []
        for level in np.flatnonzero(in_reach.any(axis=0)).tolist():
            curves = group.levels[level].curves(mode)
            # Starts and reserves depend on how many units run, so no point can stand in for another.
            is_counted = self.system.reserves or group.cost_of_start(mode)
            chosen = (
                breakpoints(curves) if is_counted else {*envelope(curves, 1)[1:], *envelope(curves, -1)[1:]}
            )
            points += [(level, *point) for point in sorted(chosen)]
        level_of, flow_m3s, power_mw = np.reshape(points, (-1, 3)).T
        may_run = in_reach[:, level_of.astype(int)]
        if mode == Mode.PUMPING and not self.allowance.demand_mw[group.plant]:
            may_run &= self.actual.demand_mw[:, [group.plant]] <= ROUNDING
        columns = self.lp.columns(0.0, len(group.units) * may_run)
        return Running(group, mode, columns, level_of.astype(int), flow_m3s, power_mw)

    def _water(self) -> None:
        """(9) and (10), and the required flows."""
        lp, actual, steps = self.lp, self.actual, len(self.actual)
        net = self.hours * (actual.inflow_m3s - actual.withdrawal_m3s)
        balance = lp.rows(net, net)
        closing = lp.rows(np.zeros(len(self.closing)), 0.0)
        lp.add(balance, self.volume)
        lp.add(balance[1:], self.volume[:-1], -1.0)
        lp.add(closing, self.closing)
        lp.add(closing, self.volume[-1], -1.0)
        unmet = self._shortfall(actual.withdrawal_m3s, self.allowance.withdrawal_m3s, ROUNDING)
        lp.add(balance, unmet, -self.hours)
        passed = lp.rows(actual.required_m3s, np.inf)
        lp.add(passed, self._shortfall(actual.required_m3s, self.allowance.required_m3s, ROUNDING))

        def move(
            columns: np.ndarray, m3s: np.ndarray, source: int | None, to: int | None, hours: float
        ) -> None:
            if source is not None:
                lp.add(balance[:, [source]], columns, self.hours * m3s)
            for lag, share in arrival_shares(hours, self.hours) if to is not None else ():
                rows = np.r_[balance[lag:, to], np.full(min(lag, steps), closing[to])]
                lp.add(rows[:, None], columns, -share * self.hours * m3s)

        for each in self.running:
            group = each.group
            if each.mode == Mode.PUMPING:
                move(each.columns, each.flow_m3s, group.lower, group.upper, 0.0)
            else:
                move(each.columns, each.flow_m3s, group.upper, group.discharge_to, group.travel_hours)
                lp.add(passed[:, [group.upper]], each.columns, each.flow_m3s)
        for index, reservoir in enumerate(self.system.reservoirs):
            spill = self.spill[:, [index]]
            release = lp.columns(0.0, np.full((steps, 1), reservoir.release_max_m3s))
            for columns, to in ((spill, reservoir.spill_to), (release, reservoir.release_to)):
                move(columns, np.ones(1), index, to, reservoir.travel_hours)
                lp.add(passed[:, [index]], columns)

    def _seasonal_limits(self) -> None:
        actual, reach = self.actual, self.span
        most_hm3 = np.maximum(actual.floor_hm3 - reach.lowest_hm3, reach.highest_hm3 - actual.ceiling_hm3)
        short = self._shortfall(np.maximum(most_hm3, 0.0), self.allowance.seasonal_hm3, TOLERANCE_HM3)
        binds = most_hm3 > 0
        for way, limit_hm3 in ((1, actual.floor_hm3), (-1, actual.ceiling_hm3)):
            rows = self.lp.rows(way * (limit_hm3 - self.opening_hm3)[binds], np.inf)
            self.lp.add(rows, self.volume[binds], way * HM3_PER_M3S_HOUR)
            self.lp.add(rows, short[binds])

    def _energy_and_starts(self) -> None:
        """(1). The units that run in the first step start for nothing."""
        lp, price = self.lp, self.actual.price
        for each in self.running:
            if each.mode == Mode.GENERATING:
                margin = price - each.group.generation_cost_per_mwh
            else:
                margin = -(price + self.actual.pumping_fee + each.group.pumping_cost_per_mwh)
            lp.earn(each.columns, self.hours * margin[:, None] * each.power_mw)
            if cost := each.group.cost_of_start(each.mode):
                starts = lp.columns(np.zeros(len(price) - 1), len(each.group.units))
                rows = lp.rows(np.zeros(len(starts)), np.inf)
                lp.add(rows, starts)
                lp.add(rows[:, None], each.columns[1:], -1.0)
                lp.add(rows[:, None], each.columns[:-1])
                lp.earn(starts, -cost)

    def _iso_demand(self) -> None:
        """(2), with the contract's premium on what is met and the charge on what is not."""
        lp, actual = self.lp, self.actual
        short = self._shortfall(actual.demand_mw, self.allowance.demand_mw, ROUNDING)
        met = lp.rows(actual.demand_mw, np.inf)
        lp.add(met, short)
        for each in self.running:
            if each.mode == Mode.GENERATING:
                lp.add(met[:, [each.group.plant]], each.columns, each.power_mw)
        lp.constant += self.hours * float(actual.contract_premium @ actual.demand_mw.sum(axis=1))
        lp.earn(short, -self.hours * (actual.contract_premium[:, None] + actual.unmet_demand_charge))

    def _reserves(self) -> None:
        """Each plant sells no more than its running units' headroom."""
        lp, product, actual = self.lp, self.system.reserves, self.actual
        if product is None:
            return
        ways = (
            (product.max_up_mw, actual.reserve_up_price),
            (product.max_down_mw, actual.reserve_down_price),
        )
        for way, (most_mw, price) in enumerate(ways):
            sold = lp.columns(np.zeros(actual.demand_mw.shape), most_mw)
            rows = lp.rows(np.zeros(sold.shape), np.inf)
            lp.add(rows, sold, -1.0)
            lp.earn(sold, self.hours * price[:, None])
            for each in self.running:
                points = zip(each.level.tolist(), each.power_mw.tolist(), strict=True)
                room_mw = [headroom_mw(each.group.levels[z], each.mode, mw)[way] for z, mw in points]
                lp.add(rows[:, [each.group.plant]], each.columns, room_mw)
