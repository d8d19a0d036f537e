"""Alternate the two passes from coarse to fine, until the best path is within the gap of the bound.

Profits here are in the programme's scale, without the MILP's constant, unless their name says otherwise.
"""

from contextlib import suppress
from dataclasses import replace
from enum import Enum, auto

import numpy as np

from simulator.planning.dynamic_programme.backward_pass import (
    SearchRegion,
    ValueFunctions,
    backward_pass,
    whole_region,
)
from simulator.planning.dynamic_programme.budget import Budget, BudgetSpentError
from simulator.planning.dynamic_programme.forward_pass import ForwardPass, ForwardResult
from simulator.planning.dynamic_programme.integers import with_integers_fixed
from simulator.planning.dynamic_programme.labels import Decision
from simulator.planning.dynamic_programme.multistage import MultistageProblem
from simulator.planning.dynamic_programme.piecewise.segments import EPSILON
from simulator.planning.dynamic_programme.spill_intervals import SpillError, finer_edges, worst_violation
from simulator.planning.milp.formulation import WindowMilp
from simulator.planning.solver.highs import Limits, Solution, solve_milp

PROFIT_ROUNDING = 1e-6
"""What giving points a width can add to the bound."""

FIRST_ROUNDING = 0.025
"""The share of the window's rough profit by which the first passes may round up, over all stages."""
COARSEST = 4
"""A lower threshold lets more paths through, so the tolerance grows with the margin, up to this factor."""
REFINEMENT = 8
"""Each round's tolerance is this many times less than the last's."""
FIRST_MARGIN = 0.4
"""How far the first threshold lies below the bound, as a share of the first rounding."""

FIRST_HULL_DEPTH = 60
"""In tolerances, like the next two. It spans the stairs of single units, but not a change of head."""
HULL_DEPTH = 15
HULL_DEPTH_WITH_SPILL = 4
"""Among spill intervals, a deep hull leads to edges that do not help."""

GAP_SHARE = 0.25
"""Closing in further than the gap asks costs little once the search region is narrow."""
GAP_SHARE_WITH_SPILL = 0.9
"""Spill intervals are dear, so with them the search settles for nearly the whole gap."""

MOST_SPILL_EDGES = 150
MOST_NODES = 200
"""For HiGHS, on the few integers that a path leaves open."""


class Outcome(Enum):
    FINISHED = auto()
    THRESHOLD_TOO_HIGH = auto()
    TOO_MANY_SPILL_EDGES = auto()


