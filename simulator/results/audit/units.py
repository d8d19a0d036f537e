"""Did every unit run where and when it could?"""

import numpy as np

from simulator.hydro.curves import RUNNING_MODES, Mode
from simulator.results.audit.evidence import FLOW_M3S, POWER_MW, WATER_HM3, Evidence, Problems
from simulator.scenario.actuals import out_of_maintenance

DIMS = ("time", "unit")
_VARIABLES = {Mode.GENERATING: ("generation", "discharge"), Mode.PUMPING: ("pumping", "pump_flow")}


def head_levels(e: Evidence) -> Problems:
    valid = np.zeros(e["head"].shape, bool)
    for group in e.system.groups:
        difference_hm3 = e["volume"][:, [group.upper]] - (
            0 if group.lower is None else e["volume"][:, [group.lower]]
        )
        ends_hm3 = [-np.inf, *group.edges_hm3, np.inf]
        for level, low, high in zip(group.levels, ends_hm3, ends_hm3[1:], strict=False):
            within = (low - WATER_HM3 <= difference_hm3) & (difference_hm3 <= high + WATER_HM3)
            valid[:, group.units] |= within & np.isclose(e["head"][:, group.units], level.head_m, rtol=1e-9)
    yield from e.flag(~valid, DIMS, "the head is not that of the volume difference")


def _curve_ends_mw(e: Evidence, mode: Mode) -> tuple[np.ndarray, np.ndarray]:
    """The least and most power of the curve on which each operating point lies; NaN off every curve."""
    power_mw, flow_m3s = (e[name] for name in _VARIABLES[mode])
    least_mw, most_mw = np.full(power_mw.shape, np.nan), np.full(power_mw.shape, np.nan)
    for group in e.system.groups:
        own = slice(group.units.start, group.units.stop)
        for level in group.levels:
            at_level = np.isclose(e["head"][:, own], level.head_m, rtol=1e-9)
            for curve in level.curves(mode):
                on = at_level & (
                    np.abs(
                        np.clip(power_mw[:, own], curve.power_mw[0], curve.power_mw[-1]) - power_mw[:, own]
                    )
                    <= POWER_MW
                )
                on &= (
                    np.abs(np.interp(power_mw[:, own], curve.power_mw, curve.flow_m3s) - flow_m3s[:, own])
                    <= FLOW_M3S
                )
                least_mw[:, own][on], most_mw[:, own][on] = curve.power_mw[0], curve.power_mw[-1]
    return least_mw, most_mw


def curves(e: Evidence) -> Problems:
    for mode, (power, flow) in _VARIABLES.items():
        off_curve = ((e[power] > 0) | (e[flow] > 0)) & np.isnan(_curve_ends_mw(e, mode)[0])
        yield from e.flag(off_curve, DIMS, f"{power} and {flow} are not a point on the curve")
    nonlinear_mw = np.full(e["head"].shape, np.nan)
    for unit, group in enumerate(e.system.unit_groups):
        if physics := group.hydraulics:
            lower_hm3 = 0.0 if group.lower is None else e["volume"][:, group.lower]
            head_m = physics.head_m(e["volume"][:, group.upper], lower_hm3)
            made_mw = physics.generation_mw(e["discharge"][:, unit], head_m)
            nonlinear_mw[:, unit] = made_mw - physics.pumping_mw(e["pump_flow"][:, unit], head_m)
    yield from e.differs("nonlinear_power", nonlinear_mw, POWER_MW, "does not follow from (3) and (4)")
    off_by_mw = np.abs(e["generation"] - e["pumping"] - nonlinear_mw)
    percent = 100 * off_by_mw / np.where(nonlinear_mw == 0, np.nan, np.abs(nonlinear_mw))
    yield from e.differs("power_error", percent, 1e-4, "does not follow from (27)")


def exclusivity(e: Evidence) -> Problems:
    active = {mode: e.by_plant(e[power]) > 0 for mode, (power, _) in _VARIABLES.items()}
    dims = ("time", "plant")
    yield from e.flag(
        active[Mode.GENERATING] & active[Mode.PUMPING], dims, "a plant pumps while it generates"
    )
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
    (least_mw, most_mw), (least_pump_mw, most_pump_mw) = (_curve_ends_mw(e, mode) for mode in RUNNING_MODES)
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
