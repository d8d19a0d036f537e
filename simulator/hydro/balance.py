"""The water balances (9) and (10) of one step, with overflow and travel time."""

from collections.abc import Sequence
from dataclasses import dataclass

from simulator.hydro.network import Passage, waterways
from simulator.hydro.state import State
from simulator.hydro.system import HM3_PER_M3S_HOUR, System


@dataclass(frozen=True)
class Balance:
    volume_hm3: tuple[float, ...]
    transit_hm3: tuple[tuple[float, ...], ...]
    spill_m3s: tuple[float, ...]
    unmet_m3s: tuple[float, ...]
    """What had to be drawn from a reservoir at its minimum. It is not there, so the caller must cut it."""


def balance(
    system: System,
    state: State,
    step_hours: float,
    net_inflow_m3s: Sequence[float],
    release_m3s: Sequence[float],
    discharge_m3s: Sequence[float],
    pump_flow_m3s: Sequence[float],
) -> Balance:
    """Move the water of one step. Inflow and release are by reservoir, the other flows by group."""
    step_hm3 = HM3_PER_M3S_HOUR * step_hours
    volume_hm3 = list(state.volume_hm3)
    arriving_hm3 = [list(queue) or [0.0] for queue in state.transit_hm3]
    spill_m3s = [0.0] * len(volume_hm3)
    unmet_m3s = [0.0] * len(volume_hm3)
    set_flows_m3s = {Passage.TURBINE: discharge_m3s, Passage.PUMP: pump_flow_m3s, Passage.GATE: release_m3s}

    for way in waterways(system):
        if way.passage is Passage.SPILLWAY:
            # Spillways come last and from the top down, so all else has reached this reservoir by now.
            index, reservoir = way.owner, system.reservoirs[way.owner]
            unlimited_hm3 = volume_hm3[index] + net_inflow_m3s[index] * step_hm3 + arriving_hm3[index][0]
            flow_m3s = spill_m3s[index] = max(0.0, unlimited_hm3 - reservoir.max_hm3) / step_hm3
            unmet_m3s[index] = max(0.0, reservoir.min_hm3 - unlimited_hm3) / step_hm3
            volume_hm3[index] = min(max(unlimited_hm3, reservoir.min_hm3), reservoir.max_hm3)
        else:
            flow_m3s = set_flows_m3s[way.passage][way.owner]
            if way.source is not None:
                volume_hm3[way.source] -= flow_m3s * step_hm3
        if flow_m3s and way.target is not None:
            queue_hm3 = arriving_hm3[way.target]
            for lag, share in way.arrival_shares(step_hours):
                queue_hm3.extend([0.0] * (lag + 1 - len(queue_hm3)))
                queue_hm3[lag] += share * flow_m3s * step_hm3

    transit_hm3 = tuple(tuple(queue_hm3[1:]) for queue_hm3 in arriving_hm3)
    return Balance(tuple(volume_hm3), transit_hm3, tuple(spill_m3s), tuple(unmet_m3s))
