"""Carry out one step of a schedule with the actual inflows, curtailing where a limit would break."""

from simulator.engine.output_limits import keep_output_limits, keep_water_for_ramping_down, raise_for_demand
from simulator.engine.set_points import Operated, SetPoints
from simulator.hydro.curves import Mode
from simulator.hydro.state import State
from simulator.hydro.system import TOLERANCE_HM3, System
from simulator.planning.schedule import Schedule
from simulator.scenario.conditions import Conditions


def operate(system: System, state: State, actual: Conditions, schedule: Schedule, step: int) -> Operated:
    """`step` indexes both the conditions and the schedule.

    Units are first raised for unforeseen demand. Each round then changes one set point: units only go down
    and a gate goes up once between stops, so it ends.
    """
    points, reservoirs = SetPoints(system, state, actual, schedule, step), system.spill_order
    raise_for_demand(points)
    while True:
        unsettled_groups = points.settle_levels()
        if not (
            any(keep(points, r) for r in reservoirs for keep in (_keep_minimum, _keep_floor, _keep_room))
            or any(points.step_down(group) for group in unsettled_groups)
            or keep_output_limits(points)
            or keep_water_for_ramping_down(points)
            or any(_raise_gate(points, r) for r in reservoirs)
            or any(_hold_back_for(points, r) for r in reservoirs)
        ):
            return points.outcome()


def _keep_minimum(points: SetPoints, r: int) -> bool:
    """Withdrawals come before the units, except as far as the plan already gave them up."""
    if points.water.unmet_m3s[r] <= points.rounding_m3s:
        return False
    allowed_m3s = min(points.schedule.unmet_withdrawal_m3s[points.step, r], points.withdrawal_m3s[r])
    short_m3s = points.water.unmet_m3s[r] - allowed_m3s
    return (
        points.lower_gate(r, min(short_m3s, points.surplus_m3s(r)))
        or points.lower_units(points.running(Mode.PUMPING, "lower", r), short_m3s)
        or points.lower_units(points.running(Mode.GENERATING, "upper", r), short_m3s)
        or points.lower_gate(r, short_m3s)
    )


def _keep_floor(points: SetPoints, r: int) -> bool:
    """A seasonal floor comes before the units, but after the required flow."""
    floor_hm3 = min(points.actual.floor_hm3[points.step, r], points.schedule.volume_hm3[points.step, r])
    if points.water.volume_hm3[r] >= floor_hm3 - TOLERANCE_HM3 / 2:
        return False
    short_m3s = (floor_hm3 - points.water.volume_hm3[r]) / points.step_hm3
    return (
        points.lower_gate(r, min(short_m3s, points.surplus_m3s(r)))
        or points.lower_units(points.running(Mode.PUMPING, "lower", r), short_m3s)
        or points.lower_turbines(r, points.running(Mode.GENERATING, "upper", r), short_m3s)
    )


def _above_ceiling_m3s(points: SetPoints, r: int) -> float:
    ceiling_hm3 = max(points.actual.ceiling_hm3[points.step, r], points.schedule.volume_hm3[points.step, r])
    above_hm3 = points.water.volume_hm3[r] - ceiling_hm3
    return above_hm3 / points.step_hm3 + points.water.spill_m3s[r] if above_hm3 > TOLERANCE_HM3 / 2 else 0.0


def _keep_room(points: SetPoints, r: int) -> bool:
    """No unit pumps into an overflow or past a seasonal ceiling."""
    excess_m3s = _above_ceiling_m3s(points, r) or points.water.spill_m3s[r]
    return excess_m3s > points.rounding_m3s and points.lower_units(
        points.running(Mode.PUMPING, "upper", r), excess_m3s
    )


def _hold_back_for(points: SetPoints, r: int) -> bool:
    """No unit discharges straight into a reservoir past its seasonal ceiling."""
    excess_m3s = _above_ceiling_m3s(points, r)
    return excess_m3s > 0 and any(
        points.lower_turbines(group.upper, points.running_in([group], Mode.GENERATING), excess_m3s)
        for group in points.system.groups
        if group.discharge_to == r and not group.travel_hours
    )


def _raise_gate(points: SetPoints, r: int) -> bool:
    """Make up a required flow with the water at hand, or hold a ceiling. Once, until a unit stops."""
    reservoir = points.system.reservoirs[r]
    if not reservoir.release_max_m3s or r in points.gates_raised:
        return False
    was_given_up = points.schedule.unmet_required_m3s[points.step, r] > points.rounding_m3s
    kept_hm3 = points.schedule.volume_hm3[points.step, r] if was_given_up else reservoir.min_hm3
    missing_m3s = min(-points.surplus_m3s(r), (points.water.volume_hm3[r] - kept_hm3) / points.step_hm3)
    # From a full reservoir the gate first takes the place of the overflow.
    more_m3s = missing_m3s + points.water.spill_m3s[r] if missing_m3s > points.rounding_m3s else 0.0
    more_m3s = max(more_m3s, _above_ceiling_m3s(points, r))
    if not more_m3s:
        return False
    wanted_m3s = points.release_m3s[r] + more_m3s
    points.release_m3s[r] = min(wanted_m3s, reservoir.release_max_m3s)
    points.gates_raised.add(r)
    return True
