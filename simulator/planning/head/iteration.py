"""The passes of the head iteration, in order."""

from dataclasses import replace

import numpy as np

from simulator.planning.head.assumed_heads import at_assumed_heads
from simulator.planning.head.search import with_fractions, with_whole_units
from simulator.planning.head.settle import settle
from simulator.planning.head.trajectory import Linearisation, Trajectory
from simulator.planning.milp.formulation import WindowMilp
from simulator.planning.solver.highs import Limits, Solution

RELAXED_PASSES = 2
FREE_CHOICES = 3
"""How often the units are chosen, each time at the heads of a choice that could not be kept at them."""
MOST_CHOICES = 10
"""The later ones may only stop units, so that they cannot go round in circles."""


def solve_on_continuous_head(milp: WindowMilp, limits: Limits) -> tuple[WindowMilp, Solution] | None:
    """The solution, with the MILP as last linearised. None if no schedule was found that keeps it."""
    passes = _relaxed_passes(milp)
    if passes is None:
        return None
    along, relaxed = passes
    # With head levels, the counts move to other zones as the levels change.
    near = None if milp.structure.edges else relaxed
    unsettled = None
    for choice in range(MOST_CHOICES):
        linear = at_assumed_heads(milp, along, relaxed.duals)
        is_late = choice >= FREE_CHOICES or (choice > 0 and limits.seconds_left <= 0)
        if is_late:
            linear = _with_no_more_units(linear, along)
        chosen = with_whole_units(linear, along, near, limits)
        if chosen is None:
            break
        if settled := settle(linear, chosen, may_give_up_more=is_late):
            return settled
        along, near, unsettled = linear.trajectory(chosen.x), None, (linear.milp, chosen)
    # As the last resort, operation keeps the physics by curtailing.
    return unsettled if milp.structure.allows_shortfall else None


def start_along_levels(milp: WindowMilp, limits: Limits) -> Solution | None:
    """For head levels alone: a good schedule from which branch and bound can start. It proves nothing."""
    passes = _relaxed_passes(milp)
    if passes is None:
        return None
    along, _ = passes
    found = with_whole_units(at_assumed_heads(milp, along, None), along, None, limits)
    return found and replace(found, bound=np.inf)


def _with_no_more_units(linear: Linearisation, along: Trajectory) -> Linearisation:
    milp = linear.milp
    is_continuous = [zone.operating_range is not None for zone in milp.structure.zones]
    most_units = np.where(is_continuous, along.count.round(), np.inf)
    problem = milp.problem.within(milp.columns["count"], 0.0, most_units)
    return replace(linear, milp=replace(milp, problem=problem))


def _relaxed_passes(milp: WindowMilp) -> tuple[Trajectory, Solution] | None:
    along, relaxed = Trajectory.standing_still(milp), None
    for passes_left in reversed(range(RELAXED_PASSES)):
        linear = at_assumed_heads(milp, along, relaxed.duals if relaxed else None)
        relaxed = with_fractions(linear.milp, along, relaxed, is_last=passes_left == 0)
        if relaxed is None:
            return None
        along = linear.trajectory(relaxed.x)
    assert relaxed
    return along, relaxed
