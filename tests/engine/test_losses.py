"""Evaporation and negative inflows end when a lake is empty. 8.64 mm a day from 10 km² is 1 m³/s."""

import numpy as np
import pandas as pd
import pytest

from simulator import InputError, load_scenario
from simulator.scenario.study import prepare
from tests.engine.hand import at, lower, market, net, plant, steps, told, unit, upper, water_at
from tests.support import TINY, profile, run_audited

LOSSES = [{"evaporation_mm_day": 8.64, "surface_km2": 10}, {"inflow": -1}]


def lost_m3s(run, reservoir="upper"):
    return steps(at(run, "evaporation", reservoir) - at(run, "inflow", reservoir))


@pytest.mark.parametrize("loss", LOSSES)
def test_no_unit_runs_to_feed_an_empty_lake(loss):
    run = run_audited(upper(initial_hm3=0, **loss))
    assert (net(run), lost_m3s(run), run.attrs["warnings"]) == ({}, {}, "[]")
    assert net(run_audited(lower(initial_hm3=0, **loss))) == {}


@pytest.mark.parametrize("loss", LOSSES)
def test_a_lake_loses_what_it_has_and_no_more(loss):
    run = run_audited(
        water_at(45) | market(price=40) | upper(initial_hm3=2.5 * 0.0036, **loss) | unit(pumping_cost=1)
    )
    assert (net(run), lost_m3s(run)) == ({}, {0: 1, 1: 1, 2: 0.5})


@pytest.mark.parametrize("loss", LOSSES)
def test_a_plan_that_fills_a_dry_lake_allows_for_the_loss_while_it_is_wet(loss):
    run = run_audited(upper(initial_hm3=0, **loss) | market(price=profile(50, {3: 0, 12: 100})))
    assert net(run) == steps(run.committed_power) == {3: -125, 12: 90}
    assert run.attrs["warnings"] == "[]"


def test_demand_is_not_given_up_for_evaporation():
    day = upper(initial_hm3=0.0036 * 61, **LOSSES[0]) | plant(demand=profile(0, {0: 100}))
    assert net(run_audited(day | unit(kind="generate_only"))) == {0: 61}


def test_a_negative_inflow_is_forecast_like_any_other():
    run = run_audited(upper(inflow=-10, inflow_forecast=told(-2)) | unit(kind="generate_only"))
    np.testing.assert_allclose(at(run, "inflow"), -10)
    np.testing.assert_allclose(at(run, "inflow_forecast"), -2)
    assert float(at(run, "volume")[-1]) == pytest.approx(18 - 0.864)


def test_a_mark_for_a_gap_is_no_loss(tmp_path):
    days = pd.Series([1.0, -999.0, 2.0], pd.date_range("2024-01-01", periods=3, name="date"), name="flow")
    days.to_csv(tmp_path / "flow.csv")
    for inflow in (days, {"file": tmp_path / "flow.csv"}):
        with pytest.raises(InputError, match="2024-01-02"):
            prepare(load_scenario(TINY, upper(inflow=inflow) | {"time.days": 3}))
    with pytest.raises(InputError, match="missing value"):
        load_scenario(TINY, upper(inflow=-999))

    days = pd.Series([-99.0, *range(30)], pd.date_range("2024-01-01", periods=31))
    (warning,) = prepare(load_scenario(TINY, upper(inflow=days) | {"time.days": 31})).warnings
    assert "-99 m³/s" in warning
