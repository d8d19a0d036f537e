"""Members only where there is chance, and intervals only where there is a sample."""

import numpy as np
import pandas as pd
import pytest

import simulator
from simulator import load_scenario
from simulator.report.study.comparison import comparison_page
from simulator.results.case_summary import daily_adjusted_profit
from simulator.results.comparison import comparison_summary
from simulator.results.sweep import sweep_summary
from simulator.scenario.chance import has_chance
from simulator.scenario.study import prepare
from tests.support import TINY, UNIT, profile

NOISE = {"method": "noise"}
STRATEGIES = {"cycle": {}, "drain": {"terminal": "water_value", "water_value": {"upper": 0}}}
RECORD = pd.Series(1.0, pd.date_range("2000-01-01", "2010-01-01", freq="MS"))


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, False),
        ({"market.price": {"value": 50, "noise": 0.1}}, True),
        ({"market.forecast": NOISE}, True),
        ({"market.forecast": NOISE | {"error": 0}}, False),
        ({"market.forecast.method": "regression"}, False),
        ({"reservoirs.upper.inflow_forecast": NOISE}, False),
        ({"reservoirs.upper.inflow_forecast": NOISE, "reservoirs.upper.inflow": 5}, True),
        ({"reservoirs.upper.inflow": RECORD, "inflow.model": "seasonal_ar"}, True),
        ({f"{UNIT}.forced_outage": {"mean_hours_between": 100, "mean_repair_hours": 5}}, True),
    ],
)
def test_what_counts_as_chance(settings, expected):
    assert has_chance(load_scenario(TINY, settings)) is expected


def test_without_chance_one_member_is_run_and_there_is_no_interval():
    scenario = load_scenario(TINY, {"market.price": profile(30, {18: 90}), "strategies": STRATEGIES})
    with pytest.warns(UserWarning, match="one member was run in place of 3. To add chance"):
        summary = comparison_summary(simulator.compare(scenario, members=3, workers=1))
    assert (summary["members"], summary["interval_method"]) == (1, "none")
    assert [own["difference_low"] for own in summary["strategies"].values()] == [None, None]
    for own in summary["strategies"].values():
        assert set(own["profit_statistics"].values()) == {own["profit"]}


def test_a_sweep_keeps_its_members_only_if_some_point_has_chance():
    with pytest.warns(UserWarning, match="one member was run"):
        assert simulator.sweep(TINY, {"market.price": [10]}, members=2, workers=1).sizes["member"] == 1
    some = simulator.sweep(TINY, {"market.forecast.method": ["perfect", "noise"]}, members=2, workers=1)
    assert some.sizes["member"] == 2


def test_a_sweep_of_one_member_has_tails_only_over_its_cases():
    prices = [profile(10, {18: 90}), profile(10, {18: 190})]
    summary = sweep_summary(simulator.sweep(TINY, {"market.price": prices}, workers=1))
    assert all(p["adjusted_profit_statistics"]["p10"] == p["adjusted_profit"] for p in summary["points"])
    assert summary["overall_profit"]["p10"] < summary["overall_profit"]["p90"]


def test_on_recorded_prices_the_weeks_give_the_interval():
    times = pd.date_range("2024-01-01", periods=24 * 15, freq="h")
    swing = np.random.default_rng(0).uniform(10, 40, 15).repeat(24)
    prices = pd.Series(50 + swing * np.sin(np.asarray(times.hour) / 24 * 2 * np.pi), times)
    settings = {"time.days": 15, "market.price": prices, "strategies": STRATEGIES, "solver.gap": 0.01}
    scenario = load_scenario(TINY, settings)
    result = simulator.compare(scenario, workers=1)
    daily = daily_adjusted_profit(result, prepare(scenario))
    np.testing.assert_allclose(daily.sum("day"), result["adjusted_profit"])
    summary = comparison_summary(result)
    second = summary["strategies"]["drain"]
    assert summary["interval_method"] == "block bootstrap over weeks"
    assert second["difference_low"] < second["difference"] < second["difference_high"]
    assert "95% interval" in " ".join(comparison_page(result).lead)
