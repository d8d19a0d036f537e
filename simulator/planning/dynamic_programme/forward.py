"""The forward pass: every path that the backward pass leaves open, with its duties and its spill."""

from bisect import bisect_left
from dataclasses import dataclass, field

import numpy as np

from simulator.planning.dynamic_programme.actions import Duties
from simulator.planning.dynamic_programme.backward import Lane, Outlook
from simulator.planning.dynamic_programme.course import Course
from simulator.planning.dynamic_programme.dents import bridged
from simulator.planning.dynamic_programme.kernels import step_ahead
from simulator.planning.dynamic_programme.pieces import (
    INTERCEPT,
    LEFT,
    ORIGIN,
    POINT,
    RIGHT,
    SLOPE,
    best_split,
    clipped,
    envelope,
)

MOST_PIECES = 200_000
MOST_ARRIVALS = 10_000
"""For each step: pieces in one pass, and arrivals in all. Past either, branch and bound does better."""


class TooLargeError(Exception):
    pass


@dataclass(eq=False, slots=True)
class Node:
    """The best profit so far against volume, over paths with the same duties and about the same spill."""

    duties: Duties
    layer: int
    least_spilled: float = np.inf
    most_spilled: float = -np.inf
    function: np.ndarray = field(init=False)
    parts: list[np.ndarray] = field(default_factory=list)
    arrivals: list[tuple["Node", int, float, np.ndarray]] = field(default_factory=list)
    """(node before, action, its cost, each level's ends)."""


@dataclass(frozen=True)
class Move:
    action: int
    level: int
    change: float
    """Of the upper volume, before any overflow."""
    volume: float
    overflows: bool


@dataclass(frozen=True, eq=False)
class Survey:
    bound: float
    path: list[Move]
    """Towards the bound. It is empty if rounding lost the way."""
    duties: Duties
    spilled: tuple[float, float]
    """The least and most of the path's last node, whose duties these are too."""
    earned: float
    """The path's profit before its closing value, without the rounding upwards that is in the bound."""
    lanes: list[dict[int, Lane]]


def _lanes(nodes: list[Node]) -> dict[int, Lane]:
    by_layer: dict[int, list[Node]] = {}
    for node in nodes:
        by_layer.setdefault(node.layer, []).append(node)
    return {
        layer: Lane(
            own[0].function
            if len(own) == 1
            else envelope(np.concatenate([node.function for node in own]), 0.0),
            min(node.least_spilled for node in own),
            max(node.most_spilled for node in own),
        )
        for layer, own in by_layer.items()
    }


