"""From a path of the programme to the integers of the MILP."""

from bisect import bisect_right
from collections.abc import Mapping

import numpy as np

from simulator.planning.dynamic_programme.course import Course
from simulator.planning.dynamic_programme.forward import Move
from simulator.planning.dynamic_programme.pieces import POINT
from simulator.planning.solver.problem import Problem


def held_to(course: Course, path: list[Move], problem: Problem, columns: Mapping[str, np.ndarray]) -> Problem:
    """The MILP with its integers held to a path."""
    menu, structure = course.menu, course.menu.structure
    values = {name: np.zeros(columns[name].shape) for name in ("count", "past", "spilling")}
    for t, (step, move) in enumerate(zip(course.steps, path, strict=True)):
        if not move.action:
            continue
        entry = move.level * len(step.terms) + move.action
        loading, flows_m3s = menu.units_at(
            entry, step.terms[move.action], step.units_flow(entry, move.change)
        )
        np.add.at(values["count"][t], list(loading), 1)
        if flows_m3s is None:
            values["past"][t] = np.nan
            continue
        for zone, flow_m3s in zip(loading, flows_m3s, strict=True):
            passed = bisect_right(structure.zones[zone].curve.flow_m3s[1:-1], flow_m3s)
            values["past"][t, structure.points[zone].start :][:passed] += 1
    values["spilling"][:, course.upper] = [move.overflows for move in path]
    if course.lower is not None:
        spilled = course.spilled([move.volume for move in path])
        values["spilling"][:, course.lower] = np.diff(spilled, prepend=0.0) > 100 * POINT
    ranks = np.searchsorted(menu.edges_hm3, [edge[2] for edge in structure.edges])
    values["above"] = np.greater.outer([move.level for move in path], ranks)
    x = np.full(len(problem.lower), np.nan)
    for name, held in values.items():
        x[columns[name]] = held
    return problem.fixed(~np.isnan(x) & (problem.lower < problem.upper), x)
