"""Carry out one step of a schedule with the actual inflows, curtailing where a limit would break.

Each rule here changes one set point at most, and returns whether it did. `reservoir` is a position.
"""

from simulator.engine.output_limits import keep_output_limits, keep_water_for_ramping_down, raise_for_demand
from simulator.engine.set_points import OperatedStep, SetPoints
from simulator.hydro.curves import Mode
from simulator.hydro.state import State
from simulator.hydro.system import TOLERANCE_HM3, System
from simulator.planning.schedule import Schedule
from simulator.scenario.conditions import Conditions

SEASONAL_MARGIN_HM3 = TOLERANCE_HM3 / 2
"""A seasonal limit may be passed by this, which is too little to be recorded as a shortfall."""


def operate(system: System, state: State, actual: Conditions, schedule: Schedule, step: int) -> OperatedStep:
    """`step` indexes both the conditions and the schedule.

    Units are first raised for unforeseen demand. Each round then changes one set point: units only go down
    and a gate goes up once between stops, so it ends.
    """
    points = SetPoints(system, state, actual, schedule, step)
    raise_for_demand(points)
    while True:
        unsettled_groups = points.settle_heads()
        if not _change_one_set_point(points, unsettled_groups):
            return points.outcome()


def _change_one_set_point(points: SetPoints, unsettled_groups: list[int]) -> bool:
    """The first rule that has something to do acts, so the order is that of their priority."""
    reservoirs = points.system.spill_order
    for reservoir in reservoirs:
        for rule in (_keep_minimum_volume, _keep_seasonal_floor, _stop_overfilling):
            if rule(points, reservoir):
                return True
    return (
        any(points.step_down(group) for group in unsettled_groups)
        or keep_output_limits(points)
        or keep_water_for_ramping_down(points)
        or any(_raise_gate(points, reservoir) for reservoir in reservoirs)
        or any(_hold_back_upstream_turbines(points, reservoir) for reservoir in reservoirs)
    )


def _keep_minimum_volume(points: SetPoints, reservoir: int) -> bool:
    """Withdrawals come before the units, except as far as the plan already gave them up."""
    unmet_m3s = points.water.unmet_m3s[reservoir]
    if unmet_m3s <= points.rounding_m3s:
        return False
    planned_unmet_m3s = points.schedule.unmet_withdrawal_m3s[points.step, reservoir]
    short_m3s = unmet_m3s - min(planned_unmet_m3s, points.withdrawal_m3s[reservoir])
    # The gate's share of the required flow is given up last.
    return (
        points.lower_gate(reservoir, min(short_m3s, points.surplus_m3s(reservoir)))
        or points.lower_flow(points.pumps_out_of(reservoir), short_m3s)
        or points.lower_flow(points.turbines_out_of(reservoir), short_m3s)
        or points.lower_gate(reservoir, short_m3s)
    )


def _keep_seasonal_floor(points: SetPoints, reservoir: int) -> bool:
    """A seasonal floor comes before the units, but after the required flow."""
    # Where the plan itself had to go below the floor, its volume takes the floor's place.
    planned_hm3 = points.schedule.volume_hm3[points.step, reservoir]
    floor_hm3 = min(points.actual.floor_hm3[points.step, reservoir], planned_hm3)
    volume_hm3 = points.water.volume_hm3[reservoir]
    if volume_hm3 >= floor_hm3 - SEASONAL_MARGIN_HM3:
        return False
    short_m3s = (floor_hm3 - volume_hm3) / points.hm3_per_m3s
    return (
        points.lower_gate(reservoir, min(short_m3s, points.surplus_m3s(reservoir)))
        or points.lower_flow(points.pumps_out_of(reservoir), short_m3s)
        or points.lower_turbines(reservoir, points.turbines_out_of(reservoir), short_m3s)
    )


def _stop_overfilling(points: SetPoints, reservoir: int) -> bool:
    """No unit pumps into an overflow or past a seasonal ceiling."""
    excess_m3s = _above_ceiling_m3s(points, reservoir) or points.water.spill_m3s[reservoir]
    if excess_m3s <= points.rounding_m3s:
        return False
    return points.lower_flow(points.pumps_into(reservoir), excess_m3s)


def _hold_back_upstream_turbines(points: SetPoints, reservoir: int) -> bool:
    """No unit discharges straight into a reservoir past its seasonal ceiling."""
    excess_m3s = _above_ceiling_m3s(points, reservoir)
    if excess_m3s <= 0:
        return False
    for group in points.system.groups:
        if group.discharge_to == reservoir and not group.travel_hours:
            turbines = points.running_in([group], Mode.GENERATING)
            if points.lower_turbines(group.upper, turbines, excess_m3s):
                return True
    return False


def _raise_gate(points: SetPoints, reservoir: int) -> bool:
    """Make up a required flow with the water at hand, or hold a ceiling. Once, until a unit stops."""
    capacity_m3s = points.system.reservoirs[reservoir].release_max_m3s
    if not capacity_m3s or reservoir in points.gates_raised:
        return False
    more_m3s = max(_release_for_required_flow_m3s(points, reservoir), _above_ceiling_m3s(points, reservoir))
    if not more_m3s:
        return False
    points.release_m3s[reservoir] = min(points.release_m3s[reservoir] + more_m3s, capacity_m3s)
    points.gates_raised.add(reservoir)
    return True


def _release_for_required_flow_m3s(points: SetPoints, reservoir: int) -> float:
    """What the gate must add. Water that the plan kept in place of this flow stays kept."""
    schedule, step = points.schedule, points.step
    if schedule.unmet_required_m3s[step, reservoir] > points.rounding_m3s:
        kept_hm3 = schedule.volume_hm3[step, reservoir]
    else:
        kept_hm3 = points.system.reservoirs[reservoir].min_hm3
    at_hand_m3s = (points.water.volume_hm3[reservoir] - kept_hm3) / points.hm3_per_m3s
    missing_m3s = min(-points.surplus_m3s(reservoir), at_hand_m3s)
    if missing_m3s <= points.rounding_m3s:
        return 0.0
    # From a full reservoir the gate first takes the place of the overflow.
    return missing_m3s + points.water.spill_m3s[reservoir]


def _above_ceiling_m3s(points: SetPoints, reservoir: int) -> float:
    """By how much less must flow in, for the volume to end on its seasonal ceiling."""
    planned_hm3 = points.schedule.volume_hm3[points.step, reservoir]
    ceiling_hm3 = max(points.actual.ceiling_hm3[points.step, reservoir], planned_hm3)
    above_hm3 = points.water.volume_hm3[reservoir] - ceiling_hm3
    if above_hm3 <= SEASONAL_MARGIN_HM3:
        return 0.0
    return above_hm3 / points.hm3_per_m3s + points.water.spill_m3s[reservoir]
