"""The volumes and the overflow that any operation can reach, step by step.

They rule out head levels and overflow before a solver starts. Volumes are changes since the opening, in
m³/s·h, and arrays are by step and reservoir unless stated.
"""

from dataclasses import dataclass, replace

import numpy as np

from simulator.hydro.network import Passage, Waterway, waterways
from simulator.hydro.system import System

ROUNDING = 1e-6
"""In m³/s·h. It keeps rounding in these sums from cutting off a schedule that lies on a bound."""
DRY_MARGIN = 0.1
"""In m³/s·h. With a lake held within HiGHS's tolerance of empty, even standing still can look infeasible."""


@dataclass(frozen=True, eq=False)
class FlowLimits:
    """What moves the water, at most."""

    step_hours: float
    net_inflow_m3s: np.ndarray
    """Natural inflow less withdrawals."""
    most_discharge_m3s: np.ndarray
    """By step and group, like the next."""
    most_pump_flow_m3s: np.ndarray
    least_discharge_m3s: np.ndarray | float = 0.0
    """What the turbines must draw from each reservoir, to meet a demand."""
    withdrawal_at_risk_m3s: np.ndarray | None = None
    """The withdrawals, if they may fall short from an empty reservoir."""


@dataclass(frozen=True, eq=False)
class VolumeBounds:
    lowest: np.ndarray
    highest: np.ndarray
    most_spill_m3s: np.ndarray
    most_gain_m3s: np.ndarray
    """The greatest net flow into the reservoir, before it overflows itself."""
    least_gain_m3s: np.ndarray

    @property
    def is_empty(self) -> bool:
        return bool((self.lowest > self.highest + ROUNDING).any())


def volume_bounds(system: System, flows: FlowLimits, empty: np.ndarray, full: np.ndarray) -> VolumeBounds:
    """`empty` and `full` are each reservoir's limits, as changes since the opening."""
    least_gain_m3s = flows.net_inflow_m3s.copy()
    most_gain_m3s = flows.net_inflow_m3s - flows.least_discharge_m3s
    most_lifted_m3s = np.zeros_like(most_gain_m3s)
    lowest, highest, most_spill_m3s = np.zeros((3, *most_gain_m3s.shape))

    for way in waterways(system):
        if way.passage is Passage.SPILLWAY:
            # Spillways come last and from the top down, so this reservoir's gains are complete.
            r = way.owner
            lowest[:, r], _ = _fill(least_gain_m3s[:, r], flows.step_hours, empty[r], full[r])
            highest[:, r], overflow_m3s = _fill(most_gain_m3s[:, r], flows.step_hours, empty[r], full[r])
            # No unit pumps into an overflow, so only what flows in by itself can spill.
            unpumped_m3s = most_gain_m3s[:, r] - most_lifted_m3s[:, r]
            most_m3s = np.minimum(overflow_m3s, np.where(unpumped_m3s > 1e-9, unpumped_m3s, 0.0))
            most_spill_m3s[:, r] = most_m3s
        else:
            most_m3s = _capacity_m3s(system, flows, way)
            if way.source is not None:
                least_gain_m3s[:, way.source] -= most_m3s
        if way.target is None:
            continue
        # Water that travels may have left in any step before.
        most_gain_m3s[:, way.target] += np.maximum.accumulate(most_m3s) if way.travel_hours else most_m3s
        if way.passage is Passage.PUMP:
            most_lifted_m3s[:, way.target] += most_m3s

    bounds = VolumeBounds(lowest, highest, most_spill_m3s, most_gain_m3s, least_gain_m3s)
    return within_the_basins_water(system, flows, bounds, empty, full)


def within_the_basins_water(
    system: System, flows: FlowLimits, bounds: VolumeBounds, empty: np.ndarray, full: np.ndarray
) -> VolumeBounds:
    """No reservoir holds more than all the water less what the others must hold."""
    lifts_from_river = [group.lower is None for group in system.groups]
    from_river_m3s = flows.most_pump_flow_m3s[:, lifts_from_river].sum(axis=1)
    basin_gain_m3s = flows.net_inflow_m3s.sum(axis=1) + from_river_m3s
    if flows.withdrawal_at_risk_m3s is None:
        total = np.cumsum(basin_gain_m3s) * flows.step_hours
        held_by_others = bounds.lowest.sum(axis=1, keepdims=True) - bounds.lowest
        ceiling = total[:, None] - held_by_others + ROUNDING
    else:
        basin_gain_m3s = basin_gain_m3s + _most_unmet_m3s(system, flows.withdrawal_at_risk_m3s)
        total, _ = _fill(basin_gain_m3s, flows.step_hours, empty.sum(), np.inf)
        ceiling = total[:, None] - (empty.sum() - empty) + DRY_MARGIN
    highest = np.minimum(bounds.highest, ceiling)
    most_spill_m3s = np.where(highest < full - ROUNDING, 0.0, bounds.most_spill_m3s)
    return replace(bounds, highest=highest, most_spill_m3s=most_spill_m3s)


def _capacity_m3s(system: System, flows: FlowLimits, way: Waterway) -> np.ndarray:
    if way.passage is Passage.TURBINE:
        return flows.most_discharge_m3s[:, way.owner]
    if way.passage is Passage.PUMP:
        return flows.most_pump_flow_m3s[:, way.owner]
    return np.full(len(flows.net_inflow_m3s), system.reservoirs[way.owner].release_max_m3s)


def _fill(gain_m3s: np.ndarray, hours: float, empty: float, full: float) -> tuple[np.ndarray, np.ndarray]:
    """The volumes and the overflow of a reservoir that gains these flows."""
    empty, full = float(empty), float(full)
    volume, volumes, overflows_m3s = 0.0, [], []
    for gain in (hours * gain_m3s).tolist():
        volume += gain
        overflows_m3s.append(max(0.0, volume - full) / hours)
        volume = min(max(volume, empty), full)
        volumes.append(volume)
    return np.array(volumes), np.array(overflows_m3s)


def _most_unmet_m3s(system: System, withdrawal_m3s: np.ndarray) -> np.ndarray:
    """While the basin has water, one reservoir meets its withdrawal, unless it is all on its way."""
    if any(way.travel_hours for way in waterways(system)):
        return withdrawal_m3s.sum(axis=1)
    return withdrawal_m3s.sum(axis=1) - withdrawal_m3s.min(axis=1)
