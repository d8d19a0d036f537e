"""The operator's rules for net output: follow the ISO's demand, and keep to the ramp and the grid."""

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

    points.settle_levels()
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
        excess_mw = mode * (net_mw - limit_mw)
        tolerance_mw = HEAD_SHARE * np.minimum(np.abs(limit_mw), step_mw)
        for plant in np.flatnonzero(excess_mw > ROUNDING_MW).tolist():
            units = points.running_at(plant, mode)
            if points.lower_power(units, float(excess_mw[plant]), float(tolerance_mw[plant])):
                return True
    return False


def _allowed_range(points: SetPoints) -> OutputRange:
    ramp = ramp_range(points.system, points.state, points.actual.step_hours)
    return ramp.within(points.actual.grid_range(points.step))
