"""Intraday sessions, on cases that can be solved by hand."""

import numpy as np
import pytest

from tests.engine.hand import (
    HOUR_HM3,
    during,
    hourly,
    items,
    market,
    net,
    profit,
    steps,
    unit,
    upper,
    water_at,
)
from tests.support import profile, run_audited

EVENING = water_at(50) | market(price=profile(45, {18: 60}))
"""100 MW is sold for 18:00."""
ONE_HOUR_OF_WATER = water_at(0) | upper(initial_hm3=HOUR_HM3) | unit(kind="generate_only")


def intraday(by_hour, **keys):
    return market(intraday={"price": profile(45, {18: 60} | by_hour)} | keys)


def test_nothing_is_traded_at_the_day_ahead_prices():
    run = run_audited(EVENING | intraday({}))
    assert (steps(run.intraday_power), profit(run)) == ({}, 6000)


def test_a_spike_is_sold_and_a_collapse_bought_back():
    run = run_audited(EVENING | intraday({9: 90, 18: 42}, spread_per_mwh=2))
    assert (steps(run.committed_power), steps(run.intraday_power)) == ({18: 100}, {9: 100, 18: -100})
    assert net(run) == {9: 100}
    assert profit(run) == 100 * (60 + 88 - 44)
    assert items(run) == {"energy_sales": 4500, "intraday": 100 * (88 - 45) + 100 * (60 - 44)}


@pytest.mark.parametrize(("spread", "traded"), [(4, {9: 100}), (6, {})])
def test_the_spread_must_be_earned(spread, traded):
    assert steps(run_audited(EVENING | intraday({9: 55}, spread_per_mwh=spread)).intraday_power) == traded


@pytest.mark.parametrize(("max_mw", "traded"), [(70, {9: 70}), (30, {}), (0, {})])
def test_the_limit_is_not_passed_by_way_of_imbalance(max_mw, traded):
    """Below 40 MW the unit cannot run, and imbalance is free here."""
    run = run_audited(EVENING | intraday({9: 500}, max_mw=max_mw))
    assert (steps(run.intraday_power), net(run)) == (traded, traded | {18: 100})


@pytest.mark.parametrize(("every_hours", "delivered"), [(4, {9: 100}), (12, {9: 100}), (24, {21: 100})])
def test_a_session_sees_only_its_own_hours(every_hours, delivered):
    """The one hour of water goes at 70, unless the 200 at 21:00 is in view."""
    day = EVENING | ONE_HOUR_OF_WATER | intraday({9: 70, 21: 200}, every_hours=every_hours)
    run = run_audited(day)
    assert (net(run), steps(run.intraday_power)) == (delivered, delivered | {18: -100})


@pytest.mark.parametrize("gate", [None, 12])
def test_later_prices_change_no_earlier_trade(gate):
    def run(later_factor):
        price = hourly(0, dict(enumerate(np.random.default_rng(1).uniform(10, 90, 96), -24)), 3, 1)
        index = price + np.random.default_rng(2).normal(0, 20, 96)
        price.iloc[72:] *= later_factor
        index.iloc[64:] *= later_factor
        keys = market(price=price, forecast={"method": "persistence"}, gate_closure_hour=gate)
        return run_audited(keys | market(intraday={"price": index, "every_hours": 8}) | {"time.days": 3})

    first, second = run(1), run(-2)
    for name in ("intraday_power", "generation", "pumping"):
        np.testing.assert_array_equal(first[name][:40], second[name][:40])
    assert not np.array_equal(first.intraday_power[40:48], second.intraday_power[40:48])


def test_reserve_that_was_sold_stays_backed():
    """Full load would earn 60 · 500 more, and standing still would save 40 · 550."""
    offer = market(reserves={"up_price": profile(0, during(range(8, 12), 6)), "block_hours": 4})
    run = run_audited(EVENING | offer | intraday({9: 500, 10: -500}))
    assert (steps(run.reserve_up), steps(run.intraday_power)) == (during(range(8, 12), 60), {})


def test_the_terminal_volume_is_bought_back():
    run = run_audited(market(price=50, intraday={"price": profile(50, {9: 200})}))
    assert (steps(run.generation), steps(run.terminal_shortfall)) == ({9: 100}, {})
    assert float(run.pumping.sum()) == 125


@pytest.mark.parametrize(("tomorrow", "traded"), [(100, {}), (80, {20: 100, 30: -100})])
def test_water_sold_for_tomorrow_goes_today_only_if_it_is_worth_buying_back(tomorrow, traded):
    prices = hourly(0, {30: tomorrow})
    keys = market(price=prices, gate_closure_hour=12, intraday={"price": prices + hourly(0, {20: 90})})
    lake = ONE_HOUR_OF_WATER | water_at(10) | {"time.days": 2}
    assert steps(run_audited(lake | keys).intraday_power) == traded
