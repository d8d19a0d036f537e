"""Choose which units run: a few passes with fractions of units allowed, then one with whole units."""

from dataclasses import replace

import numpy as np

from simulator.hydro.heads import gross_heads_m
from simulator.planning.head.level_path import at_levels_of, with_volumes_free
from simulator.planning.head.linearise import curves_at, surface_slopes
from simulator.planning.head.penstocks import assumed_losses
from simulator.planning.head.trajectory import Linearisation, Trajectory
from simulator.planning.milp.formulation import WindowMilp
from simulator.planning.shortfalls import relaxation_giving_up_least, solve_giving_up_least
from simulator.planning.solver.highs import Limits, Solution, smallest_objective
from simulator.planning.solver.problem import Problem
from simulator.planning.solver.simplex import solve_relaxation

EARLY_SPILL_COST = 1e-4
"""For each m³/s, as a share of the smallest objective that counts."""
WHOLE = 1e-6
"""A count this near a whole number is one."""


def at_assumed_heads(milp: WindowMilp, along: Trajectory, duals: np.ndarray | None) -> Linearisation:
    """The window with its heads held at those of a trajectory. `duals` are those of the last relaxed pass."""
    structure = milp.structure
    if not structure.system.has_continuous_head:
        milp = replace(milp, problem=_spilling_late(milp, milp.problem))
        return Linearisation(milp, np.empty(0), np.empty(0))
    losses_m, segments = assumed_losses(milp, along)
    heads_m = gross_heads_m(structure.system, along.volume_hm3)[:, structure.group_of_zone] - losses_m
    curves = curves_at(milp, along, heads_m)
    milp = milp.with_parameters(curves.parameters | segments)
    problem = milp.problem.within(milp.columns["head_change"], 0.0, 0.0)
    problem = problem.zero_at(milp.columns["count"][~curves.can_run])
    problem = problem.zero_at(milp.columns["weight"][~curves.is_useful])
    if duals is not None:
        problem = _seeking_head(milp, problem, along, duals)
    problem = _spilling_late(milp, problem)
    return Linearisation(replace(milp, problem=problem), curves.first_loading, curves.extra_loading)


def _seeking_head(milp: WindowMilp, problem: Problem, along: Trajectory, duals: np.ndarray) -> Problem:
    """Pay for each metre of head that the volumes add. Without this a plan would never seek a better head.

    A metre is worth the power that it adds and the water that it saves, at the last pass's marginal values.
    """
    system = milp.structure.system
    worth_per_m = problem.reduced_profit(duals)[milp.columns["head_change"]]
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
    """Only a full lake spills, but that takes a binary. It is rarely needed once an early spill gains nothing.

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


def with_fractions(milp: WindowMilp, along: Trajectory, last: Solution | None, is_last: bool) -> Solution | None:
    """The linear relaxation, at the head levels of a trajectory.

    With fractions a plant can pump and generate at once, and at negative prices it does. Whole units cannot
    come near that, so the last pass chooses each step's mode.
    """
    problem = with_volumes_free(milp, at_levels_of(milp, milp.problem, along))
    problem = problem.ignoring(milp.template.rows["on_curve"]).zero_at(milp.columns["past"])
    if is_last and not milp.structure.allows_shortfall:
        return solve_relaxation(problem, last, milp.columns["generating"])
    return relaxation_giving_up_least(milp, problem, last)


def with_whole_units(
    linear: Linearisation, along: Trajectory, is_near: bool, limits: Limits
) -> Solution | None:
    """If `is_near`, each count is first tried between the floor and the ceiling of the trajectory's."""
    milp = linear.milp
    problem = with_volumes_free(milp, at_levels_of(milp, milp.problem, along))
    found = None
    if is_near:
        floor, ceiling = _nearest_counts(milp, along)
        near = problem.within(milp.columns["count"], floor, ceiling)
        found = _solve_near(milp, near, limits)
    found = found or solve_giving_up_least(milp, problem, milp.solve, limits)
    if found is None or not milp.structure.edges:
        return found
    # The volumes of that schedule give levels that it can nearly keep, and now (13) must hold.
    at_its_levels = at_levels_of(milp, milp.problem, linear.trajectory(found.x))
    return solve_giving_up_least(milp, at_its_levels, milp.solve, limits)


def _solve_near(milp: WindowMilp, near: Problem, limits: Limits) -> Solution | None:
    """Where something must be given up, counts that are held would give up more than need be."""
    return None if milp.structure.allows_shortfall else milp.solve(near, limits)


def _nearest_counts(milp: WindowMilp, along: Trajectory) -> tuple[np.ndarray, np.ndarray]:
    """A group with head levels is left free, since its counts move to other zones with its level."""
    has_levels = np.array([len(milp.structure.levels[group]) > 1 for group in milp.structure.group_of_zone])
    floor = np.where(has_levels, 0.0, np.floor(along.count + WHOLE))
    ceiling = np.where(has_levels, np.inf, np.ceil(along.count - WHOLE))
    return floor, ceiling
