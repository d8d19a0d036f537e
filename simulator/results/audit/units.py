"""Did every unit run where and when it could?"""

import numpy as np

from simulator.hydro.curves import RUNNING_MODES, Mode
from simulator.hydro.system import HM3_PER_M3S_HOUR
from simulator.results.audit.audited_run import (
    BY_PLANT,
    BY_RESERVOIR,
    BY_UNIT,
    ROUNDING_HM3,
    ROUNDING_MW,
    AuditedRun,
    Problems,
)
from simulator.results.audit.curves import curve_ends_mw
from simulator.results.stored_run import POWER_AND_FLOW

ROUNDING_HOURS = 1e-6


def exclusivity(run: AuditedRun) -> Problems:
    plant_runs = {mode: run.by_plant(run[power]) > 0 for mode, (power, _) in POWER_AND_FLOW.items()}
    plant_does_both = plant_runs[Mode.GENERATING] & plant_runs[Mode.PUMPING]
    has_short_circuit = np.array([plant.short_circuit for plant in run.system.plants])
    yield from run.flag(plant_does_both & ~has_short_circuit, BY_PLANT, "a plant pumps while it generates")
    unit_does_both = (run["generation"] > 0) & (run["pumping"] > 0)
    yield from run.flag(unit_does_both, BY_UNIT, "a unit pumps while it generates")

    changeover_hours = np.array([plant.changeover_hours for plant in run.system.plants])
    for mode in RUNNING_MODES:
        runs_the_other_way = plant_runs[Mode(-mode)] & ~plant_runs[mode]
        is_too_soon = _hours_since(run, mode, plant_runs[mode]) < changeover_hours - ROUNDING_HOURS
        what = f"a plant turns from {mode.name.lower()} within the changeover time"
        yield from run.flag(runs_the_other_way & is_too_soon, BY_PLANT, what)


def _hours_since(run: AuditedRun, mode: Mode, plant_runs: np.ndarray) -> np.ndarray:
    """By step and plant: from the end of its last step in a mode to the start of this one."""
    # Hours count from the run's start, so those before it are negative.
    opening_hours = [
        -min(run.opening.units[unit].hours_since(mode) for unit in run.system.units_of(plant))
        for plant in range(len(run.system.plants))
    ]
    start_hours = run.step_hours * np.arange(len(run["time"]))[:, None]
    end_hours = np.where(plant_runs, start_hours + run.step_hours, opening_hours)
    return start_hours - np.maximum.accumulate(end_hours)


def minimum_times(run: AuditedRun) -> Problems:
    stops_too_soon = np.zeros(run.modes.shape, bool)
    starts_too_soon = np.zeros(run.modes.shape, bool)
    for unit, group in enumerate(run.system.unit_groups):
        changes = np.flatnonzero(run.modes[:, unit] != run.modes_before[:, unit])
        # For each change: how long the mode that it ends had lasted.
        opening_hours = run.opening.units[unit].hours_in_mode
        lasted_hours = np.diff(changes * run.step_hours, prepend=-opening_hours)
        stops = run.modes_before[changes, unit] != Mode.OFF
        starts = run.modes[changes, unit] != Mode.OFF
        idle_hours = np.where(stops, 0, lasted_hours)
        stops_too_soon[changes, unit] = stops & (lasted_hours < group.min_up_hours - ROUNDING_HOURS)
        starts_too_soon[changes, unit] = starts & (idle_hours < group.min_down_hours - ROUNDING_HOURS)

    is_forced = (run["available"] == 0) | (run["curtailed"] == 1)
    yield from run.flag(stops_too_soon & ~is_forced, BY_UNIT, "a unit stops before its minimum up time")
    yield from run.flag(starts_too_soon, BY_UNIT, "a unit starts before its minimum down time")


def availability(run: AuditedRun) -> Problems:
    is_available = run["available"] == 1
    in_maintenance = run.in_maintenance
    yield from run.flag(is_available & in_maintenance, BY_UNIT, "a unit in maintenance is marked available")
    has_cause = in_maintenance | run.can_fail
    yield from run.flag(~is_available & ~has_cause, BY_UNIT, "a unit is marked unavailable without a cause")
    yield from run.flag(~is_available & (run.modes != Mode.OFF), BY_UNIT, "an unavailable unit runs")


def reserves(run: AuditedRun) -> Problems:
    up_mw, down_mw = run["reserve_up"], run["reserve_down"]
    product = run.system.reserves
    if product is None:
        yield from run.flag((up_mw > 0) | (down_mw > 0), BY_UNIT, "reserve is held without a reserve market")
        return
    room_up_mw, room_down_mw = _headroom_mw(run)
    lacks_room = (up_mw > room_up_mw + ROUNDING_MW) | (down_mw > room_down_mw + ROUNDING_MW)
    yield from run.flag(lacks_room, BY_UNIT, "reserve exceeds headroom")

    is_over_limit = run.by_plant(up_mw) > product.max_up_mw + ROUNDING_MW
    is_over_limit |= run.by_plant(down_mw) > product.max_down_mw + ROUNDING_MW
    yield from run.flag(is_over_limit, BY_PLANT, "reserve exceeds the market's limit")

    # A turbine moves more water when called up, and a pump when called down.
    turbined_hm3 = _water_if_called_hm3(run, Mode.GENERATING, up_mw, product.duration_hours)
    pumped_hm3 = _water_if_called_hm3(run, Mode.PUMPING, down_mw, product.duration_hours)
    drawn_hm3 = run.by_reservoir(turbined_hm3, "upper") + run.by_reservoir(pumped_hm3, "lower")
    added_hm3 = run.by_reservoir(pumped_hm3, "upper")
    is_unbacked = run["volume"] - drawn_hm3 < run.reservoir_values("min_hm3") - ROUNDING_HM3
    is_unbacked |= run["volume"] + added_hm3 > run.reservoir_values("max_hm3") + ROUNDING_HM3
    yield from run.flag(is_unbacked, BY_RESERVOIR, "the water could not sustain the reserve")


def _headroom_mw(run: AuditedRun) -> tuple[np.ndarray, np.ndarray]:
    """By step and unit: how far net output could rise and fall along the curve. An idle unit has none."""
    least_mw, most_mw = curve_ends_mw(run, Mode.GENERATING)
    least_pump_mw, most_pump_mw = curve_ends_mw(run, Mode.PUMPING)
    up_mw = np.nan_to_num(most_mw - run["generation"]) + np.nan_to_num(run["pumping"] - least_pump_mw)
    down_mw = np.nan_to_num(run["generation"] - least_mw) + np.nan_to_num(most_pump_mw - run["pumping"])
    return up_mw, down_mw


def _water_if_called_hm3(run: AuditedRun, mode: Mode, held_mw: np.ndarray, hours: float) -> np.ndarray:
    m3s_per_mw = [group.reserve_m3s_per_mw[mode] for group in run.system.unit_groups]
    extra_m3s = (run.modes == mode) * held_mw * m3s_per_mw
    return HM3_PER_M3S_HOUR * hours * extra_m3s
