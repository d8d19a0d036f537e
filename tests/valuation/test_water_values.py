"""Computed water values: what they come to, and what they are allowed to see."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd
import pytest

from simulator import WindowEnd, load_scenario
from simulator.engine.loop import simulate_days
from simulator.results.storage import stored_warnings
from simulator.scenario.study import prepare
from simulator.studies.rules import rule_for
from simulator.valuation.water_values.price_level import _seasonal_factors
from simulator.valuation.water_values.training import training_years
from tests.support import TINY, UNIT, profile, run_audited

PER_MWH = 1 / 0.0036
COMPUTED = {"strategy.terminal": "water_value"}
NO_PUMP = {
    f"{UNIT}.kind": "generate_only",
    f"{UNIT}.levels.0.pump_mw": None,
    f"{UNIT}.levels.0.pump_m3s": None,
}
LOW_HEAD = {
    "head_m": 60,
    "volume_difference_hm3": [0, 5000],
    "power_mw": [20, 50],
    "discharge_m3s": [40, 100],
}
PLANT_BELOW = {"plants.below.units.unit": {"upper": "lower", "kind": "generate_only", "levels": [LOW_HEAD]}}


def study_with(settings, member=0):
    return prepare(load_scenario(TINY, COMPUTED | settings), member)


def values_per_mwh(settings, reservoir=0):
    return rule_for(study_with(settings)).variables["water_value"][:, reservoir] / PER_MWH


def daily(values, start):
    return pd.Series(values, pd.date_range(start, periods=len(values)), dtype=float)


def test_scarce_water_is_worth_the_dear_season_until_the_lake_would_spill():
    price = {"monthly": [30] * 5 + [90] + [30] * 6}
    values = values_per_mwh(NO_PUMP | {"market.price": price, "reservoirs.upper.inflow": 4})
    may = values.sel(week="2024-05-13", partner_fill=0.5)
    assert float(may[0]) == pytest.approx(90, rel=0.01)
    assert float(may[-1]) == pytest.approx(30, rel=0.05)
    np.testing.assert_allclose(values.sel(week="2024-09-02"), 30, rtol=0.01)
    assert float(values.diff("fill").max()) < 1e-6


def test_water_above_a_cascade_is_worth_both_falls():
    settings = NO_PUMP | PLANT_BELOW | {"reservoirs.upper.inflow": 10}
    np.testing.assert_allclose(values_per_mwh(settings, 0), 75, rtol=1e-6)
    np.testing.assert_allclose(values_per_mwh(settings, 1), 25, rtol=1e-6)


def test_a_run_stores_at_the_weekend_and_saves_its_values_for_every_member():
    price = profile(100, {}) | {"weekly": [1.5, 1.5, 1, 1, 1, 0.2, 0.2]}
    settings = {"market.price": price, "time.start": "2024-01-06", "time.days": 4}
    run = run_audited(COMPUTED | settings | {"reservoirs.upper.initial_hm3": 9})
    assert np.sign(run["profit"].values[:, 0]).tolist() == [-1, -1, 1, 1]
    other = study_with(settings | {"reservoirs.upper.initial_hm3": 9, "strategy.lookahead_days": 1}, member=7)
    np.testing.assert_array_equal(run["water_value"], rule_for(other).variables["water_value"])


def test_a_closed_loop_with_just_enough_water_to_fill_its_upper_lake_is_not_held_at_its_opening_volume():
    """Lifted water is worth between the mean price and what pumping costs at that price, at every volume."""
    lakes = {
        "reservoirs.upper.max_hm3": 9,
        "reservoirs.upper.initial_hm3": 4.5,
        "reservoirs.lower.max_hm3": 9,
        "reservoirs.lower.initial_hm3": 4.5,
    }
    price = profile(100, {}) | {"noise": 0.3}
    rule = rule_for(study_with(lakes | {"market.price": price})).terminal
    value = rule(WindowEnd(datetime(2024, 1, 2, tzinfo=UTC), {"upper": 4.5}, {}, {"lower": 4.5})).value
    # As the upper lake fills, the lower one empties.
    worth_of_lifting = np.subtract(value["upper"].value_per_hm3, value["lower"].value_per_hm3[::-1]) / PER_MWH
    assert worth_of_lifting.min() > 100
    assert worth_of_lifting.max() < 125


def test_training_shares_no_draw_with_any_member():
    settings = {"market.price.noise": 0.3, "time.days": 7}
    years = training_years(study_with(settings)).years.price[:7]
    members = [
        study.actual.price[study.calendar.study] for study in (study_with(settings, m) for m in range(12))
    ]
    assert not np.isin(years, members).any()
    assert len(np.unique(years)) == np.size(years)


@pytest.mark.parametrize("from_year", [None, 2023])
def test_training_reads_only_prices_from_before_the_study(from_year):
    prices = daily(np.full(3 * 365, 50), "2022-06-01")
    prices[f"{from_year or 2024}-01-01" :] = 999
    training = training_years(
        study_with({"market.price": prices, "market.price.from_year": from_year, "time.days": 28})
    )
    assert training.in_sample == []
    assert np.unique(training.years.price) == pytest.approx([50])


def test_training_keeps_a_records_seasons_and_weekdays():
    flows = daily(np.zeros(3650), "2010-01-01")
    flows[:] = 100 * (flows.index.month == 7) + flows.index.day_of_week
    flows["2012"] = 999
    training = training_years(study_with({"reservoirs.upper.inflow": flows, "inflow.year": 2012}))
    inflow_m3s = training.years.of("inflow_m3s", 0)
    assert training.in_sample == []
    assert inflow_m3s.max() < 999
    drawn = daily(inflow_m3s[:, 0, 0], "2024-01-01")
    np.testing.assert_array_equal(drawn % 100, drawn.index.day_of_week)
    assert drawn["2024-07-16":"2024-07-18"].min() >= 100 > drawn[:"2024-06-01"].max()


def test_a_record_no_longer_than_the_study_is_used_with_a_warning():
    run = run_audited(COMPUTED | NO_PUMP | {"market.price": daily([40, 60], "2024-01-01"), "time.days": 2})
    assert any("market.price" in line and "own period" in line for line in stored_warnings(run))
    assert run.attrs["water_values_in_sample"] == 1


def test_water_values_foresee_a_drought_only_if_it_is_anticipated():
    def inflow_m3s(changes):
        study = study_with({"reservoirs.upper.inflow": {"monthly": list(range(1, 13))}, "inflow": changes})
        return training_years(study).years.of("inflow_m3s", 0)

    drought = {"season_scale": {"jja": 0.3}, "scale": 0.5, "shift_days": 20}
    np.testing.assert_array_equal(inflow_m3s(drought), inflow_m3s({}))
    # 31 July gets the flow of 11 July.
    np.testing.assert_allclose(inflow_m3s(drought | {"anticipated": True})[212], 7 * 0.3 * 0.5)


@pytest.mark.parametrize(("start", "shift_days"), [("2024-04-01", 7), ("2023-10-27", -7)])
def test_an_anticipated_shift_of_a_record_may_cross_a_clock_change(start, shift_days):
    settings = {
        "time": {"start": start, "days": 1, "timezone": "Europe/Berlin"},
        "reservoirs.upper.inflow": daily(np.full(1200, 10), "2021-06-01"),
        "inflow": {"shift_days": shift_days, "anticipated": True},
    }
    np.testing.assert_allclose(training_years(study_with(settings)).years.of("inflow_m3s", 0), 10)


def test_later_years_of_an_inflow_record_are_climate_but_the_rest_of_the_studys_year_is_not():
    flows = daily(np.full(3 * 366, 10), "2024-01-01")
    flows["2024"] = 999
    training = training_years(study_with({"reservoirs.upper.inflow": flows, "time.days": 7}))
    assert training.in_sample == []
    assert np.unique(training.years.of("inflow_m3s", 0)) == [10]


def test_records_that_water_values_do_not_read_need_no_past():
    short = daily([40, 60], "2024-01-01")
    unread = {
        "market.imbalance_price": short,
        "market.intraday.price": short,
        "market.reserves.up_price": short,
    }
    assert training_years(study_with(unread)).in_sample == []


def values_given(settings, day, forecast):
    """By reservoir, the median value per MWh at the end of a one-day window."""
    rule = rule_for(study_with({"time.days": 200} | settings))
    end = datetime(2024, 1, 2, tzinfo=UTC) + timedelta(days=day)
    terminal = rule.terminal(WindowEnd(end, {"upper": 18}, {"upper": 18}, {"lower": 36}, [forecast] * 24))
    assert rule.attributes == {"water_values_in_sample": 0}
    return {name: np.median(value.value_per_hm3) / PER_MWH for name, value in terminal.value.items()}


def level(prices, half_life_days):
    weights = 0.5 ** (np.arange(len(prices))[::-1] / half_life_days)
    return np.average(prices, weights=weights)


RISE_AND_FALL = daily(np.repeat([50, 200, 50], [100, 100, 100]), "2023-09-23")
"""The study's first hundred days are dear."""
UNTIL_DAY_129 = RISE_AND_FALL.values[:230]


