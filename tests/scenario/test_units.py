"""A unit in a file is used or refused, never dropped."""

import pandas as pd
import pytest

from simulator import load_scenario
from simulator.scenario.study import prepare
from tests.support import TINY

PRICE, DEMAND, INFLOW = "market.price", "plants.plant.demand", "reservoirs.upper.inflow"
EVAPORATION = "reservoirs.upper.evaporation_mm_day"


@pytest.fixture
def settings(write):
    def settings(key, header, minutes, **keys):
        times = pd.date_range("2024-01-01", "2024-01-05", freq=f"{minutes}min")
        file = write("data.csv", "\n".join([f"time;{header}", *(f"{time};6" for time in times)]))
        return {key: {"file": file, **keys}, "market.currency": "EUR", "reservoirs.upper.surface_km2": 1}

    return settings


def mean_and_warnings(settings):
    study = prepare(load_scenario(TINY, settings))
    key = tuple(next(iter(settings)).split("."))
    return study.statistics[key][1], " ".join(warning for warning in study.warnings if "data.csv" in warning)


@pytest.mark.parametrize(
    ("key", "header", "minutes", "keys", "mean"),
    [
        (DEMAND, "E [MWh]", 15, {}, 24),
        (DEMAND, "E [MWh]", 60, {"unit": "MW"}, 6),
        (DEMAND, "E", 30, {"unit": "kWh"}, 0.012),
        (DEMAND, "E (GWh)", 1440, {}, 250),
        (DEMAND, "P (kW)", 60, {}, 0.006),
        (DEMAND, "E [MWh]", 15, {"unit": "MWh", "scale": 4}, 96),
        (PRICE, "Preis (ct/kWh)", 60, {}, 60),
        (PRICE, "€/kWh", 60, {"unit": "EUR/kWh"}, 6000),
        (PRICE, "円/kWh", 30, {"unit": "JPY/kWh", "scale": 0.005}, 30),
        (PRICE, "[EUR/MW]", 240, {}, 1.5),
        (PRICE, "[EUR/MW]", 240, {"unit": "EUR/MW"}, 1.5),
        (PRICE, "[EUR/MW]", 15, {"unit": "EUR/MWh"}, 6),
        (PRICE, "price", 240, {"unit": "EUR/MW"}, 6),
        (INFLOW, "Q (l/s)", 60, {"scale": 2}, 0.012),
        (INFLOW, "V (hm3)", 1440, {}, 6e6 / 86_400),
        (INFLOW, "Q (1000 cfs)", 60, {"unit": "cfs", "scale": 1000}, 169.901),
        (EVAPORATION, "E (mm)", 60, {}, 144),
    ],
)
def test_conversions(settings, key, header, minutes, keys, mean):
    assert mean_and_warnings(settings(key, header, minutes, **keys)) == (pytest.approx(mean, rel=1e-5), "")


@pytest.mark.parametrize(
    ("key", "header", "keys", "mean", "warning"),
    [
        (PRICE, "ct/kWh", {"scale": 10}, 60, "taken for the conversion"),
        (DEMAND, "MWh", {"scale": 4}, 24, "taken for the conversion"),
        (DEMAND, "MWh", {"scale": 0.5}, 12, "also scaled"),
        (INFLOW, "Inflow (GWh)", {"scale": 2}, 12, "alone must do that"),
        (PRICE, "GBP/MWh", {}, 6, "results will say EUR"),
    ],
)
def test_warnings(settings, key, header, keys, mean, warning):
    found, warnings = mean_and_warnings(settings(key, header, 15, **keys))
    assert found == pytest.approx(mean) and warning in warnings


@pytest.mark.parametrize(
    ("key", "header", "keys", "message"),
    [
        (DEMAND, "E [MWh]", {"unit": "MW"}, 'Set unit = "MWh"'),
        (PRICE, "ct/kWh", {"unit": "EUR/kWh"}, 'Set unit = "ct/kWh"'),
        (PRICE, "Volume (MWh)", {}, "does not convert"),
        (PRICE, "[EUR/MW]", {}, "does not convert"),
        (INFLOW, "Q (mm/day)", {}, "does not convert to m3/s"),
        (INFLOW, "Q (gal/min)", {}, "does not convert to m3/s"),
        (INFLOW, "Pegel [cm]", {}, "does not convert to m3/s"),
    ],
)
def test_refusals(settings, refusal, key, header, keys, message):
    assert message in refusal(settings(key, header, 15, **keys))


def test_a_total_needs_rows(refusal):
    assert "is a total for each row" in refusal({DEMAND: {"value": 5, "unit": "MWh"}})


@pytest.mark.parametrize("currency", ["EUR", "eur", "€", "EUR.", "ＥＵＲ"])
def test_a_currency_is_the_same_however_it_is_written(settings, actual, currency):
    label = {"market.currency": currency}
    for unit in ("€/kWh", "EUR/kWh", f"{currency}/kWh"):
        assert actual(label | {PRICE: {"value": 0.05, "unit": unit}}).price == pytest.approx(50)
    assert mean_and_warnings(settings(PRICE, "EUR/MWh", 60) | label) == (6, "")
    assert "the prices are in GBP/MWh" in mean_and_warnings(settings(PRICE, "GBP/MWh", 60) | label)[1]


@pytest.mark.parametrize(("unit", "is_same"), [("EUR/MWh", True), ("ct/kWh", False)])
def test_a_run_resumes_only_if_the_stated_unit_leaves_its_numbers_alone(settings, unit, is_same):
    """Release 0.1 read no unit from a price's header, so its runs bear the fingerprint of a bare one."""
    bare = prepare(load_scenario(TINY, settings(PRICE, "price", 60))).fingerprint()
    stated = prepare(load_scenario(TINY, settings(PRICE, f"price ({unit})", 60))).fingerprint()
    assert (stated == bare) is is_same
