"""The nonlinear relations (3) and (4), and the head levels built from them."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from simulator.hydro.curves import Curve

MW_PER_M3S_M = 9.8e-3
"""The weight of water in (3) and (4): 9,800 N/m³."""

Values = float | np.ndarray


def hydraulic_mw(flow_m3s: Values, head_m: Values) -> Values:
    return MW_PER_M3S_M * flow_m3s * head_m


@dataclass(frozen=True)
class PiecewiseLinear:
    """A function given at rising points, linear between them and flat beyond."""

    x: tuple[float, ...]
    y: tuple[float, ...]

    def __call__(self, x: Values) -> np.ndarray:
        return np.asarray(np.interp(x, *self._points))

    @cached_property
    def _points(self) -> tuple[np.ndarray, np.ndarray]:
        return np.array(self.x), np.array(self.y)

    def slope(self, x: np.ndarray) -> np.ndarray:
        slopes = np.array([0.0, *(np.diff(self.y) / np.diff(self.x)), 0.0])
        return slopes[np.searchsorted(self.x, x)]


@dataclass(frozen=True)
class Efficiency:
    """A hill chart: a row of efficiencies by flow for each net head. Linear between them and flat beyond."""

    flow_m3s: tuple[float, ...]
    rows: tuple[tuple[float, ...], ...]
    head_m: tuple[float, ...] = (0.0,)

    def __call__(self, flow_m3s: Values, net_head_m: Values) -> np.ndarray:
        if len(self.rows) == 1:
            return self._rows[0](flow_m3s)
        by_row = [row(flow_m3s) for row in self._rows]
        efficiency = by_row[0]
        for (low_m, high_m), (below, above) in zip(pairwise(self.head_m), pairwise(by_row), strict=True):
            share = np.clip((net_head_m - low_m) / (high_m - low_m), 0.0, 1.0)
            efficiency = efficiency + share * (above - below)
        return np.asarray(efficiency)

    @cached_property
    def _rows(self) -> list[PiecewiseLinear]:
        return [PiecewiseLinear(self.flow_m3s, row) for row in self.rows]

    @property
    def best(self) -> float:
        return max(map(max, self.rows))


@dataclass(frozen=True)
class Hydraulics:
    """One unit's physics. Gross head is the upper surface minus the lower one."""

    upper_level_m: PiecewiseLinear
    lower_level_m: PiecewiseLinear
    turbine_efficiency: Efficiency
    pump_efficiency: float
    head_loss_m_per_m3s2: float = 0.0
    measured_pump_mw: PiecewiseLinear | None = None
    """Power by flow, where both were given; it stands in for (4)."""

    def head_m(self, upper_hm3: Values, lower_hm3: Values) -> np.ndarray:
        return self.upper_level_m(upper_hm3) - self.lower_level_m(lower_hm3)

    def generation_mw(self, flow_m3s: Values, head_m: Values) -> np.ndarray:
        """(3), at the net head."""
        net_m = head_m - self.head_loss_m_per_m3s2 * flow_m3s**2
        return self.turbine_efficiency(flow_m3s, net_m) * hydraulic_mw(flow_m3s, net_m)

    def pumping_mw(self, flow_m3s: Values, head_m: Values) -> np.ndarray:
        """(4), lifting against the loss too."""
        if self.measured_pump_mw:
            return np.where(np.asarray(flow_m3s) > 0, self.measured_pump_mw(flow_m3s), 0.0)
        lift_m = head_m + self.head_loss_m_per_m3s2 * flow_m3s**2
        return np.asarray(hydraulic_mw(flow_m3s, lift_m) / self.pump_efficiency)

    def turbine_curve(self, head_m: float, breakpoints: int, min_mw: float, max_mw: float) -> Curve | None:
        """The curve over the efficiency table's flows, within the power limits; None if there is none."""
        tabled_m3s = self.turbine_efficiency.flow_m3s
        flows = np.linspace(tabled_m3s[0], tabled_m3s[-1], 2001)
        power = self.generation_mw(flows, head_m)
        # Past its peak a turbine only wastes water.
        rising = slice(int(power.argmax()) + 1)
        flows, power = flows[rising], np.maximum.accumulate(power[rising])
        if power[-1] < max(min_mw, 1e-6) or power[0] > max_mw:
            return None
        low_m3s, high_m3s = np.interp([min_mw, max_mw], power, flows)
        chosen = np.linspace(low_m3s, high_m3s, breakpoints)
        return _curve(np.clip(self.generation_mw(chosen, head_m), min_mw, max_mw), chosen)

    def pump_curve_by_flow(self, head_m: float, flows_m3s: np.ndarray) -> Curve | None:
        return _curve(self.pumping_mw(flows_m3s, head_m), flows_m3s)

    def pump_curve_by_power(self, head_m: float, power_mw: np.ndarray) -> Curve | None:
        lossless_m3s = power_mw.max() * self.pump_efficiency / (MW_PER_M3S_M * head_m)
        flows = np.linspace(0, lossless_m3s, 2001)
        return _curve(power_mw, np.interp(power_mw, self.pumping_mw(flows, head_m), flows))


def _curve(power_mw: np.ndarray, flow_m3s: np.ndarray) -> Curve | None:
    """The points at which power rises, less those on a straight line, which only slow the solver."""
    points: list[tuple[float, float]] = []
    for mw, m3s in zip(power_mw.tolist(), flow_m3s.tolist(), strict=True):
        if mw <= (points[-1][0] if points else 0.0) + 1e-9:
            continue
        if len(points) > 1:
            (mw0, m3s0), (mw1, m3s1) = points[-2:]
            if abs(m3s0 + (m3s - m3s0) * (mw1 - mw0) / (mw - mw0) - m3s1) < 1e-7 * m3s:
                points.pop()
        points.append((mw, m3s))
    return Curve(tuple(mw for mw, _ in points), tuple(m3s for _, m3s in points)) if points else None


def volumes_at(
    difference_hm3: float, total_hm3: float, upper_hm3: tuple[float, float], lower_hm3: tuple[float, float]
) -> tuple[float, float]:
    """The two volumes that have a difference and, as far as their limits allow, a total."""
    least = max(upper_hm3[0], lower_hm3[0] + difference_hm3)
    most = min(upper_hm3[1], lower_hm3[1] + difference_hm3)
    upper = min(max((total_hm3 + difference_hm3) / 2, least), most)
    return upper, upper - difference_hm3


def relative_error_percent(linear_mw: np.ndarray, nonlinear_mw: np.ndarray) -> np.ndarray:
    """(27). It is undefined, so NaN, where the unit stands still."""
    size_mw = np.where(nonlinear_mw != 0, np.abs(nonlinear_mw), np.nan)
    return 100 * np.abs(linear_mw - nonlinear_mw) / size_mw
