"""The audit must catch each kind of corruption, by its sums where it can and by checksums where it cannot."""

import numpy as np
import pandas as pd
import pytest

from simulator.results.audit.checks import audit_run
from simulator.results.audit.checksums import value_checksums
from simulator.results.storage import open_result, stored_scenario, write_result
from simulator.results.variables import VARIABLES
from simulator.scenario.load import with_settings
from tests.engine.hand import HOUR_HM3, VARIABLE_SPEED, lower, market, unit, upper, water_at
from tests.support import audit_problems, profile, run_audited

ONLY_BY_CHECKSUM = {
    "price_forecast",
    "demand_forecast",
    "inflow_forecast",
    "mip_gap",
    "timed_out",
    "curtailed",
}
CYCLE = market(price=profile(45, {3: 10, 4: 10, 6: 100, 7: 100, 9: 100})) | water_at(50)


@pytest.fixture(scope="module")
def run():
    plate = {"head_range_m": [100, 120], "rated_mw": 100, "pump_mw": [70, 120], "levels": 3}
    return run_audited(
        market(price=profile(45, {3: 10, 4: 10, 18: 100, 19: 100}) | {"noise": 0.05}, contract_price=70)
        | market(pumping_fee=2, imbalance_spread=0.1, reserves={"up_price": 9, "down_price": 2})
        | upper(inflow=7, outflow=2, required_flow=3, release={"max_m3s": 3}, travel_hours=1)
        | upper(evaporation_mm_day=4, surface_km2=9, seasonal_min_hm3=10)
        | unit(levels=None, nameplate=plate, count=2, start_cost=50, min_up_hours=2)
        | {"plants.plant.demand": profile(0, {18: 220}), "time.days": 2, "solver.gap": 0.3}
        | {"strategy.terminal": "rule_curve", "strategy.rule_curve_hm3": {"upper": 18, "lower": 36}}
    )


def resealed(run):
    """As if the simulator itself had got it wrong."""
    return run.assign_attrs(value_checksums=value_checksums(run))


def corrupted(run, name, position):
    values = run[name].values.copy()
    was = values.flat[position]
    values.flat[position] = 1 - was if values.dtype.kind == "i" else np.nan_to_num(was) * 1.01 + 1
    return run.assign({name: run[name].copy(data=values)})


def failed(run):
    return [check for check, problems in audit_run(run).items() if problems]


@pytest.mark.parametrize("name", sorted(set(VARIABLES) - {"solve_seconds"}))
def test_a_change_to_any_variable_is_caught(run, name):
    assert f"changed since the run wrote them: {name}" in audit_problems(corrupted(run, name, -1))
    if name not in ONLY_BY_CHECKSUM:
        assert failed(resealed(corrupted(run, name, np.nanargmax(run[name].values))))


@pytest.mark.parametrize("name", ["solve_seconds", "volume", "price"])
def test_a_variable_that_is_missing_or_not_a_number_is_caught(run, name):
    assert failed(run.drop_vars(name)) == failed(run.assign({name: run[name] * np.nan})) == ["Variables"]


@pytest.mark.parametrize(
    "damage",
    [
        lambda run: run.isel(time=slice(-1)),
        lambda run: run.isel(time=slice(24), day=slice(1)),
        lambda run: run.isel(reservoir=[1, 0]),
        lambda run: run.isel(unit=[0]),
        lambda run: run.drop_vars("unit_upper"),
        lambda run: run.assign_coords(time=run.time + pd.Timedelta("1h")),
        lambda run: run.assign_attrs(timezone="Europe/Oslo"),
        lambda run: run.assign_attrs(status="partial"),
    ],
)
def test_a_file_that_is_not_the_scenario_s_run_is_caught(run, damage):
    assert failed(damage(run)) == ["Time steps and names"]


@pytest.mark.parametrize("attribute", ["value_checksums", "member", "library_versions"])
def test_a_lost_attribute_is_a_finding(run, attribute):
    damaged = run.copy()
    del damaged.attrs[attribute]
    assert any(attribute in problem for problem in audit_problems(damaged))


@pytest.fixture(scope="module")
def cycle():
    return run_audited(CYCLE | VARIABLE_SPEED | market(reserves={"up_price": profile(0, {9: 60})}))


@pytest.mark.parametrize(
    ("rule", "finding"),
    [
        (unit(min_up_hours=2), "stops before its minimum up time"),
        (unit(min_down_hours=2), "starts before its minimum down time"),
        ({"plants.plant.changeover_hours": 2}, "turns from pumping within the changeover"),
        (unit(rough_zones_mw=[[90, 101]]), "not a point on the curve"),
        (unit(kind="generate_only"), "not a point on the curve"),
        (
            unit(maintenance=[{"start": "2024-01-01T06:00:00", "hours": 1}]),
            "in maintenance is marked available",
        ),
        (unit(start_cost=1), "profit_item does not follow"),
        (unit(travel_hours=1), "volume does not follow"),
        (upper(max_hm3=18 + HOUR_HM3), "outside the reservoir's limits"),
        (lower(inflow=1), "inflow is not what the scenario states"),
        ({"market.reserves.max_up_mw": 59}, "exceeds the market's limit"),
        ({"market.reserves.duration_hours": 100}, "could not sustain the reserve"),
        (market(reserves=None), "without a reserve market"),
    ],
)
def test_a_run_that_ignored_a_rule_of_its_scenario_is_caught(cycle, rule, finding):
    stricter = with_settings(stored_scenario(cycle), rule)
    assert any(
        finding in problem for problem in audit_problems(cycle.assign_attrs(scenario=stricter.as_json()))
    )


@pytest.mark.parametrize(
    ("step", "changes", "finding"),
    [
        (6, {"pumping": 125, "pump_flow": 100}, "pumps while it generates"),
        (3, {"spill": 1}, "spills that is not full"),
        (3, {"spill": 1}, "pumps into an overflow"),
        (3, {"release": 1}, "above the gate's capacity"),
        (3, {"outflow_shortfall": 1}, "withheld from a reservoir that has water"),
        (6, {"available": 0}, "an unavailable unit runs"),
        (6, {"reserve_up": 1}, "exceeds headroom"),
        (6, {"head": 120}, "not that of the volumes"),
    ],
)
def test_an_impossible_step_is_named_with_its_time(cycle, step, changes, finding):
    broken = cycle.copy(deep=True)
    for name, value in changes.items():
        broken[name][step, 0] = value
    assert any(f"{finding}: first at 2024-01-01T0{step}:00Z" in problem for problem in audit_problems(broken))


def test_a_saved_run_passes(run, tmp_path):
    assert audit_problems(open_result(write_result(run, tmp_path / "run.nc"))) == []
