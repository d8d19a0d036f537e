"""The figures on a run's page, against hand calculation and the result's own accounts."""

import numpy as np
import pytest

from simulator import InputError
from simulator.hydro.curves import Mode
from simulator.report import words
from simulator.report.blocks import Choice, PageTable
from simulator.report.run.curves import operating_points
from simulator.report.run.page import run_page
from simulator.report.run.view import RunView
from simulator.report.run.water import water_budget_hm3
from simulator.report.timeline import Timeline
from simulator.results.knowledge import UPPER_ESTIMATE
from tests.report.examples import autumn_run, busy_run, long_run, plain_run, run
from tests.support import UNIT, profile


def blocks_of(page, title):
    (section,) = (section for section in page.sections if section.title == title)
    nested = [block.options.values() if isinstance(block, Choice) else [[block]] for block in section.blocks]
    return [block for options in nested for blocks in options for block in blocks]


def last_row(page, title):
    table = next(block for block in blocks_of(page, title) if isinstance(block, PageTable))
    return dict(zip(table.header, table.total or table.rows[-1], strict=True))


def number(text):
    return float(text.replace(",", "").replace("−", "-"))


def test_the_page_opens_with_the_profit_worked_by_hand():
    # Each day buys 5 h × 125 MW at 10, and sells 100 MW for 2 h at 100, 2 h at 90 and 1 h at 50.
    page = run_page(plain_run())
    shown = {headline.label: (headline.value, headline.note) for headline in page.headlines}
    assert shown == {
        "Profit": ("73,500", "36,750 USD a day, an upper estimate"),
        "Generated": ("1,000", "at a mean spot price of 86.00 USD/MWh"),
        "Pumped": ("1,250", "at a mean spot price of 10.00 USD/MWh"),
    }
    assert page.lead == [
        "In 2 days, plant earned 73,500 USD.",
        "The upper reservoir ended with the opening volume.",
        "No reservoir spilled.",
        "The operator knew: actual prices for 1 day.",
        UPPER_ESTIMATE,
    ]
    assert page.warnings == []
    assert list(last_row(page, "Profit").values()) == ["plant", "86,000", "−12,500", "73,500"]


def test_a_drained_lake_is_named_beside_the_profit_and_counted_once():
    plant = plain_run_tables()["plants"]["plant"]
    drained = run(
        {"plants.twin": plant, "strategy": {"terminal": "water_value", "water_value": {"upper": 0}}}
    )
    fall_hm3 = 18 - float(drained["volume"].sel(reservoir="upper")[-1])
    assert fall_hm3 > 10
    assert f"{fall_hm3:.1f} hm³ less than the opening 18.0 hm³" in " ".join(run_page(drained).lead)


def plain_run_tables():
    return RunView(plain_run()).scenario.model_dump(mode="json", exclude_none=True)


def test_the_water_budget_closes_with_every_kind_of_flow():
    view = RunView(busy_run())
    budget = water_budget_hm3(view)
    assert all(water_hm3.any() for water_hm3 in budget.values())
    assert view["in_transit"][-1].any()
    np.testing.assert_allclose(view["initial_volume"] + sum(budget.values()), view["volume"][-1], atol=1e-5)
    assert budget["Natural inflow"].sum() == pytest.approx(30 * 48 * 0.0036)


def test_starts_are_those_that_were_paid_for():
    row = last_row(run_page(busy_run()), "Units")
    paid = -float(busy_run()["profit_item"].sel(item="start_costs").sum())
    assert paid == pytest.approx(7 * number(row["Generating starts"]) + 1000 * number(row["Pumping starts"]))
    assert number(row["Out of service (h)"]) == 6


def test_a_unit_that_was_already_running_has_not_started():
    settings = {
        "market.price": 50.0,
        "reservoirs.upper.inflow": 100,
        f"{UNIT}.initial_state.mode": "generating",
    }
    row = last_row(run_page(run(settings)), "Units")
    assert (row["Generating (h)"], row["Generating starts"]) == ("24", "0")


@pytest.mark.parametrize(("mode", "name"), [(Mode.GENERATING, "generation"), (Mode.PUMPING, "pumping")])
def test_operating_points_keep_every_hour_and_stay_on_the_curve(mode, name):
    view = RunView(busy_run())
    (group,) = view.system.groups
    points = operating_points(view, group, mode)
    assert points["hours"].sum() == 0.5 * (view[name] > 0).sum() > 0
    (curve,) = group.levels[0].curves(mode)
    np.testing.assert_allclose(points["flow_m3s"], [curve.flow_at(mw) for mw in points["power_mw"]])


def test_the_heat_map_follows_the_local_clock_through_both_changes():
    spring = blocks_of(run_page(long_run()), "Daily pattern")[-1].figure.data[0].z
    assert np.argwhere(np.isnan(spring)).tolist() == [[2, 29]]
    assert (spring[18] == 100).all()
    autumn = blocks_of(run_page(autumn_run()), "Daily pattern")[-1].figure.data[0].z
    assert autumn[2, 1] == pytest.approx(autumn_run()["price"].values[26:28].mean())


@pytest.mark.parametrize(
    ("zone", "start"),
    [("Europe/Madrid", "2025-10-26"), ("America/Santiago", "2025-04-05"), ("America/Havana", "2025-11-02")],
)
def test_the_axis_never_turns_back_and_days_start_at_midnight(zone, start):
    timeline = Timeline(run({"time.timezone": zone, "time.start": start, "time.step_minutes": 30}))
    places_s = timeline.edges_s + timeline.clock()["shift_s"]
    assert len(places_s) == 51
    assert (np.diff(places_s) > 0).all()
    assert (places_s[0] % 86_400, places_s[-1] - places_s[0]) == (0, 86_400)


def test_an_edited_result_is_flagged_and_a_cut_one_refused():
    edited = plain_run().assign(profit=plain_run()["profit"] * 2)
    assert run_page(edited).warnings[0].startswith("The audit failed. Money")
    with pytest.raises(InputError, match="as pshp wrote it"):
        run_page(plain_run().isel(time=slice(24, None)))


def test_a_near_miss_is_not_rounded_to_success():
    assert [words.percent(share) for share in (0.99999, 1.0, 0.5, np.nan)] == [
        "99.99%",
        "100.0%",
        "50.0%",
        "–",
    ]
    assert [words.fixed(value) for value in (-0.2, -1234.6, None)] == ["0", "−1,235", "–"]


def test_the_price_impact_is_the_sale_s_alone_under_a_longer_product():
    market = {"market.product_minutes": 120, "market.price_impact_per_gw": 10}
    result = run(market | {"market.price": profile(50.0, {2: 10.0, 3: 14.0, 18: 100.0, 19: 96.0})})
    chart = blocks_of(run_page(result), "Markets")[-1]
    sold_gw = result.committed_power.values[:, 0] / 1000
    assert sold_gw[2] < 0 < sold_gw[18]
    assert chart.figure.data[0].y == pytest.approx(-10 * sold_gw)
