"""What the planner is told, and that it is told nothing more."""

import numpy as np
import pytest

import simulator
from simulator import InputError, load_scenario
from simulator.market.bidding import issue_step
from simulator.market.forecasts import WindowForecast
from simulator.results.storage import stored_warnings
from simulator.scenario.study import prepare
from tests.engine.hand import during, hourly, market, net, told, unit, upper, water_at
from tests.support import TINY, profile, run_audited

NOISE = {"method": "noise", "error": 0.1, "growth_per_day": 1.0, "memory_hours": 6}
PERSISTENCE = {"method": "persistence"}


def forecasts(settings, days=1, member=0):
    """The forecast of each day's window, with no planning."""
    study = prepare(load_scenario(TINY, settings | {"strategy.lookahead_days": days - 1}), member)
    return [
        WindowForecast(study, day, days, issue_step(study, day)).conditions()
        for day in range(study.calendar.days)
    ]


def all_three(forecast):
    return (
        market(forecast=forecast)
        | upper(inflow_forecast=forecast)
        | {"plants.plant.demand_forecast": forecast}
    )


def clock(days=3, before=9):
    """Each hour's value is 1000 and its number, so a forecast shows where it came from."""
    return hourly(0, {hour: 1000 + hour for hour in range(-24 * before, 24 * days)}, days, before)


@pytest.fixture(scope="module")
def errors():
    """Relative errors by day and lead time, of quantities that are all 50."""
    made = forecasts(
        {"time.days": 1500, "plants.plant.demand": 50} | upper(inflow=50) | all_three(NOISE), days=2
    )
    return {
        "price": np.array([each.price for each in made]) / 50 - 1,
        "demand": np.array([each.demand_mw[:, 0] for each in made]) / 50 - 1,
        "inflow": np.array([each.inflow_m3s[:, 0] for each in made]) / 50 - 1,
    }


@pytest.mark.parametrize("quantity", ["price", "demand", "inflow"])
def test_noise_is_unbiased_grows_with_lead_time_and_remembers(errors, quantity):
    error = errors[quantity]
    assert abs(error.mean()) < 0.01
    assert error[:, [0, 24, 47]].std(axis=0) == pytest.approx([0.1, 0.2, 0.296], rel=0.08)
    assert np.corrcoef(error[:, 10], error[:, 16])[0, 1] == pytest.approx(1 / np.e, abs=0.08)


def test_the_errors_of_different_quantities_and_days_are_independent(errors):
    columns = [error[1:, 5] for error in errors.values()] + [errors["price"][:-1, 5]]
    np.testing.assert_allclose(np.corrcoef(columns), np.eye(4), atol=0.09)


def test_a_price_of_zero_is_no_easier_to_foresee_and_a_flow_is_never_negative():
    wild = all_three(NOISE | {"error": 3}) | market(price=profile(50, {5: 0})) | upper(inflow=5)
    (made,) = forecasts(wild)
    assert made.price[5] != 0
    assert (made.inflow_m3s[:, 0] > 0).all()


def test_draws_follow_the_date_seed_and_member_and_nothing_else():
    noisy = market(forecast=NOISE)
    second_day = forecasts(noisy | {"time.days": 2})[1].price
    np.testing.assert_array_equal(
        forecasts(noisy | {"time.start": "2024-01-02"}, days=3)[0].price[:24], second_day
    )
    np.testing.assert_array_equal(
        forecasts(noisy | {"time.days": 2, "time.step_minutes": 15})[1].price[0], second_day[0]
    )
    assert not np.allclose(forecasts(noisy | {"time.days": 2, "seed": 1})[1].price, second_day)
    assert not np.allclose(forecasts(noisy | {"time.days": 2}, member=1)[1].price, second_day)


def test_a_longer_run_starts_like_a_shorter_one():
    chancy = (
        market(price=profile(50, {3: 10, 18: 90}) | {"noise": 0.3}, gate_closure_hour=12)
        | upper(inflow={"value": 5, "noise": 0.5})
        | unit(forced_outage={"mean_hours_between": 20, "mean_repair_hours": 5})
        | all_three(NOISE)
        | {"solver.gap": 0.01}
    )
    short, long = (run_audited(chancy | {"time.days": days}).drop_vars("solve_seconds") for days in (2, 3))
    assert not short.available.all()
    assert short.equals(long.sel(day=short.day, time=short.time))


@pytest.mark.parametrize(("lag_days", "sources"), [(1, [-1, -1, -1]), (2, [-2, -1, -2]), (7, [-7, -6, -5])])
def test_persistence_repeats_the_latest_known_period(lag_days, sources):
    (made,) = forecasts(market(price=clock(), forecast=PERSISTENCE | {"lag_days": lag_days}), days=3)
    assert made.price.tolist() == [1000 + 24 * day + hour for day in sources for hour in range(24)]


