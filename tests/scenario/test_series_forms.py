"""Every form of a quantity that varies in time."""

import json
from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from simulator import load_scenario, simulate
from simulator.scenario.introspect import series_in
from simulator.scenario.load import from_tables
from simulator.scenario.study import prepare
from tests.support import TINY, audit_problems

MADRID = {"time.timezone": "Europe/Madrid"}
AUTUMN = MADRID | {"time.start": "2025-10-26"}
INFLOW = "reservoirs.upper.inflow"
MONTHS = list(range(1, 13))


@pytest.mark.parametrize(("unit", "m3s"), [("m³/s", 1), ("hm3/h", 1e6 / 3600), ("CFS", 0.028316846592)])
@pytest.mark.parametrize("form", ["value", "profile", "monthly", "file", "times"])
def test_every_form_takes_unit_and_scale(actual, write, form, unit, m3s):
    table = {
        "value": {"value": 3},
        "profile": {"profile": [3] * 24},
        "monthly": {"monthly": [3] * 12},
        "file": {"file": write("q.csv", "date,q\n2024-01-01,3\n2024-01-02,3\n")},
        "times": {"times": ["2024-01-01", "2024-01-02"], "values": [3, 3]},
    }[form]
    assert actual({INFLOW: table | {"unit": unit, "scale": 2}}).inflow_m3s[:, 0] == pytest.approx(6 * m3s)


def test_other_quantities_convert_their_units(actual):
    values = actual(
        {
            "market.currency": "EUR",
            "market.price": {"value": 0.05, "unit": "€/kWh"},
            "plants.plant.demand": {"value": 40_000, "unit": "kW"},
            "reservoirs.upper.seasonal_min_hm3": {"value": 2e6, "unit": "m3"},
        }
    )
    assert (values.price[0], values.demand_mw[0, 0], values.floor_hm3[0, 0]) == pytest.approx((50, 40, 2))


def test_a_profile_follows_the_local_clock(actual):
    price = actual(AUTUMN | {"market.price.profile": list(range(24))}).price
    assert price.tolist() == [0, 1, 2, *range(2, 24)]


def test_months_and_weekdays_follow_the_local_calendar(actual):
    wednesday = MADRID | {"time.start": "2024-01-31", "time.days": 2}
    price = actual(
        wednesday | {"market.price": {"monthly": MONTHS, "weekly": [1, 1, 10, 100, 1, 1, 1]}}
    ).price
    assert price.tolist() == [10] * 24 + [200] * 24


def test_seasonal_factors_run_through_mid_months(actual):
    price = actual({"time.start": "2024-04-16", "time.days": 16, "market.price.seasonal": MONTHS}).price
    assert (price[0], price[15 * 24]) == pytest.approx((50 * 4, 50 * 4.5))


def test_noise_has_its_stated_mean_spread_and_memory(actual):
    noisy = {"value": 50, "noise": 0.3, "noise_hours": 6}
    values = actual({"time.days": 1500, "market.price": noisy, INFLOW: noisy})
    price, inflow = values.price, values.inflow_m3s[:, 0]
    for series in (price, inflow):
        assert (series.mean(), series.std()) == pytest.approx((50, 15), rel=0.04)
    assert np.corrcoef(price[6:], price[:-6])[0, 1] == pytest.approx(1 / np.e, abs=0.04)
    assert abs(np.corrcoef(price, inflow)[0, 1]) < 0.05 and inflow.min() > 0


def test_draws_depend_on_seed_member_and_date_alone(actual):
    noisy = {"market.price.noise": 0.2, "time.days": 3}
    price = actual(noisy).price
    assert (
        actual(noisy | {"time.days": 9, f"{INFLOW}": {"value": 1, "noise": 1}}).price[:72].tolist()
        == price.tolist()
    )
    assert actual(noisy | {"time.step_minutes": 15}).price[::4].tolist() == price.tolist()
    assert actual(noisy | {"time.start": "2024-01-02"}).price[:48] == pytest.approx(price[24:])
    assert (actual(noisy | {"seed": 1}).price != price).all() and (
        actual(noisy, member=1).price != price
    ).all()


def test_minimum_and_maximum_cut_the_values(actual):
    price = actual({"market.price": {"profile": list(range(24)), "minimum": 5, "maximum": 9}}).price
    assert (price.min(), price[7], price.max()) == (5, 7, 9)


def test_a_historic_gauge_file_is_shifted_filled_and_converted(write):
    gauge = write("q.csv", "date,Flow (cfs)\n1998-01-01,100\n1998-01-02,Ice\n1998-01-03,300\n")
    inflow = {"file": gauge, "from_year": 1998, "fill": "linear", "max_fill_hours": 24}
    with pytest.warns(UserWarning, match=f"{INFLOW}: q.csv: filled 1998-01-02"):
        run = simulate(load_scenario(TINY, {"time.days": 3, INFLOW: inflow}))
    daily_m3s = run.inflow.sel(reservoir="upper").values.reshape(3, 24).mean(axis=1)
    assert daily_m3s == pytest.approx(np.array([100, 200, 300]) * 0.028316846592)
    assert list(json.loads(run.attrs["input_checksums"])) == [str(gauge)] and audit_problems(run) == []


def test_a_unit_that_contradicts_the_file_is_refused(write, refusal):
    gauge = write("q.csv", "date,Flow (cfs)\n2024-01-01,1\n2024-01-02,1\n")
    assert 'Set unit = "cfs"' in refusal({INFLOW: {"file": gauge, "unit": "m3/s"}})


