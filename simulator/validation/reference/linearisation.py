"""Section 2.2 of the paper, and the two ways to restrain its weights. Indices: breakpoint y, head level z."""

from itertools import pairwise, product

import pyomo.environ as pyo

from simulator.validation.reference.case import GEN, MODES, PUMP, Case, Model
from simulator.validation.reference.operation import level_bounds_hm3, volume_difference

NINE_POINT_LEVELS = (0, 2, 3)
NINE_POINT_BREAKPOINTS = (0, 3, 7)
"""Section 4.2's z1, z3, z4 and y1, y4, y8."""


Breakpoints = dict[tuple[int, int], tuple[float, float]]
"""The (MW, m³/s) at each (z, y)."""


def head_levels(m: Model, case: Case) -> None:
    """One level is active, (22). Its band holds the volume difference, (13), and it sets the head, (25)-(26).

    The paper gives one head per level, so HD min and HD max are equal.
    """
    m.SZ = pyo.Set(dimen=2, initialize=[(s, z) for s in m.S for z in case.levels(s)])
    m.tau = pyo.Var(m.SZ, m.T, within=pyo.Binary)
    m.eq13, m.eq22, m.eq25_26 = pyo.ConstraintList(), pyo.ConstraintList(), pyo.ConstraintList()
    for s, group in enumerate(case.system.unit_groups):
        levels = case.levels(s)
        bounds_hm3 = level_bounds_hm3(case, s)
        big_m = group.levels[-1].head_m
        for t in m.T:
            difference_hm3 = volume_difference(m, case, s, t)
            m.eq13.add(sum(m.tau[s, z, t] * bounds_hm3[z] for z in levels) <= difference_hm3)
            m.eq13.add(sum(m.tau[s, z, t] * bounds_hm3[z + 1] for z in levels) >= difference_hm3)
            m.eq22.add(sum(m.tau[s, z, t] for z in levels) == 1)
            for z, level in enumerate(group.levels):
                tau = m.tau[s, z, t]
                m.eq25_26.add(m.head_m[s, t] - big_m * (1 - tau) <= tau * level.head_m)
                m.eq25_26.add(m.head_m[s, t] + big_m * (1 - tau) >= tau * level.head_m)


def one_side_of_an_edge(m: Model, case: Case) -> None:
    """Not in the paper, where units that share both reservoirs can have two heads while on an edge."""
    m.same_side = pyo.ConstraintList()
    # Each unit follows the first that has the same edge.
    first_is_above: dict[tuple[int, int | None, float, int], Model] = {}
    for s, group in enumerate(case.system.unit_groups):
        for level_below, edge_hm3 in enumerate(group.edges_hm3):
            for t in m.T:
                is_above = sum(m.tau[s, z, t] for z in case.levels(s) if z > level_below)
                edge = (group.upper, group.lower, edge_hm3, t)
                if edge in first_is_above:
                    m.same_side.add(is_above == first_is_above[edge])
                else:
                    first_is_above[edge] = is_above


def _weights(m: Model, points: dict[tuple[int, int], Breakpoints]) -> None:
    """A running unit's weights sum to 1, (12) and (19), and mix the power and flow of its breakpoints.

    Those are (16), (17), (20) and (21). `points` are by (mode, s).
    """
    m.POINTS = pyo.Set(dimen=4, initialize=[(*owner, *point) for owner in points for point in points[owner]])
    m.w = pyo.Var(m.POINTS, m.T, bounds=(0, 1))
    m.eq12_19, m.eq16_20, m.eq17_21 = pyo.ConstraintList(), pyo.ConstraintList(), pyo.ConstraintList()
    for (mode, s), own in points.items():
        for t in m.T:
            weighted = [(m.w[mode, s, z, y, t], mw, m3s) for (z, y), (mw, m3s) in own.items()]
            m.eq12_19.add(m.theta[mode, s, t] == sum(w for w, _, _ in weighted))
            m.eq16_20.add(m.power_mw[mode, s, t] == sum(w * mw for w, mw, _ in weighted))
            m.eq17_21.add(m.flow_m3s[mode, s, t] == sum(w * m3s for w, _, m3s in weighted))


def _breakpoints(case: Case, mode: int, s: int) -> Breakpoints:
    return {(z, y): point for z in case.levels(s) for y, point in enumerate(case.points(s, mode, z))}


def _on_one_level(m: Model, case: Case, modes: tuple[int, ...]) -> None:
    """Only the breakpoints of the active level carry weight: (23) and (24)."""

    @m.Constraint(modes, m.SZ, m.T)
    def eq23_24(m: Model, mode: int, s: int, z: int, t: int) -> Model:
        return sum(m.w[mode, s, z, y, t] for y in range(len(case.points(s, mode, z)))) <= m.tau[s, z, t]


