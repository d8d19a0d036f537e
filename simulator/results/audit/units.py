"""Did every unit run where and when it could?"""

import numpy as np

from simulator.hydro.curves import RUNNING_MODES, Mode
from simulator.results.audit.curves import DIMS, POWER_AND_FLOW, curve_ends_mw
from simulator.results.audit.evidence import POWER_MW, WATER_HM3, Evidence, Problems
from simulator.scenario.actuals import out_of_maintenance


def exclusivity(e: Evidence) -> Problems:
    active = {mode: e.by_plant(e[power]) > 0 for mode, (power, _) in POWER_AND_FLOW.items()}
    dims = ("time", "plant")
    does_both = active[Mode.GENERATING] & active[Mode.PUMPING]
    has_short_circuit = np.array([plant.short_circuit for plant in e.system.plants])
    yield from e.flag(does_both & ~has_short_circuit, dims, "a plant pumps while it generates")
    yield from e.flag((e["generation"] > 0) & (e["pumping"] > 0), DIMS, "a unit pumps while it generates")
    starts_hours = e.hours * np.arange(len(e["time"]))[:, None]
    for mode in RUNNING_MODES:
        units_of = map(e.system.units_of, range(len(e.system.plants)))
        before_hours = [-min(e.opening.units[unit].hours_since(mode) for unit in units) for units in units_of]
        ended_hours = np.maximum.accumulate(np.where(active[mode], starts_hours + e.hours, before_hours))
        changeover_hours = np.array([plant.changeover_hours for plant in e.system.plants])
        too_soon = (
            active[Mode(-mode)] & ~active[mode] & (starts_hours - ended_hours < changeover_hours - 1e-6)
        )
        yield from e.flag(
            too_soon, dims, f"a plant turns from {mode.name.lower()} within the changeover time"
        )


def minimum_times(e: Evidence) -> Problems:
    modes = e.modes
    too_short, too_soon = np.zeros(modes.shape, bool), np.zeros(modes.shape, bool)
    for unit, (group, opening) in enumerate(zip(e.system.unit_groups, e.opening.units, strict=True)):
        before = np.r_[opening.mode, modes[:-1, unit]]
        changes = np.flatnonzero(modes[:, unit] != before)
        spell_hours = np.diff(np.r_[-opening.hours_in_mode, changes * e.hours])
        ran, starts = before[changes] != 0, modes[changes, unit] != 0
        too_short[changes, unit] = ran & (spell_hours < group.min_up_hours - 1e-6)
        too_soon[changes, unit] = starts & (np.where(ran, 0, spell_hours) < group.min_down_hours - 1e-6)
    forced = (e["available"] == 0) | (e["curtailed"] == 1)
    yield from e.flag(too_short & ~forced, DIMS, "a unit stops before its minimum up time")
    yield from e.flag(too_soon, DIMS, "a unit starts before its minimum down time")


def availability(e: Evidence) -> Problems:
    available = e["available"] == 1
    planned = out_of_maintenance(e.scenario, e.system, e.calendar)[e.calendar.study][: len(available)]
    groups = (group for plant in e.scenario.plants.values() for group in plant.units.values())
    can_fail = np.array([group.forced_outage is not None for group in groups])[list(e.system.group_index)]
    yield from e.flag(available & ~planned, DIMS, "a unit in maintenance is marked available")
    yield from e.flag(~available & planned & ~can_fail, DIMS, "a unit is marked unavailable without a cause")
    yield from e.flag(~available & (e.modes != 0), DIMS, "an unavailable unit runs")


def reserves(e: Evidence) -> Problems:
    up_mw, down_mw, offer = e["reserve_up"], e["reserve_down"], e.system.reserves
    if offer is None:
        yield from e.flag((up_mw > 0) | (down_mw > 0), DIMS, "reserve is held without a reserve market")
        return
    (least_mw, most_mw), (least_pump_mw, most_pump_mw) = (curve_ends_mw(e, mode) for mode in RUNNING_MODES)
    room_up_mw = np.nan_to_num(most_mw - e["generation"]) + np.nan_to_num(e["pumping"] - least_pump_mw)
    room_down_mw = np.nan_to_num(e["generation"] - least_mw) + np.nan_to_num(most_pump_mw - e["pumping"])
    yield from e.flag(
        (up_mw > room_up_mw + POWER_MW) | (down_mw > room_down_mw + POWER_MW),
        DIMS,
        "reserve exceeds headroom",
    )
    over = (e.by_plant(up_mw) > offer.max_up_mw + POWER_MW) | (
        e.by_plant(down_mw) > offer.max_down_mw + POWER_MW
    )
    yield from e.flag(over, ("time", "plant"), "reserve exceeds the market's limit")
    turbined_hm3, pumped_hm3 = (
        (e.modes == mode)
        * held_mw
        * [group.reserve_m3s_per_mw[mode] for group in e.system.unit_groups]
        * (e.step_hm3 / e.hours * offer.duration_hours)
        for mode, held_mw in zip(RUNNING_MODES, (up_mw, down_mw), strict=True)
    )
    lowest_hm3 = e["volume"] - e.by_reservoir(turbined_hm3, "upper") - e.by_reservoir(pumped_hm3, "lower")
    highest_hm3 = e["volume"] + e.by_reservoir(pumped_hm3, "upper")
    unbacked = lowest_hm3 < e.reservoir_values("min_hm3") - WATER_HM3
    unbacked |= highest_hm3 > e.reservoir_values("max_hm3") + WATER_HM3
    yield from e.flag(unbacked, ("time", "reservoir"), "the water could not sustain the reserve")
