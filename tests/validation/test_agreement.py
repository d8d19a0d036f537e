"""The compact model against the per-unit one. Set PSHP_AGREEMENT_CASES for more seeds."""

import os

import pytest

from simulator.planning.planner import plan
from simulator.planning.schedule import by_plant
from simulator.scenario.schema.root import Solver
from simulator.validation.reference.case import Options
from simulator.validation.reference.solve import solve_reference
from tests.validation.random_cases import random_case

GAP = 1e-6


def records_a_shortfall(system, forecast, made):
    schedule = made.schedule
    generation_mw = by_plant(system, (schedule.mode > 0) * schedule.power_mw)
    short = (made.terminal_shortfall_hm3, schedule.cut_short, schedule.unmet_required_m3s)
    return any((each > 1e-7).any() for each in (*short, forecast.demand_mw - generation_mw - 1e-5))


@pytest.mark.parametrize("seed", range(int(os.environ.get("PSHP_AGREEMENT_CASES", "12"))))
def test_both_models_find_the_same_optimum(seed):
    system, state, forecast, terminal = random_case(seed)
    made = plan(system, state, forecast, terminal, Solver(gap=GAP, time_limit_seconds=600))
    reference = solve_reference(system, state, forecast, GAP, 600, Options(orders_units=True), terminal)
    assert reference.status == ("infeasible" if records_a_shortfall(system, forecast, made) else "optimal")
    if reference.status == "optimal":
        assert made.objective == pytest.approx(reference.profit, rel=2 * GAP, abs=0.05)