def test_at_gate_closure_the_day_s_prices_are_public_but_its_afternoon_inflow_is_not():
    settings = {"time.days": 2} | market(price=clock(), gate_closure_hour=12) | upper(inflow=clock())
    made = forecasts(settings | all_three(PERSISTENCE))[1]
    assert (made.price - 1000).tolist() == list(range(24))
    assert (made.inflow_m3s[:, 0] - 1000).tolist() == [*range(12), *range(-12, 0)]


def test_gate_closure_adds_to_the_lead_time():
    noisy = {"time.days": 800} | market(forecast=NOISE, gate_closure_hour=12)
    assert np.std([made.price[0] / 50 for made in forecasts(noisy)[1:]]) == pytest.approx(0.15, rel=0.08)


def test_persistence_without_history_is_flat_and_says_so():
    run = run_audited(market(price=hourly(50, {3: 0, 18: 200}), forecast=PERSISTENCE))
    assert set(run.price_forecast.values) == {50}
    assert ["no data before the study" in warning for warning in stored_warnings(run)] == [True]


def test_without_history_the_afternoon_after_gate_closure_is_not_foreseen():
    settings = {"time.days": 2} | market(gate_closure_hour=12) | upper(inflow=clock(before=0))
    made = forecasts(settings | all_three(PERSISTENCE))[1]
    assert (made.inflow_m3s[:, 0] - 1000).tolist() == [*range(12), *[12] * 12]


@pytest.mark.parametrize("more", [{}, {"strategy.lookahead_days": 1}, market(gate_closure_hour=12)])
def test_no_plan_depends_on_what_happens_after_it_is_made(more):
    def run(third_day):
        prices = hourly(45, during(range(-6, 96, 23), 100) | third_day, 4, before=2)
        reserves = {"up_price": prices / 20}
        actual = market(price=prices, imbalance_price=prices, reserves=reserves) | upper(inflow=prices / 10)
        return run_audited({"time.days": 4} | water_at(50) | actual | all_three(PERSISTENCE) | more)

    first, second = run({}), run({50: 0, 55: 900})
    np.testing.assert_array_equal(first.committed_power[:72], second.committed_power[:72])
    assert not np.array_equal(first.committed_power[72:], second.committed_power[72:])


def test_own_series_are_used_as_given():
    own = market(forecast=told(clock())) | upper(inflow_forecast=told({"value": 0.36, "unit": "hm3/h"}))
    (made,) = forecasts(own)
    assert made.price.tolist() == list(range(1000, 1024))
    np.testing.assert_allclose(made.inflow_m3s[:, 0], 100)


@pytest.mark.parametrize(
    ("keys", "sources"),
    [
        ({}, [0, 0, 0]),
        ({"known_days": 2}, [0, 1, 1]),
        ({"known_days": 9}, [0, 1, 2]),
        ({"lag_days": 7}, [0, -6, -5]),
    ],
)
def test_a_plan_sees_only_the_known_days_of_a_series(keys, sources):
    actual = market(price=clock()) | upper(inflow=clock()) | {"plants.plant.demand": clock()}
    (made,) = forecasts(actual | all_three(told(clock()) | keys), days=3)
    expected = [1000 + 24 * day + hour for day in sources for hour in range(24)]
    assert made.price.tolist() == made.inflow_m3s[:, 0].tolist() == made.demand_mw[:, 0].tolist() == expected


@pytest.mark.parametrize(("known_days", "covered_days"), [(1, 3), (2, 1)])
def test_a_series_cuts_the_look_ahead_short_only_where_it_would_be_seen(known_days, covered_days):
    settings = market(forecast=told(clock(days=1)) | {"known_days": known_days})
    assert (
        prepare(load_scenario(TINY, settings | {"strategy.lookahead_days": 2})).covered_days == covered_days
    )


def test_a_forecaster_in_python_sees_only_the_past_and_is_followed():
    known_until = {}

    def forecaster(request):
        known_until[request.quantity, request.name] = f"{request.history.index[-1]:%d %H}"
        return np.where(request.times.hour == 5, 100, 45) if request.quantity == "price" else None

    run = run_audited({"time.days": 2} | water_at(50) | market(gate_closure_hour=12), forecaster=forecaster)
    assert net(run) == {5: 100, 29: 100}
    assert (known_until["price", ""], known_until["inflow", "upper"]) == ("01 23", "01 11")


@pytest.mark.parametrize("answer", [[1.0], [np.nan] * 24, [-1e12] * 24, ["many"] * 24, {"a": 1}])
def test_an_unusable_forecast_is_refused(answer):
    with pytest.raises(InputError, match=r"upper inflow for 2024-01-01.*Return 24 numbers"):
        run_audited(forecaster=lambda request: answer if request.name == "upper" else None)


def test_the_documented_forecaster_runs(monkeypatch):
    page = (TINY.parents[1] / "docs/reference/forecasts.md").read_text(encoding="utf-8")
    monkeypatch.setattr(
        simulator, "simulate", lambda name, **options: run_audited({"time.days": 1}, name, **options)
    )
    made = {}
    exec(page.split("```python")[1].split("```")[0], made)
    assert 0.9 < np.corrcoef(made["run"].price_forecast, made["run"].price)[0, 1] < 0.9999
