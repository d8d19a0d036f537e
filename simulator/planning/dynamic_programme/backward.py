"""The backward pass: an upper bound on the profit to go, from a relaxation of the forward pass.

It remembers one action only, so it knows start costs but not minimum times. Within a layer, it lets a path
count on whichever spill suits it.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simulator.planning.dynamic_programme.course import Course
from simulator.planning.dynamic_programme.dents import bridged
from simulator.planning.dynamic_programme.kernels import promising, step_back
from simulator.planning.dynamic_programme.pieces import (
    INTERCEPT,
    LEFT,
    ORIGIN,
    RIGHT,
    best_split,
    clipped,
    envelope,
    packed,
)


class Lane(NamedTuple):
    """What is true, before a step, of every path in one layer that can reach the threshold."""

    so_far: np.ndarray
    """An upper bound on the profit so far."""
    least_spilled: float
    most_spilled: float


@dataclass(frozen=True, eq=False)
class Corridor:
    threshold: float
    cuts: list[float]
    """They part the amounts spilled from the lower reservoir into layers."""
    lanes: list[dict[int, Lane]]
    """By layer, before each step and after the last."""


@dataclass(frozen=True, eq=False)
class Outlook:
    cuts: list[float]
    to_go: list[dict[int, tuple[np.ndarray, np.ndarray]]]
    """By the layer before each step: the profit after it, as pieces and their starts by the step's action."""
    best: float


def whole_course(course: Course) -> Corridor:
    most_spilled = course.spilled(course.lowest)
    lanes = [
        {0: Lane(np.array([[low - 1e-6, high + 1e-6, 0.0, 0.0]]), 0.0, most)}
        for low, high, most in zip(course.lowest, course.highest, most_spilled.tolist(), strict=True)
    ]
    return Corridor(-np.inf, [], [{0: Lane(ORIGIN, 0.0, 0.0)}, *lanes])


def look_back(course: Course, corridor: Corridor, tolerance: float, dent_depth: float) -> Outlook:
    """Each step may round up by the tolerance, and may fill dents of that depth."""
    actions = course.menu.actions
    costs = actions.turning_costs / course.money_scale
    every = np.arange(len(actions.all))
    # Where the action before makes no difference, one function serves all actions.
    choices = list(every[:, None]) if costs.any() else [every]
    by_layer = {
        layer: [course.closing(lane.least_spilled, lane.most_spilled)] * len(choices)
        for layer, lane in corridor.lanes[-1].items()
    }
    to_go = []
    for t, step in reversed(list(enumerate(course.steps))):
        ahead = _seen_from(corridor.lanes[t], by_layer, course.brim(t), corridor.cuts)
        to_go.append({layer: packed(functions) for layer, functions in ahead.items()})
        menu, by_layer = step.coarse(tolerance), {}
        for layer, functions in ahead.items():
            lane = corridor.lanes[t][layer]
            ends = course.ends(t, lane.least_spilled, lane.most_spilled)
            span = lane.so_far[0, LEFT], lane.so_far[-1, RIGHT]
            before = [
                step_back(after, *menu, chosen, step.full, ends, *span, tolerance)
                for after, chosen in zip(functions, choices, strict=True)
            ]
            before = [bridged(each, dent_depth) for each in before]
            before = _less_costs(before, costs) if len(choices) > 1 else before
            if corridor.threshold > -np.inf:
                before = [promising(each, lane.so_far, corridor.threshold) for each in before]
            if any(map(len, before)):
                by_layer[layer] = before
    opening = actions.all.index(course.duties.action) if len(choices) > 1 else 0
    best = best_split(by_layer[0][opening], ORIGIN, 0.0, 0.0)[0] if by_layer else -np.inf
    return Outlook(corridor.cuts, to_go[::-1], best)


def _less_costs(by_action: list[np.ndarray], costs: np.ndarray) -> list[np.ndarray]:
    """From the profit to go by the next action to that by the action before."""
    pieces, functions = np.concatenate(by_action), []
    for cost in np.repeat(costs, list(map(len, by_action)), axis=1):
        own = pieces[cost < np.inf]
        own[:, INTERCEPT] -= cost[cost < np.inf]
        functions.append(envelope(own, 0.0))
    return functions


def _seen_from(
    lanes: dict[int, Lane], by_layer: dict[int, list[np.ndarray]], brim: float, cuts: list[float]
) -> dict[int, list[np.ndarray]]:
    """The profit to go for a path from each lane: a low enough volume spills it into a higher layer."""
    if not cuts:
        return by_layer
    tops, seen, higher = [*cuts, np.inf], {}, list[list[np.ndarray]]()
    for layer in sorted({*lanes, *by_layer}, reverse=True):
        own = by_layer.get(layer, [])
        if layer in lanes:
            staying = [[clipped(each, brim - tops[layer], np.inf, 0.0) for each in own]] if own else []
            if parts := higher + staying:
                seen[layer] = [envelope(np.concatenate(each), 0.0) for each in zip(*parts, strict=True)]
        entering = [clipped(each, brim - tops[layer], brim - tops[layer - 1], 0.0) for each in own if layer]
        if any(map(len, entering)):
            higher.append(entering)
    return seen
