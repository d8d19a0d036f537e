"""Where a unit with continuous head can run: its limits of flow and power, at any head."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from simulator.hydro.curves import Curve, Mode
from simulator.hydro.physics import Hydraulics, Values, hydraulic_mw

HEAD_TOLERANCE_M = 1e-6
LAST_STEP = 1e-8
"""Relative to the flow. What is left after so short a secant step is a thousand times less."""
MOST_SECANT_STEPS = 40


@dataclass(frozen=True)
class OperatingRange:
    """An unbroken range in one mode, such as that above a rough zone. Power rises with the flow within it.

    Heads here are gross heads less any shared penstock's loss. Each method takes arrays of them too.
    """

    hydraulics: Hydraulics
    mode: int
    least_m3s: float
    most_m3s: float
    least_mw: float
    most_mw: float
    inner_m3s: tuple[float, ...] = ()
    """The flows between its ends at which the planner bends the curve."""
    least_head_m: float = 0.0
    most_head_m: float = np.inf
    """Beyond these two heads no flow keeps both kinds of limit."""

    @property
    def is_one_point(self) -> bool:
        return self.least_mw == self.most_mw or self.least_m3s == self.most_m3s

    def exists_at(self, head_m: Values) -> np.ndarray:
        is_high_enough = np.greater_equal(head_m, self.least_head_m - HEAD_TOLERANCE_M)
        return is_high_enough & (head_m <= self.most_head_m + HEAD_TOLERANCE_M)

    def power_mw(self, flow_m3s: Values, head_m: Values) -> np.ndarray:
        if self.mode == Mode.GENERATING:
            return self.hydraulics.generation_mw(flow_m3s, head_m)
        return self.hydraulics.pumping_mw(flow_m3s, head_m)

    def flow_m3s(self, power_mw: float, head_m: Values) -> np.ndarray:
        """The flow that gives a power, or the limit of flow that comes nearest to it."""
        if power_mw <= 0:
            return np.full(np.shape(head_m), self.least_m3s)
        if power_mw == np.inf:
            return np.full(np.shape(head_m), self.most_m3s)
        # The secant method, by hand because SciPy's takes a millisecond to set up. Operation asks for one
        # head at a time, and on single numbers Python's own functions are much faster than NumPy's.
        is_single = np.ndim(head_m) == 0
        smaller: Any
        larger: Any
        smaller, larger = (min, max) if is_single else (np.minimum, np.maximum)
        # Power is nearly proportional to flow, so the first secant goes through the origin.
        before_m3s, miss_before_mw = 0.0, -power_mw
        ideal_m3s = power_mw / hydraulic_mw(1.0, larger(head_m, HEAD_TOLERANCE_M))
        flow_m3s = smaller(larger(ideal_m3s, self.least_m3s), self.most_m3s)
        for _ in range(MOST_SECANT_STEPS):
            miss_mw = self.power_mw(flow_m3s, head_m) - power_mw
            rise_mw = miss_mw - miss_before_mw
            m3s_per_mw = (flow_m3s - before_m3s) / (rise_mw + (rise_mw == 0))
            before_m3s, miss_before_mw = flow_m3s, miss_mw
            flow_m3s = smaller(larger(flow_m3s - miss_mw * m3s_per_mw, self.least_m3s), self.most_m3s)
            step_m3s = abs(flow_m3s - before_m3s)
            if (step_m3s if is_single else np.max(step_m3s)) <= LAST_STEP * self.most_m3s:
                break
        return np.asarray(flow_m3s)

    def flow_limits_m3s(self, head_m: Values) -> tuple[np.ndarray, np.ndarray]:
        """The least and the most flow that keep the limits of power too."""
        low_m3s = self.flow_m3s(self.least_mw, head_m)
        return low_m3s, low_m3s if self.is_one_point else self.flow_m3s(self.most_mw, head_m)

    def breakpoints_m3s(self, head_m: Values) -> np.ndarray:
        """On a new last axis, rising. An inner flow that lies outside the limits repeats the nearer end."""
        low_m3s, high_m3s = self.flow_limits_m3s(head_m)
        if self.is_one_point:
            return low_m3s[..., None]
        return np.minimum(np.maximum([0.0, *self.inner_m3s, np.inf], low_m3s[..., None]), high_m3s[..., None])

    def curve_at(self, head_m: float) -> "ExactCurve":
        flows_m3s = self.breakpoints_m3s(head_m)
        powers_mw = self.power_mw(flows_m3s, head_m)
        return ExactCurve(tuple(powers_mw.tolist()), tuple(flows_m3s.tolist()), self, head_m)


@dataclass(frozen=True)
class ExactCurve(Curve):
    """A range at one head. Between its breakpoints it follows (3) or (4), not straight lines."""

    operating_range: OperatingRange = field(repr=False)
    head_m: float

    def flow_at(self, power_mw: float) -> float:
        for point_mw, point_m3s in zip(self.power_mw, self.flow_m3s, strict=True):
            if abs(point_mw - power_mw) < 1e-8:
                return point_m3s
        return float(self.operating_range.flow_m3s(power_mw, self.head_m))

    def power_at(self, flow_m3s: float) -> float:
        flow_m3s = min(max(flow_m3s, self.flow_m3s[0]), self.flow_m3s[-1])
        return float(self.operating_range.power_mw(flow_m3s, self.head_m))
