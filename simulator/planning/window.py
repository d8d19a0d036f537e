"""One basin's planning problem, and the shape of the model that it needs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from simulator.hydro.curves import RUNNING_MODES, Curve
from simulator.hydro.state import State
from simulator.hydro.system import HM3_PER_M3S_HOUR, TOLERANCE_HM3, Group, System, whole_steps
from simulator.planning.schedule import MarketPosition
from simulator.planning.terminal import Terminal
from simulator.scenario.conditions import Conditions

TRICKLE_M3S = 5e-6
"""A smaller net inflow is rounding, which misleads HiGHS at a limit. A day of it is under a cubic metre."""


@dataclass(frozen=True)
class Fleet:
    """Units that the model counts instead of naming, which removes their symmetry."""

    group: int
    units: tuple[int, ...]


@dataclass(frozen=True)
class OperatingZone:
    """One curve on which a fleet's units can run."""

    fleet: int
    mode: int
    level: int
    curve: Curve


@dataclass(frozen=True)
class ModelStructure:
    """All that decides which variables and constraints exist. Windows of one shape share a model."""

    system: System
    steps: int
    step_hours: float
    fleets: tuple[Fleet, ...]
    levels: tuple[range, ...]
    """By group, the head levels within reach."""
    overflowing: tuple[int, ...]
    """The reservoirs that can fill."""
    value_segments: tuple[int, ...]
    """The reservoir of each segment of water value."""
    has_required_flow: bool
    allows_shortfall: bool
    is_replan: bool

    def group_of(self, fleet: int) -> Group:
        return self.system.groups[self.fleets[fleet].group]

    @cached_property
    def zones(self) -> tuple[OperatingZone, ...]:
        return tuple(
            OperatingZone(index, mode, level, curve)
            for index, fleet in enumerate(self.fleets)
            for mode in RUNNING_MODES
            for level in self.levels[fleet.group]
            for curve in self.group_of(index).levels[level].curves(mode)
        )

    @cached_property
    def points(self) -> tuple[range, ...]:
        """By band, the positions among all weights of its breakpoints after the first."""
        ends = np.cumsum([0, *(len(zone.curve.power_mw) - 1 for zone in self.zones)]).tolist()
        return tuple(range(ends[index], ends[index + 1]) for index in range(len(self.zones)))

    @cached_property
    def edges(self) -> tuple[tuple[int, int | None, float], ...]:
        """The (upper, lower, hm³) edges within reach. Groups between the same reservoirs share theirs."""
        every = (edge for group in range(len(self.levels)) for edge in self.edges_of(group))
        return tuple(dict.fromkeys(every))

    def edges_of(self, group: int) -> list[tuple[int, int | None, float]]:
        keys = self.system.groups[group]
        return [(keys.upper, keys.lower, keys.edges_hm3[level]) for level in self.levels[group][:-1]]


@dataclass(frozen=True, eq=False)
class Window:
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
        fleets: list[Fleet] = []
        for index, group in enumerate(self.system.groups):
            alike: dict[bytes, list[int]] = {}
            for unit in group.units:
                alike.setdefault(
                    self.available[:, unit].tobytes() if group.has_commitment else b"", []
                ).append(unit)
            fleets += [Fleet(index, tuple(units)) for units in alike.values()]
        return tuple(fleets)