def test_water_values_rise_with_the_last_weeks_prices():
    settings = NO_PUMP | {"market.price": RISE_AND_FALL, "reservoirs.upper.inflow": 10}
    # The record's 200 on the first day is not known yet.
    assert values_given(settings, 0, forecast=50)["upper"] == pytest.approx(50)
    assert values_given(settings, 6, forecast=200)["upper"] == pytest.approx(125, rel=0.001)
    assert values_given(settings, 99, forecast=200)["upper"] == pytest.approx(200, rel=0.001)


@pytest.mark.parametrize(("inflow_m3s", "half_life_days"), [(80, 7), (10, 36 / 0.864), (1, 365)])
def test_water_values_fall_as_slowly_as_the_lake_refills(inflow_m3s, half_life_days):
    settings = NO_PUMP | {"market.price": RISE_AND_FALL, "reservoirs.upper.inflow": inflow_m3s}
    expected = level(UNTIL_DAY_129, half_life_days)
    assert values_given(settings, 129, forecast=50)["upper"] == pytest.approx(expected, rel=0.001)


def test_in_a_dip_pumping_is_still_judged_on_the_last_weeks_prices():
    settings = {"market.price": RISE_AND_FALL, "reservoirs.upper.inflow": 1}
    opening, in_dip = (values_given(settings, day, forecast=50) for day in (0, 129))
    assert in_dip["upper"] == pytest.approx(opening["upper"] * level(UNTIL_DAY_129, 365) / 50, rel=0.01)
    worth_of_lifting = (opening["upper"] - opening["lower"]) * level(UNTIL_DAY_129, 7) / 50
    assert in_dip["upper"] - in_dip["lower"] == pytest.approx(worth_of_lifting, rel=0.01)


