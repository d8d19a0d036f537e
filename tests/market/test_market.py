"""ISO demand, reserves and every item of the settlement."""

import pytest

from tests.engine.hand import (
    HOUR_HM3,
    VARIABLE_SPEED,
    during,
    items,
    lower,
    market,
    net,
    profit,
    steps,
    told,
    unit,
    upper,
    water_at,
)
from tests.support import profile, run_audited

IDLE = water_at(50) | market(price=45)
"""Neither mode pays: generating loses 5 a MWh, and pumping 5 too."""
DRY_HOUR = (
    water_at(0)
    | market(price=profile(0, {0: 100}))
    | unit(kind="generate_only", generation_cost=1)
    | upper(initial_hm3=0, inflow=profile(0, {0: 60}), inflow_forecast=told(profile(0, {0: 100})))
)
"""100 MW is sold for the first hour, and water comes for 60."""


def demand(by_hour):
    return {"plants.plant.demand": profile(0, by_hour)}


def test_demand_is_met_at_a_loss():
    assert net(run_audited(IDLE)) == {}
    assert net(run_audited(IDLE | demand({5: 70, 6: 10}))) == {5: 70, 6: 40}


def test_the_contract_price_is_paid_for_demand_and_the_spot_price_for_the_rest():
    run = run_audited(IDLE | demand({5: 70}) | market(price=profile(45, {5: 60}), contract_price=80))
    assert items(run) == {"energy_sales": 6000, "contract_premium": 70 * 20}
    assert profit(run) == 70 * 80 + 30 * 60


def test_unmet_demand_is_charged_and_earns_no_premium():
    run = run_audited(IDLE | demand({5: 130}) | market(contract_price=80, unmet_demand_charge=200))
    assert items(run) == {"energy_sales": 4500, "contract_premium": 3500, "unmet_demand_charge": -6000}


def test_demand_is_planned_on_its_forecast_and_settled_on_its_actual_value():
    """The running unit is raised to full load, and the rest is unmet."""
    forecast = {"plants.plant.demand_forecast": told(profile(0, {5: 70}))}
    run = run_audited(IDLE | demand({5: 120}) | forecast | market(unmet_demand_charge=10))
    assert (steps(run.committed_power), net(run), steps(run.demand_shortfall)) == ({5: 70}, {5: 100}, {5: 20})
    assert items(run)["unmet_demand_charge"] == -200


def test_a_pumping_fee_is_paid_until_it_stops_the_pump():
    day = IDLE | market(price=profile(45, {3: 10}))
    assert items(run_audited(day | market(pumping_fee=29))) == {
        "energy_purchases": -1250,
        "pumping_fees": -3625,
    }
    assert net(run_audited(day | market(pumping_fee=31))) == {}


def test_the_plan_follows_the_forecast_and_is_paid_at_actual_prices():
    run = run_audited(IDLE | market(price=profile(45, {5: 20, 6: 500}), forecast=told(profile(45, {5: 100}))))
    assert (net(run), profit(run)) == ({5: 100}, 2000)


@pytest.mark.parametrize(
    ("terms", "imbalance"),
    [
        ({}, None),
        ({"imbalance_price": 150}, -40 * 50),
        ({"imbalance_spread": 0.25}, -40 * 25),
        ({"imbalance_price": 160, "imbalance_spread": 0.25}, -40 * 100),
        ({"imbalance_price": -40, "imbalance_spread": 0.25}, 40 * 130),
    ],
)
def test_a_shortage_is_bought_back_at_the_imbalance_price(terms, imbalance):
    run = run_audited(DRY_HOUR | market(**terms))
    assert (steps(run.committed_power), net(run)) == ({0: 100}, {0: 60})
    assert items(run).get("imbalance") == imbalance
    assert profit(run) == 6000 - 60 + (imbalance or 0)


def test_a_surplus_is_sold_below_the_imbalance_price():
    """125 MW is bought at 10, cannot be pumped into a lake that has filled, and is sold back at 8."""
    flood = upper(initial_hm3=36 - HOUR_HM3, inflow=profile(0, {0: 100}), inflow_forecast=told(0))
    run = run_audited(
        IDLE | flood | market(price=profile(45, {3: 10}), imbalance_spread=0.2) | unit(kind="pump_only")
    )
    assert (steps(run.committed_power), net(run)) == ({3: -125}, {})
    assert items(run) == {"imbalance": -250}


