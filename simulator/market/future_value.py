"""What the water left at midnight is worth to the days after it, so that a new plan can end there.

The linear programme of the bid curves is solved for those days on their forecast, from several volumes.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from simulator.hydro.curves import RUNNING_MODES
from simulator.hydro.system import HM3_PER_M3S_HOUR, System
from simulator.market.curves.power_bounds import PowerBounds
from simulator.market.curves.programme import StochasticProgramme
from simulator.market.curves.scenario_tree import Periods, ScenarioTree
from simulator.planning.position import penalty_per_mwh
from simulator.planning.schedule import Schedule
from simulator.planning.solver.problem import Problem
from simulator.planning.solver.simplex import solve_relaxation
from simulator.planning.terminal import Terminal, WaterValue
from simulator.planning.window import Window

SEGMENTS_EACH_WAY = 5
SMALLEST_GAIN = 1e-3
"""In m³/s·h. Over less, a difference in profit would be the solver's rounding."""
USED_SHARE = 0.9
"""Of the change in volume that the later days could make up for. Whole units manage less than fractions."""


@dataclass(frozen=True, eq=False)
class FutureValue:
    window: Window
    """From midnight on."""
    schedule: Schedule
    """As planned for them."""
    midnight_hm3: np.ndarray
    """By reservoir, the volume from which that schedule starts."""
    sold_steps: int = 0
    tradable_mw: float = 0.0
    """How far a plant can still move from what it has sold for the first steps."""

    @classmethod
    def after(cls, window: Window, schedule: Schedule, day_steps: int) -> "FutureValue":
        """The look-ahead of a window that has been planned."""
        hours = day_steps * window.forecast.step_hours
        # Of the state only the repairs matter, since the volumes are taken from the schedule.
        state = replace(
            window.state, units=tuple(unit.after(unit.mode, hours) for unit in window.state.units)
        )
        later = Window(window.system, state, window.forecast[day_steps:], window.terminal)
        return cls(later, schedule[day_steps:], schedule.volume_hm3[day_steps - 1])

    @cached_property
    def terminal(self) -> Terminal:
        """Each storage is valued apart, with the others at their planned volumes."""
        window, system = self.window, self.window.system
        periods = Periods.hourly(window.forecast)
        tree = ScenarioTree.of(periods, periods.mean(window.forecast.price)[:, None])
        bounds = PowerBounds.of(window, self.schedule, periods)
        programme = StochasticProgramme(
            window, self.schedule, tree, bounds, int((periods.firsts < self.sold_steps).sum())
        )
        programme.limit_trade(self.tradable_mw)
        gains = programme.opening_gains()
        problem = programme.lp.problem()
        value = {}
        for reservoir, gain in zip(system.storages, gains, strict=True):
            alone = problem.zero_at(gains[gains != gain])
            value[system.reservoirs[reservoir].name] = self._water_value(alone, gain, reservoir)
        return Terminal(value=value)

    def _water_value(self, problem: Problem, gain: int, reservoir: int) -> WaterValue:
        """Beyond what the later days can make up for, water is dearer or more harmful than any price."""
        least, most = self._reach(problem, gain, reservoir)
        shares = np.linspace(0.0, 1.0, SEGMENTS_EACH_WAY + 1)[1:]
        gains = np.r_[least * shares[::-1], 0.0, most * shares]
        gains = np.unique(np.where(np.abs(gains) < SMALLEST_GAIN, 0.0, gains))
        solutions = [solve_relaxation(problem.within(np.array(gain), each, each)) for each in gains]
        gains = gains[[solution is not None for solution in solutions]]
        profits = [solution.objective for solution in solutions if solution]

        gains_hm3 = gains * HM3_PER_M3S_HOUR
        per_hm3 = np.diff(profits) / np.diff(gains_hm3)
        dear_per_hm3 = penalty_per_mwh(self.window.forecast) / 2 * mwh_per_hm3(self.window.system, reservoir)
        values = [np.max(per_hm3, initial=dear_per_hm3), *per_hm3, np.min(per_hm3, initial=-dear_per_hm3)]
        volumes_hm3 = [-np.inf, *(self.midnight_hm3[reservoir] + gains_hm3)]
        return WaterValue(volumes_hm3, np.minimum.accumulate(values[: len(volumes_hm3)]).tolist())

    def _reach(self, problem: Problem, gain: int, reservoir: int) -> tuple[float, float]:
        """The least and the greatest gain, in m³/s·h, that a day can bring and the later days can take."""
        system = self.window.system
        limits = system.reservoirs[reservoir]
        a_days_flow = 24 * (limits.release_max_m3s + _unit_flows_m3s(system, reservoir))
        room = (np.array([limits.min_hm3, limits.max_hm3]) - self.midnight_hm3[reservoir]) / HM3_PER_M3S_HOUR
        possible = np.clip(room, [-a_days_flow, 0.0], [0.0, a_days_flow])
        problem = problem.within(np.array(gain), *possible)
        ends = []
        for direction, furthest in zip((-1.0, 1.0), possible, strict=True):
            solution = solve_relaxation(replace(problem, profit=direction * problem.mask(np.array(gain))))
            reached = float(solution.x[gain]) if solution else 0.0
            ends.append(reached if abs(reached - furthest) < SMALLEST_GAIN else USED_SHARE * reached)
        return ends[0], ends[1]


def _unit_flows_m3s(system: System, reservoir: int) -> float:
    joined = [group for group in system.groups if reservoir in (group.upper, group.lower, group.discharge_to)]
    return sum(len(group.units) * max(map(group.max_flow_m3s, RUNNING_MODES)) for group in joined)


def mwh_per_hm3(system: System, reservoir: int) -> float:
    """What the turbines that draw on a reservoir make of its water; the least, if groups differ."""
    drawing = [group for group in system.groups if group.upper == reservoir]
    m3s_per_mw = max((group.least_m3s_per_mw for group in drawing), default=0.0)
    return 1 / (m3s_per_mw * HM3_PER_M3S_HOUR) if m3s_per_mw else 0.0
