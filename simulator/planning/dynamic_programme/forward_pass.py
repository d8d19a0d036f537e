"""The forward pass: the best profit so far, over the paths that can reach a threshold.

It keeps the minimum times and the spill that the backward pass relaxes, and drops every state whose profit
so far and value function together fall short of the threshold.
"""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from simulator.planning.dynamic_programme.actions import CommitmentState
from simulator.planning.dynamic_programme.backward_pass import ValueFunctions
from simulator.planning.dynamic_programme.bellman import forward_step
from simulator.planning.dynamic_programme.budget import Budget
from simulator.planning.dynamic_programme.labels import (
    Decision,
    Label,
    ReachedStates,
    Transition,
    backtrack,
    reached_by_interval,
)
from simulator.planning.dynamic_programme.multistage import MultistageProblem
from simulator.planning.dynamic_programme.piecewise.convolution import best_split
from simulator.planning.dynamic_programme.piecewise.envelope import upper_envelope
from simulator.planning.dynamic_programme.piecewise.rounding import partial_hull
from simulator.planning.dynamic_programme.piecewise.segments import ORIGIN, PackedFunctions, clipped, mirrored


@dataclass(frozen=True, eq=False)
class ForwardResult:
    bound: float
    """The best profit, as rounded upwards."""
    path: list[Decision]
    """The path that leads there. It is empty if rounding lost the way."""
    path_profit: float
    """Its profit before the terminal value, without the rounding."""
    last_label: Label
    reached: list[dict[int, ReachedStates]]
    """Before each stage and after the last, by spill interval."""


