"""The operating points that span all that a unit can do, and the energy that stored water holds."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from simulator.hydro.curves import Curve
from simulator.hydro.system import HM3_PER_M3S_HOUR, System

Point = tuple[float, float]
"""m³/s and MW."""


def breakpoints(curves: Sequence[Curve]) -> list[Point]:
    return sorted({point for curve in curves for point in zip(curve.flow_m3s, curve.power_mw, strict=True)})


def envelope(curves: Sequence[Curve], side: int) -> list[Point]:
    """The corners of the convex hull's upper (+1) or lower (−1) edge, from standing still to full flow."""
    corners: list[Point] = [(0.0, 0.0)]
    for m3s, mw in breakpoints(curves):
        while len(corners) > 1:
            (m3s0, mw0), (m3s1, mw1) = corners[-2:]
            if side * ((mw1 - mw0) * (m3s - m3s0) - (mw - mw0) * (m3s1 - m3s0)) > 0:
                break
            corners.pop()
        corners.append((m3s, mw))
    return corners


def stored_mwh_per_hm3(system: System) -> np.ndarray:
    """By reservoir: what one hm³ yields on its best way down, at best efficiency and the opening heads."""
    opening_hm3 = [reservoir.initial_hm3 for reservoir in system.reservoirs]

    @cache
    def below(index: int | None) -> float:
        if index is None:
            return 0.0
        ways = [below(system.reservoirs[index].spill_to), below(system.reservoirs[index].release_to)]
        for group in (group for group in system.groups if group.upper == index):
            # Where the turbines cannot run at the opening head, the nearest level stands in.
            nearest = sorted(range(len(group.levels)), key=lambda z: abs(z - group.level_at(opening_hm3)))
            points = next((p for z in nearest if (p := breakpoints(group.levels[z].generating))), [])
            ways += [mw / m3s / HM3_PER_M3S_HOUR + below(group.discharge_to) for m3s, mw in points]
        return max(ways)

    return np.array([below(index) for index in range(len(system.reservoirs))])
