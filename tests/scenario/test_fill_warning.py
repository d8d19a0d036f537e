"""A straight line across a gap uses the value after it, which a backtest must be told."""

import numpy as np
import pandas as pd
import pytest

from simulator import load_scenario
from simulator.scenario.study import prepare
from tests.support import TINY

FORECASTS = {
    "market.price": "market.forecast",
    "reservoirs.upper.inflow": "reservoirs.upper.inflow_forecast",
    "plants.plant.demand": "plants.plant.demand_forecast",
}


def is_warned_of(key, method, fill="linear", has_gap=True):
    values = pd.Series(5.0, pd.date_range("2023-12-20", "2024-01-03", freq="h", tz="UTC"))
    if has_gap:
        values["2023-12-31 22:00":"2024-01-01 02:00"] = np.nan
    settings = {
        key: {"value": values, "fill": fill, "max_fill_hours": 6},
        FORECASTS.get(key, "market.forecast"): {"method": method},
    }
    warnings = prepare(load_scenario(TINY, settings)).warnings
    return any(warning.startswith(key) and "a little of the future" in warning for warning in warnings)


@pytest.mark.parametrize("key", FORECASTS)
def test_a_forecast_from_the_past_is_warned(key):
    assert is_warned_of(key, "persistence")


def test_no_warning_where_nothing_is_given_away():
    assert not is_warned_of("market.price", "perfect")
    assert not is_warned_of("market.price", "persistence", fill="previous")
    assert not is_warned_of("market.price", "persistence", has_gap=False)
    assert not is_warned_of("market.pumping_fee", "persistence")