HOURS = pd.date_range("2025-10-26", periods=25, freq="h", tz="Europe/Madrid")


@pytest.mark.parametrize(
    "index",
    [
        HOURS,
        HOURS.tz_convert("UTC"),
        HOURS.tz_convert("Asia/Tokyo"),
        HOURS.tz_localize(None),
        pd.Index([datetime.fromisoformat(hour.isoformat()) for hour in HOURS]),
    ],
    ids=["zoned", "utc", "other zone", "naive", "offsets"],
)
def test_an_hourly_pandas_series_keeps_both_repeated_hours(actual, index):
    assert actual(AUTUMN | {"market.price": pd.Series(range(25), index)}).price.tolist() == list(range(25))


@pytest.mark.parametrize(
    ("index", "hours_of_first"),
    [
        (pd.date_range("2024-03-31", periods=3), 23),
        (pd.date_range("2024-03-31", periods=3, tz="Europe/Madrid"), 23),
        (pd.date_range("2024-03-31", periods=3).date, 23),
        (pd.period_range("2024-03-31", periods=3, freq="D"), 23),
        (pd.date_range("2024-03-01", periods=3, freq="MS"), 23),
        (pd.date_range("2024-03-01", periods=3, freq="ME"), 23),
        (pd.period_range("2024-03", periods=3, freq="M"), 23),
        (pd.date_range("2024-03-01", periods=3, freq="MS", tz="UTC"), 25),
    ],
)
def test_daily_and_monthly_pandas_series_follow_their_calendar(actual, index, hours_of_first):
    settings = MADRID | {"time.start": "2024-03-31", "time.days": 2, INFLOW: pd.Series([1, 2, 3], index)}
    assert actual(settings).inflow_m3s[:, 0].tolist() == [1] * hours_of_first + [2] * (47 - hours_of_first)


@pytest.mark.parametrize(
    "index", [pd.date_range("2024-01-01", periods=1), pd.period_range("2024-01", periods=1, freq="M")]
)
def test_a_pandas_series_of_one_row_lasts_its_frequency(actual, index):
    assert actual({"market.price": pd.Series([7], index)}).price.tolist() == [7] * 24


def test_a_pandas_series_goes_wherever_a_series_does_and_into_the_stored_scenario():
    series = pd.Series(2.0, pd.date_range("2024-01-01", periods=24, freq="h"))
    market = (
        "price",
        "imbalance_price",
        "contract_price",
        "pumping_fee",
        "reserves.up_price",
        "forecast.series",
    )
    water = ("inflow", "outflow", "required_flow", "seasonal_min_hm3", "evaporation_mm_day")
    keys = [*(f"market.{key}" for key in market), *(f"reservoirs.upper.{key}" for key in water)]
    keys += ["plants.plant.demand", "strategy.rule_curve_hm3.upper"]
    rest = {
        "market.forecast.method": "series",
        "reservoirs.upper.surface_km2": 1,
        "strategy.terminal": "rule_curve",
    }
    scenario = load_scenario(TINY, dict.fromkeys(keys, series) | rest | {"market.price.scale": 3})
    stored = from_tables(json.loads(scenario.as_json()))
    statistics = prepare(stored).statistics
    assert len(list(series_in(stored))) == len(keys)
    assert {".".join(key): span[1] for key, span in statistics.items()} == dict.fromkeys(keys, 2) | {
        "market.price": 6
    }


def test_a_pandas_series_put_in_with_model_copy_is_used():
    scenario = load_scenario(TINY)
    price = pd.Series(range(24), pd.date_range("2024-01-01", periods=24, freq="h"))
    changed = scenario.model_copy(update={"market": scenario.market.model_copy(update={"price": price})})
    run = simulate(load_scenario(changed, {"market.price.scale": 2}))
    assert run.price.values.tolist() == list(range(0, 48, 2)) and audit_problems(run) == []
    assert simulate(changed).price.values.tolist() == list(range(24))


DAYS = pd.date_range("2023-12-31", periods=3)


def test_a_loaded_scenario_keeps_its_own_copy_of_a_pandas_series(actual):
    series = pd.Series([1.0, 2.0, 3.0], DAYS)
    scenario = load_scenario(TINY, {"market.price": series})
    series[:] = 9
    assert actual({"seed": 1}, scenario).price[0] == 2


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (pd.Series([1.0, 2.0]), "DatetimeIndex"),
        (pd.Series([], pd.DatetimeIndex([]), dtype=float), "DatetimeIndex"),
        (pd.Series([1, None, 3], DAYS, dtype="Float64"), "no values from 2024-01-01"),
        (pd.Series([1, np.inf, 3], DAYS), "finite"),
        (pd.Series([1, "n/e", 3], DAYS), "more than numbers"),
        (pd.DataFrame({"price": [1, 2, 3]}, DAYS), "one of its columns"),
        ({"value": pd.Series([1, 2, 3], DAYS), "stamp": "end"}, "no effect"),
        ({"times": ["2024-01-01", "2024-01-02T00:00Z"], "values": [1, 2]}, "only some have an offset"),
    ],
)
def test_a_pandas_series_that_cannot_serve_is_refused(refusal, given, words):
    message = refusal({"market.price": given})
    assert "market.price" in message and words in message
