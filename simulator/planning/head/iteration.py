"""The passes of the head iteration, in order."""

from dataclasses import replace

import numpy as np

from simulator.planning.head.search import at_assumed_heads, with_fractions, with_whole_units
from simulator.planning.head.settle import settle
from simulator.planning.head.trajectory import Trajectory
from simulator.planning.milp.formulation import WindowMilp
from simulator.planning.shortfalls import solve_giving_up_least
from simulator.planning.solver.highs import Limits, Solution

RELAXED_PASSES = 2
MOST_CHOICES = 4
"""How often the units are chosen anew, if the last choice could not be kept at its own heads."""


def solve_on_continuous_head(milp: WindowMilp, limits: Limits) -> tuple[WindowMilp, Solution] | None:
    """The solution, with the MILP as last linearised. None if no schedule was found that keeps it."""
    relaxed = _relaxed_passes(milp)
    if relaxed is None:
        return None
    along, duals = relaxed
    unsettled = None
    for choice in range(MOST_CHOICES):
        linear = at_assumed_heads(milp, along, duals)
        chosen = with_whole_units(linear, along, limits.gap > 0, limits)
        if chosen is None and milp.structure.edges and milp.structure.allows_shortfall:
            chosen = solve_giving_up_least(milp, linear.milp.problem, milp.solve, limits)
        if chosen is None:
            break
        is_last = choice == MOST_CHOICES - 1 or limits.seconds_left <= 0
        if settled := settle(linear, chosen, may_give_up_more=is_last):
            return settled
        along, unsettled = linear.trajectory(chosen.x), (linear.milp, chosen)
        if is_last:
            break
    # As the last resort, operation keeps the physics by curtailing.
    return unsettled if milp.structure.allows_shortfall else None


def start_along_levels(milp: WindowMilp, limits: Limits) -> Solution | None:
    """For head levels alone: a good schedule from which branch and bound can start. It proves nothing."""
    relaxed = _relaxed_passes(milp)
    if relaxed is None:
        return None
    along, _ = relaxed
    found = with_whole_units(at_assumed_heads(milp, along, None), along, False, limits)
    return found and replace(found, bound=np.inf)


def _relaxed_passes(milp: WindowMilp) -> tuple[Trajectory, np.ndarray | None] | None:
    along, duals, relaxed = Trajectory.standing_still(milp), None, None
    for passes_left in reversed(range(RELAXED_PASSES)):
        linear = at_assumed_heads(milp, along, duals)
        relaxed = with_fractions(linear.milp, along, relaxed, is_last=passes_left == 0)
        if relaxed is None:
            return None
        along, duals = linear.trajectory(relaxed.x), relaxed.duals
    return along, duals
