"""Continuous head, on a plant small enough to solve by hand.

The upper lake's level is 100 m plus 10 m for each hm³, over a river at 0 m. It opens at 110 m.
The turbine takes 50 to 100 m³/s at 90%, so an hour at full flow lowers the head by 3.6 m.
"""

from pathlib import Path

import numpy as np
import pytest

from simulator import load_scenario
from simulator.errors import InputError
from simulator.planning.head import iteration
from simulator.planning.solver import lazy
from simulator.results.audit.checksums import value_checksums
from simulator.results.storage import stored_warnings
from tests.engine.hand import market, net, plant, profit, steps, unit, upper
from tests.support import TINY, UNIT, audit_problems, profile, run_audited

PLANTS = Path(__file__).parents[2] / "benchmarks" / "plants"
PHYSICS = {"discharge_m3s": [50, 100], "efficiency": [0.9, 0.9], "tailwater_m": 0, "pump_mw": 100}
LAKE = upper(max_hm3=2, initial_hm3=1, level_table={"volume_hm3": [0, 2], "level_m": [100, 120]})
FREE_WATER = {"strategy.terminal": "water_value", "strategy.water_value": {"upper": 1}}
LEVEL_LAKE = upper(
    max_hm3=36, initial_hm3=18, level_table={"volume_hm3": [0, 36], "level_m": [110, 110.000001]}
)
ONE_DEAR_HOUR = market(price=profile(-0.001, {18: 100}))


def with_physics(**keys):
    return LAKE | unit(lower=None, physics=PHYSICS | keys)


def turbines(count=1, **keys):
    return with_physics(**keys) | unit(kind="generate_only", count=count) | FREE_WATER | ONE_DEAR_HOUR


def test_power_follows_the_head_at_the_end_of_the_step():
    run = run_audited(turbines())
    assert run["head"][18, 0] == pytest.approx(106.4)
    assert net(run) == {18: round(0.0098 * 0.9 * 100 * 106.4, 4)}
    assert run.power_error.max() < 1e-6


def test_the_generators_limit_holds_at_the_true_head():
    run = run_audited(turbines(max_mw=80))
    flow_m3s = min(np.roots([-0.036, 110, -80 / (0.0098 * 0.9)]))
    assert net(run) == {18: 80}
    assert run.discharge[18, 0] == pytest.approx(flow_m3s)


def test_a_pump_lifts_what_its_power_can_and_the_turbine_returns_just_that():
    run = run_audited(with_physics() | market(price=profile(60, {3: 10, 18: 70})))
    lifted_m3s = max(np.roots([0.036, 110, -100 * 0.88 / 0.0098]))
    assert steps(run.pump_flow) == {3: round(lifted_m3s, 4)}
    assert steps(run.discharge) == {18: round(lifted_m3s, 4)}
    assert profit(run) == round(70 * 0.0098 * 0.9 * lifted_m3s * 110 - 1000, 2)


def test_of_two_equal_hours_it_sells_in_the_one_after_the_river_has_raised_the_head():
    """The day's inflow is one hour at full flow."""
    prices = market(price=profile(1, {2: 100, 22: 99.5}))
    run = run_audited(with_physics() | unit(kind="generate_only") | upper(inflow=100 / 24) | prices)
    assert steps(run.discharge) == {22: 100}


def test_demand_is_met_exactly_at_the_true_head():
    demand = plant(demand=profile(0, {9: 61, 10: 61}))
    run = run_audited(turbines() | market(price=-1.0) | demand)
    assert net(run) == pytest.approx({9: 61, 10: 61}, abs=1e-3)
    assert run.demand_shortfall.sum() == 0


def test_a_range_above_a_rough_zone_is_used_only_at_heads_that_reach_it():
    """93 MW take a head of 105.4 m, which is left after one hour at full flow but not after two."""
    two_hours = market(price=profile(-0.001, {18: 100, 19: 99}))
    run = run_audited(turbines() | unit(rough_zones_mw=[[70, 93]]) | two_hours)
    assert net(run) == {18: round(0.882 * 106.4, 4), 19: 70}