def all_breakpoints(m: Model, case: Case) -> None:
    """(12) and (14)-(24) over the whole table.

    A generating unit's weights give its head too, (14)-(15), and its power stays within the table's range,
    (18), whose bounds the paper prints the wrong way round.
    """
    _weights(m, {(mode, s): _breakpoints(case, mode, s) for mode in MODES for s in m.S})
    _on_one_level(m, case, MODES)
    m.eq14_15, m.eq18 = pyo.ConstraintList(), pyo.ConstraintList()
    for s, group in enumerate(case.system.unit_groups):
        points = _breakpoints(case, GEN, s)
        if not points:
            continue
        powers_mw = [mw for mw, _ in points.values()]
        for t in m.T:
            theta = m.theta[GEN, s, t]
            weighted_m = sum(m.w[GEN, s, z, y, t] * group.levels[z].head_m for z, y in points)
            m.eq14_15.add(m.head_m[s, t] <= weighted_m + group.levels[-1].head_m * (1 - theta))
            m.eq14_15.add(m.head_m[s, t] >= weighted_m)
            m.eq18.add(m.power_mw[GEN, s, t] >= min(powers_mw) * theta)
            m.eq18.add(m.power_mw[GEN, s, t] <= max(powers_mw) * theta)


def neighbours_only(m: Model, case: Case) -> None:
    """Not in the paper: a running unit picks one segment, and only that segment's ends carry weight.

    One level is active at a time, so the levels share the binary of their k-th segment.
    """
    m.segment = pyo.VarList(domain=pyo.Binary)
    m.on_curve = pyo.ConstraintList()
    for mode, s in product(MODES, m.S):
        segments = [_segments(case, mode, s, z) for z in case.levels(s)]
        count = max(map(len, segments))
        if count <= 1:
            continue
        # Breakpoints that touch the same segments share a row.
        points_by_touching: dict[tuple[int, ...], list[tuple[int, int]]] = {}
        for z, y in _breakpoints(case, mode, s):
            touching = tuple(k for k, ends in enumerate(segments[z]) if y in ends)
            points_by_touching.setdefault(touching, []).append((z, y))
        for t in m.T:
            is_chosen = [m.segment.add() for _ in range(count)]
            m.on_curve.add(sum(is_chosen) == m.theta[mode, s, t])
            for touching, points in points_by_touching.items():
                weight = sum(m.w[mode, s, z, y, t] for z, y in points)
                m.on_curve.add(weight <= sum(is_chosen[k] for k in touching))


def _segments(case: Case, mode: int, s: int, z: int) -> list[tuple[int, int]]:
    """The pairs of breakpoints between which a unit can run. A lone point pairs with itself."""
    segments: list[tuple[int, int]] = []
    first = 0
    for curve in case.system.unit_groups[s].levels[z].curves(mode):
        points = range(first, first + len(curve.power_mw))
        segments += list(pairwise(points)) or [(first, first)]
        first = points.stop
    return segments


def nine_breakpoints(m: Model, case: Case) -> None:
    """Section 4.2's triangle model: three heads by three loads, with three binaries to pick a triangle.

    The diagonals meet at the centre, which makes eight triangles. Where a level's table ends early, its
    last breakpoint stands in. The head is that of (13), capped at the highest of the three.
    """
    points = {(PUMP, s): _breakpoints(case, PUMP, s) for s in m.S}
    for s in m.S:
        rows = [case.points(s, GEN, z) for z in NINE_POINT_LEVELS]
        points[GEN, s] = {
            (i, j): row[min(y, len(row) - 1)]
            for i, row in enumerate(rows)
            for j, y in enumerate(NINE_POINT_BREAKPOINTS)
        }
    _weights(m, points)
    _on_one_level(m, case, (PUMP,))
    # Each binary rules out one of two sets: an outer head, an outer load, or a pair of edge midpoints.
    either_or = (
        ([(0, j) for j in range(3)], [(2, j) for j in range(3)]),
        ([(i, 0) for i in range(3)], [(i, 2) for i in range(3)]),
        ([(0, 1), (2, 1)], [(1, 0), (1, 2)]),
    )
    m.side = pyo.Var(range(len(either_or)), m.S, m.T, within=pyo.Binary)
    m.triangle = pyo.ConstraintList()
    for s, group in enumerate(case.system.unit_groups):
        heads_m = [group.levels[z].head_m for z in NINE_POINT_LEVELS]
        for t in m.T:
            for k, (one, other) in enumerate(either_or):
                m.triangle.add(sum(m.w[GEN, s, i, j, t] for i, j in one) <= m.side[k, s, t])
                m.triangle.add(sum(m.w[GEN, s, i, j, t] for i, j in other) <= 1 - m.side[k, s, t])
            weighted_m = sum(m.w[GEN, s, i, j, t] * heads_m[i] for i, j in points[GEN, s])
            level_m = sum(m.tau[s, z, t] * min(row.head_m, heads_m[-1]) for z, row in enumerate(group.levels))
            m.triangle.add(weighted_m <= level_m)
            m.triangle.add(weighted_m >= level_m - heads_m[-1] * (1 - m.theta[GEN, s, t]))
