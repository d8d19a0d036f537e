"""Where water can go. The planner, the operator and the valuation all build their water balance from this."""

import math
from dataclasses import dataclass
from enum import Enum
from functools import lru_cache

from simulator.hydro.system import System


class Passage(Enum):
    TURBINE = "turbine"
    PUMP = "pump"
    GATE = "gate"
    SPILLWAY = "spillway"


@dataclass(frozen=True)
class Waterway:
    """One way between two reservoirs. An end that is None lies outside the system, such as a river."""

    passage: Passage
    owner: int
    """The position of its group (turbine, pump) or of its reservoir (gate, spillway)."""
    source: int | None
    target: int | None
    travel_hours: float = 0.0

    def arrival_shares(self, step_hours: float) -> tuple[tuple[int, float], ...]:
        """(steps later, share) of the water that leaves in one step. Odd times straddle two steps."""
        return arrival_shares(self.travel_hours, step_hours)


def arrival_shares(travel_hours: float, step_hours: float) -> tuple[tuple[int, float], ...]:
    travel_steps = travel_hours / step_hours
    lag = math.floor(travel_steps + 1e-9)
    late_share = travel_steps - lag
    if late_share < 1e-9:
        return ((lag, 1.0),)
    return ((lag, 1 - late_share), (lag + 1, late_share))


@lru_cache(maxsize=64)
def waterways(system: System) -> tuple[Waterway, ...]:
    """Units and gates, then the spillways, each before that of the reservoir into which it overflows."""
    ways = []
    for index, group in enumerate(system.groups):
        ways.append(Waterway(Passage.TURBINE, index, group.upper, group.discharge_to, group.travel_hours))
        ways.append(Waterway(Passage.PUMP, index, group.lower, group.upper))
    for index, reservoir in enumerate(system.reservoirs):
        ways.append(Waterway(Passage.GATE, index, index, reservoir.release_to, reservoir.travel_hours))
    for index in system.spill_order:
        reservoir = system.reservoirs[index]
        ways.append(Waterway(Passage.SPILLWAY, index, index, reservoir.spill_to, reservoir.travel_hours))
    return tuple(ways)
