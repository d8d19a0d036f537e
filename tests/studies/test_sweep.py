"""`sweep`: its grid, its statistics, its limits and its interruptions."""

import json
from datetime import date

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import simulator
from simulator import InputError, RunError, load_scenario
from simulator.results.case_summary import statistics
from simulator.results.sweep import sweep_summary
from simulator.studies import jobs
from simulator.studies.grid import parse_vary
from tests.support import TINY, profile

WET = {"reservoirs.upper.inflow": 50}
RARE_OUTAGES = {"plants.plant.units.unit.forced_outage": {"mean_hours_between": 8000, "mean_repair_hours": 1}}


def sweep(vary, settings=None, **options):
    return simulator.sweep(load_scenario(TINY, settings), vary, workers=1, **options)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0.5, 1,2", [0.5, 1, 2]),
        ("1989..1991,2000", [1989, 1990, 1991, 2000]),
        ("-1..1", [-1, 0, 1]),
        ("[1,2],[3,4]", [[1, 2], [3, 4]]),
        ('{ value = 1, unit = "cfs" },7', [{"value": 1, "unit": "cfs"}, 7]),
        ("initial,\"a,b\",'c]',none", ["initial", "a,b", "c]", None]),
        ("../a.csv,l'eau.csv,d'or.csv", ["../a.csv", "l'eau.csv", "d'or.csv"]),
    ],
)
def test_value_lists(text, values):
    assert parse_vary([f"key={text}"]) == {"key": values}


@pytest.mark.parametrize(
    "option", ["key", "key=", "key=1,,2", "key=[1,2", "key=5..1", "key=0.5..2", "key=0..999999999"]
)
def test_a_faulty_value_list_is_refused(option):
    with pytest.raises(InputError, match="--vary key"):
        parse_vary([option])


@pytest.mark.parametrize(
    ("vary", "options", "message"),
    [
        ({"seed": range(10**12)}, {}, "over the limit"),
        ({"seed": range(1000), "market.price": range(1000)}, {}, "1,000,000 cases are over the limit"),
        ({"time.days": [3650]}, {"members": 10_000}, "cases × days"),
        ({}, {"members": 0}, "members"),
        ({"seed": [1, 1.0]}, {}, "twice"),
        ({"seed": 3}, {}, "list of values"),
        ({"market.prize": [1, 2]}, {}, "did you mean price"),
        ({"market.currency": ["USD", "EUR"]}, {}, "one currency"),
        ({}, {"scheduler": "tcp://127.0.0.1:0"}, "Give one of them"),
        ({}, {"resume": True}, "Give output"),
    ],
)
def test_bad_input_is_refused_before_any_work(vary, options, message):
    with pytest.raises(InputError, match=message):
        sweep(vary, **options)


def test_the_grid_has_a_dimension_for_each_key_and_survives_the_file(tmp_path):
    vary = {"inflow.scale": np.array([1, 2, 10]), "market.price": [10, {"value": 10, "scale": 3}]}
    result = sweep(vary, WET | RARE_OUTAGES, members=2, output=tmp_path / "s.nc")
    assert result["profit"].dims == ("inflow.scale", "market.price", "member")
    np.testing.assert_allclose(result["profit"][..., 1], 24 * np.outer([50, 100, 100], [10, 30]))
    np.testing.assert_allclose(result["spill"][:, 0, 0, 0], [0, 0, 400 * 24 * 0.0036 - 18], atol=1e-6)
    assert (result["storage_price"][0] == result["storage_price"][2]).all()
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "s.nc"), result)
    case = json.loads(json.dumps(sweep_summary(result), allow_nan=False))["cases"][3]
    assert case["settings"] == {"inflow.scale": 1, "market.price": {"value": 10, "scale": 3}}
    assert (case["member"], case["profit"]) == (1, pytest.approx(24 * 50 * 30))


def test_cases_with_other_periods_and_series_keep_their_own_days():
    prices = [
        pd.Series(price, pd.date_range("2024-01-01", periods=9), name=f"at {price}") for price in (1.0, 2.0)
    ]
    result = sweep({"time.start": [date(2024, 1, 1), date(2024, 1, 5)], "market.price": prices}, WET)
    assert result["market.price"].values.tolist() == ["at 1.0", "at 2.0"]
    np.testing.assert_allclose(result["daily_profit"][:, 1, 0], [[2400, np.nan], [np.nan, 2400]])


def test_statistics():
    np.testing.assert_allclose(statistics(np.r_[np.nan, 20:-1:-1]), [10, 2, 10, 18, (0 + 1 + 0.1 * 2) / 2.1])


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_share_of_demand_met():
    result = sweep({"plants.plant.demand": [0, profile(0, {18: 80}), profile(0, {18: 125})]})
    np.testing.assert_allclose(result["demand_met"][:, 0], [np.nan, 1, 0.8])


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_marginal_inflow_is_worth_its_seasons_price_and_nothing_when_it_spills():
    price = {"monthly": [0, 30, 70, *[0] * 9]}
    settings = WET | {
        "time.start": "2024-02-29",
        "time.days": 2,
        "market.price": price,
        "valuation.storage_price": 0,
    }
    result = sweep({"inflow.scale": [1, 10]}, settings, marginal=True)
    per_mwh = 0.0036 * result["marginal_inflow_value"].sel(reservoir="upper", member=0)
    np.testing.assert_allclose(per_mwh, [[30, 70, np.nan, np.nan], [0, 0, np.nan, np.nan]], atol=1e-4)


def test_an_invalid_point_fails_alone():
    with pytest.warns(UserWarning) as caught:
        result = sweep({"reservoirs.upper.initial_hm3": [10, 99, 20]}, WET | RARE_OUTAGES, members=2)
    assert result["failed"].values.tolist() == [[0, 0], [1, 1], [0, 0]]
    assert result.attrs["status"] == "partial"
    assert float(result["overall_profit"].sel(statistic="mean")) == pytest.approx(24 * 50 * 50)
    assert sum("99 is outside" in str(each.message) for each in caught) == 1


def test_an_interrupted_sweep_keeps_its_cases_and_resumes_only_if_nothing_changed(tmp_path, monkeypatch):
    output, ran, run_study = tmp_path / "s.nc", [], jobs.run_study

    def interrupt_the_third(study, rule):
        ran.append(study.scenario.inflow.scale)
        if len(ran) == 3:
            raise KeyboardInterrupt
        return run_study(study, rule)

    monkeypatch.setattr(jobs, "run_study", interrupt_the_third)
    vary = {"inflow.scale": [1, 1.2, 1.4, 1.6]}
    with pytest.raises(RunError, match="2 of 4 cases are kept"):
        sweep(vary, WET, output=output)
    assert xr.load_dataset(output).attrs["status"] == "partial"
    with pytest.raises(InputError, match="cannot resume"):
        sweep({"inflow.scale": [1, 1.2, 1.4, 1.7]}, WET, output=output, resume=True)
    for _ in range(2):
        result = sweep(vary, WET, output=output, resume=True)
        np.testing.assert_allclose(result["profit"][:, 0], 24 * 50 * np.array([50, 60, 70, 80]))
    assert ran == [1, 1.2, 1.4, 1.4, 1.6]
