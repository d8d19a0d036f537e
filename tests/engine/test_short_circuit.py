"""Pumps and turbines of one plant in the same step."""

import pytest

from simulator import InputError, load_scenario
from tests.engine.hand import (
    market,
    net,
    plant,
    profit,
    steps,
    unit,
    upper,
    water_at,
)
from tests.support import TINY, profile, run_audited

SHORT_CIRCUIT = plant(short_circuit=True) | unit(count=2)
NO_ROOM = upper(min_hm3=18, max_hm3=18.001)


def test_a_short_circuit_is_paid_for_its_losses_at_a_negative_price():
    day = NO_ROOM | market(price=profile(50, {12: -100}))
    assert net(run_audited(day | unit(count=2))) == {}
    run = run_audited(day | SHORT_CIRCUIT | upper(max_hm3=18 + 1e-5))
    assert steps(run.pumping) == {12: 125}
    assert float(run.committed_power[12, 0]) == pytest.approx(-25, abs=0.01)
    assert profit(run) == pytest.approx(2500, abs=1)


def test_one_reversible_unit_cannot_do_both():
    assert net(run_audited(NO_ROOM | market(price=-100) | plant(short_circuit=True))) == {}


def test_a_turbine_lets_a_fixed_pump_fit_the_grid_connection():
    day = water_at(50) | market(price=profile(45, {3: 0})) | plant(max_pumping_mw=80) | unit(count=2)
    assert net(run_audited(day)) == {}
    run = run_audited(day | SHORT_CIRCUIT)
    assert (steps(run.pumping), steps(run.generation)) == ({3: 125}, {3: 45})


def test_a_plant_sells_reserve_from_its_turbine_while_it_pumps():
    reserves = market(price=profile(45, {3: 0}), reserves={"up_price": profile(0, {3: 200}), "max_up_mw": 50})
    run = run_audited(water_at(50) | SHORT_CIRCUIT | reserves)
    assert (net(run), steps(run.reserve_up)) == ({3: -85}, {3: 50})


def test_demand_is_not_met_with_power_that_is_pumped_straight_back():
    day = water_at(50) | SHORT_CIRCUIT | market(price=profile(45, {3: 0})) | plant(demand=profile(0, {3: 60}))
    assert net(run_audited(day)) == {3: 60}


def test_a_changeover_time_contradicts_a_short_circuit():
    with pytest.raises(InputError, match=r"changeover_hours.*min_down_hours"):
        load_scenario(TINY, SHORT_CIRCUIT | plant(changeover_hours=1))
