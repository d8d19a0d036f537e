"""One step's set points, the water that they move, and the ways to change them."""

import math
from dataclasses import dataclass

import numpy as np

from simulator.hydro.balance import Balance, balance
from simulator.hydro.curves import Curve, Mode, curve_for, headroom_mw, nearest_point, power_within
from simulator.hydro.heads import gross_heads_m, penstock_losses_m
from simulator.hydro.output_limits import OutputRange, net_output_mw
from simulator.hydro.state import State, UnitState
from simulator.hydro.system import HM3_PER_M3S_HOUR, TOLERANCE_HM3, Group, System
from simulator.planning.schedule import Schedule
from simulator.scenario.conditions import Conditions

ROUNDING_MW = 1e-5
SETTLED_M = 1e-7
MOST_HEAD_PASSES = 50


@dataclass(frozen=True)
class Operated:
    state: State
    power_mw: list[float]
    """By unit, like the next two. The mode is in the state."""
    flow_m3s: list[float]
    curtailed: list[bool]
    head_m: list[float]
    """By group: that of its level, or the true gross head."""
    curves: list[tuple[Curve, ...]]
    """By unit: those on which it ran, if it did."""
    release_m3s: list[float]
    """By reservoir, like the next two."""
    spill_m3s: list[float]
    unmet_withdrawal_m3s: list[float]
    grid: OutputRange | None
    """By plant: what the connection allowed, if any has a limit."""


