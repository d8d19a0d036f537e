"""The backward pass: value functions, which bound the profit to go from each volume.

They solve a relaxation. It remembers one action only, so it knows switching costs but not minimum times,
and within a spill interval it lets a path count on whichever spill suits it.
"""

from dataclasses import dataclass

import numpy as np

from simulator.planning.dynamic_programme.bellman import backward_step, pruned
from simulator.planning.dynamic_programme.budget import Budget
from simulator.planning.dynamic_programme.labels import ReachedStates
from simulator.planning.dynamic_programme.multistage import MultistageProblem
from simulator.planning.dynamic_programme.piecewise.convolution import maximum_between
from simulator.planning.dynamic_programme.piecewise.envelope import upper_envelope
from simulator.planning.dynamic_programme.piecewise.rounding import partial_hull
from simulator.planning.dynamic_programme.piecewise.segments import (
    INTERCEPT,
    LEFT,
    ORIGIN,
    RIGHT,
    PackedFunctions,
    clipped,
    pack,
)

ValuesByInterval = dict[int, list[np.ndarray]]
"""By spill interval, a value function for each action, or one for all if the action makes no difference."""


@dataclass(frozen=True, eq=False)
class SearchRegion:
    """The states through which a path can still earn the threshold."""

    threshold: float
    spill_edges: list[float]
    reached: list[dict[int, ReachedStates]]
    """Before each stage and after the last, by spill interval."""


@dataclass(frozen=True, eq=False)
class ValueFunctions:
    spill_edges: list[float]
    after_stage: list[dict[int, PackedFunctions]]
    """By stage and the spill interval before it: the value after it, packed by the stage's action."""
    bound: float
    """The value of the opening state, which no path in the region exceeds."""


def whole_region(problem: MultistageProblem) -> SearchRegion:
    """Every volume within the MILP's bounds, in a single spill interval."""
    storage = problem.storage
    most_spills = storage.spill_along(storage.upper_lowest).tolist()
    reached = [{0: ReachedStates(ORIGIN, 0.0, 0.0)}]
    for low, high, most_spill in zip(storage.upper_lowest, storage.upper_highest, most_spills, strict=True):
        # Without a threshold only the span of this function matters, not its values.
        any_volume = np.array([[low - 1e-6, high + 1e-6, 0.0, 0.0]])
        reached.append({0: ReachedStates(any_volume, 0.0, most_spill)})
    return SearchRegion(-np.inf, [], reached)


def backward_pass(
    problem: MultistageProblem, budget: Budget, region: SearchRegion, tolerance: float, hull_depth: float
) -> ValueFunctions:
    """Each stage may round up by `tolerance`, and by `hull_depth` towards the concave hull."""
    transition_costs = problem.actions.transition_costs / problem.money_scale
    last_action_matters = transition_costs.any()
    every_action = np.arange(len(problem.actions.all))
    action_sets = list(every_action[:, None]) if last_action_matters else [every_action]

    values: ValuesByInterval = {}
    for interval, reached in region.reached[-1].items():
        terminal = problem.terminal_value.function(reached.least_spill, reached.most_spill)
        values[interval] = [terminal] * len(action_sets)

    after_stage = []
    for t, stage in reversed(list(enumerate(problem.stages))):
        values_after = _by_interval_before(values, region, t, problem.storage.excess[t])
        after_stage.append({interval: pack(functions) for interval, functions in values_after.items()})
        rewards = stage.rounded_rewards(tolerance)
        values = {}
        for interval, functions_after in values_after.items():
            reached = region.reached[t][interval]
            limits = problem.storage.limits_by_level(t, reached.least_spill, reached.most_spill)
            volume_range = (reached.profit[0, LEFT], reached.profit[-1, RIGHT])
            functions = []
            for after, actions in zip(functions_after, action_sets, strict=True):
                before = backward_step(
                    after, *rewards, actions, stage.overflow_volume, limits, *volume_range, tolerance
                )
                budget.spend(segments=len(after) * len(actions))
                functions.append(partial_hull(before, hull_depth))
            if last_action_matters:
                functions = _by_last_action(functions, transition_costs)
            if region.threshold > -np.inf:
                functions = [pruned(function, reached.profit, region.threshold) for function in functions]
            if any(map(len, functions)):
                values[interval] = functions

    bound = -np.inf
    if values:
        last_action = problem.actions.all.index(problem.opening_state.last_action)
        opening_value = values[0][last_action if last_action_matters else 0]
        bound = maximum_between(opening_value, 0.0, 0.0)
    return ValueFunctions(region.spill_edges, after_stage[::-1], bound)


def _by_last_action(by_next_action: list[np.ndarray], transition_costs: np.ndarray) -> list[np.ndarray]:
    """After each action, the best of the next actions' values less the cost of changing to them."""
    segments = np.concatenate(by_next_action)
    segment_counts = [len(function) for function in by_next_action]
    functions = []
    for cost_by_segment in np.repeat(transition_costs, segment_counts, axis=1):
        is_allowed = cost_by_segment < np.inf
        allowed = segments[is_allowed]
        allowed[:, INTERCEPT] -= cost_by_segment[is_allowed]
        functions.append(upper_envelope(allowed, 0.0))
    return functions


def _by_interval_before(
    values: ValuesByInterval, region: SearchRegion, stage: int, excess: float
) -> ValuesByInterval:
    """From the values after a stage by the spill interval then, to the same by the interval before it.

    A path stays in its interval, unless it ends at so low a volume that it spills into a higher one.
    """
    if not region.spill_edges:
        return values
    least_volumes = [excess - most_spill for most_spill in (*region.spill_edges, np.inf)]
    by_interval_before = {}
    entering_higher: list[list[np.ndarray]] = []
    for interval in sorted({*region.reached[stage], *values}, reverse=True):
        functions = values.get(interval, [])
        least_volume = least_volumes[interval]
        if interval in region.reached[stage]:
            outcomes = list(entering_higher)
            if functions:
                outcomes.append([clipped(function, least_volume, np.inf, 0.0) for function in functions])
            if outcomes:
                by_action = zip(*outcomes, strict=True)
                by_interval_before[interval] = [upper_envelope(np.concatenate(own), 0.0) for own in by_action]
        if interval > 0:
            most_volume = least_volumes[interval - 1]
            entering = [clipped(function, least_volume, most_volume, 0.0) for function in functions]
            if any(map(len, entering)):
                entering_higher.append(entering)
    return by_interval_before
