"""Whatever learns from a record meets it in the units of the study."""

import pandas as pd
import pytest

from simulator import load_scenario
from simulator.scenario.history import price_history
from simulator.scenario.study import prepare
from simulator.valuation.water_values.training import training_years
from tests.support import TINY, run_audited

PRICE, DEMAND, INFLOW = "market.price", "plants.plant.demand", "reservoirs.upper.inflow"


@pytest.fixture
def sixes(write):
    """A series whose file holds a 6 in every row, from well before the study."""

    def sixes(name, header, frequency="D", first="2022-12-01"):
        times = pd.date_range(first, "2024-01-05", freq=frequency)
        rows = [f"time;{header}", *(f"{time};6" for time in times)]
        return {"file": write(name, "\n".join(rows))}

    return sixes


def training_conditions(settings):
    return training_years(prepare(load_scenario(TINY, settings))).years.years


def test_water_values_are_trained_on_converted_values(sixes):
    settings = {
        PRICE: sixes("price.csv", "Preis (ct/kWh)"),
        DEMAND: sixes("demand.csv", "E [MWh]"),
        INFLOW: sixes("upper.csv", "V (hm3)"),
        "reservoirs.lower.inflow": sixes("lower.csv", "Q (l/s)"),
    }
    for year in training_conditions(settings):
        assert extremes(year.price) == pytest.approx((60, 60))
        assert extremes(year.demand_mw) == pytest.approx((0.25, 0.25))
        assert extremes(year.inflow_m3s[:, 0]) == pytest.approx((6e6 / 86_400,) * 2)
        assert extremes(year.inflow_m3s[:, 1]) == pytest.approx((0.006, 0.006))


def test_series_that_share_a_file_each_keep_their_own_unit(sixes):
    flow = sixes("flow.csv", "Q")
    settings = {INFLOW: flow | {"unit": "l/s"}, "reservoirs.lower.inflow": flow}
    for year in training_conditions(settings):
        assert extremes(year.inflow_m3s[:, 0]) == pytest.approx((0.006, 0.006))
        assert extremes(year.inflow_m3s[:, 1]) == pytest.approx((6, 6))


def test_the_inflow_model_draws_converted_values(sixes, actual):
    settings = {INFLOW: sixes("flow.csv", "Q (l/s)", "MS", "2017-01-01"), "inflow.model": "seasonal_ar"}
    assert actual(settings).inflow_m3s[:, 0] == pytest.approx(0.006)


def test_forecasts_learn_from_converted_values(sixes):
    settings = {PRICE: sixes("price.csv", "Preis (ct/kWh)"), INFLOW: sixes("flow.csv", "Q (l/s)")}
    settings["market.forecast.method"] = "regression"
    history = price_history(prepare(load_scenario(TINY, settings))).before(0)
    assert len(history) > 365 * 24
    assert history.to_numpy() == pytest.approx(60)

    requests = []
    run = run_audited(settings, forecaster=lambda request: requests.append(request))
    assert run["price_forecast"].values == pytest.approx(60)
    histories = {(request.quantity, request.name): request.history.to_numpy() for request in requests}
    assert histories["price", ""] == pytest.approx(60)
    assert histories["inflow", "upper"] == pytest.approx(0.006)


def extremes(values):
    """Of the year itself: the days before it have no values."""
    known = pd.Series(values.ravel()).dropna()
    return known.min(), known.max()
