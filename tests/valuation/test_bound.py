"""The perfect-foresight bound: exact where it can be checked by hand, and above every run."""

import numpy as np
import pytest

import simulator
from simulator import load_scenario
from simulator.scenario.study import prepare
from simulator.valuation.bound.foresight import upper_bound
from simulator.valuation.bound.horizon import Horizon, ShortfallLimits
from simulator.valuation.storage_price import break_even_price
from simulator.valuation.stored_energy import stored_mwh_per_hm3
from tests.support import TINY, UNIT, profile

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

TWO_PRICES = profile(20, dict.fromkeys(range(12, 24), 100))
NOISY = {**TWO_PRICES, "noise": 0.5}


def level(head_m, low_hm3, high_hm3, mw):
    curve = {"power_mw": [0.4 * mw, mw], "discharge_m3s": [45, 100], "pump_mw": 1.25 * mw, "pump_m3s": 100}
    return {"head_m": head_m, "volume_difference_hm3": [low_hm3, high_hm3], **curve}


TWO_LEVELS = {f"{UNIT}.levels": [level(95, -100, -17, 80), level(115, -17, 100, 100)]}
BELOW = {"upper": "lower", "levels": [level(60, 0, 100, 40)]}
ONE_WINDOW = {"time.days": 1, "strategies.ahead.lookahead_days": 0}
FEATURES = {
    "head levels": TWO_LEVELS,
    "negative prices at a full lake": {"market.price.noise": 2, "reservoirs.upper.initial_hm3": 36},
    "an overflowing lower lake": TWO_LEVELS
    | {"reservoirs.lower.max_hm3": 36.5, "reservoirs.upper.inflow": 30},
    "reserves": TWO_LEVELS | ONE_WINDOW | {"market.reserves": {"up_price": 40, "down_price": 30}},
    "a contract": {"plants.plant.demand": profile(0, {18: 60}), "market.contract_price": 900},
    "unmet demand": {"plants.plant.demand": profile(0, {3: 150}), "market.unmet_demand_charge": 10},
    "starts and fees": {f"{UNIT}.start_cost": 500, f"{UNIT}.pump_start_cost": 300, "market.pumping_fee": 5},
    "outages paid at a kind imbalance price": {
        f"{UNIT}.forced_outage": {"mean_hours_between": 8, "mean_repair_hours": 6},
        "market.imbalance_price": profile(5000, dict.fromkeys(range(12, 24), -5000)),
    },
    "a lake that runs dry": TWO_LEVELS
    | {"reservoirs.upper.outflow": 400, "reservoirs.upper.required_flow": 50},
    "a lake without units": {"reservoirs.pond": {"min_hm3": 0, "max_hm3": 1, "initial_hm3": 1}},
    "a floor out of reach": {"reservoirs.upper.seasonal_min_hm3": 25},
    "a cascade with travel time": TWO_LEVELS
    | ONE_WINDOW
    | {
        "plants.below.units.unit": BELOW,
        "reservoirs.upper.release.max_m3s": 50,
        "reservoirs.upper.travel_hours": 5.5,
    },
    "half-hour steps and wrong forecasts": {"time.step_minutes": 30, "market.forecast.method": "persistence"},
}


def study_with(settings):
    return prepare(load_scenario(TINY, settings))


def bound_of(settings, storage_price):
    study = study_with(settings)
    return upper_bound(Horizon.of(study, ShortfallLimits.uniform(study.system)), storage_price)


def test_on_one_level_the_bound_is_the_optimum():
    assert bound_of({"market.price": TWO_PRICES}, 50) == pytest.approx(12 * (100 * 100 - 125 * 20))
    # Above the peak price, storing beats selling in every cheap hour.
    assert bound_of({"market.price": TWO_PRICES}, 110) == pytest.approx(12 * (110 * 100 - 125 * 20))


def test_the_bound_does_not_pump_at_a_low_head_and_generate_at_a_high_one():
    """At a flat price that trade would gain 10 MW for nothing: 90 to pump what gives 100."""
    free_lunch = [level(95, -100, -17, 72), level(115, -17, 100, 100)]
    settings = {
        f"{UNIT}.levels": free_lunch,
        "time.days": 3,
        "market.price": 50,
        "reservoirs.upper.initial_hm3": 24,
    }
    assert 0 <= bound_of(settings, 50) < 0.2 * 36 * 10 * 50


@pytest.mark.parametrize(
    ("settings", "per_two_hours"),
    [
        # 100 MW move the price by 10. Pumping more than that does not pay, so 20 MWh come from the store.
        ({"market.price_impact_per_gw": 100}, 100 * 90 - 100 * 30 - 20 * 50),
        ({"plants.plant.max_generation_mw": 50, "plants.plant.max_pumping_mw": 62.5}, 50 * 100 - 62.5 * 20),
        # One stop of the pump in the twelve pairs of hours.
        ({f"{UNIT}.stop_cost": 1200}, 7500 - 100),
        # The pump buys 10 MW intraday, 3 cheaper. The turbine has already sold all that it may.
        (
            {
                "market.intraday": {
                    "price": profile(16, dict.fromkeys(range(12, 24), 96)),
                    "max_mw": 10,
                    "spread_per_mwh": 1,
                }
            },
            7500 + 30,
        ),
    ],
)
def test_the_bound_knows_the_markets_and_the_plants_limits(settings, per_two_hours):
    bound = bound_of({"market.price": TWO_PRICES} | settings, 50)
    assert 12 * per_two_hours <= bound + 0.01 < 12 * per_two_hours * 1.0025


@pytest.mark.parametrize("feature", FEATURES)
def test_no_strategy_is_above_the_bound(feature):
    strategies = {
        "cycle": {},
        "drain": {"terminal": "water_value", "water_value": {"upper": 0}},
        "ahead": {"terminal": "water_value", "water_value": {"upper": 60 / 0.0036}, "lookahead_days": 1},
    }
    common = {"time.days": 2, "market.price": NOISY, "solver.gap": 0.03, "strategies": strategies}
    scenario = load_scenario(TINY, common | {"valuation.storage_price": 60} | FEATURES[feature])
    result = simulator.compare(scenario, workers=1)
    best, bound = float(result["adjusted_profit"].max()), float(result["bound"][0])
    assert result.attrs["status"] == "complete"
    assert best <= bound + 0.01
    assert bound - best < 0.15 * abs(bound)


@pytest.mark.parametrize(
    ("settings", "price"),
    [
        ({}, 50),
        # Six hours of inflow go to the six dearest hours, and nothing is worth pumping.
        (
            {"market.price": {"profile": [100 + hour for hour in range(24)]}, "reservoirs.upper.inflow": 26},
            117,
        ),
        ({"reservoirs.upper.inflow": 150}, 0),
        ({"reservoirs.upper.initial_hm3": 0, "market.price": profile(20, {23: 100})}, 25),
    ],
)
def test_the_break_even_price_is_that_of_the_marginal_hour(settings, price):
    assert break_even_price(study_with(settings)) == pytest.approx(price, abs=1e-6)


def test_stored_energy_counts_every_plant_below():
    system = study_with({"plants.below.units.unit": BELOW}).system
    np.testing.assert_allclose(0.0036 * stored_mwh_per_hm3(system), [1.4, 0.4])