def test_in_a_dip_a_small_lake_counts_the_premium_of_a_large_one_below_it():
    inflows = {"reservoirs.upper.inflow": 80, "reservoirs.lower.max_hm3": 5000}
    settings = NO_PUMP | PLANT_BELOW | inflows | {"market.price": RISE_AND_FALL}
    in_dip = values_given(settings, 129, forecast=50)
    assert in_dip["lower"] == pytest.approx(level(UNTIL_DAY_129, 365) / 2, rel=0.01)
    assert in_dip["upper"] - in_dip["lower"] == pytest.approx(level(UNTIL_DAY_129, 7), rel=0.01)


@pytest.mark.parametrize(("from_year", "friday"), [(None, 4), (2023, 5)])
def test_water_is_worth_least_on_the_eve_of_a_cheap_weekend(from_year, friday):
    """The study opens on a Monday, but 2023 did on a Sunday."""
    prices = daily(np.full(1000, 100), "2022-06-01")
    prices[prices.index.day_of_week >= 5] = 10
    small_lake = {"reservoirs.upper.max_hm3": 18, "reservoirs.upper.inflow": 70}
    settings = NO_PUMP | small_lake | {"market.price": prices, "market.price.from_year": from_year}
    by_day = [values_given(settings, day, forecast=100)["upper"] for day in range(7)]
    assert np.argmin(by_day) == friday


@pytest.mark.parametrize(("amplitudes", "kept"), [((0.4, 0.4, 0.4), 0.4), ((0.4, -0.4), 0.0), ((0.4,), 0.2)])
def test_a_season_counts_as_far_as_past_years_agree_on_it(amplitudes, kept):
    logs = np.concatenate([each * np.cos(np.arange(365) * 2 * np.pi / 365) for each in amplitudes])
    means = pd.Series(50 * np.exp(logs), np.arange(-len(logs), 0))
    assert np.ptp(np.log(_seasonal_factors(means))) / 2 == pytest.approx(kept, abs=0.02)


def test_price_impact_lowers_the_value_to_the_marginal_revenue():
    """The inflow keeps the turbine at 37.5 MW, where one more MWh brings 50 − 2 × 0.1 × 37.5."""
    settings = NO_PUMP | {"reservoirs.upper.inflow": 37.5, "market.price_impact_per_gw": 100}
    np.testing.assert_allclose(values_per_mwh(settings)[:, 8], 42.5, rtol=0.03)


def test_water_that_the_grid_connection_cannot_take_is_worth_nothing():
    settings = NO_PUMP | {"reservoirs.upper.inflow": 60, "plants.plant.max_generation_mw": 50}
    np.testing.assert_allclose(values_per_mwh(settings)[:, 8], 0, atol=0.01)


@pytest.mark.slow
def test_later_prices_change_no_decision_and_a_resumed_run_is_the_same():
    noise = np.random.default_rng(0).lognormal(4, 0.5, 24 * 80)
    prices = pd.Series(noise, pd.date_range("2023-11-15", periods=len(noise), freq="h"))
    settings = NO_PUMP | {"time.days": 6, "reservoirs.upper.inflow": 40, "strategy.lookahead_days": 1}
    study = study_with(settings | {"market.price": prices})
    days = list(simulate_days(study, rule_for(study).terminal))
    power_mw = np.array([day.values["generation"] for day in days])

    resumed = simulate_days(study, rule_for(study).terminal, start=days[2].closing)
    np.testing.assert_array_equal([day.values["generation"] for day in resumed], power_mw[3:])

    prices["2024-01-05":] *= 5
    dearer_mw = run_audited(COMPUTED | settings | {"market.price": prices})["generation"].values
    np.testing.assert_array_equal(dearer_mw[: 3 * 24], np.concatenate(power_mw[:3]))
    assert dearer_mw[3 * 24 : 4 * 24].sum() < power_mw[3].sum()
