"""The window at assumed heads, with an objective that still seeks a better head."""

from dataclasses import replace

import numpy as np

from simulator.hydro.curves import Mode
from simulator.hydro.heads import gross_heads_m
from simulator.planning.head.linearise import curves_at, surface_slopes
from simulator.planning.head.penstocks import assumed_losses
from simulator.planning.head.trajectory import Linearisation, Trajectory
from simulator.planning.milp.formulation import WindowMilp
from simulator.planning.solver.highs import smallest_objective
from simulator.planning.solver.problem import Problem

EARLY_SPILL_COST = 1e-4
"""For each m³/s, as a share of the smallest objective that counts."""


def at_assumed_heads(milp: WindowMilp, along: Trajectory, duals: np.ndarray | None) -> Linearisation:
    """The window with its heads held at those of a trajectory. `duals` are those of the last relaxed pass."""
    structure = milp.structure
    if not structure.system.has_continuous_head:
        milp = replace(milp, problem=_spilling_late(milp, milp.problem))
        return Linearisation(milp, np.empty(0), np.empty(0))
    losses_m, segments = assumed_losses(milp, along)
    curves = curves_at(milp, along, assumed_heads_m(milp, along) - losses_m)
    milp = milp.with_parameters(curves.parameters | segments)
    problem = milp.problem.within(milp.columns["head_change"], 0.0, 0.0)
    problem = problem.zero_at(milp.columns["count"][~curves.can_run])
    problem = problem.zero_at(milp.columns["weight"][~curves.is_useful])
    if duals is not None:
        worth_per_m = _worth_of_head(milp, problem, duals)
        problem = _seeking_head(milp, problem, along, worth_per_m)
    problem = _spilling_late(milp, problem)
    return Linearisation(replace(milp, problem=problem), curves.first_loading, curves.extra_loading)


def assumed_heads_m(milp: WindowMilp, along: Trajectory) -> np.ndarray:
    """By step and zone. Where its group stands still, the head that one unit would leave by running.

    Otherwise an idle step would look better than one whose head already shows the unit's own flow.
    """
    structure = milp.structure
    heads_m = gross_heads_m(structure.system, along.volume_hm3)[:, structure.group_of_zone]
    upper_slope, lower_slope = surface_slopes(structure.system, along.volume_hm3)
    m_per_m3s = structure.step_hours * (upper_slope + lower_slope)
    idle_share = np.maximum(1.0 - along.count @ structure.zones_by_group, 0.0)
    for index, zone in enumerate(structure.zones):
        group = structure.group_of_zone[index]
        if span_m := structure.system.groups[group].head_span_m:
            downward_m3s = idle_share[:, group] * structure.mode_of_zone[index] * zone.curve.flow_m3s[-1]
            idle_m = heads_m[:, index]
            running_m = idle_m - m_per_m3s[:, group] * downward_m3s
            # No lake goes past its limits, but a head that is too low to run at stays so.
            heads_m[:, index] = np.clip(running_m, np.minimum(idle_m, span_m[0]), span_m[1])
    return heads_m


def _worth_of_head(milp: WindowMilp, problem: Problem, duals: np.ndarray) -> np.ndarray:
    """By step and group, what one more metre is worth.

    To a turbine, that is the power that it adds and the water that it saves, at their marginal values. A
    pump pays the price for lifting the same water a metre higher.
    """
    structure, numbers = milp.structure, milp.parameters
    marginal = problem.reduced_profit(duals)[milp.columns["head_change"]]
    mw_per_m3s = numbers["first_mw"] / np.maximum(numbers["first_m3s"], 1e-9)
    mw_per_m_at_the_same_flow = numbers["mw_per_m"] - mw_per_m3s * numbers["m3s_per_m"]
    is_pump = structure.mode_of_zone == Mode.PUMPING
    pumping_mw_per_m = (is_pump * mw_per_m_at_the_same_flow) @ structure.zones_by_group
    cost_per_m = structure.step_hours * milp.window.forecast.price[:, None] * pumping_mw_per_m
    return np.where(pumping_mw_per_m > 0, -cost_per_m, marginal)


def _seeking_head(milp: WindowMilp, problem: Problem, along: Trajectory, worth_per_m: np.ndarray) -> Problem:
    """Pay for each metre of head that the volumes add. Without this a plan would never seek a better head."""
    system = milp.structure.system
    upper_slope, lower_slope = surface_slopes(system, along.volume_hm3)
    worth_of_volume = np.zeros_like(along.volume)
    for index, group in enumerate(system.groups):
        worth_of_volume[:, group.upper] += worth_per_m[:, index] * upper_slope[:, index]
        if group.lower is not None:
            worth_of_volume[:, group.lower] -= worth_per_m[:, index] * lower_slope[:, index]
    profit = problem.profit.copy()
    profit[milp.columns["volume"]] += worth_of_volume
    # The constant keeps the objective near the real profit, to which the gap is relative.
    offset = problem.offset - float((worth_of_volume * along.volume).sum())
    return replace(problem, profit=profit, offset=offset)


def _spilling_late(milp: WindowMilp, problem: Problem) -> Problem:
    """Only a full lake spills. That takes a binary, which is rarely needed if an early spill gains nothing.

    So a spill is charged for any head that it would gain, and a trace more the earlier it comes.
    """
    structure = milp.structure
    if not structure.overflowing:
        return problem
    worth_from_step_on = np.cumsum(problem.profit[milp.columns["volume"]][::-1], axis=0)[::-1]
    trace = EARLY_SPILL_COST * smallest_objective(problem) * np.linspace(2, 1, structure.steps)
    profit = problem.profit.copy()
    for r in structure.overflowing:
        target = structure.system.reservoirs[r].spill_to
        gain = (0.0 if target is None else worth_from_step_on[:, target]) - worth_from_step_on[:, r]
        most_from_step_on = np.maximum.accumulate(np.maximum(gain, 0.0)[::-1])[::-1]
        profit[milp.columns["spill"][:, r]] -= structure.step_hours * most_from_step_on + trace
    return replace(problem, profit=profit)
