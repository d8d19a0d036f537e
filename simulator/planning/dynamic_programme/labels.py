"""What the forward pass keeps of the paths that reach a stage, and the best path that it reads from them.

Where the lower reservoir overflows, its spill is a second continuous state. It is not followed exactly:
`spill_edges` part it into *spill intervals*, and paths within one interval share a label.
"""

from bisect import bisect_left
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from simulator.planning.dynamic_programme.actions import CommitmentState
from simulator.planning.dynamic_programme.multistage import MultistageProblem
from simulator.planning.dynamic_programme.piecewise.convolution import best_split, maximum_between
from simulator.planning.dynamic_programme.piecewise.envelope import upper_envelope
from simulator.planning.dynamic_programme.piecewise.segments import POINT_WIDTH
from simulator.planning.dynamic_programme.stages import Stage


@dataclass(eq=False, slots=True)
class Label:
    """All paths that reach one stage with the same commitment state and in the same spill interval."""

    state: CommitmentState
    interval: int
    least_spill: float = np.inf
    most_spill: float = -np.inf
    profit: np.ndarray = field(init=False)
    """The best profit so far, against the upper volume."""
    candidates: list[np.ndarray] = field(default_factory=list)
    """The segments of which `profit` will be the upper envelope, while the stage is being worked out."""
    incoming: list["Transition"] = field(default_factory=list)


class Transition(NamedTuple):
    source: Label
    action: int
    switching_cost: float
    limits_by_level: np.ndarray


class ReachedStates(NamedTuple):
    """The labels of one stage and spill interval together, whatever their commitment state."""

    profit: np.ndarray
    least_spill: float
    most_spill: float


@dataclass(frozen=True)
class Decision:
    """One stage of a path."""

    action: int
    level: int
    change: float
    """Of the upper volume, before any overflow."""
    volume: float
    """In the upper reservoir, at the stage's end."""
    overflows: bool


def reached_by_interval(labels: list[Label]) -> dict[int, ReachedStates]:
    by_interval: dict[int, list[Label]] = {}
    for label in labels:
        by_interval.setdefault(label.interval, []).append(label)
    reached = {}
    for interval, members in by_interval.items():
        profits = [label.profit for label in members]
        profit = profits[0] if len(profits) == 1 else upper_envelope(np.concatenate(profits), 0.0)
        least_spill = min(label.least_spill for label in members)
        most_spill = max(label.most_spill for label in members)
        reached[interval] = ReachedStates(profit, least_spill, most_spill)
    return reached


def backtrack(
    problem: MultistageProblem, label: Label, volume: float, spill_edges: list[float]
) -> tuple[list[Decision], float]:
    """The best path to a volume of a last label, and its profit without the pass's rounding upwards.

    The path is empty if rounding lost the way.
    """
    rounded_profit = maximum_between(label.profit, volume, volume)
    rounding = 0.0
    path = []
    for t in reversed(range(len(problem.stages))):
        spill_at_volume = problem.storage.excess[t] - volume + 4 * POINT_WIDTH
        interval_at_volume = bisect_left(spill_edges, spill_at_volume)
        # A path is in this interval because it was before, or because this volume spills it there.
        transitions = [
            transition
            for transition in label.incoming
            if max(transition.source.interval, interval_at_volume) >= label.interval
        ]
        best = _best_predecessor(problem.stages[t], transitions, volume)
        if best is None:
            return [], -np.inf
        rounding += maximum_between(label.profit, volume, volume) - best.profit
        path.append(best.decision)
        label, volume = best.label, best.volume
    return path[::-1], rounded_profit - rounding


class _Predecessor(NamedTuple):
    label: Label
    volume: float
    decision: Decision
    profit: float
    """After the decision."""


def _best_predecessor(stage: Stage, transitions: list[Transition], volume: float) -> _Predecessor | None:
    """The most profitable way to end a stage at a volume. Each margin covers the points' width."""
    best, best_profit = None, -np.inf
    for source, action, switching_cost, limits_by_level in transitions:
        for level, (low, high) in enumerate(limits_by_level.tolist()):
            if not low - 4 * POINT_WIDTH <= volume <= high + 4 * POINT_WIDTH:
                continue
            reward = stage.rewards.function(stage.option(level, action))
            is_full = volume >= stage.overflow_volume[action] - 4 * POINT_WIDTH
            least = volume - 2 * POINT_WIDTH
            most = np.inf if is_full else volume + 2 * POINT_WIDTH
            profit, volume_before, change = best_split(source.profit, reward, least, most)
            if profit - switching_cost > best_profit:
                best_profit = profit - switching_cost
                overflows = volume_before + change > volume + 8 * POINT_WIDTH
                decision = Decision(action, level, change, volume, overflows)
                best = _Predecessor(source, volume_before, decision, best_profit)
    return best