@pytest.mark.parametrize(
    ("penstocks", "loss_m"),
    [({"a": 1e-4}, 4), ({"a": 1e-4, "b": 5e-5}, 6)],
)
def test_units_on_a_penstock_lose_head_with_their_total_flow(penstocks, loss_m):
    shared = plant(penstocks={name: {"head_loss_m_per_m3s2": k} for name, k in penstocks.items()})
    run = run_audited(turbines(2, head_loss_m_per_m3s2=1e-4) | shared | unit(penstock=list(penstocks)))
    assert net(run) == {18: round(2 * 0.882 * (102.8 - loss_m - 1), 4)}


def test_pumps_on_a_penstock_lift_against_its_loss():
    pumps = with_physics(pump_m3s=100) | unit(kind="pump_only", count=2, penstock="a")
    pumps[f"{UNIT}.physics"].pop("pump_mw")
    shared = plant(penstocks={"a": {"head_loss_m_per_m3s2": 1e-4}})
    run = run_audited(pumps | shared | market(price=profile(50, {3: -10})))
    assert net(run) == {3: round(-0.0098 * 200 * (117.2 + 4) / 0.88, 4)}


def test_a_lossy_penstock_spreads_the_water_over_two_hours():
    """Two units in the dearer hour would lose 20 m; one in each hour loses 5 m."""
    shared = plant(penstocks={"a": {"head_loss_m_per_m3s2": 5e-4}}) | unit(penstock="a")
    units = with_physics(discharge_m3s=[100], efficiency=[0.9]) | unit(kind="generate_only", count=2)
    water = LEVEL_LAKE | {"strategy.end_target_hm3.upper": 18 - 0.72}
    prices = market(price=profile(1, {18: 100, 19: 90}))
    assert steps(run_audited(units | water | prices).discharge) == {18: 200}
    assert steps(run_audited(units | water | prices | shared).discharge) == {18: 100, 19: 100}


def test_a_hill_chart_is_read_at_the_net_head():
    chart = {"efficiency_head_m": [100, 110], "efficiency": [[0.8, 0.8], [0.8, 0.9]]}
    run = run_audited(turbines(head_loss_m_per_m3s2=1e-4, **chart))
    assert net(run) == {18: round(0.0098 * 0.854 * 100 * 105.4, 4)}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (turbines(efficiency_head_m=[100, 110]), "needs one row for each of efficiency_head_m"),
        (turbines(efficiency=[[0.8, 0.9], [0.8, 0.9]]), "efficiency_head_m.*is missing"),
        (turbines(efficiency_head_m=[100, 110], efficiency=[[0.8, 0.9], [0.8]]), "row 2 has 1 values"),
        (turbines(efficiency_head_m=[100], efficiency=[[80, 90]]), "0.9 for 90%"),
        (turbines() | unit(penstock="a"), 'has no "a"'),
        (turbines() | plant(penstocks={"a": {"head_loss_m_per_m3s2": 0.1}}), "would have no effect"),
        (turbines(levels=3) | unit(penstock="a"), "needs a continuous head"),
    ],
)
def test_a_faulty_chart_or_penstock_is_refused_with_its_remedy(settings, message):
    with pytest.raises(InputError, match=message):
        load_scenario(TINY, settings)


@pytest.mark.parametrize(("name", "finding"), [("head", "head is not"), ("generation", "not a point")])
def test_the_audit_finds_a_figure_that_is_a_thousandth_off(name, finding):
    run = run_audited(turbines())
    run[name].values[18] *= 0.999
    problems = audit_problems(run.assign_attrs(value_checksums=value_checksums(run)))
    assert any(finding in problem for problem in problems)


def test_a_river_that_fills_the_lower_lake_lowers_the_head():
    lower = {"max_hm3": 72, "inflow": 100, "level_table": {"volume_hm3": [0, 72], "level_m": [-36, 36]}}
    settings = turbines() | unit(lower="lower") | {f"reservoirs.lower.{key}": v for key, v in lower.items()}
    settings[f"{UNIT}.physics"].pop("tailwater_m")
    assert run_audited(settings)["head"][18, 0] == pytest.approx(106.4 - 20 * 0.36)


