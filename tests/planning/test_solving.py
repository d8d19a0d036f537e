"""The path from the Pyomo model to a plan, and what happens when the solver runs out of time."""

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.common.factory import SolverFactory

from simulator.planning import solve_window
from simulator.planning.dynamic_programme.search import Search
from simulator.planning.milp.build import build_model
from simulator.planning.milp.formulation import formulate
from simulator.planning.solver.highs import Limits
from simulator.results.storage import stored_warnings
from tests.planning.dynamic_programme.test_search import random_window
from tests.support import UNIT, profile, run_audited


@pytest.fixture
def branch_and_bound_only(monkeypatch):
    def switch():
        monkeypatch.setattr(solve_window, "applies_to", lambda milp: False)

    return switch


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_compiled_arrays_are_the_pyomo_model(seed):
    milp = formulate(random_window(seed), allows_shortfall=True)
    model = build_model(milp.structure, {name: values.shape for name, values in milp.parameters.items()})
    for name, values in milp.parameters.items():
        for index, datum in model.param.component(name).items():
            datum.fix(float(values[index]))
    SolverFactory("highs").solve(model, rel_gap=0, threads=1)
    assert milp.solve(milp.problem, Limits()).objective == pytest.approx(pyo.value(model.profit), abs=0.01)


def test_data_that_is_not_finite_never_reaches_the_solver():
    milp = formulate(random_window(1), allows_shortfall=True)
    with pytest.raises(ValueError, match="price"):
        milp.with_parameters({"price": milp.parameters["price"] * np.nan})


def test_a_target_out_of_reach_is_missed_as_little_by_either_solver(branch_and_bound_only):
    """Demand takes 60 m³/s for an hour, and the other 23 hours pump 100: 8.064 hm³ of the 12 wanted."""
    settings = {
        "plants.plant.demand": profile(0, {18: 60}),
        "strategy": {"terminal": "rule_curve", "rule_curve_hm3": {"upper": 30}},
    }
    searched = run_audited(settings)
    branch_and_bound_only()
    for run in (searched, run_audited(settings)):
        assert run.terminal_shortfall.sum() == pytest.approx(12 - 8.064, abs=1e-6)
        assert run.profit.sum() == pytest.approx(50 * (60 - 23 * 125), abs=0.01)


@pytest.mark.parametrize("is_searched", [True, False])
def test_a_day_at_its_time_limit_keeps_its_best_schedule_and_real_gap(is_searched, branch_and_bound_only):
    settings = {"market.price.noise": 0.1, "reservoirs.arroyo_corto.initial_hm3": 34.5}
    settings |= {"plants.los_reyunos": None, "reservoirs.los_reyunos": None, "reservoirs.el_tigre": None}
    best = float(run_audited(settings, "paper_day").profit.sum())
    if not is_searched:
        branch_and_bound_only()
    run = run_audited(settings | {"solver.time_limit_seconds": 1e-6}, "paper_day")
    profit, gap = float(run.profit.sum()), float(run.mip_gap[0])
    assert run.timed_out[0] == 1 and gap > 0.0005
    assert profit + gap * abs(profit) >= best - 0.01
    assert any("time limit" in warning for warning in stored_warnings(run))


def test_a_plan_does_not_depend_on_what_was_planned_before():
    settings = {"market.price": {"value": 50, "noise": 0.4}, f"{UNIT}.count": 3, f"{UNIT}.start_cost": 100}
    first = run_audited(settings)
    run_audited(settings | {"seed": 1, "time.days": 2})
    assert run_audited(settings).generation.equals(first.generation)


def test_a_bound_below_a_real_schedule_is_not_believed(monkeypatch):
    milp = formulate(random_window(1), allows_shortfall=False)
    search = Search(milp, Limits(5e-4))
    monkeypatch.setattr(Search, "objective_bound", -1e9)
    assert search.run().bound == np.inf