class SetPoints:
    """They start as planned. A method that may change one returns whether it did."""

    water: Balance

    def __init__(
        self, system: System, state: State, actual: Conditions, schedule: Schedule, step: int
    ) -> None:
        self.system, self.state, self.actual, self.schedule, self.step = system, state, actual, schedule, step
        self.step_hm3 = HM3_PER_M3S_HOUR * actual.step_hours
        self.rounding_m3s = TOLERANCE_HM3 / 10 / self.step_hm3
        withdrawal_m3s = actual.outflow_m3s[step] + actual.evaporation_m3s[step]
        self.net_inflow_m3s = (actual.inflow_m3s[step] - withdrawal_m3s).tolist()
        self.withdrawal_m3s = (withdrawal_m3s + np.maximum(-actual.inflow_m3s[step], 0.0)).tolist()
        self.planned_mode, self.planned_mw = schedule.mode[step].tolist(), schedule.power_mw[step].tolist()
        self.asked_mw = [mw if self._may_run(unit) else 0.0 for unit, mw in enumerate(self.planned_mw)]
        self.power_mw, self.flow_m3s = [0.0] * len(self.asked_mw), [0.0] * len(self.asked_mw)
        self.level = schedule.level[step].tolist()
        self.head_m: list[float] = schedule.head_m[step].tolist()
        self._exact_curves: dict[tuple[int, int, float], tuple[Curve, ...]] = {}
        self.release_m3s = schedule.release_m3s[step].tolist()
        self.gates_raised: set[int] = set()

    def _may_run(self, unit: int) -> bool:
        """A unit with minimum times that had to stop waits for its next planned start, which keeps them."""
        was, mode = self.state.units[unit], self.planned_mode[unit]
        if was.repair_hours > 0:
            return False
        is_resumed = self.step > 0 and was.mode != mode and self.schedule.mode[self.step - 1, unit] == mode
        return not (is_resumed and self.system.unit_groups[unit].has_minimum_times)

    def settle_levels(self) -> list[int]:
        """Flows depend on the level and (13) on the flows. Returns the groups for which no level agrees."""
        tried = []
        self.level = self.schedule.level[self.step].tolist()
        while True:
            unsettled = self._settle_heads()
            reached = [
                level if group.has_continuous_head else group.level_at(self.water.volume_hm3, level)
                for group, level in zip(self.system.groups, self.level, strict=True)
            ]
            if reached == self.level:
                return unsettled
            tried.append(self.level)
            if reached in tried:
                return [index for index in range(len(reached)) if len({each[index] for each in tried}) > 1]
            self.level = reached

    def _settle_heads(self) -> list[int]:
        """Likewise for continuous heads. A step's flow moves them so little that repeating converges."""
        groups = enumerate(self.system.groups)
        asked = [
            i
            for i, group in groups
            if group.has_continuous_head and any(self.asked_mw[u] for u in group.units)
        ]
        unsettled: list[int] = []
        for _ in range(MOST_HEAD_PASSES):
            self._move_water()
            if not asked:
                break
            gross_m = gross_heads_m(self.system, np.array(self.water.volume_hm3))
            reached_m = (gross_m - penstock_losses_m(self.system, self._downward_m3s)).tolist()
            unsettled = [group for group in asked if abs(reached_m[group] - self.head_m[group]) > SETTLED_M]
            if not unsettled:
                break
            self.head_m = reached_m
        return unsettled

    def _curves(self, unit: int) -> tuple[Curve, ...]:
        index, mode = self.system.group_index[unit], self.planned_mode[unit]
        group = self.system.groups[index]
        if not group.has_continuous_head:
            return group.levels[self.level[index]].curves(mode)
        key = (index, mode, self.head_m[index])
        if key not in self._exact_curves:
            self._exact_curves[key] = group.curves_at(self.head_m[index], mode)
        return self._exact_curves[key]

    def _move_water(self) -> None:
        totals = {mode: [0.0] * len(self.level) for mode in Mode}
        for unit, asked_mw in enumerate(self.asked_mw):
            curves = self._curves(unit) if asked_mw else ()
            self.power_mw[unit], self.flow_m3s[unit] = (
                nearest_point(curves, asked_mw) if curves else (0.0, 0.0)
            )
            totals[self.planned_mode[unit]][self.system.group_index[unit]] += self.flow_m3s[unit]
        down_m3s, up_m3s = totals[Mode.GENERATING], totals[Mode.PUMPING]
        self._downward_m3s = np.subtract(down_m3s, up_m3s)
        hours = self.actual.step_hours
        self.water = balance(
            self.system, self.state, hours, self.net_inflow_m3s, self.release_m3s, down_m3s, up_m3s
        )

    def running(self, mode: int, end: str, reservoir: int) -> list[int]:
        return self.running_in([g for g in self.system.groups if getattr(g, end) == reservoir], mode)

    def running_in(self, groups: list[Group], mode: int) -> list[int]:
        return [u for g in groups for u in g.units if self.flow_m3s[u] and self.planned_mode[u] == mode]

    def running_at(self, plant: int, mode: int) -> list[int]:
        return self.running_in([group for group in self.system.groups if group.plant == plant], mode)

    def net_mw(self) -> np.ndarray:
        """By plant."""
        return net_output_mw(self.system, np.multiply(self.planned_mode, self.power_mw))

    def surplus_m3s(self, r: int) -> float:
        """What passes downstream beyond the required flow."""
        turbined_m3s = sum(self.flow_m3s[unit] for unit in self.running(Mode.GENERATING, "upper", r))
        return (
            turbined_m3s
            + self.release_m3s[r]
            + self.water.spill_m3s[r]
            - self.actual.required_m3s[self.step, r]
        )

    def lower_gate(self, r: int, by_m3s: float) -> bool:
        by_m3s = min(by_m3s, self.release_m3s[r])
        if by_m3s <= self.rounding_m3s:
            return False
        self.release_m3s[r] -= by_m3s
        return True

    def lower_turbines(self, r: int, units: list[int], by_m3s: float) -> bool:
        """As far as the required flow allows. The gate can stand in for a unit that stops."""
        surplus_m3s = self.surplus_m3s(r)
        spare_m3s = surplus_m3s + self.system.reservoirs[r].release_max_m3s - self.release_m3s[r]
        return self.lower_units(units, min(by_m3s, surplus_m3s), spare_m3s)

    def lower_units(self, units: list[int], by_m3s: float, spare_m3s: float = math.inf) -> bool:
        """Unload the units if that is enough; else stop, of those that can be spared, the longest running."""
        if not units or by_m3s <= self.rounding_m3s:
            return False
        room_m3s = {unit: self.flow_m3s[unit] - self._curves(unit)[0].flow_m3s[0] for unit in units}
        spared = [unit for unit in units if self.flow_m3s[unit] <= spare_m3s + self.rounding_m3s]
        if spared and sum(room_m3s.values()) < by_m3s:
            self._stop_one_of(spared)
            return True
        for unit in sorted(units, key=room_m3s.__getitem__, reverse=True):
            curves = self._curves(unit)
            power_mw = power_within(curves, max(curves[0].flow_m3s[0], self.flow_m3s[unit] - by_m3s))
            # Dropping through a rough zone saves more water than was asked for.
            saved_m3s = self.flow_m3s[unit] - nearest_point(curves, power_mw)[1]
            if 0 < saved_m3s <= spare_m3s + self.rounding_m3s and room_m3s[unit] > self.rounding_m3s:
                self._ask(unit, power_mw)
                return True
        return False

    def lower_power(self, units: list[int], by_mw: float, tolerance_mw: float) -> bool:
        """Unload the units, or stop one if that would leave more than the tolerance to do."""
        room_mw = {unit: self.power_mw[unit] - self._curves(unit)[0].power_mw[0] for unit in units}
        if units and sum(room_mw.values()) < by_mw - tolerance_mw:
            self._stop_one_of(units)
            return True
        unit = max(units, key=room_mw.__getitem__, default=None)
        if unit is None or room_mw[unit] <= ROUNDING_MW:
            return False
        self._ask(unit, self.power_mw[unit] - min(by_mw, room_mw[unit]))
        return True

    def raise_power(self, turbines: list[int], by_mw: float) -> None:
        """Each takes a share in proportion to its headroom, as far as that goes."""
        room_mw = [headroom_mw(self._curves(u), Mode.GENERATING, self.power_mw[u])[0] for u in turbines]
        share = by_mw / max(sum(room_mw), by_mw)
        for unit, own_mw in zip(turbines, room_mw, strict=True):
            self.asked_mw[unit] = max(self.asked_mw[unit], self.power_mw[unit] + share * own_mw)

    def _stop_one_of(self, units: list[int]) -> None:
        """One that has not started yet, or else the longest running."""
        was = self.state.units
        self._ask(max(units, key=lambda u: was[u].hours_in_mode if was[u].mode else math.inf), 0.0)

    def step_down(self, group: int) -> bool:
        """Take one unit a tenth of its range down, or off, until the volumes leave the edge."""
        units = [unit for unit in self.system.groups[group].units if self.asked_mw[unit]]
        if not units:
            return False
        unit, power_mw = units[-1], self.power_mw[units[-1]]
        curve = curve_for(self._curves(unit), power_mw) if power_mw else None
        lower_mw = power_mw - (curve.power_mw[-1] - curve.power_mw[0]) / 10 if curve else 0.0
        self._ask(unit, lower_mw if curve and curve.power_mw[0] <= lower_mw < power_mw else 0.0)
        return True

    def _ask(self, unit: int, power_mw: float) -> None:
        self.asked_mw[unit] = power_mw if power_mw < self.asked_mw[unit] else 0.0
        if not self.asked_mw[unit]:
            self.gates_raised.clear()

    def _allowed_mw(self, unit: int) -> float:
        """A unit that gives a little less only because its continuous head is lower is not curtailed."""
        follows_head = self.system.unit_groups[unit].has_continuous_head and self.power_mw[unit] > 0
        return self.asked_mw[unit] if follows_head else self.power_mw[unit]

    def _heads_to_report_m(self) -> list[float]:
        heads_m = [group.levels[z].head_m for group, z in zip(self.system.groups, self.level, strict=True)]
        if not self.system.has_continuous_head:
            return heads_m
        is_continuous = [group.has_continuous_head for group in self.system.groups]
        return np.where(
            is_continuous, gross_heads_m(self.system, np.array(self.water.volume_hm3)), heads_m
        ).tolist()

    def _unit_after(self, unit: int, mode: int) -> UnitState:
        plant = self.system.plants[self.system.unit_groups[unit].plant]
        net_mw = mode * self.power_mw[unit] if plant.ramp_mw_per_hour else 0.0
        return self.state.units[unit].after(mode, self.actual.step_hours, net_mw)

    def outcome(self) -> Operated:
        water = self.water
        modes = [mode if mw else Mode.OFF for mode, mw in zip(self.planned_mode, self.power_mw, strict=True)]
        units = tuple(self._unit_after(unit, mode) for unit, mode in enumerate(modes))
        cut_short = self.schedule.cut_short[self.step].tolist()
        curtailed = [
            self._allowed_mw(unit) < self.planned_mw[unit] - 1e-6
            or bool(cut_short[unit] and was.mode not in (0, modes[unit]))
            for unit, was in enumerate(self.state.units)
        ]
        return Operated(
            State(water.volume_hm3, water.transit_hm3, units),
            self.power_mw,
            self.flow_m3s,
            curtailed,
            self._heads_to_report_m(),
            [self._curves(unit) if mode else () for unit, mode in enumerate(modes)],
            self.release_m3s,
            [m3s if m3s > self.rounding_m3s else 0.0 for m3s in water.spill_m3s],
            [m3s if m3s > self.rounding_m3s else 0.0 for m3s in water.unmet_m3s],
            self.actual.grid_range(self.step) if self.actual.has_grid_limit else None,
        )