def assert_delivered(run):
    net_mw = (run.generation - run.pumping).groupby("unit_plant").sum().sel(unit_plant=run.plant.values)
    np.testing.assert_allclose(net_mw.transpose("time", ...), run.committed_power, atol=1e-4)
    assert run.power_error.max() < 1e-4
    assert run.terminal_shortfall.sum() == run.timed_out.sum() == 0
    assert stored_warnings(run) == []


@pytest.mark.parametrize(
    "path", [p for p in sorted(PLANTS.glob("*.toml")) if p.stem != "market"], ids=lambda p: p.stem
)
def test_ordinary_plants_deliver_their_plan(path):
    assert_delivered(run_audited({"time.days": 2, "strategy.lookahead_days": 0}, path))


def test_a_day_of_negative_prices_is_delivered_too():
    settings = {"time.days": 1, "strategy.lookahead_days": 0, "market.price": -50.0, "market.price.noise": 0}
    assert_delivered(run_audited(settings, PLANTS / "six_units.toml"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "can_be_had"),
    [
        ("closed_loop", 7_907_126),
        ("mixed_units", 8_167_517),
        ("quarter_hours", 8_256_725),
        ("reserves", 8_167_517 / 0.998),
        ("six_units", 11_477_397),
        ("river_below", 7_919_929),
        ("two_stages", 6_925_996),
        ("two_lowers", 5_339_772),
        ("short_circuit", 3_857_320),
    ],
)
def test_nine_plants_earn_what_can_be_had_on_german_prices(shared, name, can_be_had):
    run = run_audited(scenario=shared / "plants" / f"{name}.toml")
    assert_delivered(run)
    assert run.profit.sum() >= 0.998 * can_be_had


@pytest.mark.parametrize("name", ["two_lowers", "river_below", "two_stages"])
def test_stated_levels_start_from_a_good_schedule(name):
    path, day = PLANTS / f"{name}.toml", {"time.days": 1, "strategy.lookahead_days": 0}
    plants = load_scenario(path).plants
    groups = [f"plants.{p}.units.{g}" for p in plants for g in plants[p].units]
    # A gap that any schedule meets leaves branch and bound with its start.
    levels = {f"{group}.physics.levels": 5 for group in groups} | {"solver.gap": 0.5}
    assert run_audited(day | levels, path).profit.sum() >= 0.98 * run_audited(day, path).profit.sum()


def test_a_plant_that_would_waste_water_past_its_grid_limit_still_settles(monkeypatch):
    """Its lake rises past its ceiling, so every further m³/s that 70 MW could pass is a gain."""
    unsettled = []
    settle = iteration.settle
    monkeypatch.setattr(iteration, "settle", lambda *a, **k: settle(*a, **k) or unsettled.append(1))
    units = with_physics(discharge_m3s=[50, 75, 100], efficiency=[0.7, 0.9, 0.8]) | unit(kind="generate_only")
    lake = LEVEL_LAKE | upper(inflow=85, seasonal_max_hm3=18) | FREE_WATER | {"strategy.water_value.upper": 0}
    run = run_audited(units | lake | plant(max_generation_mw=70) | market(price=50.0))
    assert unsettled == []
    assert run.generation.max() == pytest.approx(70, abs=0.01)


def test_a_result_does_not_depend_on_the_time_limit_but_on_the_nodes(monkeypatch):
    nodes = set()
    solve = lazy.solve_milp
    monkeypatch.setattr(
        lazy, "solve_milp", lambda p, limits, *a: nodes.add(limits.nodes) or solve(p, limits, *a)
    )
    path, day = PLANTS / "two_lowers.toml", {"time.days": 1, "solver.max_nodes": 7}
    first, second = (run_audited(day | {"solver.time_limit_seconds": s}, path) for s in (600, 6000))
    assert first.generation.equals(second.generation)
    assert nodes - {None} == {7}


def test_a_window_past_its_time_limit_still_keeps_the_physics():
    run = run_audited({"time.days": 1, "solver.time_limit_seconds": 1e-6}, PLANTS / "two_lowers.toml")
    assert run.profit.sum() > 0
    assert run.power_error.max() < 1e-4
