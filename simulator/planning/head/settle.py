"""With the units chosen, move their set points until every constraint holds by (3) and (4) themselves.

This is sequential linear programming. Each pass takes power and flow to first order in the loading and the
head, and may move them only within a trust radius, which shrinks with what is left to mend.
"""

from dataclasses import replace

import numpy as np

from simulator.hydro.heads import gross_heads_m, penstock_losses_m
from simulator.planning.head.linearise import curves_at, straightened, surface_slopes
from simulator.planning.head.trajectory import Linearisation, Trajectory
from simulator.planning.milp.core import Parameters
from simulator.planning.milp.formulation import WindowMilp
from simulator.planning.shortfalls import relaxation_giving_up_least
from simulator.planning.solver.highs import Solution
from simulator.planning.solver.problem import Problem

MOST_PASSES = 20
TOLERANCE = 5e-7
"""In MW or m³/s: by how much a settled schedule may break a row."""
STALLED = 0.5
"""A pass that leaves more than this share of the error has stalled."""
SHRINK = 0.3
LEAST_RADIUS = 1e-5
FIRST_RADIUS = 0.03
"""As a share of a unit's range, and of its group's span of heads."""
RADIUS_PER_ERROR = 2
"""The errors of all steps may have to be made up in a few."""


def settle(
    chosen: Linearisation, solution: Solution, may_give_up_more: bool = False
) -> tuple[WindowMilp, Solution] | None:
    """None if these units cannot keep the constraints at the true heads."""
    x = solution.x
    along = chosen.trajectory(x)
    size_m3s = min((zone.curve.flow_m3s[-1] for zone in chosen.milp.structure.zones), default=1.0)
    radius, last = FIRST_RADIUS, None
    error_before, is_stalled = np.inf, False
    for _ in range(MOST_PASSES):
        linear = _linearised(chosen.milp, along, x, radius, is_stalled)
        milp = linear.milp
        x = _at_the_true_points(milp, x)
        error = milp.problem.violation(x)
        if error <= TOLERANCE:
            objective = milp.problem.objective(x)
            proven_margin = solution.bound - solution.objective
            return milp, replace(solution, x=x, objective=objective, bound=objective + proven_margin)

        problem = milp.problem if may_give_up_more else _giving_up_no_graver(milp, solution)
        least_radius = min(1.0, RADIUS_PER_ERROR * error / size_m3s)
        if radius < least_radius:
            radius = least_radius
        elif moved := relaxation_giving_up_least(milp, problem, last):
            x, along, last = moved.x, linear.trajectory(moved.x), moved
            is_stalled |= error > STALLED * error_before
            error_before = error
            # What a first-order step leaves is of the second order.
            radius = max(SHRINK * radius**2, LEAST_RADIUS)
        elif radius < 1:
            radius = min(1.0, 30 * radius)
        else:
            break
    return None


def _linearised(
    milp: WindowMilp, along: Trajectory, x: np.ndarray, radius: float, is_stalled: bool
) -> Linearisation:
    """The window about a trajectory, with its integers held at those of x."""
    structure = milp.structure
    downward_m3s = (along.flow_m3s * structure.mode_of_zone) @ structure.zones_by_group
    heads_m = gross_heads_m(structure.system, along.volume_hm3)
    heads_m = np.nan_to_num(heads_m - penstock_losses_m(structure.system, downward_m3s))
    curves = curves_at(milp, along, heads_m[:, structure.group_of_zone], radius)
    if is_stalled:
        # A plant that gains by wasting water mixes a lesser and a greater flow, and so stays put.
        curves = straightened(milp, curves)
    milp = milp.with_parameters(curves.parameters | _head_slopes(milp, along, downward_m3s))

    problem = milp.problem.fixed(milp.problem.integer, x.round())
    if structure.system.penstocks:
        problem = problem.ignoring(milp.template.rows["penstock_losses"])
        problem = problem.zero_at(milp.columns["penstock_segment"])
    is_running = (along.count > 0.5) @ structure.zone_of_point.T > 0
    problem = problem.zero_at(milp.columns["weight"][~(curves.is_useful & is_running)])
    problem = problem.within(
        milp.columns["head_change"], *_head_change_limits_m(milp, along, heads_m, radius)
    )
    return Linearisation(replace(milp, problem=problem), curves.first_loading, curves.extra_loading)


def _head_slopes(milp: WindowMilp, along: Trajectory, downward_m3s: np.ndarray) -> Parameters:
    """The numbers of `moving_head`, with the offset that makes it zero along the trajectory."""
    system = milp.structure.system
    upper_slope, lower_slope = surface_slopes(system, along.volume_hm3)
    offset_m = np.zeros_like(upper_slope)
    for index, group in enumerate(system.groups):
        offset_m[:, index] -= upper_slope[:, index] * along.volume[:, group.upper]
        if group.lower is not None:
            offset_m[:, index] += lower_slope[:, index] * along.volume[:, group.lower]
    slopes = {"head_offset_m": offset_m, "m_per_upper_volume": upper_slope, "m_per_lower_volume": lower_slope}
    if not system.penstocks:
        return slopes

    loss_slope = np.zeros_like(milp.parameters["loss_m_per_m3s"])
    for index, (penstock, groups) in enumerate(system.penstocks):
        flow_m3s = downward_m3s[:, groups].sum(axis=1)
        loss_slope[:, index] = 2 * penstock.head_loss_m_per_m3s2 * np.abs(flow_m3s)
        offset_m[:, groups] += (loss_slope[:, index] * flow_m3s)[:, None]
    return slopes | {"loss_m_per_m3s": loss_slope}


def _head_change_limits_m(
    milp: WindowMilp, along: Trajectory, heads_m: np.ndarray, radius: float
) -> tuple[np.ndarray, np.ndarray]:
    """Where units run, the head stays within the radius and within the heads at which their ranges exist."""
    structure = milp.structure
    least_m, most_m = np.full(heads_m.shape, -np.inf), np.full(heads_m.shape, np.inf)
    for index, zone in enumerate(structure.zones):
        span_m = structure.group_of(zone.fleet).head_span_m
        if zone.operating_range and span_m:
            at = along.count[:, index] > 0.5, structure.group_of_zone[index]
            radius_m = radius * (span_m[1] - span_m[0])
            to_least_m = np.maximum(zone.operating_range.least_head_m - heads_m[at], -radius_m)
            to_most_m = np.minimum(zone.operating_range.most_head_m - heads_m[at], radius_m)
            least_m[at] = np.maximum(least_m[at], to_least_m)
            most_m[at] = np.minimum(most_m[at], to_most_m)
    return least_m, most_m


def _at_the_true_points(milp: WindowMilp, x: np.ndarray) -> np.ndarray:
    """x with every unit on its first breakpoint, which is its point on (3) or (4) along the trajectory."""
    is_continuous = np.array([zone.operating_range is not None for zone in milp.structure.zones])
    continuous_points = milp.structure.zone_of_point @ is_continuous > 0
    x = x.copy()
    x[milp.columns["weight"][:, continuous_points]] = 0.0
    x[milp.columns["head_change"]] = 0.0
    if milp.structure.system.penstocks:
        x[milp.columns["penstock_segment"]] = 0.0
    return x


def _giving_up_no_graver(milp: WindowMilp, chosen: Solution) -> Problem:
    """Settling may add to a shortfall, but other units must be chosen before a graver kind is given up."""
    totals = milp.columns["shortfall"]
    gravest = max(np.flatnonzero(chosen.x[totals] > TOLERANCE), default=0)
    return milp.problem.zero_at(totals[gravest + 1 :])
