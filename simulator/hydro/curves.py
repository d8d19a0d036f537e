"""Operating curves: the power and flow at which one unit can run."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

Span = tuple[float, float]


class Mode(IntEnum):
    PUMPING = -1
    OFF = 0
    GENERATING = 1


RUNNING_MODES = (Mode.GENERATING, Mode.PUMPING)
ROUNDING_MW = 1e-5
"""A power this far below a curve is on it, not on the one beneath the rough zone."""


@dataclass(frozen=True)
class Curve:
    """An unbroken operating range, both axes rising. A fixed-speed pump's is a single point."""

    power_mw: tuple[float, ...]
    flow_m3s: tuple[float, ...]

    def flow_at(self, power_mw: float) -> float:
        return float(np.interp(power_mw, self.power_mw, self.flow_m3s))

    def power_at(self, flow_m3s: float) -> float:
        return float(np.interp(flow_m3s, self.flow_m3s, self.power_mw))

    @property
    def steepest_m3s_per_mw(self) -> float:
        rises_mw, rises_m3s = np.diff(self.power_mw), np.diff(self.flow_m3s)
        is_segment = rises_mw > 1e-9
        return float(np.max(rises_m3s[is_segment] / rises_mw[is_segment], initial=0.0))


@dataclass(frozen=True)
class Level:
    """A head level: the curves that hold while upper minus lower volume is within its band."""

    head_m: float
    generating: tuple[Curve, ...]
    pumping: tuple[Curve, ...]

    def curves(self, mode: int) -> tuple[Curve, ...]:
        return self.generating if mode == Mode.GENERATING else self.pumping


def outside_zones(span_mw: Span, zones_mw: Iterable[Span]) -> list[Span]:
    """What is left of a span of power outside the open forbidden zones, in rising order."""
    spans_mw = [span_mw]
    for low, high in zones_mw:
        below = [(start, min(end, low)) for start, end in spans_mw]
        above = [(max(start, high), end) for start, end in spans_mw]
        spans_mw = sorted((start, end) for start, end in below + above if start <= end)
    return spans_mw


def without_zones(curve: Curve, zones_mw: Iterable[Span]) -> tuple[Curve, ...]:
    pieces = []
    for start, end in outside_zones((curve.power_mw[0], curve.power_mw[-1]), zones_mw):
        power_mw = tuple(sorted({start, end, *(mw for mw in curve.power_mw if start < mw < end)}))
        pieces.append(Curve(power_mw, tuple(curve.flow_at(mw) for mw in power_mw)))
    return tuple(pieces)


def curve_for(curves: Sequence[Curve], power_mw: float) -> Curve:
    """The curve that holds a power; failing that the one below it, or the lowest."""
    return next(
        (curve for curve in reversed(curves) if curve.power_mw[0] <= power_mw + ROUNDING_MW), curves[0]
    )


def nearest_point(curves: Sequence[Curve], power_mw: float) -> tuple[float, float]:
    """The (power, flow) at which a unit runs when it is asked for a power."""
    curve = curve_for(curves, power_mw)
    power_mw = min(max(power_mw, curve.power_mw[0]), curve.power_mw[-1])
    return power_mw, curve.flow_at(power_mw)


def power_within(curves: Sequence[Curve], flow_m3s: float) -> float:
    """The highest power that needs no more than a flow; 0 where the unit cannot run so low."""
    return next(
        (curve.power_at(flow_m3s) for curve in reversed(curves) if curve.flow_m3s[0] <= flow_m3s), 0.0
    )


def headroom_mw(curves: Sequence[Curve], mode: int, power_mw: float) -> tuple[float, float]:
    """How far a unit can raise and lower its net output without stopping or entering a rough zone."""
    if mode == Mode.OFF:
        return 0.0, 0.0
    curve = curve_for(curves, power_mw)
    more, less = max(0.0, curve.power_mw[-1] - power_mw), max(0.0, power_mw - curve.power_mw[0])
    return (more, less) if mode == Mode.GENERATING else (less, more)
