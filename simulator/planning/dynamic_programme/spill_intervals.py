"""Find where a path counts on another spill than its own, and split the spill intervals there."""

from typing import NamedTuple

import numpy as np

from simulator.planning.dynamic_programme.forward_pass import ForwardResult
from simulator.planning.dynamic_programme.multistage import MultistageProblem
from simulator.planning.dynamic_programme.piecewise.segments import POINT_WIDTH

VOLUME_TOLERANCE = 100 * POINT_WIDTH
"""Points widen a little in every stage, so a smaller violation or spill is rounding."""


class SpillError(NamedTuple):
    stage: int
    """One past the last stage stands for the window's end."""
    own_spill: float
    missing: float
    """The spill that the path counts on beyond its own; negative if it counts on less."""


def worst_violation(
    problem: MultistageProblem, result: ForwardResult, spills: list[float]
) -> SpillError | None:
    """Where, with its own `spills`, a path lies furthest outside its volume limits. None if it keeps them.

    Splitting at a smaller violation could go on for ever, while the interval that flatters it stays wide.
    """
    if not any(states.most_spill > 0 for reached in result.reached for states in reached.values()):
        return None
    checks = []
    for t, (decision, spill) in enumerate(zip(result.path, spills, strict=True)):
        low, high = problem.storage.limits_by_level(t, spill, spill)[decision.level]
        checks.append((decision.volume, spill, low, high))
    low, high = problem.terminal_value.volume_limits(result.last_label.state, spills[-1])
    checks.append((result.path[-1].volume, spills[-1], low, high))

    violations = []
    for t, (volume, spill, low, high) in enumerate(checks):
        if not low - VOLUME_TOLERANCE <= volume <= high + VOLUME_TOLERANCE:
            nearest_allowed = min(max(volume, low), high)
            violations.append(SpillError(t, spill, nearest_allowed - volume))
    return max(violations, key=lambda error: abs(error.missing), default=None)


def finer_edges(spill_edges: list[float], result: ForwardResult, error: SpillError) -> list[float]:
    """Add an edge between a path's own spill and what it counted on.

    Other intervals about as wide would flatter the next path in the same way, so each is split in three.
    """
    edges = {*spill_edges, error.own_spill + error.missing / 2}
    for states in result.reached[error.stage].values():
        if states.most_spill - states.least_spill > abs(error.missing) / 2:
            thirds = np.linspace(states.least_spill, states.most_spill, 4)[1:-1]
            edges.update(thirds.tolist())
    return sorted(edges)
