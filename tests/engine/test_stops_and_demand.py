"""Stop costs, and ISO demand above its forecast."""

import pytest

from tests.engine.hand import HOUR_HM3, hourly, items, market, net, plant, steps, told, unit, upper, water_at
from tests.support import profile, run_audited

TWO_PEAKS = water_at(50) | market(price=profile(45, {8: 100, 10: 100}))
SURPRISE = water_at(50) | market(price=45) | plant(demand_forecast=told(profile(0, {8: 50})))


@pytest.mark.parametrize(("cost", "between", "stops"), [(199, {}, 2), (201, {9: 40}, 1)])
def test_a_unit_runs_through_a_trough_that_costs_less_than_a_stop(cost, between, stops):
    """An hour at minimum load loses 40 · 5."""
    run = run_audited(TWO_PEAKS | unit(stop_cost=cost))
    assert net(run) == {8: 100, 10: 100} | between
    assert items(run)["start_costs"] == -stops * cost


def test_a_stop_is_paid_in_either_mode_and_on_the_day_that_it_happens():
    prices = market(price=hourly(45, {22: 0, 23: 100}))
    run = run_audited(water_at(50) | prices | unit(stop_cost=10) | {"time.days": 2})
    assert net(run) == {22: -125, 23: 100}
    assert run.profit_item.sel(item="start_costs").values.ravel().tolist() == [-10, -10]


@pytest.mark.parametrize(
    ("limit", "generated_mw"),
    [
        ({}, 100),
        (plant(max_generation_mw=80), 80),
        (plant(ramp_mw_per_hour=70), 70),
        (upper(min_hm3=18 - 0.6 * HOUR_HM3), 60),
        (upper(seasonal_min_hm3=18 - 0.6 * HOUR_HM3), 60),
        (unit(rough_zones_mw=[[65, 90]]), 65),
    ],
)
def test_a_running_unit_follows_demand_as_far_as_it_can(limit, generated_mw):
    run = run_audited(SURPRISE | plant(demand=profile(0, {8: 110})) | limit)
    assert (net(run), steps(run.demand_shortfall)) == ({8: generated_mw}, {8: 110 - generated_mw})


def test_demand_is_followed_no_further_than_it_goes_and_starts_no_unit():
    run = run_audited(SURPRISE | plant(demand=profile(0, {8: 70, 12: 50})))
    assert (net(run), steps(run.demand_shortfall)) == ({8: 70}, {12: 50})
    assert steps(run.committed_power) == {8: 50}


def test_demand_takes_the_headroom_that_was_sold_as_reserve():
    reserves = market(reserves={"up_price": profile(0, {8: 5})})
    run = run_audited(SURPRISE | reserves | plant(demand=profile(0, {8: 70}), max_generation_mw=90))
    assert (net(run), steps(run.reserve_up)) == ({8: 70}, {8: 20})
