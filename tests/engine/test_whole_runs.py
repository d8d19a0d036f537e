"""The bundled scenarios, and Río Grande on operators' own files."""

import numpy as np
import pytest

from simulator.scenario.bundled import bundled_names
from tests.engine.hand import at
from tests.support import run_audited

RIO_GRANDE_ALONE = dict.fromkeys(("plants.los_reyunos", "reservoirs.los_reyunos", "reservoirs.el_tigre"))


@pytest.mark.parametrize("name", bundled_names())
def test_a_bundled_scenario_earns_and_passes_the_audit(name):
    run = run_audited({"time.days": 2}, name)
    assert run.profit.sum() > 0
    assert not any(run[variable].any() for variable in run if variable.endswith("_shortfall"))


def test_the_paper_s_plants_still_earn_after_their_lower_reservoirs_fill():
    run = run_audited({"time.days": 28}, "paper_day")
    for reservoir in ("arroyo_corto", "el_tigre"):
        assert at(run, "spill", reservoir)[: 24 * 7].any()
    assert (run.profit > 0).all()


def test_rio_grande_runs_four_weeks_on_cammesa_s_marginal_costs(shared):
    price = {
        "file": shared / "data" / "cammesa" / "costo_marginal_demanda_hourly_2026.csv",
        "column": "costo",
    }
    june = {"time.start": "2026-06-01", "market": {"currency": "ARS", "price": price}}
    run = run_audited(RIO_GRANDE_ALONE | june, "argentina_month")
    assert (run.sizes["time"], float(run.price[0])) == (28 * 24, 335_671.78)
    assert not run.demand_shortfall.any()


@pytest.mark.slow
def test_rio_grande_runs_through_2024_on_german_prices(shared):
    file = shared / "data" / "smard" / "Gro_handelspreise_2024_Stunde_trimmed.csv"
    year = {
        "time": {"start": "2024-01-01", "days": 366, "timezone": "Europe/Berlin"},
        "market": {"currency": "EUR", "price": {"file": file, "column": "Deutschland/Luxemburg"}},
    }
    run = run_audited(RIO_GRANDE_ALONE | year, "argentina_month")
    assert (run.sizes["time"], round(float(run.price.mean()), 3)) == (8784, 78.512)
    assert np.isclose(run.committed_power.sum(), (run.generation - run.pumping).sum())
    assert not run.curtailed.any()
