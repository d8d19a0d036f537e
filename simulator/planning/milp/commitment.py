"""Starts and minimum times. On counts of identical units these rules can always be kept unit by unit."""

import numpy as np

from simulator.hydro.curves import RUNNING_MODES, Mode
from simulator.hydro.system import whole_steps
from simulator.hydro.volume_bounds import VolumeBounds
from simulator.planning.milp.core import Model, Parameters, Rows
from simulator.planning.milp.structure import ModelStructure
from simulator.planning.window import Window

SIDES = range(len(RUNNING_MODES))


def parameters(window: Window, structure: ModelStructure, bounds: VolumeBounds) -> Parameters:
    return _carried_in(window) | _flows_after_the_window(window)


def _carried_in(window: Window) -> Parameters:
    """The units that run at the opening, and the minimum times that they have still to serve."""
    steps, hours, fleets = len(window.forecast), window.forecast.step_hours, len(window.fleets)
    opening_units = np.zeros((fleets, len(SIDES)))
    must_run = np.zeros((steps, fleets, len(SIDES)))
    must_rest = np.zeros((steps, fleets))
    for index, fleet in enumerate(window.fleets):
        group = window.system.groups[fleet.group]
        for unit in fleet.units if group.has_commitment else ():
            state = window.state.units[unit]
            if state.mode == Mode.OFF:
                resting_steps = whole_steps(group.min_down_hours - state.hours_in_mode, hours)
                must_rest[:resting_steps, index] += 1
                continue
            side = RUNNING_MODES.index(Mode(state.mode))
            opening_units[index, side] += 1
            running_steps = whole_steps(group.min_up_hours - state.hours_in_mode, hours)
            # An outage ends the run, and with it the minimum up time.
            is_unbroken = np.logical_and.accumulate(window.available[:running_steps, unit])
            must_run[:running_steps, index, side] += is_unbroken
    return {"opening_units": opening_units, "must_run": must_run, "must_rest": must_rest}


def _flows_after_the_window(window: Window) -> Parameters:
    """What one unit must draw and fill while it serves out its minimum up time after the window.

    That is its least flow, with its share of the last step's net inflow.
    """
    system = window.system
    drawn_m3s = np.zeros((len(window.fleets), len(SIDES)))
    filled_m3s = np.zeros(len(window.fleets))
    inflow_share_m3s = np.maximum(window.net_inflow_m3s[-1], 0.0) / max(1, len(system.unit_groups))
    for index, fleet in enumerate(window.fleets):
        group = system.groups[fleet.group]
        for side, mode in enumerate(RUNNING_MODES) if group.min_up_hours else ():
            least_m3s = group.min_load_flow_m3s(mode)
            source = group.source(mode)
            if source is not None:
                drawn_m3s[index, side] = max(0.0, least_m3s - inflow_share_m3s[source])
            if mode == Mode.PUMPING:
                filled_m3s[index] = least_m3s + inflow_share_m3s[group.upper]
    return {"owed_draw_m3s": drawn_m3s, "owed_fill_m3s": filled_m3s}


def starts_and_stops(m: Model) -> Rows:
    """Each start and each stop has its cost.

    starts − stops = units running − units running before
    """
    size = (len(m.steps), len(m.structure.fleets), len(SIDES))
    starts = m.variable("starts", *size)
    stops = m.variable("stops", *size)
    for fleet, side, zones in m.fleet_modes():
        group = m.structure.group_of(fleet)
        start_cost = group.cost_of_start(RUNNING_MODES[side])
        for t in m.steps if group.has_commitment else ():
            running_before = m.units(t - 1, zones) if t else m.param.opening_units[fleet, side]
            yield starts[t, fleet, side] - stops[t, fleet, side] == m.units(t, zones) - running_before
            m.profit_terms.append(
                -start_cost * starts[t, fleet, side] - group.stop_cost * stops[t, fleet, side]
            )


def minimum_up_time(m: Model) -> Rows:
    """Units started within the minimum up time still run. Physics may cut short only a run carried in.

    recent starts + runs carried in ≤ units running
    """
    if not any(group.min_up_hours for group in m.system.groups):
        return
    cut_short = m.shortfall("run", "cut_short", len(m.steps), len(m.structure.fleets), len(SIDES))
    for fleet, side, zones in m.fleet_modes():
        up_steps = m.whole_steps(m.structure.group_of(fleet).min_up_hours)
        for t in m.steps if up_steps else ():
            recent_starts = sum(m.pyomo.starts[earlier, fleet, side] for earlier in _last(up_steps, t))
            carried_in = m.param.must_run[t, fleet, side]
            yield recent_starts + carried_in - cut_short[t, fleet, side] <= m.units(t, zones)
            yield cut_short[t, fleet, side] <= carried_in


def water_for_late_starts(m: Model) -> Rows:
    """A run that must go on past the window needs water and room for it, or tomorrow would cut it short."""
    drawn = dict.fromkeys(m.reservoirs, 0)
    filled = dict.fromkeys(m.reservoirs, 0)
    for fleet, side, _ in m.fleet_modes():
        group, mode = m.structure.group_of(fleet), RUNNING_MODES[side]
        up_steps = m.whole_steps(group.min_up_hours)
        owed_hours = 0
        for t in m.steps:
            steps_past_the_end = t + up_steps - len(m.steps)
            if steps_past_the_end > 0:
                owed_hours += m.hours * steps_past_the_end * m.pyomo.starts[t, fleet, side]
        source = group.source(mode)
        if source is not None:
            drawn[source] += m.param.owed_draw_m3s[fleet, side] * owed_hours
        if mode == Mode.PUMPING:
            filled[group.upper] += m.param.owed_fill_m3s[fleet] * owed_hours
    for r in m.reservoirs:
        last_volume = m.volume[m.steps[-1], r]
        yield last_volume - drawn[r] >= m.param.empty[r]
        yield last_volume + filled[r] <= m.param.full[r]


def minimum_down_time(m: Model) -> Rows:
    """Units stopped within the minimum down time run in neither mode.

    units running + recent stops + rests carried in ≤ units
    """
    for index, fleet in enumerate(m.structure.fleets):
        down_steps = m.whole_steps(m.structure.group_of(index).min_down_hours)
        zones = m.zones(fleet=index)
        for t in m.steps if down_steps else ():
            recent = _last(down_steps, t)
            recent_stops = sum(m.pyomo.stops[earlier, index, side] for earlier in recent for side in SIDES)
            yield m.units(t, zones) + recent_stops + m.param.must_rest[t, index] <= len(fleet.units)


def _last(count: int, step: int) -> range:
    """The `count` steps that end with `step`, as far as they lie in the window."""
    return range(max(0, step - count + 1), step + 1)
