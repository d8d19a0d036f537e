"""Whole runs against optima found elsewhere."""

import pytest

from benchmarks import borghetti, shop
from tests.support import audit_problems, run_audited


def test_the_papers_day_reaches_its_optima():
    profit = run_audited(scenario="paper_day").profit.sum("day")
    for plant, optimum in {"rio_grande": 104_923.51, "los_reyunos": 50_997.24}.items():
        assert optimum * (1 - 0.0005) <= profit.sel(plant=plant) <= optimum + 0.01


def test_shops_cascade_is_within_one_percent_of_its_objective(shared):
    run = shop.run_cascade(shared)
    assert audit_problems(run) == []
    assert shop.figures(run)["Objective"] == pytest.approx(1_208_745, rel=0.01)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*pump efficiency")
def test_borghettis_april_is_close_to_its_nonlinear_optimum(shared):
    """The harder of the two weeks; the benchmark runs both."""
    _, week = borghetti.WEEKS
    optimum = borghetti.grid_optimum(week, shared)
    assert optimum == pytest.approx(41_900, rel=0.002)
    run = borghetti.run_week(week, shared)
    assert audit_problems(run) == []
    assert run.volume[-1] >= week.end_hm3 - 1e-6
    for net_mw in (borghetti.source_power_mw(run), run.nonlinear_power):
        assert borghetti.profit(run, net_mw) == pytest.approx(optimum, rel=0.002)
