"""The operator's rules for net output: follow the ISO's demand, and keep to the ramp and the grid."""

import math

import numpy as np

from simulator.engine.set_points import ROUNDING_MW, SetPoints
from simulator.hydro.curves import Mode
from simulator.hydro.output_limits import HEAD_SHARE, OutputRange, net_output_mw, ramp_range, ramp_step_mw


def raise_for_demand(points: SetPoints) -> None:
    """Running turbines make up the demand that the plan did not foresee, within the output limits."""
    system, schedule, step = points.system, points.schedule, points.step
    due_mw = points.actual.demand_mw[step] - schedule.unmet_demand_mw[step]
    if not (due_mw > ROUNDING_MW).any():
        return
    planned_net_mw = schedule.mode[step] * points.asked_mw
    missing_mw = due_mw - net_output_mw(system, np.maximum(planned_net_mw, 0.0))
    if not (missing_mw > ROUNDING_MW).any():
        return

    points.settle_heads()
    most_mw = _allowed_range(points).most_mw
    if step + 1 < len(schedule.mode):
        # The plant must be able to ramp back to its plan.
        next_mw = net_output_mw(system, schedule.mode[step + 1] * schedule.power_mw[step + 1])
        most_mw = np.minimum(most_mw, next_mw + ramp_step_mw(system, points.actual.step_hours))
    raises_mw = np.minimum(missing_mw, most_mw - points.net_mw())
    for plant in np.flatnonzero(raises_mw > ROUNDING_MW).tolist():
        points.raise_power(points.running_at(plant, Mode.GENERATING), float(raises_mw[plant]))


def keep_output_limits(points: SetPoints) -> bool:
    """A plan keeps them, but a plant that was curtailed, or lost a unit in a short circuit, may not."""
    if not points.system.has_ramp and not points.actual.has_grid_limit:
        return False
    allowed, net_mw = _allowed_range(points), points.net_mw()
    step_mw = ramp_step_mw(points.system, points.actual.step_hours)
    for mode, limit_mw in ((Mode.GENERATING, allowed.most_mw), (Mode.PUMPING, allowed.least_mw)):
        # A pumping mode is −1, which turns the lower limit into an upper one.
        excess_mw = mode * (net_mw - limit_mw)
        tolerance_mw = HEAD_SHARE * np.minimum(np.abs(limit_mw), step_mw)
        for plant in np.flatnonzero(excess_mw > ROUNDING_MW).tolist():
            units = points.running_at(plant, mode)
            if points.lower_power(units, float(excess_mw[plant]), float(tolerance_mw[plant])):
                return True
    return False


def keep_water_for_ramping_down(points: SetPoints) -> bool:
    """If water or room will run out sooner than the plant can come to rest, save that water now."""
    if not points.system.has_ramp:
        return False
    step_mw = ramp_step_mw(points.system, points.actual.step_hours)
    net_mw = points.net_mw()
    plants_needing_steps = np.flatnonzero(np.abs(net_mw) > step_mw).tolist()
    return any(
        _save_water_at(points, plant, float(net_mw[plant]), float(step_mw[plant]))
        for plant in plants_needing_steps
    )


def _save_water_at(points: SetPoints, plant: int, net_mw: float, step_mw: float) -> bool:
    mode = Mode.GENERATING if net_mw > 0 else Mode.PUMPING
    units = points.running_at(plant, mode)
    steps_to_rest = math.ceil(abs(net_mw) / step_mw)
    missing_m3s = _missing_hm3(points, units, mode, steps_to_rest) / points.hm3_per_m3s
    if missing_m3s <= 10 * points.rounding_m3s:
        return False

    # The plant comes down no faster than the ramp allows in this step.
    allowed = _allowed_range(points)
    nearest_zero_mw = allowed.least_mw[plant] if mode == Mode.GENERATING else allowed.most_mw[plant]
    free_mw = mode * float(net_mw - nearest_zero_mw)
    mw_per_m3s = max(points.power_mw[unit] / points.flow_m3s[unit] for unit in units)
    by_mw = min(missing_m3s * mw_per_m3s, free_mw)
    if by_mw <= ROUNDING_MW:
        return False
    may_stop_a_unit = max(points.power_mw[unit] for unit in units) <= free_mw
    return points.lower_power(units, by_mw, tolerance_mw=0.0 if may_stop_a_unit else math.inf)


def _missing_hm3(points: SetPoints, units: list[int], mode: Mode, steps_to_rest: int) -> float:
    """By how much the units' reservoirs would pass a limit, if they stay as far off the plan as they are."""
    schedule, reservoirs = points.schedule, points.system.reservoirs
    coming = slice(points.step + 1, points.step + steps_to_rest)
    is_running = (schedule.mode[coming, units] == mode).any(axis=1)
    off_plan_hm3 = points.water.volume_hm3 - schedule.volume_hm3[points.step]
    volume_hm3 = schedule.volume_hm3[coming][is_running] + off_plan_hm3
    missing_hm3 = [0.0]
    for group in (points.system.unit_groups[unit] for unit in units):
        if (source := group.source(mode)) is not None:
            missing_hm3.extend(reservoirs[source].min_hm3 - volume_hm3[:, source])
        if mode == Mode.PUMPING:
            missing_hm3.extend(volume_hm3[:, group.upper] - reservoirs[group.upper].max_hm3)
    return max(missing_hm3)


def _allowed_range(points: SetPoints) -> OutputRange:
    ramp = ramp_range(points.system, points.state, points.actual.step_hours)
    return ramp.within(points.actual.grid_range(points.step))
