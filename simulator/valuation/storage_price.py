"""The price at which comparisons count a change in storage, so that neither draining nor hoarding wins."""

import numpy as np

from simulator.errors import RunError
from simulator.hydro.system import HM3_PER_M3S_HOUR
from simulator.scenario.study import Study
from simulator.valuation.bound.horizon import Horizon, ShortfallLimits
from simulator.valuation.bound.relaxation import opening_levels, relaxation, solve_on
from simulator.valuation.stored_energy import stored_mwh_per_hm3

PERTURBATION_M3S = 0.01
"""For one step."""


def break_even_price(study: Study) -> float:
    """The price per MWh in store at which the best schedule ends with the energy that it began with.

    It is the shadow price of that condition at the opening heads, between zero and the highest spot price.
    """
    # As in a run, obligations are given up only where they cannot be met, and withdrawals last.
    for obligations, withdrawals in ((0.0, 0.0), (np.inf, 0.0), (np.inf, np.inf)):
        limits = ShortfallLimits.uniform(study.system, obligations, withdrawals)
        price = _shadow_price(Horizon.of(study, limits))
        if price is not None:
            return price
    raise RunError("no storage price was found. State one with valuation.storage_price.")


def _shadow_price(horizon: Horizon) -> float | None:
    """None where the shortfall limits cannot be kept."""
    mwh_per_hm3 = stored_mwh_per_hm3(horizon.system)
    v = relaxation(horizon)
    energy_kept = v.lp.rows(_least_change_mwh(horizon, mwh_per_hm3), np.inf)
    v.lp.add(energy_kept, v.closing, HM3_PER_M3S_HOUR * mwh_per_hm3)

    # Missing energy can be bought at the highest spot price, which caps the shadow price.
    bought_mwh = v.lp.columns(0.0, np.inf)
    v.lp.add(energy_kept, bought_mwh)
    v.lp.earn(bought_mwh, -max(horizon.actual.price.max(), 0.0))

    solution = solve_on(v, opening_levels(v))
    return None if solution is None else abs(float(solution.duals[energy_kept]))


def _least_change_mwh(horizon: Horizon, mwh_per_hm3: np.ndarray) -> float:
    """A trace below zero, or from empty lakes above it. At zero itself the shadow price can be ambiguous."""
    live_hm3 = [reservoir.initial_hm3 - reservoir.min_hm3 for reservoir in horizon.system.reservoirs]
    perturbation_hm3 = PERTURBATION_M3S * horizon.step_hours * HM3_PER_M3S_HOUR
    perturbation_mwh = float(perturbation_hm3 * mwh_per_hm3.max())
    return -perturbation_mwh if mwh_per_hm3 @ live_hm3 > perturbation_mwh else perturbation_mwh
