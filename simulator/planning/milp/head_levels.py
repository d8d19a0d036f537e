"""The paper's head levels, with one binary for each edge between two: is the volume difference above it?"""

import numpy as np
import pyomo.environ as pyo

from simulator.hydro.system import HM3_PER_M3S_HOUR
from simulator.hydro.volume_bounds import ROUNDING, VolumeBounds
from simulator.planning.milp.core import Expression, Model, Parameters, Rows
from simulator.planning.milp.structure import ModelStructure, difference_bounds
from simulator.planning.window import Window


def parameters(window: Window, structure: ModelStructure, bounds: VolumeBounds) -> Parameters:
    """Edges are drawn in to what each step can reach, which tightens the relaxation."""
    edge, must_be_above, may_be_above = np.zeros((3, structure.steps, len(structure.edges)))
    least_difference, most_difference = np.zeros((2, structure.steps, len(structure.levels)))
    for index, group in enumerate(structure.system.groups):
        least, most = difference_bounds(bounds, group)
        least_difference[:, index] = least
        most_difference[:, index] = most
        opening_hm3 = group.volume_difference_hm3(window.opening_hm3)
        for position in structure.edge_positions(index):
            _, _, edge_hm3 = structure.edges[position]
            change_to_edge = (edge_hm3 - opening_hm3) / HM3_PER_M3S_HOUR
            edge[:, position] = np.clip(change_to_edge, least, most)
            must_be_above[:, position] = change_to_edge < least - ROUNDING
            may_be_above[:, position] = change_to_edge <= most + ROUNDING
    return {
        "edge": edge,
        "must_be_above": must_be_above,
        "may_be_above": may_be_above,
        "least_difference": least_difference,
        "most_difference": most_difference,
    }


def one_level(m: Model) -> Rows:
    """A group is at one level in each step, and its units run only on that level's curves.

    units on level z ≤ units · τ_z, where τ_z = above_(z−1) − above_z ≥ 0  (22)-(26)
    """
    above = m.variable("above", len(m.steps), len(m.structure.edges), within=pyo.Binary)
    for t, edge in above:
        yield above[t, edge] >= m.param.must_be_above[t, edge]
        yield above[t, edge] <= m.param.may_be_above[t, edge]
    for index, fleet in enumerate(m.structure.fleets):
        levels = m.structure.levels[fleet.group]
        zones_by_level = [m.zones(fleet=index, level=level) for level in levels]
        for t in m.steps if len(levels) > 1 else ():
            taus = _is_at_level(m, t, fleet.group)
            for tau in taus[1:-1]:
                yield tau >= 0
            for tau, zones in zip(taus, zones_by_level, strict=True):
                if zones:
                    yield m.units(t, zones) <= len(fleet.units) * tau


def level_of_the_volumes(m: Model) -> Rows:
    """That level is the one within whose band upper minus lower volume lies.

    Σ τ_z · bottom_z ≤ upper − lower ≤ Σ τ_z · top_z  (13)
    """
    for index, group in enumerate(m.system.groups):
        edges = m.structure.edge_positions(index)
        for t in m.steps if edges else ():
            taus = _is_at_level(m, t, index)
            inner_ends = [m.param.edge[t, edge] for edge in edges]
            bottoms = [m.param.least_difference[t, index], *inner_ends]
            tops = [*inner_ends, m.param.most_difference[t, index]]
            lower_volume = 0 if group.lower is None else m.volume[t, group.lower]
            difference = m.volume[t, group.upper] - lower_volume
            yield difference >= sum(tau * bottom for tau, bottom in zip(taus, bottoms, strict=True))
            yield difference <= sum(tau * top for tau, top in zip(taus, tops, strict=True))


def _is_at_level(m: Model, step: int, group: int) -> list[Expression]:
    """τ for each level in reach: above the edge beneath it, and not above the edge over it."""
    above = [1, *(m.pyomo.above[step, edge] for edge in m.structure.edge_positions(group)), 0]
    return [above[level] - above[level + 1] for level in range(len(above) - 1)]
