"""Computed water values: what they come to, and what they are allowed to see."""

import numpy as np
import pandas as pd
import pytest

from simulator import load_scenario
from simulator.results.storage import stored_warnings
from simulator.scenario.study import prepare
from simulator.studies.rules import rule_for
from simulator.valuation.water_values.training import training_years
from tests.support import TINY, UNIT, profile, run_audited

PER_MWH = 1 / 0.0036
COMPUTED = {"strategy.terminal": "water_value"}
NO_PUMP = {
    f"{UNIT}.kind": "generate_only",
    f"{UNIT}.levels.0.pump_mw": None,
    f"{UNIT}.levels.0.pump_m3s": None,
}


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
    level = {
        "head_m": 60,
        "volume_difference_hm3": [0, 100],
        "power_mw": [20, 50],
        "discharge_m3s": [40, 100],
    }
    below = {"plants.below.units.unit": {"upper": "lower", "kind": "generate_only", "levels": [level]}}
    settings = NO_PUMP | below | {"reservoirs.upper.inflow": 10}
    np.testing.assert_allclose(values_per_mwh(settings, 0), 75, rtol=1e-6)
    np.testing.assert_allclose(values_per_mwh(settings, 1), 25, rtol=1e-6)


def test_a_run_stores_at_the_weekend_and_saves_its_values_for_every_member():
    price = profile(100, {}) | {"weekly": [1.5, 1.5, 1, 1, 1, 0.2, 0.2]}
    settings = {"market.price": price, "time.start": "2024-01-06", "time.days": 4}
    run = run_audited(COMPUTED | settings | {"reservoirs.upper.initial_hm3": 9})
    assert np.sign(run["profit"].values[:, 0]).tolist() == [-1, -1, 1, 1]
    other = study_with(settings | {"reservoirs.upper.initial_hm3": 9, "strategy.lookahead_days": 1}, member=7)
    np.testing.assert_array_equal(run["water_value"], rule_for(other).variables["water_value"])


def test_training_shares_no_draw_with_any_member():
    settings = {"market.price.noise": 0.3, "time.days": 7}
    years = [
        year.actual.price[year.calendar.steps(0, 7)] for year in training_years(study_with(settings)).years
    ]
    members = [
        study.actual.price[study.calendar.study] for study in (study_with(settings, m) for m in range(12))
    ]
    assert not np.isin(years, members).any()
    assert len(np.unique(years)) == np.size(years)


@pytest.mark.parametrize("from_year", [None, 2023])
def test_training_leaves_out_the_judged_weeks_of_a_record(from_year):
    prices = daily(np.full(3 * 365, 50), "2022-06-01")
    prices[f"{from_year or 2024}-01-01" : f"{from_year or 2024}-01-28"] = 999
    training = training_years(
        study_with({"market.price": prices, "market.price.from_year": from_year, "time.days": 28})
    )
    assert training.in_sample == []
    assert {price for year in training.years for price in year.actual.price[year.calendar.study]} == {50}


def test_training_keeps_a_records_seasons_and_weekdays():
    flows = daily(np.zeros(3650), "2010-01-01")
    flows[:] = 100 * (flows.index.month == 7) + flows.index.day_of_week
    year = training_years(study_with({"reservoirs.upper.inflow": flows, "inflow.year": 2012})).years[0]
    drawn = pd.Series(year.actual.inflow_m3s[:, 0], year.calendar.local)[year.calendar.study]
    np.testing.assert_array_equal(drawn % 100, drawn.index.day_of_week)
    assert drawn["2024-07-16":"2024-07-18"].min() >= 100 > drawn[:"2024-06-01"].max()


def test_a_record_no_longer_than_the_study_is_used_with_a_warning():
    run = run_audited(COMPUTED | NO_PUMP | {"market.price": daily([40, 60], "2024-01-01"), "time.days": 2})
    assert any("market.price" in line and "own period" in line for line in stored_warnings(run))