class Search:
    def __init__(self, milp: WindowMilp, limits: Limits) -> None:
        self.milp = milp
        self.limits = limits
        self.budget = Budget(milp.structure.steps, limits.seconds_left)
        self.problem = MultistageProblem(milp)
        self.bound = np.inf
        """No schedule earns more."""
        self.incumbent: list[Decision] | Solution = []
        """The best found so far: a path, or the MILP's solution for one."""
        self.incumbent_profit = -np.inf
        self._gap_share = GAP_SHARE
        self._spill_edges: list[float] = []
        self._optimistic = ForwardPass(self.problem, self.budget)
        self._pessimistic = ForwardPass(self.problem, self.budget, is_pessimistic=True)

    def run(self) -> Solution | None:
        """The best solution found, with a valid bound that is nearly always within the gap."""
        with suppress(BudgetSpentError):
            self._close_gap()
        best = self.incumbent if isinstance(self.incumbent, Solution) else self._solve_milp(self.incumbent)
        if best is None:
            return None
        best = replace(best, timed_out=best.timed_out or self.budget.is_out_of_time)
        slack = (self.objective_bound - best.objective) / self.problem.money_scale
        if slack > PROFIT_ROUNDING:
            return replace(best, bound=self.objective_bound)
        if slack > -PROFIT_ROUNDING:
            return replace(best, bound=best.objective)
        # A bound below a real schedule is no bound, and leaves the proof to branch and bound.
        return replace(best, bound=np.inf)

    @property
    def objective_bound(self) -> float:
        """The bound on the MILP's objective, in currency."""
        return self.bound * self.problem.money_scale + self.milp.problem.offset

    @property
    def _sufficient_bound(self) -> float:
        """A bound at or below this ends the search, so paths that cannot pass it need not be followed."""
        if not self.incumbent:
            return -np.inf
        objective = self.incumbent_profit + self.milp.problem.offset / self.problem.money_scale
        allowed_gap = self._gap_share * self.limits.gap * abs(objective)
        return self.incumbent_profit + max(allowed_gap, PROFIT_ROUNDING / 2)

    def _close_gap(self) -> None:
        """Look for paths within a margin of the bound, and double the margin while there are none."""
        problem, stage_count = self.problem, len(self.problem.stages)
        tolerance = (FIRST_ROUNDING * problem.rough_profit + PROFIT_ROUNDING) / stage_count
        coarsest_tolerance = COARSEST * tolerance
        margin = FIRST_MARGIN * tolerance * stage_count
        hull_depth = FIRST_HULL_DEPTH * tolerance
        first_values = backward_pass(problem, self.budget, whole_region(problem), tolerance, hull_depth)
        self.bound = first_values.bound
        if self.bound == -np.inf:
            return
        outcome = self._refine(first_values, self.bound - margin, tolerance)
        while outcome is Outcome.THRESHOLD_TOO_HIGH:
            margin *= 2
            tolerance = min(2 * tolerance, coarsest_tolerance)
            outcome = self._refine(first_values, self.bound - margin, tolerance)
        if outcome is Outcome.TOO_MANY_SPILL_EDGES:
            self._find_a_start(first_values, margin, coarsest_tolerance / REFINEMENT)

    def _refine(self, values: ValueFunctions, threshold: float, tolerance: float) -> Outcome:
        """Rounds of a forward and a backward pass, each finer and only within what the last left open."""
        self._spill_edges = []
        while True:
            self.budget.spend(rounds=1)
            edges = self._spill_edges
            threshold = max(threshold, self._sufficient_bound)
            result = self._optimistic.run(values, threshold, edges, tolerance, _hull_depth(tolerance, edges))
            best_above_threshold = result.bound if result else -np.inf
            # The paths that were dropped earn less than the threshold.
            self.bound = min(self.bound, max(threshold, best_above_threshold))

            error, is_infeasible = self._try_path(result)
            if result and error:
                self._spill_edges = finer_edges(edges, result, error)
            if edges and is_infeasible and self.bound > self._sufficient_bound:
                worth_finding = max(threshold, self.incumbent_profit)
                self._try_path(self._pessimistic.run(values, worth_finding, edges, tolerance))

            if self.bound <= self._sufficient_bound:
                return Outcome.FINISHED
            if len(self._spill_edges) > MOST_SPILL_EDGES:
                return Outcome.TOO_MANY_SPILL_EDGES
            if result is None or result.bound < threshold:
                return Outcome.THRESHOLD_TOO_HIGH

            # New spill edges may be refinement enough, unless rounding alone could fill what is left.
            if error is None or tolerance * len(self.problem.stages) > result.bound - threshold:
                tolerance = max(tolerance / REFINEMENT, 10 * EPSILON)
            region = SearchRegion(max(threshold, self._sufficient_bound), edges, result.reached)
            values = backward_pass(
                self.problem, self.budget, region, tolerance, _hull_depth(tolerance, edges)
            )

    def _find_a_start(self, values: ValueFunctions, margin: float, tolerance: float) -> None:
        """The spill intervals do not close the gap, so at least find branch and bound a good schedule."""
        fewer_edges = self._spill_edges[::4]
        for share in (0.25, 0.5, 1, 2):
            threshold = max(self.incumbent_profit, self.bound - share * margin)
            if result := self._pessimistic.run(values, threshold, fewer_edges, tolerance):
                self._try_path(result)
                return

    def _try_path(self, result: ForwardResult | None) -> tuple[SpillError | None, bool]:
        """Keep a pass's path if it is the best so far.

        Returns where it counts on another spill than its own, and whether it breaks a limit with its own.
        """
        if result is None or not result.path:
            return None, False
        problem, path = self.problem, result.path
        spills = problem.storage.spill_along([decision.volume for decision in path]).tolist()
        if violation := worst_violation(problem, result, spills):
            # Other flows with the same integers may yet be feasible.
            if solution := self._solve_milp(path):
                self._keep(solution, (solution.objective - self.milp.problem.offset) / problem.money_scale)
            self._gap_share = GAP_SHARE_WITH_SPILL
            return violation, True

        last_volume, own_spill = path[-1].volume, spills[-1]
        own_worth = float(problem.terminal_value.at(last_volume, own_spill, own_spill))
        self._keep(path, result.path_profit + own_worth)

        # The path is feasible, but the bound may have valued water in the lower reservoir that it spilled.
        spill_range = (result.last_label.least_spill, result.last_label.most_spill)
        overvalued = problem.terminal_value.at(last_volume, *spill_range) - own_worth
        if overvalued > (self._sufficient_bound - self.incumbent_profit) / 2:
            self._gap_share = GAP_SHARE_WITH_SPILL
            missing = max((spill - own_spill for spill in spill_range), key=abs)
            return SpillError(len(path), own_spill, missing), False
        return None, False

    def _keep(self, found: list[Decision] | Solution, profit: float) -> None:
        if profit > self.incumbent_profit:
            self.incumbent, self.incumbent_profit = found, profit

    def _solve_milp(self, path: list[Decision]) -> Solution | None:
        """HiGHS finds the flows for a path's integers, so that a schedule always satisfies the MILP."""
        if not path:
            return None
        fixed = with_integers_fixed(self.milp, self.problem, path)
        return solve_milp(fixed, replace(self.limits, gap=self.limits.gap * GAP_SHARE, nodes=MOST_NODES))


def _hull_depth(tolerance: float, spill_edges: list[float]) -> float:
    return tolerance * (HULL_DEPTH_WITH_SPILL if spill_edges else HULL_DEPTH)
