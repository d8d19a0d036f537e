"""Turn the model's counts into a schedule for named units."""

from collections.abc import Mapping

import numpy as np

from simulator.hydro.curves import RUNNING_MODES, Mode
from simulator.hydro.heads import gross_heads_m, penstock_losses_m
from simulator.hydro.system import HM3_PER_M3S_HOUR
from simulator.planning.milp.formulation import WindowMilp
from simulator.planning.schedule import Schedule
from simulator.planning.window import Window

Variables = Mapping[str, np.ndarray]
Load = tuple[float, float, float]
"""One unit's power, with the least and the most of its zone, in MW."""
Loads = dict[tuple[int, int, int], list[Load]]
"""Of each running unit, by step, fleet and mode."""


def named_schedule(milp: WindowMilp, x: np.ndarray) -> Schedule:
    window, structure = milp.window, milp.structure
    solution = {name: x[columns] for name, columns in milp.columns.items()}
    schedule = Schedule.blank(window.system, structure.steps)
    schedule.volume_hm3[:] = window.opening_hm3 + solution["volume"] * HM3_PER_M3S_HOUR
    schedule.release_m3s[:] = np.maximum(solution["release"], 0.0)
    schedule.unmet_withdrawal_m3s[:] = np.maximum(solution["unmet"], 0.0)
    schedule.unmet_demand_mw[:] = np.maximum(solution["demand_short"], 0.0)
    if structure.has_required_flow:
        schedule.unmet_required_m3s[:] = solution["flow_short"]

    for group, levels in enumerate(structure.levels):
        edges_passed = solution["above"][:, structure.edge_positions(group)].round().sum(axis=1)
        schedule.level[:, group] = levels.start + edges_passed
    if window.system.has_continuous_head:
        schedule.head_m[:] = _continuous_heads_m(milp, solution, schedule.volume_hm3)

    loads = _loads(milp, solution)
    headroom_mw = np.zeros((*schedule.mode.shape, 2))
    for index, fleet in enumerate(structure.fleets):
        _name_units(window, index, loads, schedule, headroom_mw)
        if "cut_short" in solution:
            units_cut_short = solution["cut_short"][:, index].sum(axis=1, keepdims=True)
            schedule.cut_short[:, fleet.units] = units_cut_short > 0.5
    if window.system.reserves:
        _share_reserves(window, solution["reserve"], headroom_mw, schedule)
    return schedule


def _continuous_heads_m(milp: WindowMilp, solution: Variables, volume_hm3: np.ndarray) -> np.ndarray:
    structure = milp.structure
    downward_m3s = solution["count"] * milp.parameters["first_m3s"] * structure.mode_of_zone
    losses_m = penstock_losses_m(structure.system, downward_m3s @ structure.zones_by_group)
    return np.nan_to_num(gross_heads_m(structure.system, volume_hm3) - losses_m)


def _loads(milp: WindowMilp, solution: Variables) -> Loads:
    loads: Loads = {}
    counts = solution["count"].round().astype(int)
    for index, zone in enumerate(milp.structure.zones):
        count = counts[:, index]
        weights = solution["weight"][:, milp.structure.points[index]]
        if zone.operating_range:
            by_step = _equal_loads(milp, index, count, weights)
        else:
            by_step = _loads_on_curve(zone.curve.power_mw, count, weights)
        for step in np.flatnonzero(count).tolist():
            loads.setdefault((step, zone.fleet, zone.mode), []).extend(by_step[step][: count[step]])
    return loads


def _equal_loads(milp: WindowMilp, zone: int, count: np.ndarray, weights: np.ndarray) -> list[list[Load]]:
    numbers = milp.parameters
    extra_mw = (weights * numbers["extra_mw"][:, milp.structure.points[zone]]).sum(axis=1)
    power_mw = numbers["first_mw"][:, zone] + extra_mw / np.maximum(count, 1)
    by_step = np.column_stack([power_mw, numbers["least_mw"][:, zone], numbers["most_mw"][:, zone]])
    return [[load] * count.max() for load in map(tuple, by_step.tolist())]


def _loads_on_curve(points_mw: tuple[float, ...], count: np.ndarray, weights: np.ndarray) -> list[list[Load]]:
    """The first unit takes its share of each segment first, then the second, and so on."""
    units_past_segment = np.cumsum(weights[:, ::-1], axis=1)[:, ::-1]
    units_before = np.arange(count.max())[:, None]
    share_of_segment = np.clip(units_past_segment[:, None, :] - units_before, 0, 1)
    power_mw = points_mw[0] + share_of_segment @ np.diff(points_mw)
    return [[(mw, points_mw[0], points_mw[-1]) for mw in step_mw] for step_mw in power_mw.tolist()]


def _name_units(
    window: Window, fleet: int, loads: Loads, schedule: Schedule, headroom_mw: np.ndarray
) -> None:
    """Stop the unit that has run longest and start the one that has rested longest.

    That order keeps every minimum time for each unit whenever the counts keep it.
    """
    units, hours = window.fleets[fleet].units, window.forecast.step_hours
    mode_of = {unit: window.state.units[unit].mode for unit in units}
    since_hours = {unit: -window.state.units[unit].hours_in_mode for unit in units}

    def units_in(mode: int) -> list[int]:
        return [unit for unit in units if mode_of[unit] == mode]

    for step, is_available in enumerate(window.available.tolist()):
        wanted = {mode: loads.get((step, fleet, mode), []) for mode in RUNNING_MODES}
        for mode, mode_loads in wanted.items():
            newest_first = sorted(units_in(mode), key=lambda unit: (-since_hours[unit], unit))
            staying = [unit for unit in newest_first if is_available[unit]][: len(mode_loads)]
            for unit in set(newest_first) - set(staying):
                mode_of[unit], since_hours[unit] = Mode.OFF, step * hours
        for mode, mode_loads in wanted.items():
            at_rest = [unit for unit in units_in(Mode.OFF) if is_available[unit]]
            starts = len(mode_loads) - len(units_in(mode))
            for unit in sorted(at_rest, key=since_hours.__getitem__)[:starts]:
                mode_of[unit], since_hours[unit] = mode, step * hours
            for unit, (power_mw, least_mw, most_mw) in zip(units_in(mode), mode_loads, strict=True):
                schedule.mode[step, unit] = mode
                schedule.power_mw[step, unit] = power_mw
                more_mw, less_mw = most_mw - power_mw, power_mw - least_mw
                # A pump gives upward reserve by taking less.
                headroom_mw[step, unit] = (
                    (more_mw, less_mw) if mode == Mode.GENERATING else (less_mw, more_mw)
                )


def _share_reserves(
    window: Window, reserve_mw: np.ndarray, headroom_mw: np.ndarray, schedule: Schedule
) -> None:
    """Share each group's reserve among its units in proportion to their headroom, in each direction."""
    for index, group in enumerate(window.system.groups):
        sold_mw = np.maximum(reserve_mw[:, index].sum(axis=1), 0.0)
        room_mw = np.maximum(headroom_mw[:, group.units], 0.0)
        share_used = np.minimum(1.0, sold_mw / np.maximum(room_mw.sum(axis=1), 1e-12))
        shares_mw = room_mw * share_used[:, None, :]
        schedule.reserve_up_mw[:, group.units] = shares_mw[..., 0]
        schedule.reserve_down_mw[:, group.units] = shares_mw[..., 1]