class Advance:
    """`cuts` part the amounts spilled from the lower reservoir into layers.

    A path may count on any spill of its node, which gives a bound. A cautious one must hold for all of
    them, which gives a schedule.
    """

    def __init__(self, course: Course, is_cautious: bool = False) -> None:
        self.course, self.is_cautious, self.arrivals_left = (
            course,
            is_cautious,
            MOST_ARRIVALS * len(course.steps),
        )
        self._successors: dict[Duties, tuple[list[Duties | None], np.ndarray]] = {}

    def survey(
        self, outlook: Outlook, threshold: float, tolerance: float, cuts: list[float], dent_depth: float = 0.0
    ) -> Survey | None:
        """None if no path reaches the threshold."""
        if outlook.best < threshold:
            return None
        root = Node(self.course.duties, 0, 0.0, 0.0)
        root.function, by_step = ORIGIN, [[root]]
        wider_layer = [bisect_left(outlook.cuts, cut) for cut in (*cuts, np.inf)]
        for t, by_layer in enumerate(outlook.to_go):
            menu = self.course.steps[t].coarse(tolerance)
            reached: dict[tuple[Duties, int], Node] = {}
            for node in by_step[-1]:
                if to_go := by_layer.get(wider_layer[node.layer]):
                    self._expand(node, t, menu, to_go, threshold, cuts, reached)
            nodes = list(reached.values())
            if not nodes:
                return None
            for node in nodes:
                best = envelope(np.concatenate(node.parts), tolerance)
                node.function, node.parts = bridged(best, dent_depth) if dent_depth else best, []
            self.arrivals_left -= sum(len(node.arrivals) for node in nodes)
            if self.arrivals_left < 0 or sum(len(node.function) for node in nodes) > MOST_PIECES:
                raise TooLargeError
            by_step.append(nodes)
        (bound, volume), last = max(((self._finish(node), node) for node in nodes), key=lambda each: each[0])
        if bound == -np.inf:
            return None
        path, raised = self._trace(last, volume, cuts)
        earned = best_split(last.function, ORIGIN, volume, volume)[0] - raised
        return Survey(
            bound,
            path,
            last.duties,
            (last.least_spilled, last.most_spilled),
            earned,
            [_lanes(nodes) for nodes in by_step],
        )

    def _spilled(self, node: Node) -> tuple[float, float]:
        """The spill to count on where less is better, and where more is."""
        return (
            (node.most_spilled, node.least_spilled)
            if self.is_cautious
            else (node.least_spilled, node.most_spilled)
        )

    def _finish(self, node: Node) -> tuple[float, float]:
        """A node's greatest profit with its closing value, and the volume that gives it."""
        spilled = self._spilled(node)
        closing = self.course.closing(*sorted(spilled))
        closing = clipped(closing, *self.course.closing_range(node.duties, spilled[0]), 0.0)
        mirrored = np.ascontiguousarray(closing[:, [RIGHT, LEFT, INTERCEPT, SLOPE]] * [-1, -1, 1, -1])
        return best_split(node.function, mirrored, 0.0, 0.0)[:2]

    def _following(self, duties: Duties) -> tuple[list[Duties | None], np.ndarray]:
        if duties not in self._successors:
            actions = self.course.menu.actions
            following = [actions.after(duties, action) for action in actions.all]
            costs = actions.start_costs[actions.all.index(duties.action)] / self.course.money_scale
            self._successors[duties] = (
                following,
                np.where([each is None for each in following], np.inf, costs),
            )
        return self._successors[duties]

    def _expand(
        self,
        node: Node,
        t: int,
        menu: tuple[np.ndarray, np.ndarray],
        to_go: tuple[np.ndarray, np.ndarray],
        threshold: float,
        cuts: list[float],
        reached: dict[tuple[Duties, int], Node],
    ) -> None:
        step, brim = self.course.steps[t], self.course.brim(t)
        following, costs = self._following(node.duties)
        ends = self.course.ends(t, *self._spilled(node))
        pieces, rows, spans = step_ahead(node.function, *menu, costs, step.full, ends, *to_go, threshold)
        starts, volumes = rows.tolist(), spans.tolist()
        for action, duties in enumerate(following):
            if duties is None or starts[action] == starts[action + 1]:
                continue
            own = pieces[starts[action] : starts[action + 1]]
            for layer, part, least, most in _layered(own, volumes[action], node, brim, cuts):
                target = reached.get((duties, layer)) or reached.setdefault(
                    (duties, layer), Node(duties, layer)
                )
                target.least_spilled, target.most_spilled = (
                    min(target.least_spilled, least),
                    max(target.most_spilled, most),
                )
                target.parts.append(part)
                target.arrivals.append((node, action, costs[action], ends))

    def _trace(self, node: Node, volume: float, cuts: list[float]) -> tuple[list[Move], float]:
        """The moves that lead to a volume, and how much the functions were raised along them."""
        moves, raised = [], 0.0
        for t, step in reversed(list(enumerate(self.course.steps))):
            best = None
            just_spilled = bisect_left(cuts, self.course.brim(t) - volume + 4 * POINT)
            for before, action, cost, ends in node.arrivals:
                if max(before.layer, just_spilled) < node.layer:
                    continue
                for level, (low, high) in enumerate(ends.tolist()):
                    if not low - 4 * POINT <= volume <= high + 4 * POINT:
                        continue
                    entry = level * len(step.full) + action
                    menu = step.pieces[step.starts[entry] : step.starts[entry + 1]]
                    most = np.inf if volume >= step.full[action] - 4 * POINT else volume + 2 * POINT
                    value, opening, change = best_split(before.function, menu, volume - 2 * POINT, most)
                    if value - cost > (best[0] if best else -np.inf):
                        overflows = opening + change > volume + 8 * POINT
                        best = (
                            value - cost,
                            before,
                            opening,
                            Move(action, level, change, volume, overflows),
                        )
            if best is None:
                return [], np.inf
            raised += best_split(node.function, ORIGIN, volume, volume)[0] - best[0]
            _, node, volume, move = best
            moves.append(move)
        return moves[::-1], raised


def _layered(
    pieces: np.ndarray, span: list[float], node: Node, brim: float, cuts: list[float]
) -> list[tuple[int, np.ndarray, float, float]]:
    """(layer, pieces, least and most spilled), for each layer into which some pieces lead."""
    least, most = brim - span[RIGHT], brim - span[LEFT]
    if most <= node.least_spilled:
        return [(node.layer, pieces, node.least_spilled, node.most_spilled)]
    found = []
    for layer in range(
        max(node.layer, bisect_left(cuts, least)), max(node.layer, bisect_left(cuts, most)) + 1
    ):
        low = max(least, cuts[layer - 1]) if layer > node.layer else least
        high = min(most, cuts[layer]) if layer < len(cuts) else most
        if len(part := clipped(pieces, brim - high, brim - low, 0.0)):
            found.append((layer, part, max(node.least_spilled, low), max(node.most_spilled, high)))
    return found
