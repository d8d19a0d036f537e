"""How many units can run in each step of a window, and the volumes that they can reach."""

from dataclasses import replace

import numpy as np

from simulator.hydro.curves import RUNNING_MODES, Mode
from simulator.hydro.system import whole_steps
from simulator.hydro.volume_bounds import FlowLimits, VolumeBounds, volume_bounds, within_the_basins_water
from simulator.planning.window import Window


def most_units(window: Window, allows_shortfall: bool) -> np.ndarray:
    """By step, fleet and running mode."""
    system, hours = window.system, window.forecast.step_hours
    most = np.zeros((len(window.forecast), len(window.fleets), len(RUNNING_MODES)))
    for index, fleet in enumerate(window.fleets):
        plant = system.groups[fleet.group].plant
        plant_units = [window.state.units[unit] for unit in system.units_of(plant)]
        most[:, index] = window.available[:, fleet.units].sum(axis=1, keepdims=True)
        for side, mode in enumerate(RUNNING_MODES):
            hours_since_other_mode = min(unit.hours_since(-mode) for unit in plant_units)
            waiting_hours = system.plants[plant].changeover_hours - hours_since_other_mode
            most[: whole_steps(waiting_hours, hours), index, side] = 0
            if mode == Mode.PUMPING and not allows_shortfall:
                # A plant that must generate cannot pump.
                most[window.forecast.demand_mw[:, plant] > 0, index, side] = 0
    return most


def window_bounds(window: Window, allows_shortfall: bool) -> VolumeBounds:
    """Where everything must hold, demand, seasonal limits and the terminal volume narrow the bounds too."""
    flows = _flow_limits(window, allows_shortfall)
    bounds = volume_bounds(window.system, flows, window.empty, window.full)
    if allows_shortfall:
        return bounds
    lowest = np.maximum(bounds.lowest, window.change_to(window.forecast.floor_hm3))
    highest = np.minimum(bounds.highest, window.change_to(window.forecast.ceiling_hm3))
    lowest[-1] = np.maximum(lowest[-1], window.target)
    # A volume is too low, too, if a later floor cannot be reached from it.
    most_gained = np.cumsum(bounds.most_gain_m3s, axis=0) * flows.step_hours
    for_later_floors = np.maximum.accumulate((lowest - most_gained)[::-1], axis=0)[::-1] + most_gained
    lowest = np.where(for_later_floors > lowest + 1e-9, for_later_floors, lowest)
    narrowed = replace(bounds, lowest=lowest, highest=highest)
    return within_the_basins_water(window.system, flows, narrowed, window.empty, window.full)


def _flow_limits(window: Window, allows_shortfall: bool) -> FlowLimits:
    system, units = window.system, most_units(window, allows_shortfall)
    most_m3s = np.zeros((len(RUNNING_MODES), len(window.forecast), len(system.groups)))
    for index, fleet in enumerate(window.fleets):
        group = system.groups[fleet.group]
        for side, mode in enumerate(RUNNING_MODES):
            most_m3s[side, :, fleet.group] += units[:, index, side] * group.max_flow_m3s(mode)
    flows = FlowLimits(window.forecast.step_hours, window.net_inflow_m3s, *most_m3s)
    if allows_shortfall:
        return replace(flows, withdrawal_at_risk_m3s=window.forecast.withdrawal_m3s)
    return replace(flows, least_discharge_m3s=_discharge_for_demand_m3s(window))


def _discharge_for_demand_m3s(window: Window) -> np.ndarray:
    """By step and reservoir: the least that demand takes, at the best efficiency of any head."""
    discharge_m3s = np.zeros_like(window.net_inflow_m3s)
    for plant in range(len(window.system.plants)):
        groups = [group for group in window.system.groups if group.plant == plant]
        # A plant that draws on several reservoirs need not draw on any one of them.
        if len({group.upper for group in groups}) == 1:
            least_m3s_per_mw = min(group.least_m3s_per_mw for group in groups)
            discharge_m3s[:, groups[0].upper] += window.forecast.demand_mw[:, plant] * least_m3s_per_mw
    return discharge_m3s
