"""The convex hull of a unit's operating points, which is all that a unit that may run in fractions has."""

from collections.abc import Iterable, Sequence

from simulator.hydro.curves import Curve

Point = tuple[float, float]
"""m³/s and MW."""

STANDSTILL: Point = (0.0, 0.0)


def breakpoints(curves: Sequence[Curve]) -> list[Point]:
    return sorted({point for curve in curves for point in zip(curve.flow_m3s, curve.power_mw, strict=True)})


def upper_envelope(points: Iterable[Point]) -> list[Point]:
    """The corners of the hull's upper edge, by rising flow."""
    most_mw = dict(sorted(points))
    corners: list[Point] = []
    for point in most_mw.items():
        while len(corners) > 1 and not _bends_down(corners[-2], corners[-1], point):
            corners.pop()
        corners.append(point)
    return corners


def lower_envelope(points: Iterable[Point]) -> list[Point]:
    """The corners of the hull's lower edge, by rising flow."""
    mirrored = upper_envelope((m3s, -mw) for m3s, mw in points)
    return [(m3s, -mw) for m3s, mw in mirrored]


def _bends_down(left: Point, middle: Point, right: Point) -> bool:
    return (middle[1] - left[1]) * (right[0] - left[0]) > (right[1] - left[1]) * (middle[0] - left[0])
