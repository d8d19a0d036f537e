"""Let the programme choose the integers, let HiGHS solve the MILP for the rest, and compare the two."""

import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from simulator.planning.dynamic_programme.backward import Corridor, Lane, Outlook, look_back, whole_course
from simulator.planning.dynamic_programme.course import Course
from simulator.planning.dynamic_programme.forward import Advance, Move, Survey, TooLargeError
from simulator.planning.dynamic_programme.integers import held_to
from simulator.planning.dynamic_programme.pieces import POINT, TOUCH
from simulator.planning.solver.highs import Limits, Solution, solve_milp
from simulator.planning.solver.problem import Problem

ROUNDING = 1e-6
"""Of one step's greatest takings: what giving points a width can add to the bound."""
COARSE = 0.025
"""The first passes may round up by this share of the course's spread."""
COARSEST = 4
"""Times that. Paths followed deeper are more, so their rounding grows with the depth, up to here."""
FIRST_DENT, DENT, LAYERED_DENT = 60, 15, 4
"""The depth of the dents that a pass fills, in roundings. The first spans the stairs of single units, but
not a change of head. Among layers, deep ones lead to cuts that do not help."""
FINER = 8
"""Each pass rounds this many times less than the last."""
FIRST_DEPTH = 0.4
"""Of that first rounding: how far below the bound paths are followed. It doubles until one gets through."""
AIM = 0.25
"""Of the gap. Closing in further than asked costs little once the corridor is narrow."""
LAYERED_AIM = 0.9
"""Layers of spill are dear, so with them the search settles for nearly the whole gap."""
MOST_PASSES = 60
MOST_CUTS = 150


