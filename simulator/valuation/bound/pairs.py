"""Two reservoirs with units between them, and the volume difference that sets those units' head."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from simulator.hydro.curves import Mode
from simulator.hydro.system import HM3_PER_M3S_HOUR, TOLERANCE_HM3, Group
from simulator.valuation.bound.horizon import Horizon

LEAST_WEIGHT = 1e-3
"""A surface that never moves still counts a little, since the head path divides by its weight."""
VOLUME_SLICES = 4096
"""Into which the upper reservoir is cut, to find the heads that a difference allows."""


@dataclass(frozen=True, eq=False)
class ReservoirPair:
    horizon: Horizon
    upper: int
    lower: int | None
    """None is a river."""
    groups: tuple[Group, ...]

    @property
    def reservoirs(self) -> list[int]:
        return [self.upper] if self.lower is None else [self.upper, self.lower]

    @cached_property
    def weights(self) -> np.ndarray:
        """The difference is the sum of the reservoirs' volumes times these.

        For head levels that is upper minus lower, (13). A continuous head is told best by weighing each
        volume by how fast its surface rises.
        """
        signs = np.array([1.0, -1.0])
        hydraulics = self.groups[0].hydraulics
        if not (hydraulics and all(group.has_continuous_head for group in self.groups)):
            return signs[: len(self.reservoirs)]
        surfaces = (hydraulics.upper_level_m, hydraulics.lower_level_m)
        m_per_hm3 = np.array(
            [
                np.ptp(surface(limits_hm3)) / max(np.ptp(limits_hm3), TOLERANCE_HM3)
                for surface, limits_hm3 in zip(surfaces, self._volume_limits_hm3, strict=False)
            ]
        )
        shares = np.maximum(m_per_hm3 / (m_per_hm3.max() or 1.0), LEAST_WEIGHT)
        return signs[: len(shares)] * shares

    @property
    def opening_difference_hm3(self) -> float:
        return float(self.weights @ self.horizon.opening_hm3[self.reservoirs])

    @cached_property
    def difference_range_hm3(self) -> np.ndarray:
        """The least and the most that the difference can be, by step."""
        horizon = self.horizon
        volumes_hm3 = np.array([horizon.lowest_hm3, horizon.highest_hm3])[..., self.reservoirs]
        return self._range_of_difference(volumes_hm3)

    @cached_property
    def drift_hm3(self) -> np.ndarray:
        """The least and the most that everything but the pair's own units adds to the difference, by step."""
        step_hm3 = HM3_PER_M3S_HOUR * self.horizon.step_hours
        return self._range_of_difference(step_hm3 * self._other_gains_m3s)

    def rise_per_m3s(self, group: Group, mode: int) -> float:
        """The hm³ that one m³/s through a group adds to the difference in a step."""
        moves_lower = self.lower is not None if mode == Mode.PUMPING else self.fills_lower_at_once(group)
        weight = np.abs(self.weights).sum() if moves_lower else self.weights[0]
        return float(-mode * weight * HM3_PER_M3S_HOUR * self.horizon.step_hours)

    def fills_lower_at_once(self, group: Group) -> bool:
        return self.lower is not None and group.discharge_to == self.lower and not group.travel_hours

    def head_range_m(self, group: Group, least_hm3: float, most_hm3: float) -> tuple[float, float]:
        """Bounds on a group's gross head, over all reachable volumes whose difference is in a range."""
        assert group.hydraulics
        least_upper_hm3, most_upper_hm3 = self._volume_limits_hm3[0]
        edges_hm3 = np.linspace(least_upper_hm3, most_upper_hm3, VOLUME_SLICES + 1)
        upper_hm3 = np.array([edges_hm3[:-1], edges_hm3[1:]])
        # What the lower reservoir must take off the difference, for each slice of the upper one.
        least_rest_hm3 = self.weights[0] * upper_hm3[0] - most_hm3 - TOLERANCE_HM3
        most_rest_hm3 = self.weights[0] * upper_hm3[1] - least_hm3 + TOLERANCE_HM3
        if self.lower is None:
            lower_hm3 = np.zeros(upper_hm3.shape)
            is_possible = (least_rest_hm3 <= 0) & (most_rest_hm3 >= 0)
        else:
            by_difference_hm3 = np.array([least_rest_hm3, most_rest_hm3]) / -self.weights[1]
            by_total_hm3 = self._total_range_hm3[:, None] - upper_hm3[::-1]
            least_lower_hm3, most_lower_hm3 = self._volume_limits_hm3[1]
            from_hm3 = np.maximum(by_difference_hm3[0], by_total_hm3[0]).clip(min=least_lower_hm3)
            to_hm3 = np.minimum(by_difference_hm3[1], by_total_hm3[1]).clip(max=most_lower_hm3)
            lower_hm3 = np.array([from_hm3, to_hm3])
            is_possible = from_hm3 <= to_hm3
        # A surface never falls as its volume grows.
        lowest_m, highest_m = group.hydraulics.head_m(upper_hm3, lower_hm3[::-1])[:, is_possible]
        return float(lowest_m.min(initial=np.inf)), float(highest_m.max(initial=-np.inf))

    @cached_property
    def _volume_limits_hm3(self) -> np.ndarray:
        """By reservoir, the least and the most at any step."""
        horizon = self.horizon
        limits_hm3 = np.column_stack([horizon.lowest_hm3.min(axis=0), horizon.highest_hm3.max(axis=0)])
        return limits_hm3[self.reservoirs]

    @cached_property
    def _total_range_hm3(self) -> np.ndarray:
        """The least and the most water in both reservoirs together. In a closed loop they are the same."""
        horizon = self.horizon
        step_hm3 = HM3_PER_M3S_HOUR * horizon.step_hours
        least_gain_hm3, most_gain_hm3 = step_hm3 * self._other_gains_m3s.sum(axis=2).cumsum(axis=1)
        opening_hm3 = horizon.opening_hm3[self.reservoirs].sum()
        lower_may_spill = horizon.bounds.most_spill_m3s[:, self.lower].any()
        keeps_discharge = all(map(self.fills_lower_at_once, self.groups)) and not lower_may_spill
        least_hm3 = opening_hm3 + least_gain_hm3.min() if keeps_discharge else -np.inf
        return np.array([least_hm3 - TOLERANCE_HM3, opening_hm3 + most_gain_hm3.max() + TOLERANCE_HM3])

    def _range_of_difference(self, volume_range_hm3: np.ndarray) -> np.ndarray:
        """From the two ends of each reservoir's range, by end, step and reservoir."""
        weighted_hm3 = volume_range_hm3 * self.weights
        least_hm3 = weighted_hm3.min(axis=0).sum(axis=1) - TOLERANCE_HM3
        most_hm3 = weighted_hm3.max(axis=0).sum(axis=1) + TOLERANCE_HM3
        return np.array([least_hm3, most_hm3])

    @cached_property
    def _other_gains_m3s(self) -> np.ndarray:
        """The least and the most that each reservoir gains but for the pair's units, by end and step."""
        bounds, reservoirs = self.horizon.bounds, self.reservoirs
        discharge_m3s = sum(group.full_flow_m3s(Mode.GENERATING) for group in self.groups)
        pump_flow_m3s = sum(group.full_flow_m3s(Mode.PUMPING) for group in self.groups)
        arriving_m3s = sum(
            group.full_flow_m3s(Mode.GENERATING) for group in self.groups if self.fills_lower_at_once(group)
        )
        own_out_m3s = [discharge_m3s, pump_flow_m3s][: len(reservoirs)]
        own_in_m3s = [pump_flow_m3s, arriving_m3s][: len(reservoirs)]

        least_m3s = bounds.least_gain_m3s[:, reservoirs] + own_out_m3s
        # A full reservoir spills what it would have gained.
        may_spill = bounds.most_spill_m3s[:, reservoirs] > 0
        least_m3s = np.where(may_spill, np.minimum(least_m3s, 0.0), least_m3s)

        may_go_unmet = self.horizon.limits.withdrawal_m3s[reservoirs] > 0
        unmet_m3s = self.horizon.actual.withdrawal_m3s[:, reservoirs] * may_go_unmet
        most_m3s = bounds.most_gain_m3s[:, reservoirs] - own_in_m3s + unmet_m3s
        return np.array([least_m3s, most_m3s])


def reservoir_pairs(horizon: Horizon) -> list[ReservoirPair]:
    groups_between: dict[tuple[int, int | None], list[Group]] = {}
    for group in horizon.system.groups:
        groups_between.setdefault((group.upper, group.lower), []).append(group)
    return [
        ReservoirPair(horizon, upper, lower, tuple(groups))
        for (upper, lower), groups in groups_between.items()
    ]
