"""Where the units can run: curves, modes and head levels."""

from collections.abc import Iterator

import pyomo.environ as pyo

from simulator.hydro.curves import Mode
from simulator.planning.milp.core import Expression, Model


def availability(m: Model) -> Iterator[Expression]:
    """(5): a unit runs in one mode at most, and only while it is available."""
    for fleet, side, zones in m.fleet_modes():
        for t in m.steps:
            yield m.units(t, zones) <= m.param.most_units[t, fleet, side]
            for zone in zones:
                m.count[t, zone].setub(m.size(zones))


def weights(m: Model) -> Iterator[Expression]:
    """(12) and (19): the weights of a curve's breakpoints add up to the units on it."""
    for zone, points in enumerate(m.structure.points):
        for t in m.steps if points else ():
            yield sum(m.weight[t, point] for point in points) <= m.count[t, zone]


def on_curve(m: Model) -> Iterator[Expression]:
    """A whole number of units is at or past each inner breakpoint, so each unit mixes only neighbours.

    weight past the breakpoint ≤ units past it ≤ weight at or past it
    """
    past = m.variable(
        "past", m.structure.steps, sum(map(len, m.structure.points)), within=pyo.NonNegativeIntegers
    )
    for points in m.structure.points:
        for point in points[:-1]:
            for t in m.steps:
                beyond = sum(m.weight[t, further] for further in range(point + 1, points.stop))
                yield beyond <= past[t, point]
                yield past[t, point] <= beyond + m.weight[t, point]


def exclusivity(m: Model) -> Iterator[Expression]:
    """(6)-(8): a plant faces one way at a time, and has done so for the changeover time before it runs."""
    generating = m.variable("generating", m.structure.steps, len(m.plants), within=pyo.Binary)
    for plant in m.plants:
        if not (m.zones(Mode.GENERATING, plant=plant) and m.zones(Mode.PUMPING, plant=plant)):
            continue
        changeover_steps = m.whole_steps(m.system.plants[plant].changeover_hours)
        for fleet, side, zones in m.fleet_modes():
            for t in m.steps if zones and m.structure.group_of(fleet).plant == plant else ():
                for earlier in range(max(0, t - changeover_steps), t + 1):
                    facing = 1 - generating[earlier, plant] if side else generating[earlier, plant]
                    yield m.units(t, zones) <= m.param.most_units[t, fleet, side] * facing


def head_levels(m: Model) -> Iterator[Expression]:
    """(13) and (22)-(26), with one binary per edge: is the volume difference above it?

    Σ τ_z · low_z ≤ upper − lower ≤ Σ τ_z · high_z, where τ_z = above_(z−1) − above_z,
    and units run only on the curves of the level whose τ is 1.
    """
    structure, parameters = m.structure, m.param
    above = m.variable("above", structure.steps, len(structure.edges), within=pyo.Binary)
    for index, group in enumerate(m.system.groups):
        edges = [structure.edges.index(edge) for edge in structure.edges_of(index)]
        on_level = [
            (position, zones)
            for fleet in range(len(structure.fleets))
            for position, level in enumerate(structure.levels[index])
            if (zones := m.zones(group=index, fleet=fleet, level=level))
        ]
        for t in m.steps if edges else ():
            ladder = [1, *(above[t, edge] for edge in edges), 0]
            chosen = [ladder[z] - ladder[z + 1] for z in range(len(edges) + 1)]
            ends = [
                parameters.least_difference[t, index],
                *(parameters.edge[t, e] for e in edges),
                parameters.most_difference[t, index],
            ]
            difference = m.volume[t, group.upper] - (0 if group.lower is None else m.volume[t, group.lower])
            yield difference >= sum(tau * end for tau, end in zip(chosen, ends[:-1], strict=True))
            yield difference <= sum(tau * end for tau, end in zip(chosen, ends[1:], strict=True))
            yield from (tau >= 0 for tau in chosen[1:-1])
            yield from (m.units(t, zones) <= m.size(zones) * chosen[position] for position, zones in on_level)
            for edge in edges:
                yield above[t, edge] >= parameters.must_be_above[t, edge]
                yield above[t, edge] <= parameters.may_be_above[t, edge]
