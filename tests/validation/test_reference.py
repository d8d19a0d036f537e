"""The reference model's options, on days small enough to solve by hand."""

import math
from dataclasses import replace

import pytest

from simulator import load_scenario
from simulator.hydro.state import UnitState
from simulator.planning.terminal import Terminal
from simulator.scenario.study import prepare
from simulator.validation.reference.case import Options
from simulator.validation.reference.solve import solve_reference
from tests.support import TINY, UNIT, profile

FREE = Terminal()


def solve(prices, settings=None, terminal=None, unit=None, **options):
    study = prepare(
        load_scenario(TINY, {"market.price": profile(0, dict(enumerate(prices)))} | (settings or {}))
    )
    state = replace(study.opening, units=(unit,)) if unit else study.opening
    window = study.actual[study.calendar.study][: round(len(prices) / study.actual.step_hours)]
    return solve_reference(study.system, state, window, 0.0, 60, Options(**options), terminal)


def levels(*rows):
    """From (head, band, MW, m³/s)."""
    keys = ("head_m", "volume_difference_hm3", "power_mw", "discharge_m3s")
    pump = {"pump_mw": 125, "pump_m3s": 100}
    return {f"{UNIT}.levels": [dict(zip(keys, row, strict=True)) | pump for row in rows]}


@pytest.mark.parametrize("step_minutes", [60, 15])
def test_one_cycle(step_minutes):
    outcome = solve([10, 100], {"time.step_minutes": step_minutes})
    assert outcome.profit == pytest.approx(100 * 100 - 125 * 10)
    assert outcome.schedule.volume_hm3[:, 0].max() == pytest.approx(18.36)


@pytest.mark.parametrize(
    ("first_step", "profit"), [("repaid", 0), ("not_repaid", 5000), ("no_balance", 5000)]
)
def test_as_printed_the_first_hour_is_a_gift(first_step, profit):
    outcome = solve([50, 50], first_step=first_step)
    assert outcome.profit == pytest.approx(profit)
    assert outcome.schedule.volume_hm3[0, 0] == pytest.approx(17.64 if first_step == "not_repaid" else 18)


@pytest.mark.parametrize(("spill", "profit"), [("overflow", 0), ("free", 12_500), ("none", 0)])
def test_only_free_spill_lets_a_pump_feed_a_full_reservoir(spill, profit):
    assert solve([-100], {"reservoirs.upper.initial_hm3": 36}, spill=spill).profit == pytest.approx(profit)


def test_without_spill_a_flood_is_infeasible():
    flood = {"reservoirs.upper.initial_hm3": 36, "reservoirs.upper.inflow": 150}
    assert solve([10], flood).schedule.spill_m3s[0, 0] == pytest.approx(50)
    outcome = solve([10], flood, spill="none")
    assert (outcome.status, outcome.schedule, math.isnan(outcome.profit)) == ("infeasible", None, True)


@pytest.mark.parametrize(("curves", "power_mw"), [("on_curve", 70), ("free_weights", 80)])
def test_free_weights_cut_across_a_dent(curves, power_mw):
    dented = levels((115, [-100, 100], [40, 70, 100], [40, 80, 100])) | {"reservoirs.upper.inflow": 80}
    assert solve([1], dented, curves=curves).profit == pytest.approx(power_mw)


@pytest.mark.parametrize(("curves", "power_mw"), [("on_curve", 105), ("free_weights", 200)])
def test_only_as_printed_can_two_units_have_two_heads(curves, power_mw):
    """Using all 180 m³/s ends the hour on the edge, and takes one unit from each level."""
    two = levels((115, [-100, -18], [40, 95], [40, 80]), (125, [-18, 100], [40, 105], [95, 100]))
    settings = two | {f"{UNIT}.count": 2, "reservoirs.upper.inflow": 180, "reservoirs.lower.outflow": 180}
    assert solve([1], settings, curves=curves).profit == pytest.approx(power_mw)


def test_a_run_carried_in_serves_its_time_and_pays_no_start():
    rules = {f"{UNIT}.min_up_hours": 3, f"{UNIT}.start_cost": 500}
    outcome = solve([-10, -10, 0], rules, FREE, UnitState(1, 1.0, 1))
    assert outcome.profit == pytest.approx(2 * 40 * -10)


def test_a_rest_carried_in_delays_the_start():
    rules = {f"{UNIT}.min_down_hours": 3, f"{UNIT}.start_cost": 500}
    outcome = solve([100, 100, 100], rules, FREE, UnitState(0, 1.0, 1))
    assert outcome.schedule.mode[:, 0].tolist() == [0, 0, 1]
    assert outcome.profit == pytest.approx(100 * 100 - 500)


def test_what_it_cannot_express_is_refused():
    with pytest.raises(ValueError, match="neither reserves nor contracts"):
        solve([10], {"market.contract_price": 70})


def test_a_unit_under_repair_or_in_maintenance_stands_still():
    maintenance = {f"{UNIT}.maintenance": [{"start": "2024-01-01T03:00:00", "hours": 1}]}
    outcome = solve([100] * 5, maintenance, FREE, UnitState(repair_hours=1.5))
    assert outcome.schedule.mode[:, 0].tolist() == [0, 0, 1, 0, 1]


@pytest.mark.parametrize(("room_hm3", "profit"), [(1.0, 0), (1.1, 12_500)])
def test_a_late_start_needs_room_for_its_whole_run(room_hm3, profit):
    rules = {f"{UNIT}.min_up_hours": 3, "reservoirs.upper.initial_hm3": 36 - room_hm3}
    assert solve([-100], rules).profit == pytest.approx(profit)
