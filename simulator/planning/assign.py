"""Turn the model's counts into a schedule for named units."""

from collections.abc import Mapping

import numpy as np

from simulator.hydro.curves import RUNNING_MODES, Mode, headroom_mw
from simulator.hydro.system import HM3_PER_M3S_HOUR
from simulator.planning.milp.formulation import WindowMilp
from simulator.planning.milp.structure import ModelStructure
from simulator.planning.schedule import Schedule
from simulator.planning.window import Window


def named_schedule(milp: WindowMilp, x: np.ndarray) -> Schedule:
    window, structure = milp.window, milp.structure
    solution = {name: x[columns] for name, columns in milp.columns.items()}
    schedule = Schedule.blank(window.system, structure.steps)
    schedule.volume_hm3[:] = window.opening_hm3 + solution["volume"] * HM3_PER_M3S_HOUR
    schedule.release_m3s[:] = np.maximum(solution["release"], 0.0)
    schedule.unmet_withdrawal_m3s[:] = np.maximum(solution["unmet"], 0.0)
    for index, levels in enumerate(structure.levels):
        edges = [structure.edges.index(edge) for edge in structure.edges_of(index)]
        schedule.level[:, index] = levels.start + solution["above"][:, edges].round().sum(axis=1)
    loads = _loads_mw(structure, solution)
    for index, fleet in enumerate(structure.fleets):
        _name_units(window, index, loads, schedule)
        if "cut_short" in solution:
            schedule.cut_short[:, fleet.units] = (
                solution["cut_short"][:, index].sum(axis=1, keepdims=True) > 0.5
            )
    if structure.has_required_flow:
        schedule.unmet_required_m3s[:] = solution["flow_short"]
    if window.system.reserves:
        _share_reserves(window, solution["reserve"], schedule)
    return schedule


def _loads_mw(
    structure: ModelStructure, solution: Mapping[str, np.ndarray]
) -> dict[tuple[int, int, int], list[float]]:
    """The power of each running unit, by (step, fleet, mode)."""
    loads: dict[tuple[int, int, int], list[float]] = {}
    counts = solution["count"].round().astype(int)
    for index, (zone, points) in enumerate(zip(structure.zones, structure.points, strict=True)):
        # How many units' worth of each segment is in use; the first unit takes its share of each first.
        filled = np.cumsum(solution["weight"][:, points][:, ::-1], axis=1)[:, ::-1]
        shares = np.clip(filled[:, None, :] - np.arange(counts[:, index].max())[:, None], 0, 1)
        power_mw = (zone.curve.power_mw[0] + shares @ np.diff(zone.curve.power_mw)).tolist()
        for step in np.flatnonzero(counts[:, index]).tolist():
            loads.setdefault((step, zone.fleet, zone.mode), []).extend(power_mw[step][: counts[step, index]])
    return loads


def _name_units(
    window: Window, fleet: int, loads: dict[tuple[int, int, int], list[float]], schedule: Schedule
) -> None:
    """Stop the unit that has run longest and start the one that has rested longest.

    That order keeps every minimum time for each unit whenever the counts keep it.
    """
    units, hours = window.fleets[fleet].units, window.forecast.step_hours
    mode = {unit: window.state.units[unit].mode for unit in units}
    since_hours = {unit: -window.state.units[unit].hours_in_mode for unit in units}
    for step, available in enumerate(window.available.tolist()):
        wanted = {running: loads.get((step, fleet, running), []) for running in RUNNING_MODES}
        for running, power_mw in wanted.items():
            newest_first = sorted(
                (u for u in units if mode[u] == running), key=lambda u: (-since_hours[u], u)
            )
            staying = [unit for unit in newest_first if available[unit]][: len(power_mw)]
            for unit in set(newest_first) - set(staying):
                mode[unit], since_hours[unit] = Mode.OFF, step * hours
        for running, power_mw in wanted.items():
            rested_first = sorted(
                (u for u in units if mode[u] == Mode.OFF and available[u]), key=since_hours.__getitem__
            )
            for unit in rested_first[: len(power_mw) - sum(mode[u] == running for u in units)]:
                mode[unit], since_hours[unit] = running, step * hours
            for unit, mw in zip((u for u in units if mode[u] == running), power_mw, strict=True):
                schedule.mode[step, unit], schedule.power_mw[step, unit] = running, mw


def _share_reserves(window: Window, reserve_mw: np.ndarray, schedule: Schedule) -> None:
    """Share each group's reserve among its units in proportion to their headroom."""
    for index, group in enumerate(window.system.groups):
        for step, sold_mw in enumerate(np.maximum(reserve_mw[:, index].sum(axis=1), 0.0)):
            level = group.levels[schedule.level[step, index]]
            room_mw = np.array(
                [headroom_mw(level, schedule.mode[step, u], schedule.power_mw[step, u]) for u in group.units]
            )
            shares_mw = room_mw * np.minimum(1.0, sold_mw / np.maximum(room_mw.sum(axis=0), 1e-12))
            schedule.reserve_up_mw[step, group.units], schedule.reserve_down_mw[step, group.units] = (
                shares_mw.T
            )