def reserves(**keys):
    return market(reserves=keys)


@pytest.mark.parametrize(
    ("offer", "power_mw", "up_mw", "down_mw"),
    [
        (reserves(up_price=profile(0, {5: 9})), 100, 0, 0),
        (reserves(up_price=profile(0, {5: 11})), 40, 60, 0),
        (reserves(up_price=profile(0, {5: 11}), max_up_mw=25), 75, 25, 0),
        (reserves(down_price=profile(0, {5: 1})), 100, 0, 60),
        (reserves(down_price=profile(0, {5: 1}), max_down_mw=25), 100, 0, 25),
        (reserves(up_price=profile(0, {5: 11})) | unit(rough_zones_mw=[[50, 70]]), 70, 30, 0),
    ],
)
def test_reserve_competes_with_a_margin_of_10_for_the_headroom(offer, power_mw, up_mw, down_mw):
    run = run_audited(IDLE | market(price=profile(45, {5: 60})) | offer)
    assert net(run) == {5: power_mw}
    assert [float(run.reserve_up.sum()), float(run.reserve_down.sum())] == pytest.approx([up_mw, down_mw])
    assert items(run).get("reserves", 0) == 11 * up_mw + down_mw


def test_a_standing_unit_and_a_fixed_speed_pump_hold_no_reserve():
    day = IDLE | market(price=profile(45, {3: 10})) | reserves(up_price=1, down_price=0.5)
    assert "reserves" not in items(run_audited(day))
    assert steps(run_audited(day | VARIABLE_SPEED).reserve_up) == {3: 50}


def test_upward_reserve_needs_water_for_its_duration():
    """40 MW leaves 60 m³/s·h, which backs 15 MW for 4 hours."""
    day = IDLE | upper(initial_hm3=HOUR_HM3) | unit(kind="generate_only")
    offer = {"up_price": profile(0, {0: 100})}
    assert steps(run_audited(day | reserves(**offer)).reserve_up) == {0: 60}
    assert steps(run_audited(day | reserves(**offer, duration_hours=4)).reserve_up) == {0: 15}


def test_scarce_water_is_shared_between_energy_and_reserve():
    """Maximise 10·power + 11·reserve, with power + reserve ≤ 100 and power + 4·reserve ≤ 160."""
    day = (
        IDLE
        | upper(initial_hm3=1.6 * HOUR_HM3)
        | unit(kind="generate_only")
        | market(price=profile(45, {0: 60}))
    )
    run = run_audited(day | reserves(up_price=profile(0, {0: 11}), duration_hours=4))
    assert (net(run), steps(run.reserve_up)) == ({0: 80}, {0: 20})


@pytest.mark.parametrize("limit", [upper(max_hm3=18 + HOUR_HM3), lower(min_hm3=36 - HOUR_HM3)])
def test_a_pump_s_downward_reserve_needs_room_above_and_water_below(limit):
    """The least pumping leaves 40 m³/s·h, which backs 25 MW at 0.8 m³/s each for 2 hours."""
    day = (
        IDLE
        | VARIABLE_SPEED
        | unit(kind="pump_only")
        | reserves(down_price=profile(0, {0: 100}), duration_hours=2)
    )
    assert steps(run_audited(day).reserve_down) == {0: 50}
    assert steps(run_audited(day | limit).reserve_down) == {0: 25}


def test_reserve_that_the_actual_water_does_not_back_is_not_paid():
    run = run_audited(DRY_HOUR | reserves(up_price=profile(0, {0: 200})))
    assert (net(run), steps(run.reserve_up)) == ({0: 40}, {0: 20})
    assert items(run)["reserves"] == 4000


def test_each_plant_is_settled_on_its_own():
    plate = {"head_range_m": [100, 100], "rated_mw": 10}
    other = {
        "plants.other.units.unit": {"upper": "upper", "lower": "lower", "nameplate": plate, "start_cost": 7}
    }
    run = run_audited(IDLE | other | market(price=profile(45, during([5, 6], 100))))
    assert run.profit.sum("day").round(6).to_series().to_dict() == {"plant": 20_000, "other": 1993}