class Search:
    """Alternate the two passes, each finer than the last and only within what the last left open."""

    def __init__(
        self, course: Course, problem: Problem, columns: Mapping[str, np.ndarray], gap: float
    ) -> None:
        self.course, self.problem, self.columns, self.gap = course, problem, columns, gap
        self.bound, self.profit = np.inf, -np.inf
        self.best: list[Move] | Solution = []
        self.aim, self.is_late = AIM, False

    def solution(self, seconds: float) -> Solution | None:
        """The best found, with a valid bound that is nearly always within the gap."""
        with suppress(TooLargeError):
            self._close_in(seconds)
        best = self.best if isinstance(self.best, Solution) else self._solved(self.best)
        if best is None:
            return None
        over = (self.money_bound - best.objective) / self.course.money_scale
        # A bound below a real schedule is no bound, and leaves the proof to branch and bound.
        bound = self.money_bound if over > ROUNDING else best.objective if over > -ROUNDING else np.inf
        return replace(best, bound=bound)

    @property
    def money_bound(self) -> float:
        return self.bound * self.course.money_scale + self.problem.offset

    def _solved(self, path: list[Move]) -> Solution | None:
        if not path:
            return None
        return solve_milp(held_to(self.course, path, self.problem, self.columns), Limits(self.gap * AIM))

    @property
    def _enough(self) -> float:
        """A bound at or below this ends the search, so paths that cannot pass it need not be followed."""
        size = abs(self.profit + self.problem.offset / self.course.money_scale) if self.best else 0.0
        return self.profit + max(self.aim * self.gap * size, ROUNDING / 2)

    def _close_in(self, seconds: float) -> None:
        course, steps = self.course, len(self.course.steps)
        tolerance = coarse = (COARSE * course.spread + ROUNDING) / steps
        coarsest = COARSEST * coarse
        outlook = widest = look_back(course, whole_course(course), coarse, FIRST_DENT * coarse)
        hopeful, cautious = Advance(course), Advance(course, is_cautious=True)
        self.bound, depth = widest.best, FIRST_DEPTH * coarse * steps
        threshold, cuts, deadline = self.bound - depth, list[float](), None
        for _ in range(MOST_PASSES if self.bound > -np.inf else 0):
            threshold = max(threshold, self._enough)
            survey = hopeful.survey(outlook, threshold, tolerance, cuts, _dent(tolerance, cuts))
            self.bound = min(self.bound, max(threshold, survey.bound if survey else -np.inf))
            finer_cuts, has_missed = self._consider(survey, cuts)
            if cuts and has_missed and self.bound > self._enough:
                floor = max(threshold, self.profit)
                self._consider(cautious.survey(outlook, floor, tolerance, cuts), cuts)
            # The clock starts only now, because the first passes after installing compile their loops.
            deadline = deadline or time.monotonic() + seconds
            self.is_late = time.monotonic() > deadline
            if self.bound <= self._enough or self.is_late:
                return
            if len(finer_cuts) > MOST_CUTS:
                self._settle(widest, depth, coarsest / FINER, finer_cuts[::4])
                return
            if survey is None or survey.bound < threshold:
                depth, coarse = 2 * depth, min(2 * coarse, coarsest)
                outlook, tolerance, threshold, cuts = widest, coarse, self.bound - depth, []
                continue
            if finer_cuts is cuts or tolerance * steps > survey.bound - threshold:
                tolerance = max(tolerance / FINER, 10 * TOUCH)
            corridor = Corridor(max(threshold, self._enough), cuts, survey.lanes)
            outlook, cuts = look_back(course, corridor, tolerance, _dent(tolerance, cuts)), finer_cuts

    def _settle(self, outlook: Outlook, depth: float, tolerance: float, cuts: list[float]) -> None:
        """The layers do not close the gap, so at least find branch and bound a good start."""
        for share in (0.25, 0.5, 1, 2):
            floor = max(self.profit, self.bound - share * depth)
            if survey := Advance(self.course, is_cautious=True).survey(outlook, floor, tolerance, cuts):
                self._consider(survey, cuts)
                return

    def _consider(self, survey: Survey | None, cuts: list[float]) -> tuple[list[float], bool]:
        """Keep the survey's path if it is the best. If it counts on another spill than its own, cut finer.

        Returns the cuts, and whether the path misses a limit with its own spill.
        """
        if survey is None or not survey.path:
            return cuts, False
        course, path = self.course, survey.path
        spilled = course.spilled([move.volume for move in path]).tolist()
        if miss := _worst_miss(course, survey, spilled):
            # Other flows with the same integers may yet be feasible.
            if solution := self._solved(path):
                self._keep(solution, (solution.objective - self.problem.offset) / course.money_scale)
            step, amount = miss
            return self._split(cuts, survey.lanes[step], spilled[min(step, len(path) - 1)], amount), True
        value = float(course.closing_value(path[-1].volume, spilled[-1], spilled[-1]))
        self._keep(path, survey.earned + value)
        if course.closing_value(path[-1].volume, *survey.spilled) - value > (self._enough - self.profit) / 2:
            miss = max((each - spilled[-1] for each in survey.spilled), key=abs)
            return self._split(cuts, survey.lanes[-1], spilled[-1], miss), False
        return cuts, False

    def _keep(self, found: list[Move] | Solution, profit: float) -> None:
        if profit > self.profit:
            self.best, self.profit = found, profit

    def _split(self, cuts: list[float], lanes: dict[int, Lane], spilled: float, miss: float) -> list[float]:
        """Cut between a path's spill and what it counted on, and cut in three each layer about as wide."""
        self.aim = LAYERED_AIM
        finer = {*cuts, spilled + miss / 2}
        for lane in lanes.values():
            if lane.most_spilled - lane.least_spilled > abs(miss) / 2:
                finer.update(np.linspace(lane.least_spilled, lane.most_spilled, 4)[1:-1].tolist())
        return sorted(finer)


def _dent(tolerance: float, cuts: list[float]) -> float:
    return tolerance * (LAYERED_DENT if cuts else DENT)


def _worst_miss(course: Course, survey: Survey, spilled: list[float]) -> tuple[int, float] | None:
    """The step at which a path needs most spill beyond what it made; the amount is negative if it needs less.

    Cutting at a smaller miss could go on for ever, while the layer that flatters the path stays wide.
    """
    if not any(lane.most_spilled > 0 for lanes in survey.lanes for lane in lanes.values()):
        return None
    limits = [course.ends(t, spilled[t], spilled[t])[move.level] for t, move in enumerate(survey.path)]
    limits.append(np.array(course.closing_range(survey.duties, spilled[-1])))
    misses = [
        (step, min(max(move.volume, low), high) - move.volume)
        for step, ((low, high), move) in enumerate(zip(limits, [*survey.path, survey.path[-1]], strict=True))
        if not low - 100 * POINT <= move.volume <= high + 100 * POINT
    ]
    return max(misses, key=lambda miss: abs(miss[1]), default=None)
