"""The prices before a study."""

import numpy as np
import pandas as pd
import pytest

from simulator import load_scenario
from simulator.scenario.history import price_history
from simulator.scenario.study import prepare
from tests.support import TINY, run_audited


def numbered(first, last, zone="Europe/Berlin"):
    times = pd.date_range(first, last, freq="h", tz=zone, inclusive="left")
    return pd.Series(np.arange(len(times), dtype=float), times)


def history_of(price, **time):
    settings = {"market.price": price, "time.timezone": "Europe/Berlin"}
    return price_history(prepare(load_scenario(TINY, settings | {f"time.{k}": v for k, v in time.items()})))


def test_it_holds_the_whole_record_before_a_day_scaled_and_without_gaps():
    prices = numbered("2022-12-01", "2024-01-03")
    prices.iloc[100:130] = np.nan
    known = history_of({"value": prices, "scale": 2}, days=2).before(1)
    expected = 2 * prices[:"2024-01-01"].dropna()
    assert known.tolist() == expected.tolist()
    assert (known.index == expected.index).all()


def test_with_from_year_it_ends_where_the_study_begins_to_read():
    prices = numbered("2021-11-01", "2022-03-01")
    known = history_of({"value": prices, "from_year": 2022}).before(0)
    assert known.tolist() == prices[:"2021-12-31"].tolist()


@pytest.mark.parametrize(("step_minutes", "first"), [(60, "2023-10-02"), (30, "2023-09-01")])
def test_it_begins_after_a_day_that_does_not_fit_the_steps(step_minutes, first):
    zone = "Australia/Lord_Howe"
    history = history_of(numbered("2023-09-01", "2024-01-03", zone), timezone=zone, step_minutes=step_minutes)
    assert f"{history.before(0).index[0]:%Y-%m-%d}" == first


def test_a_forecaster_gets_it():
    prices, seen = numbered("2023-06-01", "2024-01-02", "UTC"), {}
    run_audited({"market.price": prices}, forecaster=lambda request: seen.update({request.quantity: request}))
    assert seen["price"].history.tolist() == prices[:"2023-12-31"].tolist()
