"""Price scenarios from a forecaster's past errors."""

import numpy as np
import pandas as pd
import pytest

from simulator import load_scenario
from simulator.market.bidding import issue_step
from simulator.market.forecasts import WindowForecast, price_scenarios
from simulator.scenario.study import prepare
from tests.support import TINY

TIMES = pd.date_range("2024-02-01", "2024-04-10", freq="h", tz="Europe/Berlin", inclusive="left")
PRICES = pd.Series(np.random.default_rng(0).normal(50, 10, len(TIMES)), TIMES)
METHODS = [
    {"method": "persistence"},
    {"method": "regression"},
    {"method": "noise"},
    {"method": "series", "series": PRICES + np.random.default_rng(1).normal(0, 3, len(TIMES))},
]


def scenarios(method, prices=PRICES, start="2024-03-27", days=(0,), window=2, count=5, custom=None):
    """The last day's forecast, scenarios and notes, after those of the other `days`."""
    time = {"start": start, "days": 6, "timezone": "Europe/Berlin"}
    market = {"price": prices, "forecast": method, "gate_closure_hour": 12}
    study = prepare(load_scenario(TINY, {"time": time, "market": market, "strategy.lookahead_days": 1}))
    for day in days:
        window_forecast = WindowForecast(study, day, window, issue_step(study, day), custom)
        price = window_forecast.conditions().price
        paths = price_scenarios(window_forecast, price, count)
    return price, paths, window_forecast.notes


def test_they_are_the_forecast_plus_its_latest_errors_less_their_mean():
    price, paths, _ = scenarios({"method": "persistence"}, window=1, count=3)
    errors = np.diff(PRICES["2024-03-23":"2024-03-26"].to_numpy().reshape(4, 24), axis=0)[::-1]
    np.testing.assert_allclose(paths, price + errors - errors.mean(axis=0))


def test_their_spread_is_that_of_the_forecast_s_error():
    _, paths, _ = scenarios(METHODS[3], window=1, count=40)
    assert paths.std(axis=0).mean() == pytest.approx(3, rel=0.1)


@pytest.mark.parametrize("method", METHODS, ids=lambda method: method["method"])
def test_they_fit_a_short_day_and_are_the_same_after_a_resume(method):
    price, paths, _ = scenarios(method, days=range(5))
    assert paths.shape == (5, 47)
    assert paths.std(axis=0).min() > 0
    np.testing.assert_allclose(paths.mean(axis=0), price)
    np.testing.assert_array_equal(scenarios(method, days=[4])[1], paths)


@pytest.mark.parametrize("method", METHODS, ids=lambda method: method["method"])
def test_no_error_is_used_before_its_price_is_known(method):
    def errors(changed_from):
        prices = PRICES.copy()
        prices[changed_from:] += 40
        price, paths, _ = scenarios(method, prices)
        return paths - price

    np.testing.assert_allclose(errors("2024-03-27"), errors("2024-04-09"), atol=1e-9)
    assert not np.allclose(errors("2024-03-26 23:00"), errors("2024-04-09"))


def test_a_user_s_forecaster_is_asked_once_a_day_and_judged_by_its_own_answers():
    asked = []

    def flat(request):
        if request.quantity != "price":
            return None
        asked.append(request.times[0].day)
        return np.full(len(request.times), 45.0)

    _, paths, _ = scenarios({"method": "perfect"}, days=range(4), window=1, custom=flat)
    known = PRICES["2024-03-27":"2024-03-29"].to_numpy().reshape(3, 24)[::-1]
    np.testing.assert_allclose(paths, 45 + known - known.mean(axis=0))
    assert asked == [27, 28, 29, 30]


def test_a_perfect_forecast_or_one_without_a_past_is_its_only_scenario():
    price, paths, notes = scenarios({"method": "perfect"})
    assert (paths.tolist(), notes) == ([price.tolist()], [])
    price, paths, notes = scenarios({"method": "persistence"}, start="2024-02-03")
    assert paths.tolist() == [price.tolist()]
    assert ["no past errors" in note for note in notes] == [True]
