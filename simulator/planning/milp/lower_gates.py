"""Keep a gate below the pumps from emptying out the water that they need after the window.

A lower reservoir has no terminal volume, so within one window its water is only tailwater that costs head.
A terminal volume would make a lake on a river hold the river back. A budget for its gate does not.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pyomo.environ as pyo
from scipy.sparse.csgraph import connected_components

from simulator.hydro.curves import Mode
from simulator.hydro.network import waterways
from simulator.hydro.system import Group, System
from simulator.hydro.volume_bounds import VolumeBounds
from simulator.planning.milp.core import Model, Parameters, Rows
from simulator.planning.milp.structure import ModelStructure
from simulator.planning.milp.water import arrivals_m3s
from simulator.planning.window import Window

PUMPING_HOURS_AT_HAND = 24
"""A lake on a river keeps of the river's water no more than its pumps lift in this time."""
SHORTFALL_WEIGHT = 0.5
"""Less than one, so that a gate goes over its budget before a terminal volume downstream is missed."""


@dataclass(frozen=True)
class PumpedCircuit:
    """Reservoirs that pumps join."""

    pumps: list[Group]
    uppers: list[int]
    lowers: list[int]
    """Those that are the upper reservoir of no unit, and so are not under the terminal rule."""
    gated: list[int]
    """The lowers with a gate that leads out of the circuit."""

    @property
    def reservoirs(self) -> list[int]:
        return self.uppers + self.lowers


@lru_cache(maxsize=64)
def gated_circuits(system: System) -> list[PumpedCircuit]:
    pumps = [group for group in system.groups if group.lower is not None and group.max_flow_m3s(Mode.PUMPING)]
    is_joined = np.zeros((len(system.reservoirs),) * 2, bool)
    for group in pumps:
        is_joined[group.lower, group.upper] = True
    count, circuit_of = connected_components(is_joined, directed=False)
    circuits = []
    for circuit in range(count):
        members = np.flatnonzero(circuit_of == circuit).tolist()
        own_pumps = [group for group in pumps if group.upper in members]
        uppers = [r for r in members if r in system.storages]
        lowers = [r for r in members if r not in system.storages]
        gated = [
            r
            for r in lowers
            if system.reservoirs[r].release_max_m3s and system.reservoirs[r].release_to not in members
        ]
        if own_pumps and gated:
            circuits.append(PumpedCircuit(own_pumps, uppers, lowers, gated))
    return circuits


def parameters(window: Window, structure: ModelStructure, bounds: VolumeBounds) -> Parameters:
    """A lake for which the strategy gives a terminal volume or a water value needs no budget."""
    circuits = gated_circuits(window.system)
    has_own_rule = {*window.terminal.min_hm3, *window.terminal.value}
    is_budgeted = np.array([reservoir.name not in has_own_rule for reservoir in window.system.reservoirs])
    if not any(is_budgeted[circuit.gated].any() for circuit in circuits):
        return {}
    budgets = [_budget(window, circuit) for circuit in circuits]
    return {"gate_is_budgeted": is_budgeted.astype(float), "gate_budget": np.column_stack(budgets)}


def _budget(window: Window, circuit: PumpedCircuit) -> np.ndarray:
    """By step, the most that the gates may have released since the window opened, in m³/s·h."""
    hours, uppers, lowers = window.forecast.step_hours, circuit.uppers, circuit.lowers
    required = hours * np.cumsum(window.forecast.required_m3s[:, circuit.gated].sum(axis=1))
    river = hours * np.cumsum(window.net_inflow_m3s[:, circuit.reservoirs].sum(axis=1))

    room_below = window.change_to(window.forecast.ceiling_hm3)[:, lowers].sum(axis=1)
    drawdown = np.maximum(-window.target[uppers], 0.0).sum()
    beyond_the_ceiling = river + drawdown - room_below
    if river[-1] <= 0:
        # Nothing would bring this water back.
        return np.maximum(required, beyond_the_ceiling)

    at_hand = -window.change_to(window.forecast.floor_hm3)[:, lowers].sum(axis=1)
    room_above = window.full[uppers].sum()
    pumped_m3s = sum(group.full_flow_m3s(Mode.PUMPING) for group in circuit.pumps)
    wanted = np.minimum(room_above, np.maximum(at_hand, PUMPING_HOURS_AT_HAND * pumped_m3s))
    spare = river + at_hand - wanted
    return np.max([required, beyond_the_ceiling, spare], axis=0)


def gate_budget(m: Model) -> Rows:
    """A gate below pumps passes what is required, what its lake cannot hold and what no pump needs.

    released so far ≤ budget + arrivals so far from reservoirs upstream
    """
    if not m.has("gate_budget"):
        return
    circuits = gated_circuits(m.system)
    spent = m.variable("gate_spent", len(m.steps), len(circuits), within=pyo.Reals)
    short = m.shortfall("terminal", "gate_short", len(circuits))
    for index, circuit in enumerate(circuits):
        from_upstream_m3s = [
            arrivals_m3s(m, way)
            for way in waterways(m.system)
            if way.target in circuit.reservoirs and way.source not in (None, *circuit.reservoirs)
        ]
        for t in m.steps:
            released_m3s = sum(m.param.gate_is_budgeted[r] * m.release[t, r] for r in circuit.gated)
            arrived_m3s = sum(flows_m3s[t] for flows_m3s in from_upstream_m3s)
            spent_before = spent[t - 1, index] if t else 0
            yield spent[t, index] == spent_before + m.hours * (released_m3s - arrived_m3s)
            yield spent[t, index] <= m.param.gate_budget[t, index] + short[index] / SHORTFALL_WEIGHT
