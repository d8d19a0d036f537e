"""From a path of the programme to the integers of the MILP."""

from bisect import bisect_right

import numpy as np

from simulator.planning.dynamic_programme.labels import Decision
from simulator.planning.dynamic_programme.multistage import MultistageProblem
from simulator.planning.dynamic_programme.spill_intervals import VOLUME_TOLERANCE
from simulator.planning.milp.formulation import WindowMilp
from simulator.planning.solver.problem import Problem


def with_integers_fixed(milp: WindowMilp, problem: MultistageProblem, path: list[Decision]) -> Problem:
    """The MILP with its integers held to a path. Those that the path leaves open are NaN here."""
    count, past = _unit_integers(milp, problem, path)
    x = np.full(len(milp.problem.lower), np.nan)
    x[milp.columns["count"]] = count
    x[milp.columns["past"]] = past
    x[milp.columns["spilling"]] = _spilling(milp, problem, path)
    x[milp.columns["above"]] = _above_edges(milp, problem, path)
    is_open = milp.problem.lower < milp.problem.upper
    return milp.problem.fixed(is_open & ~np.isnan(x), x)


def _unit_integers(
    milp: WindowMilp, problem: MultistageProblem, path: list[Decision]
) -> tuple[np.ndarray, np.ndarray]:
    """By step: the units in each operating zone, and the units past each breakpoint."""
    structure = milp.structure
    count = np.zeros(milp.columns["count"].shape)
    past = np.zeros(milp.columns["past"].shape)
    for t, (stage, decision) in enumerate(zip(problem.stages, path, strict=True)):
        stands_still = decision.action == 0
        if stands_still:
            continue
        option = stage.option(decision.level, decision.action)
        flow = stage.flow_of_units(decision.level, decision.action, decision.change)
        loading, flows_m3s = problem.production.dispatch(option, stage.terms[decision.action], flow)
        for zone in loading:
            count[t, zone] += 1
        if flows_m3s is None:
            past[t] = np.nan
            continue
        for zone, flow_m3s in zip(loading, flows_m3s, strict=True):
            inner_breakpoints_m3s = structure.zones[zone].curve.flow_m3s[1:-1]
            passed = bisect_right(inner_breakpoints_m3s, flow_m3s)
            first = structure.points[zone].start
            past[t, first : first + passed] += 1
    return count, past


def _spilling(milp: WindowMilp, problem: MultistageProblem, path: list[Decision]) -> np.ndarray:
    """By step and reservoir."""
    storage = problem.storage
    spilling = np.zeros(milp.columns["spilling"].shape)
    spilling[:, storage.upper] = [decision.overflows for decision in path]
    if storage.lower is not None:
        spill_so_far = storage.spill_along([decision.volume for decision in path])
        spilling[:, storage.lower] = np.diff(spill_so_far, prepend=0.0) > VOLUME_TOLERANCE
    return spilling


def _above_edges(milp: WindowMilp, problem: MultistageProblem, path: list[Decision]) -> np.ndarray:
    """By step and edge between head levels."""
    edges_hm3 = [edge_hm3 for _, _, edge_hm3 in milp.structure.edges]
    level_below_edge = np.searchsorted(problem.production.edges_hm3, edges_hm3)
    return np.greater.outer([decision.level for decision in path], level_below_edge)
