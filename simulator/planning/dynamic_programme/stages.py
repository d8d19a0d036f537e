"""One stage for each step of the window: its market terms, and the rewards that follow from them."""

from dataclasses import dataclass

import numpy as np

from simulator.hydro.curves import Mode
from simulator.planning.dynamic_programme import rewards
from simulator.planning.dynamic_programme.piecewise.convolution import best_split
from simulator.planning.dynamic_programme.piecewise.segments import LEFT, POINT_WIDTH, RIGHT, PackedFunctions
from simulator.planning.dynamic_programme.production import FLOW_TOLERANCE, ProductionFunctions
from simulator.planning.dynamic_programme.scope import variable_costs
from simulator.planning.dynamic_programme.storage import Storage
from simulator.planning.milp.formulation import WindowMilp
from simulator.planning.milp.reserves import DOWN, UP


@dataclass(frozen=True, eq=False)
class Stage:
    terms: np.ndarray
    """By action, the market terms of `rewards.py`."""
    inflow: float
    rewards: PackedFunctions
    """By option, profit against the change of the upper volume."""
    rewards_without_release: PackedFunctions
    releases: np.ndarray | None
    """By action, the changes of volume that the gate may add, as a segment. None without a gate."""
    overflow_volume: np.ndarray
    """By action, the upper volume beyond which water overflows; infinite where it cannot or may not."""

    def option(self, level: int, action: int) -> int:
        return level * len(self.terms) + action

    def rounded_rewards(self, tolerance: float) -> tuple[np.ndarray, np.ndarray]:
        return rewards.all_rounded_up(*self.rewards, tolerance)

    def flow_of_units(self, level: int, action: int, change: float) -> float:
        """The part of a change of volume that goes through the units."""
        if self.releases is not None:
            reward = self.rewards_without_release.function(self.option(level, action))
            release = self.releases[[action]]
            _, change, _ = best_split(reward, release, change - FLOW_TOLERANCE, change + FLOW_TOLERANCE)
        return change - self.inflow


def market_terms(milp: WindowMilp) -> np.ndarray:
    """By step, mode and term, in currency per MWh and in MW. Power counts as positive in either mode."""
    structure, parameters = milp.structure, milp.parameters
    terms = np.zeros((structure.steps, len(Mode), len(rewards.PRICE_TERMS + rewards.POWER_TERMS)))
    generating, pumping = terms[:, Mode.GENERATING], terms[:, Mode.PUMPING]

    # In scope, each mode has one variable cost at most.
    generation_cost = sum(variable_costs(structure, Mode.GENERATING))
    pumping_cost = sum(variable_costs(structure, Mode.PUMPING))
    generating[:, rewards.ENERGY_PRICE] = parameters["price"] - generation_cost
    pumping[:, rewards.ENERGY_PRICE] = -parameters["pump_price"] - pumping_cost

    terms[:, :, rewards.DEMAND] = parameters["demand_mw"]
    must_generate = parameters["demand_mw"][:, 0] > 0
    pumping[must_generate, rewards.DEMAND] = np.inf

    reserve_price = np.maximum(parameters["reserve_price"], 0.0)
    reserve_limit_mw = parameters["most_reserve_mw"][:, 0]
    # A pump gives upward reserve by taking less.
    for mode_terms, directions in ((generating, [UP, DOWN]), (pumping, [DOWN, UP])):
        mode_terms[:, [rewards.RAISE_PRICE, rewards.LOWER_PRICE]] = reserve_price[:, directions]
        mode_terms[:, [rewards.RAISE_LIMIT, rewards.LOWER_LIMIT]] = reserve_limit_mw[:, directions]

    terms[:, :, rewards.DEVIATION_COST] = parameters["deviation_cost"][:, None]
    terms[:, :, rewards.COMMITTED] = parameters["committed_mw"]
    pumping[:, rewards.COMMITTED] *= -1
    return terms


def build_stages(
    milp: WindowMilp, production: ProductionFunctions, storage: Storage, terms_by_mode: np.ndarray
) -> list[Stage]:
    """`terms_by_mode` are the `market_terms` in the programme's scales."""
    parameters, actions, upper = milp.parameters, production.actions, storage.upper
    terms = np.ascontiguousarray(terms_by_mode[:, actions.modes])
    lacks_units = (actions.counts > parameters["most_units"][:, None]).any(axis=(2, 3))
    terms[lacks_units, rewards.DEMAND] = np.inf

    # No unit pumps into an overflow.
    may_overflow = (parameters["most_spill_m3s"][:, [upper]] > 0) & (actions.modes != Mode.PUMPING)
    overflow_volume = np.where(may_overflow, storage.upper_full, np.inf)

    inflows = (parameters["net_inflow_m3s"][:, upper] / production.flow_scale_m3s).tolist()
    required_flows = (parameters["required_m3s"][:, upper] / production.flow_scale_m3s).tolist()
    most_release = milp.structure.system.reservoirs[upper].release_max_m3s / production.flow_scale_m3s
    is_generating = actions.modes == Mode.GENERATING

    stages = []
    for t, (inflow, required) in enumerate(zip(inflows, required_flows, strict=True)):
        of_units = PackedFunctions(*rewards.reward_functions(production.table, terms[t], inflow))
        with_gate, releases = of_units, None
        if most_release or required:
            # Turbines count towards the required flow. Without them the gate must pass all of it.
            releases = np.zeros((len(actions.all), 4))
            releases[:, LEFT] = -most_release - POINT_WIDTH
            releases[:, RIGHT] = np.where(is_generating, 0.0, -required)
            most_change = np.where(is_generating, inflow - required, np.inf)
            with_gate = PackedFunctions(*rewards.with_release(*of_units, releases, most_change))
        stages.append(Stage(terms[t], inflow, with_gate, of_units, releases, overflow_volume[t]))
    return stages
