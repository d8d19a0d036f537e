"""Units that can never run, each with its cause. Such a scenario is valid, but would earn nothing in silence.

Every test here errs towards running: a unit that is not named may still be of little use.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from simulator.hydro.basins import basins
from simulator.hydro.curves import RUNNING_MODES, Mode
from simulator.hydro.network import Passage, Waterway, waterways
from simulator.hydro.system import HM3_PER_M3S_HOUR, TOLERANCE_HM3, Group, System, whole_steps
from simulator.scenario.conditions import Conditions

SHORTER_STEPS_MINUTES = (30, 15)
VERBS = {Mode.GENERATING: "generate", Mode.PUMPING: "pump"}


def idle_units(system: System, actual: Conditions) -> Iterator[tuple[str, str, str]]:
    """(plant, group, why it cannot run and what to change), given the conditions of the study's steps."""
    for basin in basins(system):
        conditions = actual.within(basin)
        for group in basin.system.groups:
            plant = basin.system.plants[group.plant].name
            if not conditions.available[:, group.units].any():
                yield plant, group.name, "can never run, because its maintenance covers the whole study"
                continue
            for mode in filter(group.all_curves, RUNNING_MODES):
                run = _ShortestRun(basin.system, conditions, group, mode)
                if cause := run.lack_of_water() or run.lack_of_volume() or run.output_limit():
                    yield plant, group.name, f"can never {VERBS[mode]}, because {cause}"


@dataclass(frozen=True)
class _ShortestRun:
    """One unit at its least load, for one step or its minimum up time. A cause is "" unless it holds."""

    system: System
    actual: Conditions
    group: Group
    mode: Mode

    @property
    def flow_m3s(self) -> float:
        return min(curve.flow_m3s[0] for curve in self.group.all_curves(self.mode))

    def hours_at(self, step_hours: float) -> float:
        return step_hours * max(1, whole_steps(self.group.min_up_hours, step_hours))

    def lack_of_water(self) -> str:
        pumps_from_river = any(g.lower is None and g.all_curves(Mode.PUMPING) for g in self.system.groups)
        if pumps_from_river or self.actual.inflow_m3s.max() > 0:
            return ""
        if any(lake.initial_hm3 > lake.min_hm3 + TOLERANCE_HM3 for lake in self.system.reservoirs):
            return ""
        return "its reservoirs open at min_hm3 and have no inflow. Raise an initial_hm3"

    def lack_of_volume(self) -> str:
        """The lake that it draws on must hold the run's water, and the one that a pump fills must too."""
        source = self.group.source(self.mode)
        if source is not None:
            cause = self._too_small(source, self.flow_m3s - self._most_arriving_m3s(source))
            if cause:
                return cause
        if self.mode == Mode.PUMPING:
            upper = self.group.upper
            return self._too_small(upper, self.flow_m3s - self._most_leaving_m3s(upper))
        return ""

    def _too_small(self, r: int, net_m3s: float) -> str:
        """`net_m3s` is the least pace at which the run drains or fills the reservoir."""
        usable_hm3 = self.actual.ceiling_hm3[:, r].max() - self.actual.floor_hm3[:, r].min()
        hm3_per_hour = HM3_PER_M3S_HOUR * net_m3s
        hours = self.hours_at(self.actual.step_hours)
        if hm3_per_hour * hours <= usable_hm3 + TOLERANCE_HM3:
            return ""
        return (
            f"its shortest run, of {hours:g} h, moves {hm3_per_hour * hours:.3g} hm³, and "
            f"{self.system.reservoirs[r].name} holds only {usable_hm3:.3g} hm³ between its limits. "
            f"{self._shorter_run(usable_hm3 / hm3_per_hour)}"
        )

    def _shorter_run(self, most_hours: float) -> str:
        for minutes in SHORTER_STEPS_MINUTES:
            if self.hours_at(minutes / 60) <= most_hours:
                return f"Use a shorter step: time.step_minutes = {minutes}"
        if self.group.min_up_hours > most_hours:
            return f"Set min_up_hours and the step to {most_hours:.2g} h or less"
        return "Even time.step_minutes = 15 is too long a step; check that the volumes are in hm³"

    def _most_arriving_m3s(self, r: int) -> float:
        ways_m3s = [self._capacity_m3s(way) for way in waterways(self.system) if way.target == r]
        return max(0.0, self.actual.inflow_m3s[:, r].max()) + sum(ways_m3s)

    def _most_leaving_m3s(self, r: int) -> float:
        """Overflow does not count, since no unit pumps into one."""
        ways = [way for way in waterways(self.system) if way.source == r and way.passage != Passage.SPILLWAY]
        lost_m3s = self.actual.withdrawal_m3s[:, r] - self.actual.inflow_m3s[:, r]
        return max(0.0, lost_m3s.max()) + sum(map(self._capacity_m3s, ways))

    def _capacity_m3s(self, way: Waterway) -> float:
        """The most that can pass while this unit runs."""
        if way.passage is Passage.GATE:
            return self.system.reservoirs[way.owner].release_max_m3s
        if way.passage is Passage.SPILLWAY:
            return self._most_overflow_m3s(way.owner)
        other = self.system.groups[way.owner]
        mode = Mode.GENERATING if way.passage is Passage.TURBINE else Mode.PUMPING
        is_excluded = other.plant == self.group.plant and not self.system.plants[other.plant].short_circuit
        if is_excluded and mode != self.mode and not way.travel_hours:
            return 0.0
        other_units = len(other.units) - 1 if other is self.group else len(other.units)
        return other_units * other.max_flow_m3s(mode)

    def _most_overflow_m3s(self, r: int) -> float:
        ways = [way for way in waterways(self.system) if way.target == r and way.passage != Passage.PUMP]
        return max(0.0, self.actual.inflow_m3s[:, r].max()) + sum(map(self._capacity_m3s, ways))

    def output_limit(self) -> str:
        # In a short circuit the other mode can offset the unit's power.
        if self.system.plants[self.group.plant].short_circuit:
            return ""
        return self._grid_limit() or self._ramp_limit()

    def _least_mw(self, groups: list[Group]) -> float:
        return min(curve.power_mw[0] for group in groups for curve in group.all_curves(self.mode))

    def _grid_limit(self) -> str:
        own_mw = self._least_mw([self.group])
        least_mw, most_mw = self.actual.grid_range()
        if self.mode == Mode.PUMPING:
            key, limit_mw = "max_pumping_mw", np.abs(least_mw[:, self.group.plant]).max()
        else:
            key, limit_mw = "max_generation_mw", most_mw[:, self.group.plant].max()
        if own_mw <= limit_mw:
            return ""
        return f"its least power is {own_mw:.4g} MW, and {key} is {limit_mw:.4g} at most. Raise that"

    def _ramp_limit(self) -> str:
        plant = self.system.plants[self.group.plant]
        # It could take over from a smaller unit of its plant.
        first_mw = self._least_mw([group for group in self.system.groups if group.plant == self.group.plant])
        step_mw = (plant.ramp_mw_per_hour or np.inf) * self.actual.step_hours
        if first_mw <= step_mw:
            return ""
        needed_mw_per_hour = np.ceil(first_mw / self.actual.step_hours)
        return (
            f"a start changes the output by {first_mw:.4g} MW, and the ramp allows {step_mw:.4g} MW "
            f"a step. Raise ramp_mw_per_hour to {needed_mw_per_hour:g}, or use a longer step"
        )
