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
CURTAILED_FROM_MW = 1e-6
"""A unit that is further than this below its plan counts as curtailed."""
HEAD_TOLERANCE_M = 1e-7
MOST_HEAD_PASSES = 50
STEPS_PER_CURVE = 10
"""In so many steps `step_down` crosses a curve's range of power."""


@dataclass(frozen=True)
class OperatedStep:
    state: State
    """At the end of the step."""
    power_mw: list[float]
    """By unit, like the next two. It is positive in either mode."""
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

    @property
    def modes(self) -> list[int]:
        return [unit.mode for unit in self.state.units]


class SetPoints:
    """The power asked of each unit and the flow asked of each gate. They start as planned.

    `settle_heads` works out what follows from them: `power_mw`, `flow_m3s` and `water`.
    A method that may change a set point returns whether it did.
    """

    water: Balance

    def __init__(
        self, system: System, state: State, actual: Conditions, schedule: Schedule, step: int
    ) -> None:
        self.system = system
        self.state = state
        self.actual = actual
        self.schedule = schedule
        self.step = step
        self.hm3_per_m3s = HM3_PER_M3S_HOUR * actual.step_hours
        self.rounding_m3s = TOLERANCE_HM3 / 10 / self.hm3_per_m3s

        # Plain lists from here on: for a handful of numbers they are much faster than arrays.
        inflow_m3s = actual.inflow_m3s[step]
        taken_m3s = actual.outflow_m3s[step] + actual.evaporation_m3s[step]
        self.net_inflow_m3s = (inflow_m3s - taken_m3s).tolist()
        self.withdrawal_m3s = (taken_m3s + np.maximum(-inflow_m3s, 0.0)).tolist()
        self.planned_mode = schedule.mode[step].tolist()
        self.planned_mw = schedule.power_mw[step].tolist()

        self.asked_mw = [mw if self._may_run(unit) else 0.0 for unit, mw in enumerate(self.planned_mw)]
        self.release_m3s = schedule.release_m3s[step].tolist()
        self.gates_raised: set[int] = set()

        self.power_mw = [0.0] * len(self.asked_mw)
        self.flow_m3s = [0.0] * len(self.asked_mw)
        self.level = schedule.level[step].tolist()
        self.head_m: list[float] = schedule.head_m[step].tolist()
        self._curves_by_head: dict[tuple[int, int, float], tuple[Curve, ...]] = {}

    def _may_run(self, unit: int) -> bool:
        """A unit with minimum times that had to stop waits for its next planned start, which keeps them."""
        before, mode = self.state.units[unit], self.planned_mode[unit]
        if before.repair_hours > 0:
            return False
        was_planned_so = self.step > 0 and self.schedule.mode[self.step - 1, unit] == mode
        would_resume = was_planned_so and before.mode != mode
        return not (would_resume and self.system.unit_groups[unit].has_minimum_times)

    # What follows from the set points

    def settle_heads(self) -> list[int]:
        """Flows depend on the head, and the head on the flows. Returns the groups for which none agrees.

        Head levels are tried until (13) gives back those that were assumed, or the trials go round.
        """
        tried: list[list[int]] = []
        self.level = self.schedule.level[self.step].tolist()
        while True:
            unsettled_groups = self._settle_continuous_heads()
            reached = self._levels_reached()
            if reached == self.level:
                return unsettled_groups
            tried.append(self.level)
            if reached in tried:
                levels_by_group = zip(*tried, strict=True)
                return [group for group, levels in enumerate(levels_by_group) if len(set(levels)) > 1]
            self.level = reached

    def _levels_reached(self) -> list[int]:
        return [
            level if group.has_continuous_head else group.level_at(self.water.volume_hm3, preferred=level)
            for group, level in zip(self.system.groups, self.level, strict=True)
        ]

    def _settle_continuous_heads(self) -> list[int]:
        """A step's flow moves the heads so little that repeating converges."""
        running_groups = [
            index
            for index, group in enumerate(self.system.groups)
            if group.has_continuous_head and any(self.asked_mw[unit] for unit in group.units)
        ]
        unsettled: list[int] = []
        for _ in range(MOST_HEAD_PASSES):
            downward_m3s = self._move_water()
            if not running_groups:
                break
            reached_m = (self._gross_heads_m() - penstock_losses_m(self.system, downward_m3s)).tolist()
            unsettled = [
                group
                for group in running_groups
                if abs(reached_m[group] - self.head_m[group]) > HEAD_TOLERANCE_M
            ]
            if not unsettled:
                break
            self.head_m = reached_m
        return unsettled

    def _move_water(self) -> np.ndarray:
        """Run the units at the heads now assumed. Returns each group's discharge less its pumped flow."""
        group_flows_m3s = {mode: [0.0] * len(self.system.groups) for mode in Mode}
        for unit, asked_mw in enumerate(self.asked_mw):
            curves = self._curves(unit) if asked_mw else ()
            power_mw, flow_m3s = nearest_point(curves, asked_mw) if curves else (0.0, 0.0)
            self.power_mw[unit] = power_mw
            self.flow_m3s[unit] = flow_m3s
            group_flows_m3s[self.planned_mode[unit]][self.system.group_index[unit]] += flow_m3s

        discharge_m3s = group_flows_m3s[Mode.GENERATING]
        pump_flow_m3s = group_flows_m3s[Mode.PUMPING]
        self.water = balance(
            self.system,
            self.state,
            self.actual.step_hours,
            self.net_inflow_m3s,
            self.release_m3s,
            discharge_m3s,
            pump_flow_m3s,
        )
        return np.subtract(discharge_m3s, pump_flow_m3s)

    def _curves(self, unit: int) -> tuple[Curve, ...]:
        """In its planned mode, at the head now assumed. Rough zones part them."""
        index, mode = self.system.group_index[unit], self.planned_mode[unit]
        group = self.system.groups[index]
        if not group.has_continuous_head:
            return group.levels[self.level[index]].curves(mode)
        key = (index, mode, self.head_m[index])
        if key not in self._curves_by_head:
            self._curves_by_head[key] = group.curves_at(self.head_m[index], mode)
        return self._curves_by_head[key]

    def _gross_heads_m(self) -> np.ndarray:
        return gross_heads_m(self.system, np.array(self.water.volume_hm3))

    def net_mw(self) -> np.ndarray:
        """By plant: generation less pumping."""
        return net_output_mw(self.system, np.multiply(self.planned_mode, self.power_mw))

    def surplus_m3s(self, reservoir: int) -> float:
        """What passes downstream beyond the required flow."""
        turbined_m3s = sum(self.flow_m3s[unit] for unit in self.turbines_out_of(reservoir))
        passed_m3s = turbined_m3s + self.release_m3s[reservoir] + self.water.spill_m3s[reservoir]
        return passed_m3s - self.actual.required_m3s[self.step, reservoir]

    # The units that are running

    def running_in(self, groups: list[Group], mode: int) -> list[int]:
        units = (unit for group in groups for unit in group.units)
        return [unit for unit in units if self.flow_m3s[unit] and self.planned_mode[unit] == mode]

    def running_at(self, plant: int, mode: int) -> list[int]:
        groups = [group for group in self.system.groups if group.plant == plant]
        return self.running_in(groups, mode)

    def turbines_out_of(self, reservoir: int) -> list[int]:
        groups = [group for group in self.system.groups if group.upper == reservoir]
        return self.running_in(groups, Mode.GENERATING)

    def pumps_into(self, reservoir: int) -> list[int]:
        groups = [group for group in self.system.groups if group.upper == reservoir]
        return self.running_in(groups, Mode.PUMPING)

    def pumps_out_of(self, reservoir: int) -> list[int]:
        groups = [group for group in self.system.groups if group.lower == reservoir]
        return self.running_in(groups, Mode.PUMPING)

    # The ways to change a set point

    def lower_gate(self, reservoir: int, by_m3s: float) -> bool:
        by_m3s = min(by_m3s, self.release_m3s[reservoir])
        if by_m3s <= self.rounding_m3s:
            return False
        self.release_m3s[reservoir] -= by_m3s
        return True

    def lower_turbines(self, reservoir: int, turbines: list[int], by_m3s: float) -> bool:
        """As far as the reservoir's required flow allows. Its gate can stand in for a unit that stops."""
        surplus_m3s = self.surplus_m3s(reservoir)
        capacity_m3s = self.system.reservoirs[reservoir].release_max_m3s
        spare_m3s = surplus_m3s + capacity_m3s - self.release_m3s[reservoir]
        return self.lower_flow(turbines, min(by_m3s, surplus_m3s), spare_m3s)

    def lower_flow(self, units: list[int], by_m3s: float, spare_m3s: float = math.inf) -> bool:
        """Unload a unit, or stop one if unloading them all would not do. None loses over `spare_m3s`."""
        if not units or by_m3s <= self.rounding_m3s:
            return False
        most_saved_m3s = spare_m3s + self.rounding_m3s
        least_m3s = {unit: self._curves(unit)[0].flow_m3s[0] for unit in units}
        room_m3s = {unit: self.flow_m3s[unit] - least_m3s[unit] for unit in units}
        stoppable = [unit for unit in units if self.flow_m3s[unit] <= most_saved_m3s]
        if stoppable and sum(room_m3s.values()) < by_m3s:
            self._stop_one_of(stoppable)
            return True

        for unit in sorted(units, key=lambda unit: room_m3s[unit], reverse=True):
            curves = self._curves(unit)
            wanted_m3s = max(least_m3s[unit], self.flow_m3s[unit] - by_m3s)
            power_mw = power_within(curves, wanted_m3s)
            # Dropping through a rough zone saves more water than was asked for.
            _, reached_m3s = nearest_point(curves, power_mw)
            saved_m3s = self.flow_m3s[unit] - reached_m3s
            if 0 < saved_m3s <= most_saved_m3s and room_m3s[unit] > self.rounding_m3s:
                self._lower_to(unit, power_mw)
                return True
        return False

    def lower_power(self, units: list[int], by_mw: float, tolerance_mw: float) -> bool:
        """Unload a unit, or stop one if unloading them all would leave more than the tolerance to do."""
        if not units:
            return False
        room_mw = {unit: self.power_mw[unit] - self._curves(unit)[0].power_mw[0] for unit in units}
        if sum(room_mw.values()) < by_mw - tolerance_mw:
            self._stop_one_of(units)
            return True
        unit = max(units, key=lambda unit: room_mw[unit])
        if room_mw[unit] <= ROUNDING_MW:
            return False
        self._lower_to(unit, self.power_mw[unit] - min(by_mw, room_mw[unit]))
        return True

    def raise_power(self, turbines: list[int], by_mw: float) -> None:
        """Each takes a share in proportion to its headroom, as far as that goes."""
        room_mw = {}
        for unit in turbines:
            room_mw[unit], _ = headroom_mw(self._curves(unit), Mode.GENERATING, self.power_mw[unit])
        used_share = by_mw / max(sum(room_mw.values()), by_mw)
        for unit in turbines:
            raised_mw = self.power_mw[unit] + used_share * room_mw[unit]
            self.asked_mw[unit] = max(self.asked_mw[unit], raised_mw)

    def step_down(self, group: int) -> bool:
        """Take the group's last unit a step down its curve, or off, so that its head can settle."""
        units = [unit for unit in self.system.groups[group].units if self.asked_mw[unit]]
        if not units:
            return False
        unit = units[-1]
        power_mw = self.power_mw[unit]
        next_mw = 0.0
        if power_mw and (curve := curve_for(self._curves(unit), power_mw)):
            least_mw, most_mw = curve.power_mw[0], curve.power_mw[-1]
            stepped_mw = power_mw - (most_mw - least_mw) / STEPS_PER_CURVE
            if least_mw <= stepped_mw < power_mw:
                next_mw = stepped_mw
        self._lower_to(unit, next_mw)
        return True

    def _stop_one_of(self, units: list[int]) -> None:
        """One that has not started yet, or else the longest running, which best keeps minimum up times."""

        def hours_running(unit: int) -> float:
            before = self.state.units[unit]
            return math.inf if before.mode == Mode.OFF else before.hours_in_mode

        self._lower_to(max(units, key=hours_running), 0.0)

    def _lower_to(self, unit: int, power_mw: float) -> None:
        """A unit that cannot go lower stops, so that every change is progress."""
        self.asked_mw[unit] = power_mw if power_mw < self.asked_mw[unit] else 0.0
        if not self.asked_mw[unit]:
            # A gate may now have to make up for the unit's flow.
            self.gates_raised.clear()

    # The step as it was operated

    def outcome(self) -> OperatedStep:
        planned = zip(self.planned_mode, self.power_mw, strict=True)
        modes = [mode if power_mw else Mode.OFF for mode, power_mw in planned]
        units = tuple(self._unit_after(unit, mode) for unit, mode in enumerate(modes))
        return OperatedStep(
            state=State(self.water.volume_hm3, self.water.transit_hm3, units),
            power_mw=self.power_mw,
            flow_m3s=self.flow_m3s,
            curtailed=[self._is_curtailed(unit, mode) for unit, mode in enumerate(modes)],
            head_m=self._reported_heads_m(),
            curves=[self._curves(unit) if mode else () for unit, mode in enumerate(modes)],
            release_m3s=self.release_m3s,
            spill_m3s=self._without_rounding(self.water.spill_m3s),
            unmet_withdrawal_m3s=self._without_rounding(self.water.unmet_m3s),
            grid=self.actual.grid_range(self.step) if self.actual.has_grid_limit else None,
        )

    def _unit_after(self, unit: int, mode: int) -> UnitState:
        plant = self.system.plants[self.system.unit_groups[unit].plant]
        net_mw = mode * self.power_mw[unit] if plant.ramp_mw_per_hour else 0.0
        return self.state.units[unit].after(mode, self.actual.step_hours, net_mw)

    def _is_curtailed(self, unit: int, mode: int) -> bool:
        """Whether it was held below its plan, or its run ended before its minimum up time."""
        # A unit that gives a little less only because its continuous head is lower is not curtailed.
        follows_head = self.system.unit_groups[unit].has_continuous_head and self.power_mw[unit] > 0
        allowed_mw = self.asked_mw[unit] if follows_head else self.power_mw[unit]
        if allowed_mw < self.planned_mw[unit] - CURTAILED_FROM_MW:
            return True
        has_stopped = self.state.units[unit].mode not in (Mode.OFF, mode)
        return has_stopped and bool(self.schedule.cut_short[self.step, unit])

    def _reported_heads_m(self) -> list[float]:
        groups = self.system.groups
        level_heads_m = [group.levels[level].head_m for group, level in zip(groups, self.level, strict=True)]
        if not self.system.has_continuous_head:
            return level_heads_m
        is_continuous = [group.has_continuous_head for group in groups]
        return np.where(is_continuous, self._gross_heads_m(), level_heads_m).tolist()

    def _without_rounding(self, flows_m3s: tuple[float, ...]) -> list[float]:
        return [flow_m3s if flow_m3s > self.rounding_m3s else 0.0 for flow_m3s in flows_m3s]
