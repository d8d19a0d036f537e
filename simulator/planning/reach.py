"""Bounds on what each step can reach. They rule out head levels and overflow before the solver starts."""

from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from simulator.hydro.curves import RUNNING_MODES, Mode
from simulator.hydro.system import whole_steps
from simulator.planning.window import Window

SLACK = 1e-6
"""In m³/s·h. It keeps rounding in these sums from cutting off a schedule that lies on a bound."""
DRY_MARGIN = 0.1
"""In m³/s·h. With a lake held within HiGHS's tolerance of empty, even standing still can look infeasible."""


@dataclass(frozen=True, eq=False)
class VolumeBounds:
    """Time is every array's first axis. Volumes are changes since the opening, in m³/s·h."""

    most_units: np.ndarray
    """By fleet and running mode."""
    lowest: np.ndarray
    highest: np.ndarray
    most_spill_m3s: np.ndarray

    @property
    def is_empty(self) -> bool:
        return bool((self.lowest > self.highest + SLACK).any())


def reach(window: Window, allows_shortfall: bool) -> VolumeBounds:
    """Without shortfalls, demand, seasonal limits and the terminal volume narrow the bounds too."""
    system, hours = window.system, window.forecast.step_hours
    most_units = _most_units(window, allows_shortfall)
    most_m3s, least_m3s = _net_flow_range(window, most_units, allows_shortfall)
    lowest, highest, most_spill_m3s = (np.zeros_like(most_m3s) for _ in range(3))
    for index in system.spill_order:
        empty, full = float(window.empty[index]), float(window.full[index])
        low = high = 0.0
        for step, (least, most) in enumerate(
            zip(least_m3s[:, index].tolist(), most_m3s[:, index].tolist(), strict=True)
        ):
            low, high = low + hours * least, high + hours * most
            most_spill_m3s[step, index] = max(0.0, high - full) / hours
            lowest[step, index] = low = min(max(low, empty), full)
            highest[step, index] = high = min(max(high, empty), full)
        reservoir = system.reservoirs[index]
        if reservoir.spill_to is not None:
            most_m3s[:, reservoir.spill_to] += _arriving(most_spill_m3s[:, index], reservoir.travel_hours)
    if allows_shortfall:
        highest = np.minimum(highest, window.empty + _most_in_store(window)[:, None] + DRY_MARGIN)
    else:
        lowest = np.maximum(lowest, window.change_to(window.forecast.floor_hm3))
        highest = np.minimum(highest, window.change_to(window.forecast.ceiling_hm3))
        lowest[-1] = np.maximum(lowest[-1], window.target)
        for step in range(len(lowest) - 1, 0, -1):
            lowest[step - 1] = np.maximum(lowest[step - 1], lowest[step] - hours * most_m3s[step])
        highest = np.minimum(highest, _left_by_the_others(window, lowest))
    most_spill_m3s[highest < window.full - SLACK] = 0.0
    return VolumeBounds(most_units, lowest, highest, most_spill_m3s)


def _most_units(window: Window, allows_shortfall: bool) -> np.ndarray:
    system, hours = window.system, window.forecast.step_hours
    most = np.zeros((len(window.forecast), len(window.fleets), len(RUNNING_MODES)))
    for index, fleet in enumerate(window.fleets):
        plant = system.groups[fleet.group].plant
        most[:, index] = window.available[:, fleet.units].sum(axis=1, keepdims=True)
        for side, mode in enumerate(RUNNING_MODES):
            idle_hours = min(window.state.units[unit].hours_since(-mode) for unit in system.units_of(plant))
            most[: whole_steps(system.plants[plant].changeover_hours - idle_hours, hours), index, side] = 0
            if mode == Mode.PUMPING and not allows_shortfall:
                most[window.forecast.demand_mw[:, plant] > 0, index, side] = 0
    return most


def _net_flow_range(
    window: Window, most_units: np.ndarray, allows_shortfall: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The most and the least that can flow into each reservoir, net, before any overflow."""
    system = window.system
    most_m3s, least_m3s = window.net_inflow_m3s.copy(), window.net_inflow_m3s.copy()
    for index, fleet in enumerate(window.fleets):
        group = system.groups[fleet.group]
        down_m3s, up_m3s = (most_units[:, index] * [group.max_flow_m3s(mode) for mode in RUNNING_MODES]).T
        least_m3s[:, group.upper] -= down_m3s
        most_m3s[:, group.upper] += up_m3s
        if group.lower is not None:
            least_m3s[:, group.lower] -= up_m3s
        if group.discharge_to is not None:
            most_m3s[:, group.discharge_to] += _arriving(down_m3s, group.travel_hours)
    for index, reservoir in enumerate(system.reservoirs):
        least_m3s[:, index] -= reservoir.release_max_m3s
        if reservoir.release_to is not None:
            most_m3s[:, reservoir.release_to] += reservoir.release_max_m3s
    for plant in range(0 if allows_shortfall else len(system.plants)):
        groups = [group for group in system.groups if group.plant == plant]
        if len({group.upper for group in groups}) == 1:
            least_m3s_per_mw = min(group.least_m3s_per_mw for group in groups)
            most_m3s[:, groups[0].upper] -= window.forecast.demand_mw[:, plant] * least_m3s_per_mw
    return most_m3s, least_m3s


def _arriving(most_leaving_m3s: np.ndarray, travel_hours: float) -> np.ndarray:
    return np.maximum.accumulate(most_leaving_m3s) if travel_hours else most_leaving_m3s


def _most_gained_m3s(window: Window) -> np.ndarray:
    """What the whole basin can gain in each step, if every withdrawal is met."""
    groups = window.system.groups
    from_river_m3s = sum(len(g.units) * g.max_flow_m3s(Mode.PUMPING) for g in groups if g.lower is None)
    return window.net_inflow_m3s.sum(axis=1) + from_river_m3s


def _left_by_the_others(window: Window, lowest: np.ndarray) -> np.ndarray:
    """No reservoir can hold more than all the basin's water less what the others must hold."""
    total = np.cumsum(_most_gained_m3s(window)) * window.forecast.step_hours
    return (total - lowest.sum(axis=1))[:, None] + lowest + SLACK


def _most_in_store(window: Window) -> np.ndarray:
    """The basin's water above its minimum volumes, where withdrawals may fall short.

    Unless it is all on its way between them, any such water is in a reservoir that meets its withdrawal.
    """
    system, withdrawal_m3s = window.system, window.forecast.withdrawal_m3s
    travels = any(g.travel_hours for g in system.groups) or any(r.travel_hours for r in system.reservoirs)
    unmet_m3s = withdrawal_m3s.sum(axis=1) - (0.0 if travels else withdrawal_m3s.min(axis=1))
    gains = (_most_gained_m3s(window) + unmet_m3s) * window.forecast.step_hours
    stores = accumulate(
        gains.tolist(), lambda store, gain: max(0.0, store + gain), initial=-window.empty.sum()
    )
    return np.array(list(stores)[1:])
