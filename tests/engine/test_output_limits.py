"""Ramps and the grid connection, on days that can be solved by hand."""

import json

import numpy as np
import pytest

from simulator import RunError, load_scenario
from simulator.scenario.study import prepare
from simulator.studies.run import run_to_file
from tests.engine.hand import (
    HOUR_HM3,
    VARIABLE_SPEED,
    during,
    hourly,
    market,
    net,
    plant,
    profit,
    steps,
    told,
    unit,
    upper,
    water_at,
)
from tests.support import TINY, audit_problems, profile, run_audited

RAMP = water_at(50) | plant(ramp_mw_per_hour=50)
RESERVES = market(reserves={"up_price": 20, "down_price": 20, "duration_hours": 0})


def test_a_peak_is_reached_and_left_at_the_ramp():
    assert net(run_audited(RAMP | market(price=profile(45, {10: 100})))) == {9: 50, 10: 100, 11: 50}


def test_a_ramp_is_per_hour_at_any_step():
    quarters = RAMP | plant(ramp_mw_per_hour=200) | {"time.step_minutes": 15}
    run = run_audited(quarters | market(price=profile(45, {10: 100})))
    assert net(run) == {39: 50} | during(range(40, 44), 100) | {44: 50}


def test_the_ramp_counts_from_pumping_to_generating():
    day = water_at(50) | market(price=profile(45, {3: 0, 4: 100})) | plant(ramp_mw_per_hour=200)
    assert net(run_audited(day)) == {3: -125, 4: 75}


def test_the_ramp_holds_across_midnight_and_a_resume(tmp_path):
    days = RAMP | {"time.days": 2} | market(price=hourly(45, {23: 100, 24: -100}))
    assert net(run_audited(days)) == {22: 50, 23: 100, 24: 50}

    def stop(done, total):
        raise KeyboardInterrupt

    study = prepare(load_scenario(TINY, days))
    with pytest.raises(RunError):
        run_to_file(study, tmp_path / "run.nc", False, False, stop)
    assert net(run_to_file(study, tmp_path / "run.nc", False, True, lambda *_: None))[24] == 50


def test_a_day_leaves_the_water_for_ramping_down():
    """Of 185 MWh in store, 23:00 at P takes 40 before it, and leaves P − 50 and a step at minimum load."""
    days = RAMP | {"time.days": 2} | upper(initial_hm3=1.85 * HOUR_HM3) | market(price=hourly(45, {23: 100}))
    run = run_audited(days)
    assert net(run) == {22: 40, 23: 77.5, 24: 40}
    assert steps(run.ramp_shortfall) == {}


def test_the_operator_eases_off_early_when_the_lake_fills_faster_than_forecast():
    """The plan's 4 pump-hours fill the lake. Found out only in the last, the ramp would break."""
    day = water_at(50) | plant(ramp_mw_per_hour=125) | unit(count=2, kind="pump_only")
    day |= market(price=profile(45, {3: 2, 4: 0, 5: 1})) | upper(max_hm3=18 + 4 * HOUR_HM3)
    assert net(run_audited(day)) == {3: -125, 4: -250, 5: -125}
    assert net(run_audited(day | upper(inflow=1, inflow_forecast=told(0)))) == during([3, 4, 5], -125)


def test_a_plant_that_starts_out_running_is_at_its_minimum_load():
    day = RAMP | unit(initial_state={"mode": "generating"}) | market(price=profile(45, {0: 100}))
    assert net(run_audited(day)) == {0: 90, 1: 40}


def test_a_trip_breaks_the_ramp_and_the_new_plan_keeps_it():
    outages = unit(forced_outage={"mean_hours_between": 12, "mean_repair_hours": 2})
    run = run_audited(RAMP | outages | market(price=100) | {"time.days": 2})
    changes_mw = np.diff(run.generation.values[:, 0], prepend=0)
    is_out = run.available.values[:, 0] == 0
    assert changes_mw[is_out].min() == pytest.approx(-100)
    assert np.abs(changes_mw[~is_out]).max() == pytest.approx(50)
    assert steps(run.ramp_shortfall) == {}


def test_a_lake_that_runs_dry_breaks_the_ramp_on_record_and_the_plant_comes_back_at_it():
    dry_spell = upper(initial_hm3=0, inflow=hourly(100, during([5, 6], 0)), inflow_forecast=told(100))
    run = run_audited(
        RAMP | dry_spell | upper(max_hm3=0.001) | market(price=100) | unit(kind="generate_only")
    )
    assert [net(run).get(hour, 0) for hour in range(4, 9)] == [100, 0, 0, 50, 100]
    assert list(steps(run.ramp_shortfall)) == [5]
    assert any("faster than the ramp" in warning for warning in json.loads(run.attrs["warnings"]))


def test_the_grid_connection_limits_each_direction_by_the_hour():
    limits = plant(max_generation_mw=profile(1000, {18: 60, 19: 30}), max_pumping_mw=profile(1000, {3: 100}))
    prices = market(price=profile(45, during([2, 3], 0) | during([17, 18, 19], 100)))
    assert net(run_audited(water_at(50) | limits | prices)) == {2: -125, 17: 100, 18: 60}
    assert net(run_audited(water_at(50) | limits | prices | VARIABLE_SPEED))[3] == -100


def test_reserve_must_fit_through_the_connection():
    """At 40 MW, only 30 of the 60 MW of headroom can be called."""
    day = (
        water_at(50) | RESERVES | market(price=49) | unit(kind="generate_only") | plant(max_generation_mw=70)
    )
    run = run_audited(day)
    assert steps(run.reserve_up) == during(range(24), 30)
    assert profit(run) == 24 * (40 * 49 + 30 * 20)


def test_only_the_plant_that_has_a_limit_keeps_it():
    other = {"plants.other.units.unit": load_scenario(TINY).plants["plant"].units["unit"]}
    run = run_audited(RAMP | other | plant(max_generation_mw=90) | market(price=profile(45, {10: 100})))
    assert steps(run.generation.sel(unit="plant.unit.1")) == {9: 40, 10: 90, 11: 40}
    assert steps(run.generation.sel(unit="other.unit.1")) == {10: 100}


@pytest.mark.parametrize(
    ("limit", "finding"),
    [
        ({"ramp_mw_per_hour": 49}, "faster than the ramp"),
        ({"max_generation_mw": 99}, "max_generation is not"),
    ],
)
def test_the_audit_finds_a_limit_that_was_not_kept(limit, finding):
    run = run_audited(RAMP | plant(max_generation_mw=100) | market(price=profile(45, {10: 100})))
    scenario = json.loads(run.attrs["scenario"])
    scenario["plants"]["plant"] |= limit
    assert finding in " ".join(audit_problems(run.assign_attrs(scenario=json.dumps(scenario))))
    run["max_generation"][:] = 99
    assert "beyond max_generation" in " ".join(audit_problems(run))
