"""Each step's menu: what every action earns against the water that it moves."""

from dataclasses import dataclass

import numpy as np

from simulator.hydro.curves import Mode
from simulator.planning.dynamic_programme import pricing
from simulator.planning.dynamic_programme.kernels import coarsened, gated
from simulator.planning.dynamic_programme.menu import Menu
from simulator.planning.dynamic_programme.pieces import LEFT, POINT, RIGHT, best_split
from simulator.planning.dynamic_programme.scope import variable_costs
from simulator.planning.milp.core import Parameters
from simulator.planning.milp.structure import ModelStructure
from simulator.planning.window import Window


def market_terms(structure: ModelStructure, parameters: Parameters) -> np.ndarray:
    """By step, mode (off, generating, pumping) and term, in currency per MWh and MW."""
    terms = np.zeros((structure.steps, 3, 8))
    generating, pumping = terms[:, Mode.GENERATING], terms[:, Mode.PUMPING]
    generating[:, pricing.ENERGY] = parameters["price"] - sum(variable_costs(structure, Mode.GENERATING))
    pumping[:, pricing.ENERGY] = -parameters["pump_price"] - sum(variable_costs(structure, Mode.PUMPING))
    terms[:, :, pricing.DEMAND] = parameters["demand_mw"]
    pumping[parameters["demand_mw"][:, 0] > 0, pricing.DEMAND] = np.inf
    prices, limits_mw = np.maximum(parameters["reserve_price"], 0.0), parameters["most_reserve_mw"][:, 0]
    # A pump gives upward reserve by taking less.
    for own, ways in ((generating, [0, 1]), (pumping, [1, 0])):
        own[:, [pricing.MORE, pricing.LESS]] = prices[:, ways]
        own[:, [pricing.MORE_LIMIT, pricing.LESS_LIMIT]] = limits_mw[:, ways]
    terms[:, :, pricing.DEVIATION] = parameters["deviation_cost"][:, None]
    terms[:, :, pricing.COMMITTED] = parameters["committed_mw"] * [1, 1, -1]
    return terms


@dataclass(frozen=True, eq=False)
class Step:
    terms: np.ndarray
    pieces: np.ndarray
    starts: np.ndarray
    inflow: float
    full: np.ndarray
    """By action, the volume beyond which water overflows; infinite where it cannot or may not."""
    ungated: tuple[np.ndarray, np.ndarray]
    gates: np.ndarray | None
    """By action, the change of volume that the gate may add, as a piece."""

    def units_flow(self, entry: int, change: float) -> float:
        """The part of a change of volume that goes through the units."""
        if self.gates is not None:
            (pieces, starts), gate = self.ungated, self.gates[[entry % len(self.gates)]]
            change = best_split(
                pieces[starts[entry] : starts[entry + 1]], gate, change - 1e-8, change + 1e-8
            )[1]
        return change - self.inflow

    def coarse(self, tolerance: float) -> tuple[np.ndarray, np.ndarray]:
        return coarsened(self.pieces, self.starts, tolerance)


def priced_steps(menu: Menu, window: Window, parameters: Parameters, terms: np.ndarray) -> list[Step]:
    actions, upper = menu.actions, window.system.groups[0].upper
    terms = np.ascontiguousarray(terms[:, actions.modes])
    terms[(actions.counts > parameters["most_units"][:, None]).any(axis=(2, 3)), pricing.DEMAND] = np.inf
    overflows = (parameters["most_spill_m3s"][:, [upper]] > 0) & (actions.modes != Mode.PUMPING)
    full = np.where(overflows, window.full[upper] / (menu.flow_scale_m3s * menu.structure.step_hours), np.inf)
    inflows = (window.net_inflow_m3s[:, upper] / menu.flow_scale_m3s).tolist()
    most_release = window.system.reservoirs[upper].release_max_m3s / menu.flow_scale_m3s
    steps = []
    for t, required in enumerate((parameters["required_m3s"][:, upper] / menu.flow_scale_m3s).tolist()):
        offered = ungated = pricing.priced(menu.loadings, terms[t], inflows[t])
        gates = None
        if most_release or required:
            is_generating = actions.modes == Mode.GENERATING
            gates = np.zeros((len(is_generating), 4))
            gates[:, LEFT], gates[:, RIGHT] = -most_release - POINT, np.where(is_generating, 0.0, -required)
            offered = gated(*ungated, gates, np.where(is_generating, inflows[t] - required, np.inf))
        steps.append(Step(terms[t], *offered, inflows[t], full[t], ungated, gates))
    return steps
