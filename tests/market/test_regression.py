"""The built-in forecaster, on made-up prices whose best forecast is known."""

import numpy as np
import pandas as pd
import pytest

from simulator import InputError, load_scenario
from simulator.market.forecasts import WindowForecast
from simulator.scenario.study import prepare
from tests.support import TINY

ZONE = "Europe/Berlin"
TIMES = pd.date_range("2023-09-01", "2024-04-20", freq="h", tz=ZONE, inclusive="left")
HOURS = np.asarray(TIMES.hour)
SHAPE = pd.Series(60 + 30 * np.sin(HOURS / 24 * 2 * np.pi) - 25 * (TIMES.day_of_week == 6), TIMES)


def by_day(kept, seed):
    """An AR(1) level with shocks of 10. Its best forecast errs by 8 on average."""
    days = pd.factorize(TIMES.date)[0]
    levels = np.random.default_rng(seed).normal(0, 10, days.max() + 1)
    for day in range(1, len(levels)):
        levels[day] += kept * levels[day - 1]
    return pd.Series(levels[days], TIMES)


WIND = by_day(0.0, seed=1)
PRICES = SHAPE + by_day(0.7, seed=2)


def forecast(prices, start="2024-03-01", days=1, window=1, settings=None, **regressors):
    """Each day's window, and the notes."""
    method = {"method": "regression", "regressors": regressors}
    common = {"time": {"start": start, "days": days, "timezone": ZONE}, "strategy.lookahead_days": window - 1}
    settings = common | {"market.price": prices, "market.forecast": method} | (settings or {})
    study, notes = prepare(load_scenario(TINY, settings)), []
    windows = [
        WindowForecast(study, day, window, study.calendar.steps(day).start, notes=notes).conditions().price
        for day in range(days)
    ]
    return windows, set(notes)


def error(prices, **options):
    made = np.concatenate(forecast(prices, days=45, **options)[0])
    return np.abs(made - prices["2024-03-01":"2024-04-14"]).mean()


def test_it_comes_close_to_the_best_forecast_and_beats_persistence():
    level = PRICES - SHAPE
    best = (level - 0.7 * level.shift(24))["2024-03-01":"2024-04-14"].abs().mean()
    assert error(PRICES) < 1.15 * best < error(PRICES, settings={"market.forecast.method": "persistence"})


def test_a_regressor_in_any_unit_explains_what_the_past_cannot():
    prices = SHAPE - 2 * WIND
    with_wind = error(prices, wind=WIND)
    assert with_wind < 0.3 * error(prices)
    assert error(prices, wind=5e4 - 1e3 * WIND, flat=3.0) == pytest.approx(with_wind, rel=1e-6)


@pytest.mark.parametrize(("start", "hours"), [("2024-03-30", 71), ("2023-10-28", 73)])
@pytest.mark.parametrize("step_minutes", [60, 15])
def test_a_weekly_pattern_is_forecast_by_the_clock_across_a_clock_change(start, hours, step_minutes):
    (made,), notes = forecast(SHAPE, start, window=3, settings={"time.step_minutes": step_minutes})
    expected = SHAPE[start:].to_numpy()[:hours].repeat(60 // step_minutes)
    np.testing.assert_allclose(made, expected, atol=0.5)
    assert not notes


def test_a_pattern_within_the_hour_is_kept():
    quarters = SHAPE["2024-01-01":"2024-03-05"].resample("15min").ffill()
    quarters += quarters.index.minute / 3
    (made,), _ = forecast(quarters, settings={"time.step_minutes": 15})
    np.testing.assert_allclose(made, quarters["2024-03-01"], atol=0.5)


@pytest.mark.parametrize("price", [0.0, -5.0, 50.0])
def test_a_flat_price_stays_flat(price):
    (made,), notes = forecast(price, window=2)
    np.testing.assert_allclose(made, price, atol=1e-9)
    assert not notes


def test_a_spike_yesterday_is_not_forecast_again():
    spiked = PRICES.copy()
    spiked["2024-02-29 17:00":"2024-02-29 18:00"] = 4000
    (calm,), (made,) = forecast(PRICES)[0], forecast(spiked)[0]
    assert np.abs(made - calm).max() < 100


def test_gaps_in_the_history_cost_little():
    gappy = PRICES.copy()
    gappy["2023-11-05":"2023-12-20"] = gappy["2024-02-26 05:00":"2024-02-27 09:00"] = np.nan
    assert error(gappy) < 1.1 * error(PRICES)


def test_with_a_short_history_it_falls_back_on_persistence_and_says_so():
    windows, notes = forecast(PRICES["2024-02-17":], days=2)
    assert windows[0].tolist() == PRICES["2024-02-29"].tolist()
    assert not np.allclose(windows[1], PRICES["2024-03-01"])
    assert ["falls back on persistence" in note for note in notes] == [True]


def test_prices_that_ended_weeks_ago_are_not_taken_for_yesterday_s():
    _, notes = forecast(pd.concat([PRICES[:"2024-01-31"], PRICES["2024-02-29":]]))
    assert ["falls back on persistence" in note for note in notes] == [True]


def test_a_regressor_without_history_is_left_out_at_first_and_must_cover_the_study():
    (made,), notes = forecast(PRICES, wind=WIND["2024-03-01":])
    np.testing.assert_array_equal(made, forecast(PRICES)[0][0])
    assert ["falls back on prices alone" in note for note in notes] == [True]
    with pytest.raises(InputError, match=r"market\.forecast\.regressors\.wind.*no values from"):
        forecast(PRICES, wind=WIND[:"2024-02-29"])


def test_it_reads_no_price_of_the_day_itself_and_no_regressor_of_the_next():
    def made(last_price, last_wind):
        prices, wind = SHAPE - 2 * WIND, WIND.copy()
        prices[last_price:] *= 3
        wind[last_wind:] += 20
        return forecast(prices, window=3, wind=wind)[0][0]

    unchanged = made("2024-04-19", "2024-04-19")
    np.testing.assert_array_equal(made("2024-03-01", "2024-03-02"), unchanged)
    assert not np.allclose(made("2024-02-29 23:00", "2024-04-19"), unchanged)
    assert not np.allclose(made("2024-04-19", "2024-03-01 23:00"), unchanged)


def test_a_study_that_starts_later_makes_the_same_forecast():
    np.testing.assert_allclose(forecast(PRICES, days=5)[0][4], forecast(PRICES, "2024-03-05")[0][0])
