"""Forced outages, and the new plan that follows one."""

import numpy as np
import pytest
import simpy

from simulator import load_scenario
from simulator.engine import loop
from simulator.engine.outages import failures
from simulator.scenario.study import prepare
from tests.engine.hand import HOUR_HM3, during, hourly, items, market, net, steps, unit, upper, water_at
from tests.support import TINY, profile, run_audited

RATES = unit(forced_outage={"mean_hours_between": 90, "mean_repair_hours": 10})
EVENING = market(price=profile(50, {3: 10, 18: 62, 20: 61}))


@pytest.fixture
def run_failing(monkeypatch):
    """Run with one chosen failure, of whichever unit is named, in place of the random ones."""

    def run(settings, hour, repair_hours, failing_unit=0):
        def scripted(env, study, unit, rates, first_day, fail):
            yield env.timeout(hour / study.calendar.step_hours + 0.5)
            if unit == failing_unit:
                fail(unit, repair_hours)

        monkeypatch.setattr(loop, "failures", scripted)
        return run_audited(settings | RATES)

    return run


def drawn(settings):
    """(hour, repair hours) of each draw that would make the first unit fail."""
    study = prepare(load_scenario(TINY, RATES | settings))
    env, found, first = simpy.Environment(study.calendar.study.start), [], study.calendar.study.start
    rates = study.scenario.plants["plant"].units["unit"].forced_outage

    def fail(_, repair_hours):
        found.append((int(env.now - first) * study.calendar.step_hours, repair_hours))

    env.run(env.process(failures(env, study, 0, rates, 0, fail)))
    return np.array(found)


def test_failures_and_repairs_have_the_stated_means():
    hours, repairs_hours = drawn({"time.days": 6000}).T
    assert np.diff(hours).mean() == pytest.approx(90, rel=0.07)
    assert repairs_hours.mean() == pytest.approx(10, rel=0.07)


def test_every_step_length_meets_the_same_failures():
    hourly_draws, quarterly = (drawn({"time.days": 60, "time.step_minutes": m}) for m in (60, 15))
    np.testing.assert_array_equal(hourly_draws[:, 0], quarterly[:, 0])
    np.testing.assert_allclose(hourly_draws[:, 1], quarterly[:, 1], atol=0.75)


def test_the_water_of_a_lost_hour_is_sold_after_the_repair(run_failing):
    run = run_failing(EVENING | market(imbalance_spread=0.1), hour=18, repair_hours=2)
    assert steps(run.committed_power) == {3: -125, 18: 100}
    assert (net(run), steps(1 - run.available)) == ({3: -125, 20: 100}, during([18, 19], 1))
    assert items(run)["imbalance"] == -620 - 610
    assert run.replans.sum() == 1


def test_a_wide_spread_keeps_the_new_plan_at_its_commitment(run_failing):
    run = run_failing(EVENING | market(imbalance_spread=1.1), hour=18, repair_hours=2)
    assert net(run) == {3: -125}


def test_a_spare_unit_takes_over(run_failing):
    day = (
        water_at(50)
        | market(price=45, imbalance_spread=0.1)
        | {"plants.plant.demand": profile(0, {5: 70, 6: 70})}
    )
    run = run_failing(day | unit(count=2, start_cost=10), hour=6, repair_hours=3)
    assert [steps(run.generation[:, number]) for number in (0, 1)] == [{5: 70}, {6: 70}]
    assert items(run) == {"energy_sales": 140 * 45, "start_costs": -20}


@pytest.mark.parametrize("gate", [None, 1, 12])
def test_what_was_sold_is_delivered_and_the_volume_made_good_the_next_day(run_failing, gate):
    days = EVENING | market(imbalance_spread=0.1, gate_closure_hour=gate) | {"time.days": 3}
    run = run_failing(days, hour=2, repair_hours=16)
    assert steps((run.generation - run.pumping)[:24]) == {18: 100}
    assert float(run.terminal_shortfall[0, 0]) == pytest.approx(HOUR_HM3)
    assert float(run.volume[-1, 0]) == pytest.approx(18)


def test_a_sale_is_bought_back_where_that_costs_less_than_the_water_is_worth(run_failing):
    """The hour's 30 is below the mean price, though it was worth selling water pumped at 10."""
    out_after_nine = unit(maintenance=[{"start": "2024-01-01T09:00:00", "hours": 15}])
    day = market(price=profile(100, during(range(9), 20) | {3: 10, 8: 30})) | out_after_nine
    run = run_failing(day | market(imbalance_spread=0.1), hour=2, repair_hours=6)
    assert (steps(run.committed_power), net(run)) == ({3: -125, 8: 100}, {})


def test_the_end_target_is_kept_since_no_later_day_can_make_it_good(run_failing):
    day = EVENING | market(imbalance_spread=0.1) | {"strategy.end_target_hm3": {"upper": 18}}
    assert float(run_failing(day, hour=2, repair_hours=16).volume[-1, 0]) == pytest.approx(18)


def test_intraday_trade_buys_the_way_out_from_the_next_session_on(run_failing):
    day = water_at(50) | market(price=profile(45, during(range(6, 10), 60)), imbalance_spread=0.5)
    run = run_failing(day | market(intraday={"price": profile(45, during(range(6, 10), 65))}), 6, 4)
    assert steps(run.intraday_power) == during([8, 9], -100)
    assert items(run) == {"imbalance": -2 * 100 * 30, "intraday": -2 * 100 * 5}


def test_a_block_that_a_failure_breaks_is_not_paid(run_failing):
    offer = {"up_price": profile(0, during(range(4, 12), 20)), "block_hours": 4}
    run = run_failing(water_at(50) | market(price=45, reserves=offer), hour=6, repair_hours=1)
    assert steps(run.committed_reserve_up) == during(range(4, 12), 60)
    assert steps(run.reserve_up) == during(range(8, 12), 60)


def test_a_failure_ends_the_minimum_up_time_and_starts_the_down_time(run_failing):
    day = (
        water_at(50)
        | market(price=profile(45, during(range(9), 100)))
        | unit(min_up_hours=4, min_down_hours=3)
    )
    assert net(run_failing(day, hour=1, repair_hours=1)) == during([0, 4, 5, 6, 7, 8], 100)


def test_a_failure_that_touches_no_plan_needs_no_new_one(run_failing):
    run = run_failing(EVENING, hour=21, repair_hours=1)
    assert (net(run), int(run.replans.sum())) == ({3: -125, 18: 100}, 0)


def test_a_failed_unit_is_not_paid_for_reserve(run_failing):
    day = water_at(50) | market(price=45, reserves={"up_price": profile(0, {5: 20, 6: 20})})
    assert steps(run_failing(day, hour=6, repair_hours=1).reserve_up) == {5: 60}


@pytest.mark.parametrize(("gate", "committed"), [(None, {40: 100}), (12, {25: 100, 40: 100})])
def test_a_repair_past_midnight_is_known_unless_the_gate_has_closed(run_failing, gate, committed):
    days = (
        {"time.days": 2} | water_at(50) | market(price=hourly(45, {25: 100, 40: 100}), gate_closure_hour=gate)
    )
    run = run_failing(days, hour=20, repair_hours=10)
    assert (steps(run.committed_power), net(run)) == (committed, {40: 100})


def test_the_gate_passes_the_required_flow_of_a_failed_unit(run_failing):
    day = water_at(50) | market(price=60) | upper(required_flow=10, release={"max_m3s": 20})
    run = run_failing(day, hour=6, repair_hours=2)
    assert (steps(run.release), steps(run.flow_shortfall)) == (during([6, 7], 10), {})
