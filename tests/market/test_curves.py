"""Bid curves: how they are built, how they clear, and what the plant then does."""

import numpy as np
import pytest

from simulator import load_scenario
from simulator.market.clearing import cleared_mw
from simulator.market.curves.build import BidCurves
from simulator.scenario.study import prepare
from tests.engine.hand import HOUR_HM3, hourly, items, market, net, steps, told, unit, upper, water_at
from tests.support import TINY, profile, run_audited

CURVES = {"strategy.bids": "curve"}
HISTORY_DAYS = 33


def uncertain(today, hours=(5,), together=True):
    """The forecast is always 45. In some hours the past prices lay evenly from 5 to 85."""
    past = np.linspace(5, 85, HISTORY_DAYS - 1)
    by_hour = {}
    for place, hour in enumerate(hours):
        ordered = past if together or place % 2 == 0 else past[::-1]
        by_hour |= {hour - 24 * (day + 1): price for day, price in enumerate(ordered)}
    return CURVES | market(price=hourly(45, by_hour | today, 1, HISTORY_DAYS), forecast=told(45))


@pytest.mark.parametrize(("price", "sold"), [(-500, {5: -125}), (44, {5: -125}), (45, {}), (55, {5: 100})])
def test_the_curve_turns_where_the_water_s_worth_does(price, sold):
    """Water worth 55 is pumped below 44 and sold above 55. Each step covers an eighth of the past prices."""
    run = run_audited(water_at(55) | uncertain({5: price}))
    np.testing.assert_allclose(run.bid_price[5, 0], np.arange(5, 85, 10))
    np.testing.assert_allclose(run.bid_power[5, 0], [-125] * 4 + [0] + [100] * 3)
    assert net(run) == steps(run.committed_power) == sold


def test_a_curve_offers_no_more_than_the_lake_holds_in_any_scenario():
    lake = water_at(50) | upper(initial_hm3=HOUR_HM3) | unit(kind="generate_only")
    together = run_audited(lake | uncertain({5: 80, 6: 80}, (5, 6)))
    assert sum(net(together).values()) == float(together.committed_power.sum()) == 100


def test_what_cleared_beyond_the_water_is_imbalance():
    """In the past the two hours were never dear together."""
    lake = water_at(50) | upper(initial_hm3=HOUR_HM3) | unit(kind="generate_only")
    run = run_audited(
        lake | uncertain({5: 80, 6: 80}, (5, 6), together=False) | market(imbalance_spread=0.25)
    )
    assert (steps(run.committed_power), sum(net(run).values())) == ({5: 100, 6: 100}, 100)
    assert items(run)["imbalance"] == -100 * 20


def test_free_imbalance_does_not_let_the_plant_run_on_the_prices_that_cleared():
    assert net(run_audited(water_at(50) | uncertain({5: 80, 9: 500}))) == {5: 100}


def test_a_perfect_forecast_gives_flat_curves():
    day = water_at(50) | market(price=profile(45, {3: 10, 18: 100}))
    run = run_audited(day | CURVES)
    assert net(run) == net(run_audited(day))
    assert np.ptp(run.bid_power.values, axis=-1).max() == 0


def test_demand_and_reserve_are_kept_at_any_price():
    duties = {"plants.plant.demand": profile(0, {5: 70})} | market(reserves={"up_price": profile(0, {6: 30})})
    run = run_audited(water_at(50) | uncertain({5: 5, 6: 5}, (5, 6)) | duties)
    assert (net(run), steps(run.reserve_up)) == ({5: 70, 6: 40}, {6: 60})
    assert (float(run.bid_power[5].min()), float(run.bid_power[5].max())) == (70, 100)


@pytest.mark.parametrize(("price", "sold_mw"), [(49, 0), (50, 0), (55, 25), (70, 100), (90, 100)])
def test_a_step_that_would_push_the_price_below_its_own_is_sold_in_part(price, sold_mw):
    study = prepare(load_scenario(TINY, market(price=price, price_impact_per_gw=200)))
    curves = BidCurves(np.array([[0.0, 50.0]]), np.array([[[0.0, 100.0]]]))
    assert cleared_mw(curves, study.actual[:1]).item() == pytest.approx(sold_mw)


def test_a_curve_moves_within_the_room_that_its_reserve_leaves():
    offer = market(reserves={"up_price": profile(0, {5: 30}), "max_up_mw": 25})
    run = run_audited(water_at(50) | uncertain({5: 80}) | offer)
    assert (float(run.bid_power[5].min()), net(run), steps(run.reserve_up)) == (40, {5: 75}, {5: 25})