class ForwardPass:
    """An optimistic pass lets a path count on any spill of its label, which gives a bound.

    In a pessimistic one a path must hold for all of them, which gives a schedule.
    """

    def __init__(self, problem: MultistageProblem, budget: Budget, is_pessimistic: bool = False) -> None:
        self.problem = problem
        self.is_pessimistic = is_pessimistic
        self.budget = budget
        self._successors: dict[CommitmentState, tuple[list[CommitmentState | None], np.ndarray]] = {}

    def run(
        self,
        values: ValueFunctions,
        threshold: float,
        spill_edges: list[float],
        tolerance: float,
        hull_depth: float = 0.0,
    ) -> ForwardResult | None:
        """None if no path reaches the threshold. `spill_edges` must include those of the values."""
        if values.bound < threshold:
            return None
        opening = Label(self.problem.opening_state, interval=0, least_spill=0.0, most_spill=0.0)
        opening.profit = ORIGIN
        labels_by_stage = [[opening]]
        interval_in_values = [bisect_left(values.spill_edges, edge) for edge in (*spill_edges, np.inf)]

        for t, stage in enumerate(self.problem.stages):
            rewards = stage.rounded_rewards(tolerance)
            next_labels: dict[tuple[CommitmentState, int], Label] = {}
            for label in labels_by_stage[-1]:
                values_after = values.after_stage[t].get(interval_in_values[label.interval])
                if values_after is not None:
                    self._extend(label, t, rewards, values_after, threshold, spill_edges, next_labels)
            labels = list(next_labels.values())
            if not labels:
                return None
            for label in labels:
                profit = upper_envelope(np.concatenate(label.candidates), tolerance)
                label.profit = partial_hull(profit, hull_depth) if hull_depth else profit
                label.candidates = []
                self.budget.spend(transitions=len(label.incoming))
            labels_by_stage.append(labels)

        endings = {label: self._best_ending(label) for label in labels_by_stage[-1]}
        last_label = max(endings, key=endings.__getitem__)
        bound, last_volume = endings[last_label]
        if bound == -np.inf:
            return None
        path, path_profit = backtrack(self.problem, last_label, last_volume, spill_edges)
        reached = [reached_by_interval(labels) for labels in labels_by_stage]
        return ForwardResult(bound, path, path_profit, last_label, reached)

    def _extend(
        self,
        label: Label,
        t: int,
        rewards: tuple[np.ndarray, np.ndarray],
        values_after: PackedFunctions,
        threshold: float,
        spill_edges: list[float],
        next_labels: dict[tuple[CommitmentState, int], Label],
    ) -> None:
        """Take every action from a label, and add the outcomes to the labels of the next stage."""
        storage = self.problem.storage
        overflow_volume = self.problem.stages[t].overflow_volume
        next_states, switching_costs = self._successors_of(label.state)
        limits = storage.limits_by_level(t, *self._assumed_spills(label))
        segments, starts, volume_ranges = forward_step(
            label.profit, *rewards, switching_costs, overflow_volume, limits, *values_after, threshold
        )
        self.budget.spend(segments=len(label.profit) + len(segments))
        # Lists, since reading single numbers from them is much faster.
        first_rows, ranges = starts.tolist(), volume_ranges.tolist()
        for action, state in enumerate(next_states):
            if state is None or first_rows[action] == first_rows[action + 1]:
                continue
            profit = segments[first_rows[action] : first_rows[action + 1]]
            transition = Transition(label, action, switching_costs[action], limits)
            parts = _by_spill_interval(profit, ranges[action], label, storage.excess[t], spill_edges)
            for interval, part, least_spill, most_spill in parts:
                target = next_labels.get((state, interval))
                if target is None:
                    target = next_labels[state, interval] = Label(state, interval)
                target.least_spill = min(target.least_spill, least_spill)
                target.most_spill = max(target.most_spill, most_spill)
                target.candidates.append(part)
                target.incoming.append(transition)

    def _successors_of(self, state: CommitmentState) -> tuple[list[CommitmentState | None], np.ndarray]:
        """By action, the next state and the switching cost; None and infinity where it is barred."""
        if state not in self._successors:
            actions = self.problem.actions
            next_states = [actions.next_state(state, action) for action in actions.all]
            is_barred = [next_state is None for next_state in next_states]
            switching_costs = (
                actions.switching_costs[actions.all.index(state.last_action)] / self.problem.money_scale
            )
            self._successors[state] = (next_states, np.where(is_barred, np.inf, switching_costs))
        return self._successors[state]

    def _assumed_spills(self, label: Label) -> tuple[float, float]:
        """The spill to count on where less is better, and that where more is."""
        if self.is_pessimistic:
            return label.most_spill, label.least_spill
        return label.least_spill, label.most_spill

    def _best_ending(self, label: Label) -> tuple[float, float]:
        """A last label's greatest profit with the terminal value, and the volume that gives it."""
        terminal_value = self.problem.terminal_value
        spill, _ = self._assumed_spills(label)
        low, high = terminal_value.volume_limits(label.state, spill)
        terminal = clipped(terminal_value.function(label.least_spill, label.most_spill), low, high, 0.0)
        # The greatest f(v) + g(v) is the best split of zero between f and g's mirror image.
        profit, volume, _ = best_split(label.profit, mirrored(terminal), 0.0, 0.0)
        return profit, volume


def _by_spill_interval(
    profit: np.ndarray, volume_range: list[float], source: Label, excess: float, spill_edges: list[float]
) -> list[tuple[int, np.ndarray, float, float]]:
    """(interval, segments, least spill, most spill) for each spill interval into which the segments lead.

    spill = max(spill before, excess − volume)
    """
    least_volume, most_volume = volume_range
    least_spill, most_spill = excess - most_volume, excess - least_volume
    if most_spill <= source.least_spill:
        return [(source.interval, profit, source.least_spill, source.most_spill)]
    first = max(source.interval, bisect_left(spill_edges, least_spill))
    last = max(source.interval, bisect_left(spill_edges, most_spill))
    parts = []
    for interval in range(first, last + 1):
        low = max(least_spill, spill_edges[interval - 1]) if interval > source.interval else least_spill
        high = min(most_spill, spill_edges[interval]) if interval < len(spill_edges) else most_spill
        part = clipped(profit, excess - high, excess - low, 0.0)
        if len(part):
            parts.append((interval, part, max(source.least_spill, low), max(source.most_spill, high)))
    return parts
