"""The volumes and overflow that any operation can reach over a whole study."""

from dataclasses import dataclass

import numpy as np

from simulator.hydro.curves import Mode
from simulator.hydro.system import HM3_PER_M3S_HOUR, TOLERANCE_HM3, Group, System
from simulator.scenario.conditions import Conditions


@dataclass(frozen=True, eq=False)
class Span:
    """By step and reservoir."""

    lowest_hm3: np.ndarray
    highest_hm3: np.ndarray
    most_spill_m3s: np.ndarray
    most_entering_m3s: np.ndarray
    """Natural inflow and all that units, gates and spillways can add."""
    most_leaving_m3s: np.ndarray
    """Withdrawals and all that units and gates can take, less natural inflow."""

    def differences_hm3(self, group: Group) -> tuple[np.ndarray, np.ndarray]:
        """By step, the least and the most of (13)'s difference."""
        least, most = self.lowest_hm3[:, group.upper], self.highest_hm3[:, group.upper]
        if group.lower is not None:
            least, most = least - self.highest_hm3[:, group.lower], most - self.lowest_hm3[:, group.lower]
        return least - TOLERANCE_HM3, most + TOLERANCE_HM3

    def levels_in_reach(self, group: Group) -> np.ndarray:
        """By step and level."""
        least, most = self.differences_hm3(group)
        return (least[:, None] <= [*group.edges_hm3, np.inf]) & (most[:, None] >= [-np.inf, *group.edges_hm3])


def span(system: System, actual: Conditions) -> Span:
    step_hm3 = HM3_PER_M3S_HOUR * actual.step_hours
    min_hm3, max_hm3, opening_hm3 = np.array(
        [(r.min_hm3, r.max_hm3, r.initial_hm3) for r in system.reservoirs]
    ).T
    arriving_m3s, leaving_m3s = actual.inflow_m3s.copy(), actual.withdrawal_m3s - actual.inflow_m3s
    lifted_m3s, from_river_m3s = np.zeros(len(min_hm3)), 0.0
    for group in system.groups:
        down_m3s, up_m3s = (len(group.units) * group.max_flow_m3s(m) for m in (Mode.GENERATING, Mode.PUMPING))
        leaving_m3s[:, group.upper] += down_m3s
        lifted_m3s[group.upper] += up_m3s
        if group.lower is None:
            from_river_m3s += up_m3s
        else:
            leaving_m3s[:, group.lower] += up_m3s
        if group.discharge_to is not None:
            arriving_m3s[:, group.discharge_to] += down_m3s
    for index, reservoir in enumerate(system.reservoirs):
        leaving_m3s[:, index] += reservoir.release_max_m3s
        if reservoir.release_to is not None:
            arriving_m3s[:, reservoir.release_to] += reservoir.release_max_m3s

    lowest_hm3 = np.maximum(min_hm3, opening_hm3 - step_hm3 * np.cumsum(np.maximum(leaving_m3s, 0), axis=0))
    entered_hm3 = step_hm3 * np.cumsum(actual.inflow_m3s.sum(axis=1) + from_river_m3s)
    # No reservoir holds more than all the water less what the others must hold.
    highest_hm3 = lowest_hm3 + (opening_hm3.sum() + entered_hm3 - lowest_hm3.sum(axis=1))[:, None]
    most_spill_m3s = np.zeros_like(highest_hm3)
    for index in system.spill_order:
        filled_hm3 = opening_hm3[index] + step_hm3 * np.cumsum(arriving_m3s[:, index] + lifted_m3s[index])
        highest_hm3[:, index] = np.minimum(highest_hm3[:, index], filled_hm3)
        # No unit pumps into an overflow, so only what flows in can spill.
        can_fill = highest_hm3[:, index] >= max_hm3[index] - TOLERANCE_HM3
        most_spill_m3s[:, index] = spill_m3s = arriving_m3s[:, index] * can_fill
        reservoir = system.reservoirs[index]
        if reservoir.spill_to is not None:
            is_delayed = reservoir.travel_hours > 0
            arriving_m3s[:, reservoir.spill_to] += (
                np.maximum.accumulate(spill_m3s) if is_delayed else spill_m3s
            )
    highest_hm3 = np.clip(highest_hm3, lowest_hm3, max_hm3)
    return Span(lowest_hm3, highest_hm3, most_spill_m3s, arriving_m3s + lifted_m3s, leaving_m3s)
