"""A window as a multistage problem: its states, actions, stages and terminal value."""

import numpy as np

from simulator.hydro.curves import Mode
from simulator.planning.dynamic_programme import rewards
from simulator.planning.dynamic_programme.production import production_functions
from simulator.planning.dynamic_programme.stages import build_stages, market_terms
from simulator.planning.dynamic_programme.storage import Storage
from simulator.planning.dynamic_programme.terminal_value import TerminalValue
from simulator.planning.milp.formulation import WindowMilp


class MultistageProblem:
    """Volume, power and money are all scaled to about 1 for one stage at full load."""

    def __init__(self, milp: WindowMilp) -> None:
        self.production = production_functions(milp.structure)
        self.actions = self.production.actions
        self.opening_state = self.actions.opening_state(milp)
        self.storage = Storage(milp, self.production)

        terms = market_terms(milp)
        terms[..., rewards.PRICE_TERMS] *= self.production.power_scale_mw * milp.structure.step_hours
        greatest_revenue = np.abs(terms[..., rewards.PRICE_TERMS]).max()
        greatest_water_value = np.abs(milp.parameters["water_value"]).max(initial=0.0) * self.storage.scale
        self.money_scale = max(greatest_revenue, greatest_water_value) or 1.0
        """The currency in one unit of profit."""
        terms[..., rewards.PRICE_TERMS] /= self.money_scale
        terms[..., rewards.POWER_TERMS] /= self.production.power_scale_mw

        self.stages = build_stages(milp, self.production, self.storage, terms)
        self.terminal_value = TerminalValue(milp, self.production, self.storage, self.money_scale)
        self.rough_profit = _rough_profit(terms[:, Mode.GENERATING])


def _rough_profit(terms: np.ndarray) -> float:
    """The size of what a window can earn: its price spread, and a little for flat prices and reserve."""
    price = terms[:, rewards.ENERGY_PRICE]
    reserve_prices = terms[:, [rewards.RAISE_PRICE, rewards.LOWER_PRICE]].sum(axis=1)
    spread = np.abs(price - price.mean())
    return float((spread + (np.abs(price) + reserve_prices) / 50).sum())
