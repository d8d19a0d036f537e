"""The operating points that span all that a unit can do."""

from collections.abc import Sequence

from simulator.hydro.curves import Curve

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
