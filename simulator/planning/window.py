"""One basin's planning problem: its state, its forecast and what must be left at the end."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from simulator.hydro.state import State
from simulator.hydro.system import HM3_PER_M3S_HOUR, TOLERANCE_HM3, System, whole_steps
from simulator.planning.position import MarketPosition
from simulator.planning.terminal import Terminal
from simulator.scenario.conditions import Conditions

TRICKLE_M3S = 5e-6
"""A smaller net inflow is rounding, which misleads HiGHS at a limit. A day of it is under a cubic metre."""


@dataclass(frozen=True)
class Fleet:
    """Units that the model counts instead of naming, which removes their symmetry."""

    group: int
    units: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Window:
    """Volumes without a unit in their name are in the model's terms: changes since opening, in m³/s·h."""

    system: System
    state: State
    forecast: Conditions
    terminal: Terminal
    position: MarketPosition | None = None

    @cached_property
    def opening_hm3(self) -> np.ndarray:
        """A volume that rounding left outside its limits is put back on them."""
        pairs = zip(self.state.volume_hm3, self.system.reservoirs, strict=True)
        return np.array([min(max(hm3, reservoir.min_hm3), reservoir.max_hm3) for hm3, reservoir in pairs])

    def change_to(self, volume_hm3: np.ndarray | list[float]) -> np.ndarray:
        """Volumes by reservoir in the model's terms. One within rounding of the opening volume is that.

        Every limit passes through here. Two that differed by a trace would forbid a lake to run dry.
        """
        change_hm3 = np.asarray(volume_hm3) - self.opening_hm3
        return np.where(np.abs(change_hm3) < TOLERANCE_HM3 / 10, 0.0, change_hm3) / HM3_PER_M3S_HOUR

    @cached_property
    def empty(self) -> np.ndarray:
        return self.change_to([r.min_hm3 for r in self.system.reservoirs])

    @cached_property
    def full(self) -> np.ndarray:
        return self.change_to([r.max_hm3 for r in self.system.reservoirs])

    @cached_property
    def target(self) -> np.ndarray:
        return self.change_to([self.terminal.min_hm3.get(r.name, r.min_hm3) for r in self.system.reservoirs])

    @cached_property
    def net_inflow_m3s(self) -> np.ndarray:
        """Natural inflow and the water already on its way, less withdrawals."""
        net_m3s = self.forecast.inflow_m3s - self.forecast.withdrawal_m3s
        for index, queue_hm3 in enumerate(self.state.transit_hm3):
            arriving_hm3 = np.array(queue_hm3[: len(net_m3s)])
            net_m3s[: len(arriving_hm3), index] += arriving_hm3 / HM3_PER_M3S_HOUR / self.forecast.step_hours
        return np.where(np.abs(net_m3s) < TRICKLE_M3S, 0.0, net_m3s)

    @cached_property
    def available(self) -> np.ndarray:
        """By step and unit: neither in maintenance nor under repair."""
        repair_steps = [whole_steps(unit.repair_hours, self.forecast.step_hours) for unit in self.state.units]
        return self.forecast.available & (np.arange(len(self.forecast))[:, None] >= repair_steps)

    @cached_property
    def fleets(self) -> tuple[Fleet, ...]:
        """Where starts matter, units are interchangeable only if they are out at the same times."""
        fleets = []
        for index, group in enumerate(self.system.groups):
            units_by_outages: dict[bytes, list[int]] = {}
            for unit in group.units:
                outages = self.available[:, unit].tobytes() if group.has_commitment else b""
                units_by_outages.setdefault(outages, []).append(unit)
            fleets += [Fleet(index, tuple(units)) for units in units_by_outages.values()]
        return tuple(fleets)
