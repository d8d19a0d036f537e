"""Windows that open with a lake at its minimum, or a rounding error above it."""

from dataclasses import replace

import numpy as np
import pytest

from simulator import Terminal, load_scenario
from simulator.planning.milp.formulation import formulate
from simulator.planning.solve_window import solve_window
from simulator.planning.solver.highs import Limits
from simulator.planning.window import Window
from simulator.scenario.study import prepare
from tests.support import TINY, run_audited

EXACT = Limits(gap=0.0)
TRACE_HM3 = 4e-8
"""About what a day with a shortfall leaves behind."""


def window_of(upper, lower, hours=24, targets_hm3=None):
    settings = {f"reservoirs.upper.{key}": value for key, value in upper.items()}
    settings |= {f"reservoirs.lower.{key}": value for key, value in lower.items()}
    study = prepare(load_scenario(TINY, settings))
    forecast = study.actual[study.calendar.study][:hours]
    return Window(study.system, study.opening, forecast, Terminal(targets_hm3 or {}))


def test_a_trace_in_the_lower_lake_is_no_second_target():
    """With two targets, each day of a dry season would go to branch and bound."""
    window = window_of({"outflow": 10}, {"initial_hm3": TRACE_HM3}, targets_hm3={"upper": 18})
    milp, solution = solve_window(window, EXACT)
    assert not milp.structure.allows_shortfall
    assert solution.x[milp.columns["volume"]][-1, 0] == pytest.approx(-10 * 24, abs=1e-3)


@pytest.mark.parametrize("trace_hm3", [TRACE_HM3 / 10, TRACE_HM3])
def test_a_trace_does_not_keep_a_lake_from_running_dry(trace_hm3):
    """The turbine reaches its least flow only with the water of the upper lake's withdrawal."""
    upper, lower = {"inflow": 35, "outflow": 30}, {"initial_hm3": 0.15, "outflow": 30}
    with_trace, without = (
        solve_window(window_of(upper | {"initial_hm3": hm3}, lower, hours=8), EXACT)[1].objective
        for hm3 in (trace_hm3, 0)
    )
    assert with_trace == pytest.approx(without, abs=0.01)
    assert without == pytest.approx(125 * 50, abs=0.01)


@pytest.mark.parametrize("seed", range(8))
def test_empty_lakes_whose_inflow_about_equals_the_withdrawal_can_stand_still(seed):
    inflow_m3s = 14 + np.random.default_rng(seed).normal(0, 1e-6, 24)
    upper = {"initial_hm3": 0, "inflow": {"profile": inflow_m3s}, "outflow": 14}
    milp, solution = solve_window(window_of(upper, {"initial_hm3": 0, "outflow": 14}), EXACT)
    upper_short = -min(0, np.cumsum(inflow_m3s - 14).min())
    assert solution.x[milp.columns["shortfall"]].sum() == pytest.approx(24 * 14 + upper_short, abs=1e-3)


def test_a_day_on_which_an_empty_lake_begins_to_refill_is_planned():
    settings = {"time.start": "2022-09-29", "time.days": 1, "inflow.scale": 0.5, "strategy": None}
    settings |= {"reservoirs.los_reyunos.initial_hm3": 58, "reservoirs.el_tigre.initial_hm3": 0}
    run = run_audited(settings, "argentina_seasons")
    assert run.demand_shortfall.sel(plant="los_reyunos").sum() == pytest.approx(2 * 80)


@pytest.mark.parametrize(("travel_hours", "most_m3s_hours"), [(0, 100 - 4 * 10), (3, 100 - 10)])
def test_a_dry_basin_can_keep_all_that_no_withdrawal_reaches(travel_hours, most_m3s_hours):
    """The gate sends 100 m³/s·h down at once. For four hours, 10 m³/s is taken from any lake with water."""
    upper = {"initial_hm3": 0.36, "outflow": 10, "release.max_m3s": 100, "travel_hours": travel_hours}
    milp = formulate(window_of(upper, {"initial_hm3": 0, "outflow": 10}, hours=4), allows_shortfall=True)
    is_last_volume = np.arange(len(milp.problem.lower)) == milp.columns["volume"][-1, 1]
    fullest = milp.solve(replace(milp.problem, profit=1.0 * is_last_volume, offset=0.0), EXACT)
    assert fullest.objective == pytest.approx(most_m3s_hours, abs=1e-4)
    assert travel_hours or milp.parameters["highest"][-1, 1] < most_m3s_hours + 1
