"""The `[inflow]` table."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from simulator import InputError, load_scenario
from simulator.scenario.inflow_model import drawn_record
from simulator.scenario.study import prepare
from simulator.series.calendar import market_calendar
from simulator.series.files import read_record, record_from_pandas
from simulator.series.options import FileOptions
from simulator.series.randomness import Draws, autocorrelate
from tests.support import TINY

KEY = "reservoirs.upper.inflow"
MONTHS = pd.date_range("1990-01-01", "1999-12-01", freq="MS")
NUMBERED = pd.Series(100.0 * (MONTHS.year - 1990) + MONTHS.month, MONTHS)
"""March 1995 flows at 503 m³/s."""


def inflow(settings, member=0, reservoir=0):
    study = prepare(load_scenario(TINY, {"time.days": 366} | settings), member)
    return pd.Series(study.actual.inflow_m3s[:, reservoir], study.calendar.local)[study.calendar.study]


def test_scales_multiply_in_their_season_and_their_reservoirs_only():
    changes = {"scale": 2, "season_scale": {"djf": 0.25}, "reservoirs": ["upper"]}
    settings = {KEY: 10, "reservoirs.lower.inflow": 10, "inflow": changes}
    assert inflow(settings).resample("MS").mean().tolist() == [5, 5, *[20] * 9, 5]
    assert set(inflow(settings, reservoir=1)) == {10}


def test_your_own_forecast_changes_with_the_inflow():
    forecast = {"reservoirs.upper.inflow_forecast": {"method": "series", "series": 8}}
    study = prepare(load_scenario(TINY, {KEY: 10, "inflow.scale": 0.5} | forecast))
    assert set(study.own_forecasts["inflow", "upper"]) == {4}


@pytest.mark.parametrize(("shift_days", "first"), [(10, "2024-03-11"), (-10, "2024-02-20")])
def test_a_shift_moves_the_wet_season_and_leaves_the_noise(shift_days, first):
    series = {"monthly": [1, 1, 50, *[1] * 9]}
    shifted = inflow({KEY: series, "inflow.shift_days": shift_days})
    assert (f"{shifted.idxmax():%Y-%m-%d}", (shifted == 50).sum()) == (first, 31 * 24)
    noisy = inflow({KEY: series | {"noise": 0.3}, "inflow.shift_days": shift_days})
    np.testing.assert_allclose(noisy / shifted, inflow({KEY: {"value": 1, "noise": 0.3}}))


def test_a_year_of_the_record_is_replayed_even_when_shifted_across_new_year():
    assert inflow({KEY: NUMBERED, "inflow.year": 1995}).resample("MS").mean().tolist() == list(
        range(501, 513)
    )
    shifted = inflow({KEY: NUMBERED, "inflow.year": 1995, "inflow.shift_days": 5})
    assert shifted.resample("D").mean()[:7].tolist() == [412] * 5 + [501] * 2


def drawn_flows(record, years, member=0):
    calendar = market_calendar(pd.Timestamp("1700-01-10").date(), int(365.25 * years) - 20, "UTC", 1440)
    return drawn_record(record, calendar, Draws(0, member)).values[: 12 * years].reshape(years, 12)


def yearly_figures(flows):
    """The mean, the spread, the 10th percentile and the mean of the driest tenth."""
    years = np.sort(flows.mean(axis=1))
    return [years.mean(), years.std(), np.quantile(years, 0.1), years[: len(years) // 10].mean()]


def test_the_model_draws_the_months_and_the_dry_years_of_a_record_with_long_droughts():
    months = pd.date_range("1800-01-01", periods=12 * 300, freq="MS")
    weather, climate = np.random.default_rng(1).standard_normal((2, len(months)))
    flows = np.asarray(months.month) * np.exp(0.5 * weather + 0.4 * autocorrelate(climate, 12))
    drawn = drawn_flows(record_from_pandas(pd.Series(flows, months), "UTC"), 500)
    recorded = flows.reshape(-1, 12)
    np.testing.assert_allclose(drawn.mean(axis=0), recorded.mean(axis=0), rtol=0.12)
    np.testing.assert_allclose(yearly_figures(drawn), yearly_figures(recorded), rtol=0.1)


@pytest.mark.slow
@pytest.mark.skipif("PSHP_SHARED" not in os.environ, reason="needs the real files")
def test_the_model_has_the_spread_and_the_dry_years_of_rio_tercero():
    file = Path(os.environ["PSHP_SHARED"]) / "data" / "argentina" / "Caudal_Embalse_RioTercero_monthly.csv"
    record = read_record([file], FileOptions(column="Qingresa_m3ps"), "UTC")
    drawn = np.vstack([drawn_flows(record, 500, member) for member in range(4)])
    np.testing.assert_allclose(
        yearly_figures(drawn), yearly_figures(record.values.reshape(-1, 12)), rtol=0.07
    )


def test_a_month_that_is_always_dry_stays_dry_and_a_gap_of_years_does_no_harm():
    flows = NUMBERED.where(MONTHS.month != 8, 0.0).mask(MONTHS.year.isin([1993, 1994]))
    drawn = drawn_flows(record_from_pandas(flows, "UTC"), 20)
    assert not drawn[:, 7].any()
    assert (np.delete(drawn, 7, axis=1) >= 1).all()


def test_each_member_has_its_own_draws_and_a_longer_run_starts_like_a_shorter():
    settings = {KEY: NUMBERED, "inflow.model": "seasonal_ar"}
    first, second = inflow(settings), inflow(settings, member=1)
    assert first.nunique() == 12
    assert not np.isin(first, second).any()
    np.testing.assert_array_equal(inflow(settings | {"time.days": 40}), first[: 40 * 24])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"inflow.scale": 2}, "no effect"),
        ({KEY: 1, "inflow.year": 1995}, "need a record"),
        ({KEY: 1, "inflow.reservoirs": ["uper"]}, 'no reservoir "uper"'),
        ({KEY: 1e5, "inflow.scale": 100}, "Lower inflow.scale"),
        ({KEY: NUMBERED, "inflow.year": 2005}, "no values from"),
        ({KEY: NUMBERED, "inflow.year": 1995, "inflow.model": "seasonal_ar"}, "remove one"),
        ({KEY: NUMBERED[:50], "inflow.model": "seasonal_ar"}, "March is in 4"),
    ],
)
def test_what_cannot_be_done_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        inflow(settings)
