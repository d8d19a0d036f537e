"""Hourly products on quarter-hours, where hours that a session will plan again are planned as one step."""

import numpy as np
import pytest

from simulator import load_scenario
from simulator.hydro.state import State
from simulator.market.merged_steps import merged_window, steps_to_merge
from simulator.planning.terminal import Terminal
from simulator.planning.window import Window
from simulator.scenario.study import prepare
from tests.engine.hand import HOUR_HM3, during, items, market, net, plant, steps, unit, upper, water_at
from tests.market.test_stages import QUARTERS, quarter_hourly
from tests.support import TINY, profile, run_audited

PRODUCTS = QUARTERS | market(product_minutes=60)
EVENING = PRODUCTS | market(price=profile(45, {18: 60}))
SOLD_STEPS = range(72, 76)


def first_day(keys):
    study = prepare(load_scenario(TINY, keys))
    return Window(study.system, study.opening, study.actual[study.calendar.steps(0)], Terminal())


def intraday(by_step):
    return market(intraday={"price": quarter_hourly(45, during(SOLD_STEPS, 60) | by_step)})


@pytest.mark.parametrize(
    ("keys", "session_steps", "count"),
    [
        (QUARTERS, 16, 1),
        (PRODUCTS, 16, 4),
        (PRODUCTS, 6, 2),
        (PRODUCTS | market(product_minutes=120), 16, 4),
        (PRODUCTS | market(reserves={"up_price": 1, "block_hours": 1.5}), 16, 2),
        (PRODUCTS | plant(ramp_mw_per_hour=500), 16, 1),
    ],
)
def test_no_merged_step_spans_the_edge_of_a_product_a_block_or_the_session(keys, session_steps, count):
    window = first_day(keys)
    assert steps_to_merge(window.system, window.forecast, session_steps) == count


def test_a_merged_step_has_the_mean_price_the_tightest_limits_and_all_the_water_on_its_way():
    keys = market(price=quarter_hourly(40, {1: 80})) | plant(
        demand=quarter_hourly(0, {2: 50}), max_generation_mw=quarter_hourly(100, {3: 70})
    )
    window = first_day(PRODUCTS | keys)
    state = State(window.state.volume_hm3, ((), (1, 2, 3, 4, 5)), window.state.units)
    merged = merged_window(Window(window.system, state, window.forecast, window.terminal), 4)
    forecast = merged.forecast
    assert (len(forecast), forecast.step_hours, merged.state.transit_hm3) == (24, 1, ((), (10, 5)))
    np.testing.assert_array_equal(forecast.price[:2], [50, 40])
    np.testing.assert_array_equal(forecast.demand_mw[:2, 0], [50, 0])
    np.testing.assert_array_equal(forecast.max_generation_mw[:2, 0], [70, 100])


def test_a_session_trades_a_quarter_hour_that_its_hour_s_mean_hides():
    run = run_audited(water_at(50) | EVENING | intraday({37: 55}))
    assert steps(run.committed_power) == during(SOLD_STEPS, 100)
    assert steps(run.intraday_power) == {37: 100}
    assert net(run) == {37: 100} | during(SOLD_STEPS, 100)


def test_a_session_takes_water_from_later_hours_only_at_a_better_price():
    """Of the one hour of water, a quarter goes at 90, and is bought back at 60. None goes at 55."""
    lake = water_at(0) | upper(initial_hm3=HOUR_HM3) | unit(kind="generate_only")
    run = run_audited(lake | EVENING | intraday({37: 90, 41: 55}))
    traded_mw = steps(run.intraday_power)
    assert {step: mw for step, mw in traded_mw.items() if step not in SOLD_STEPS} == {37: 100}
    assert sum(traded_mw.values()) == pytest.approx(0)


def test_an_hour_that_only_its_mean_inflow_could_run_is_bought_back():
    """The lake is empty until an hour's water arrives in the last quarter of the hour that was sold."""
    lake = upper(initial_hm3=0, inflow=quarter_hourly(0, {75: 400})) | unit(kind="generate_only")
    run = run_audited(water_at(50) | lake | EVENING | intraday({}))
    assert (net(run), steps(run.intraday_power)) == ({75: 100}, during(range(72, 75), -100))
    assert "imbalance" not in items(run)
