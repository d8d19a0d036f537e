"""Products, reserve blocks and price impact, on cases that can be solved by hand."""

import numpy as np
import pandas as pd
import pytest

from simulator import load_scenario
from simulator.errors import InputError
from simulator.scenario.study import prepare
from tests.engine.hand import during, items, market, net, profit, steps, told, unit, upper, water_at
from tests.support import TINY, profile, run_audited

IDLE = water_at(50) | market(price=45)
QUARTERS = {"time.step_minutes": 15}


def quarter_hourly(base, by_step):
    values = [float(by_step.get(step, base)) for step in range(96)]
    return pd.Series(values, pd.date_range("2024-01-01", periods=96, freq="15min", tz="UTC"))


def test_an_hourly_product_is_sold_whole_at_its_mean_price():
    """Hour 5 has a mean of 60, and hour 9 one of 49, for all its spike."""
    day = IDLE | QUARTERS | market(price=quarter_hourly(45, {20: 105, 36: 61}))
    assert net(run_audited(day)) == {20: 100, 36: 100}
    run = run_audited(day | market(product_minutes=60))
    assert net(run) == steps(run.committed_power) == during(range(20, 24), 100)
    assert (profit(run), run.cleared_price.values[20:25].tolist()) == (6000, [60, 60, 60, 60, 45])


def test_what_must_change_within_a_product_is_imbalance():
    """Water for one quarter-hour of demand is all there is."""
    demand = {"plants.plant.demand": quarter_hourly(0, {20: 80})}
    lake = upper(initial_hm3=80 * 0.0009) | unit(kind="generate_only")
    run = run_audited(IDLE | QUARTERS | demand | lake | market(product_minutes=60, imbalance_spread=0.1))
    assert (net(run), steps(run.committed_power)) == ({20: 80}, during(range(20, 24), 20))
    assert items(run)["imbalance"] == -4.5 * (60 + 3 * 20) / 4


@pytest.mark.parametrize(
    "keys",
    [
        {"market.product_minutes": 90},
        {"market.reserves.block_hours": 0.5},
        {"market.intraday": {"price": 50, "every_hours": 1.5}},
    ],
)
def test_a_period_that_splits_a_step_is_refused(keys):
    with pytest.raises(InputError, match="not a whole number of 60-minute steps"):
        prepare(load_scenario(TINY, keys))


@pytest.mark.parametrize(("up_price", "held_mw"), [(13, {}), (14, during(range(4, 8), 60))])
def test_a_block_must_pay_for_running_in_all_its_hours(up_price, held_mw):
    """One hour's 60 MW of reserve must make up for four hours at 40 MW, which lose 800."""
    offer = {"up_price": profile(0, {5: up_price})}
    assert steps(run_audited(IDLE | market(reserves=offer)).reserve_up) == {5: 60}
    run = run_audited(IDLE | market(reserves=offer | {"block_hours": 4}))
    assert steps(run.reserve_up) == steps(run.committed_reserve_up) == held_mw


@pytest.mark.parametrize(("start", "hours"), [("2024-03-31", 3), ("2024-10-27", 5)])
def test_a_block_follows_the_local_clock(start, hours):
    offer = {"up_price": profile(0, {0: 100}), "block_hours": 4}
    run = run_audited(IDLE | market(reserves=offer) | {"time.start": start, "time.timezone": "Europe/Berlin"})
    assert steps(run.reserve_up) == during(range(hours), 60)


def test_the_hour_that_autumn_repeats_is_a_product_of_its_own():
    keys = {"time.start": "2024-10-27", "time.timezone": "Europe/Berlin", "market.product_minutes": 60}
    study = prepare(load_scenario(TINY, QUARTERS | keys))
    assert np.unique(study.actual.product[study.calendar.study], return_counts=True)[1].tolist() == [4] * 25


def test_a_plant_that_moves_the_price_sells_until_its_marginal_revenue_is_the_water_s_worth():
    """80 − 2 · 0.2 · 75 = 50, within half a segment of the square."""
    run = run_audited(IDLE | market(price=profile(45, {5: 80}), price_impact_per_gw=200))
    [(hour, sold_mw)] = net(run).items()
    assert (hour, sold_mw) == (5, pytest.approx(75, abs=2))
    assert float(run.cleared_price[5]) == pytest.approx(80 - 0.2 * sold_mw)
    assert items(run) == pytest.approx(
        {"energy_sales": 80 * sold_mw, "price_impact": -0.2 * sold_mw**2}, abs=0.02
    )


def test_pumping_raises_the_price():
    day = IDLE | market(price=profile(45, {3: 10}))
    assert profit(run_audited(day | market(price_impact_per_gw=200))) == -125 * (10 + 25)
    assert net(run_audited(day | market(price_impact_per_gw=250))) == {}


def test_plants_that_share_no_water_share_the_price():
    """Apart each would sell 100 MW. Together they stop at 125: 100 − 2 · 0.2 · 125 = 50."""
    level = {
        "head_m": 115,
        "volume_difference_hm3": [0, 36],
        "power_mw": [40, 100],
        "discharge_m3s": [40, 100],
    }
    other = {
        "reservoirs.far": {"min_hm3": 0, "max_hm3": 36, "initial_hm3": 18},
        "plants.other.units.unit": {"upper": "far", "levels": [level], "kind": "generate_only"},
        "strategy.water_value.far": 50 / 0.0036,
    }
    run = run_audited(IDLE | other | market(price=profile(45, {5: 100}), price_impact_per_gw=200))
    assert net(run) == {5: pytest.approx(125, abs=3.2)}
    np.testing.assert_allclose(run.profit.sum("day"), run.cleared_price @ run.committed_power)


def test_a_run_without_stages_has_none_of_their_variables_or_items():
    run = run_audited(IDLE | market(forecast=told(45)))
    assert not {"cleared_price", "intraday_power", "bid_price"} & set(run.data_vars)
    assert not {"price_impact", "intraday"} & set(run.item.values)
