"""The energy that stored water holds."""

from functools import cache

import numpy as np

from simulator.hydro.system import HM3_PER_M3S_HOUR, Group, System


def stored_mwh_per_hm3(system: System) -> np.ndarray:
    """By reservoir: what one hm³ yields on its best way down, at best efficiency and the opening heads."""
    opening_hm3 = [reservoir.initial_hm3 for reservoir in system.reservoirs]

    @cache
    def from_reservoir(index: int | None) -> float:
        if index is None:
            return 0.0
        reservoir = system.reservoirs[index]
        yields = [from_reservoir(reservoir.spill_to), from_reservoir(reservoir.release_to)]
        for group in system.groups:
            if group.upper == index and (own := _best_mwh_per_hm3(group, opening_hm3)):
                yields.append(own + from_reservoir(group.discharge_to))
        return max(yields)

    return np.array([from_reservoir(index) for index in range(len(system.reservoirs))])


def _best_mwh_per_hm3(group: Group, opening_hm3: list[float]) -> float:
    """Where the turbines cannot run at the opening head, the nearest level stands in. 0 without turbines."""
    opening_level = group.level_at(opening_hm3)
    for level in sorted(range(len(group.levels)), key=lambda level: abs(level - opening_level)):
        if curves := group.levels[level].generating:
            mw_per_m3s = max(np.divide(curve.power_mw, curve.flow_m3s).max() for curve in curves)
            return float(mw_per_m3s / HM3_PER_M3S_HOUR)
    return 0.0
