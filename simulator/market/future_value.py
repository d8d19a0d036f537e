"""What the water left at midnight is worth to the days after it, so that a new plan can end there.

The linear programme of the bid curves is solved for those days on their forecast, from several volumes.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from simulator.hydro.curves import RUNNING_MODES
from simulator.hydro.system import HM3_PER_M3S_HOUR, System
from simulator.market.curves.periods import Periods
from simulator.market.curves.power_bounds import PowerBounds
from simulator.market.curves.programme import StochasticProgramme
from simulator.market.curves.scenario_tree import ScenarioTree
from simulator.planning.position import penalty_per_mwh
from simulator.planning.schedule import Schedule
from simulator.planning.solver.problem import Problem
from simulator.planning.solver.simplex import solve_relaxation
from simulator.planning.terminal import Terminal, WaterValue
from simulator.planning.window import Window
from simulator.scenario.conditions import Conditions

SEGMENTS_EACH_WAY = 5
SMALLEST_GAIN = 1e-3
"""In m³/s·h. Over less, a difference in profit would be the solver's rounding."""
USED_SHARE = 0.9
"""Of the change in volume that the later days could make up for. Whole units manage less than fractions."""


@dataclass(frozen=True, eq=False)
class FutureValue:
    """A gain, here, is water in store at midnight beyond the plan's, in m³/s·h."""

    window: Window
    """From midnight on."""
    schedule: Schedule
    """As planned for that window."""
    midnight_hm3: np.ndarray
    """By reservoir, the volume from which that schedule starts."""
    sold_steps: int = 0
    """How many of the schedule's first steps have been sold."""
    tradable_mw: float = 0.0
    """How far a plant can still move from what it has sold for them."""

    @classmethod
    def of_look_ahead(cls, window: Window, schedule: Schedule, day_steps: int) -> "FutureValue":
        """Of the days after the first, in a window that has been planned."""
        hours = day_steps * window.forecast.step_hours
        # Of the state only the repairs matter, since the volumes are taken from the schedule.
        units = tuple(unit.after(unit.mode, hours) for unit in window.state.units)
        state = replace(window.state, units=units)
        look_ahead = Window(window.system, state, window.forecast[day_steps:], window.terminal)
        return cls(look_ahead, schedule[day_steps:], schedule.volume_hm3[day_steps - 1])

    @cached_property
    def terminal(self) -> Terminal:
        """Each storage is valued apart, with the others at their planned volumes."""
        system = self.window.system
        programme = self._programme()
        gain_columns = programme.opening_gains()
        problem = programme.lp.problem()
        value = {}
        for reservoir, column in zip(system.storages, gain_columns, strict=True):
            alone = problem.zero_at(gain_columns[gain_columns != column])
            value[system.reservoirs[reservoir].name] = self._water_value(alone, np.array(column), reservoir)
        return Terminal(value=value)

    def _programme(self) -> StochasticProgramme:
        """With the forecast as its one scenario."""
        periods = Periods.hourly(self.window.forecast)
        price = periods.mean(self.window.forecast.price)
        tree = ScenarioTree.of(periods, price[:, None])
        bounds = PowerBounds.of(self.window, self.schedule, periods)
        sold_periods = int((periods.firsts < self.sold_steps).sum())
        programme = StochasticProgramme(self.window, self.schedule, tree, bounds, sold_periods)
        programme.limit_trade(self.tradable_mw)
        return programme

    def _water_value(self, problem: Problem, gain_column: np.ndarray, reservoir: int) -> WaterValue:
        """The slopes of the profit between some gains."""
        least, most = self._gain_range(problem, gain_column, reservoir)
        shares = np.linspace(0.0, 1.0, SEGMENTS_EACH_WAY + 1)[1:]
        gains = np.r_[least * shares, 0.0, most * shares]
        gains[np.abs(gains) < SMALLEST_GAIN] = 0.0
        gains_hm3, profits = [], []
        for gain in np.unique(gains):
            if solution := solve_relaxation(problem.within(gain_column, gain, gain)):
                gains_hm3.append(gain * HM3_PER_M3S_HOUR)
                profits.append(solution.objective)
        slopes_per_hm3 = np.diff(profits) / np.diff(gains_hm3)

        # Beyond what the later days can make up for, water is dearer or more harmful than any price.
        dear_per_hm3 = reserved_water_per_mwh(self.window.forecast) * mwh_per_hm3(
            self.window.system, reservoir
        )
        when_lacking = np.max(slopes_per_hm3, initial=dear_per_hm3)
        when_in_excess = np.min(slopes_per_hm3, initial=-dear_per_hm3)
        volumes_hm3 = [-np.inf, *(self.midnight_hm3[reservoir] + np.array(gains_hm3))]
        values_per_hm3 = [when_lacking, *slopes_per_hm3, when_in_excess][: len(volumes_hm3)]
        # The solver's rounding must not make the value rise.
        return WaterValue(volumes_hm3, np.minimum.accumulate(values_per_hm3).tolist())

    def _gain_range(self, problem: Problem, gain_column: np.ndarray, reservoir: int) -> tuple[float, float]:
        """The least and the greatest gain that a day can bring and the later days can take."""
        system = self.window.system
        limits = system.reservoirs[reservoir]
        a_days_flow = 24 * (limits.release_max_m3s + _unit_flows_m3s(system, reservoir))
        to_limits_hm3 = np.array([limits.min_hm3, limits.max_hm3]) - self.midnight_hm3[reservoir]
        possible = np.clip(to_limits_hm3 / HM3_PER_M3S_HOUR, [-a_days_flow, 0.0], [0.0, a_days_flow])
        problem = problem.within(gain_column, *possible)
        ends = []
        for direction, furthest in zip((-1.0, 1.0), possible, strict=True):
            solution = solve_relaxation(replace(problem, profit=direction * problem.mask(gain_column)))
            reached = float(solution.x[gain_column]) if solution else 0.0
            is_held_back = abs(reached - furthest) >= SMALLEST_GAIN
            ends.append(USED_SHARE * reached if is_held_back else reached)
        return ends[0], ends[1]


def reserved_water_per_mwh(forecast: Conditions) -> float:
    """A worth above any price but below the penalty on imbalance, so that only a sale draws on the water."""
    return penalty_per_mwh(forecast) / 2


def _unit_flows_m3s(system: System, reservoir: int) -> float:
    """The most that all the units at a reservoir can move."""
    joined = [group for group in system.groups if reservoir in (group.upper, group.lower, group.discharge_to)]
    return sum(len(group.units) * max(map(group.max_flow_m3s, RUNNING_MODES)) for group in joined)


def mwh_per_hm3(system: System, reservoir: int) -> float:
    """What the turbines that draw on a reservoir make of its water; the least, if groups differ."""
    drawing = [group for group in system.groups if group.upper == reservoir]
    m3s_per_mw = max((group.least_m3s_per_mw for group in drawing), default=0.0)
    return 1 / (m3s_per_mw * HM3_PER_M3S_HOUR) if m3s_per_mw else 0.0
