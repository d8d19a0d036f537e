"""What one pass of the head iteration hands to the next."""

from dataclasses import dataclass

import numpy as np

from simulator.hydro.system import HM3_PER_M3S_HOUR
from simulator.planning.milp.formulation import WindowMilp


@dataclass(frozen=True, eq=False)
class Trajectory:
    """Time is every array's first axis. The last three are by zone, and mean nothing for head levels."""

    volume: np.ndarray
    """By reservoir, in the model's terms."""
    volume_hm3: np.ndarray
    count: np.ndarray
    loading: np.ndarray
    """A unit's flow, from 0 at the bottom of its range to 1 at the top. The range moves with the head."""
    flow_m3s: np.ndarray
    """Of all the zone's units."""

    @classmethod
    def standing_still(cls, milp: WindowMilp) -> "Trajectory":
        """The first guess: every reservoir stays at its opening volume."""
        volume = np.zeros(milp.columns["volume"].shape)
        idle = np.zeros(milp.columns["count"].shape)
        return cls(volume, volume + milp.window.opening_hm3, idle, idle, idle)


@dataclass(frozen=True, eq=False)
class Linearisation:
    """The window's MILP with its curves taken along a trajectory."""

    milp: WindowMilp
    first_loading: np.ndarray
    """By step and zone, at the first breakpoint."""
    extra_loading: np.ndarray
    """By step and further breakpoint, less that at the first."""

    def trajectory(self, x: np.ndarray) -> Trajectory:
        """Of a solution. The units of a zone share its flow equally."""
        milp = self.milp
        volume = x[milp.columns["volume"]]
        volume_hm3 = milp.window.opening_hm3 + volume * HM3_PER_M3S_HOUR
        count, weight = x[milp.columns["count"]], x[milp.columns["weight"]]
        if not milp.structure.system.has_continuous_head:
            return Trajectory(volume, volume_hm3, count, np.zeros_like(count), np.zeros_like(count))

        zone_of_point = milp.structure.zone_of_point
        extra_loading = (weight * self.extra_loading) @ zone_of_point
        loading = np.clip(self.first_loading + extra_loading / np.maximum(count, 1e-9), 0.0, 1.0)
        head_change_m = x[milp.columns["head_change"]][:, milp.structure.group_of_zone]
        flow_m3s = count * milp.parameters["first_m3s"]
        flow_m3s += (weight * milp.parameters["extra_m3s"]) @ zone_of_point
        flow_m3s += head_change_m * milp.parameters["m3s_per_m"]
        return Trajectory(volume, volume_hm3, count, loading, flow_m3s)
