"""A run's report, as a reader meets it."""

import pytest

from simulator import write_report
from tests.report.browser import DRAWN_TRACES, UNTITLED_AXES, wait_for_charts
from tests.report.examples import MARKUP, autumn_run, busy_run, long_run, named_run, run
from tests.support import UNIT


def trace(page, name):
    """Of the first chart that shows it."""
    found = (
        "[...document.querySelectorAll('.js-plotly-plot')].flatMap(c => c.data).find(t => t.name === name)"
    )
    return page.evaluate(f"name => {found}", name)


def place(page, time):
    """Where a time on the first chart's axis is on the screen."""
    page.locator(".chart").first.scroll_into_view_if_needed()
    box = page.locator(".chart .nsewdrag").first.bounding_box()
    share = page.evaluate("time => document.querySelector('.chart')._fullLayout.xaxis.r2fraction(time)", time)
    return box["x"] + share * box["width"], box["y"] + box["height"] / 2


def test_every_chart_is_drawn_with_titled_axes_below_the_warnings(shown):
    page = shown(busy_run())
    titles = ["Dispatch", "Storage", "Daily pattern", "Profit", "Water", "Units", "Operating points", "Basis"]
    assert page.locator("section h2").all_inner_texts() == titles
    drawn = page.evaluate(DRAWN_TRACES)
    assert len(drawn) == 11
    assert all(drawn)
    assert page.evaluate(UNTITLED_AXES) == []
    assert "MWh of ISO demand was not met" in page.inner_text("header .warnings")
    assert trace(page, "Demand not met")["y"][1:-1] == pytest.approx(
        busy_run()["demand_shortfall"].values[:, 0]
    )
    volumes_hm3 = busy_run()["volume"].sel(reservoir="upper").values
    assert trace(page, "upper")["y"] == pytest.approx([18, *volumes_hm3])


def test_both_runs_of_the_repeated_hour_show_their_own_price_and_offset(shown):
    page = shown(autumn_run())
    page.click("[data-days='1']")
    page.click("[data-move='1']")
    wait_for_charts(page)
    hours = [("02:15", 26, "02:00–03:00 (UTC+02:00)"), ("02:45", 27, "02:00–03:00 (UTC+01:00)")]
    for time, step, label in [*hours, ("18:55", 43, "18:00–19:00 (UTC+01:00)")]:
        page.mouse.move(*place(page, f"2025-10-26 {time}"))
        hover = page.locator(".hoverlayer", has_text=f"Sun 2025-10-26 {label}")
        assert f"Price : {autumn_run()['price'].values[step]:.2f}" in hover.text_content()


def test_a_long_run_opens_by_the_day_and_zooms_to_its_steps(shown):
    page = shown(long_run())
    daily_mw = long_run()["generation"].groupby("time_day").mean().values[:, 0]
    assert trace(page, "Generation")["y"][1:-1] == pytest.approx(daily_mw)
    assert "Daily means" in page.inner_text("#section-1")

    page.mouse.move(*place(page, "2025-03-29"))
    page.mouse.down()
    page.mouse.move(*place(page, "2025-04-02"), steps=4)
    page.mouse.up()
    page.wait_for_function("!document.querySelector('#section-2 .resolution').textContent")
    wait_for_charts(page)
    price = trace(page, "Price")
    assert dict(zip(price["x"], price["y"], strict=True))["2025-03-31T18:30:00.000"] == 100
    assert 90 < len(price["y"]) < 110
    assert 90 < len(trace(page, "upper")["y"]) < 110

    # Plotly counts two clicks as one double click by the clock, which a busy machine does not keep.
    page.click(".zoom button:has-text('All')")
    page.wait_for_selector("#section-2 .resolution:has-text('Daily means')")


def test_names_stay_text_and_one_menu_moves_every_section(shown):
    page = shown(named_run(MARKUP))
    assert page.title() == page.inner_text("h1") == MARKUP[0]
    assert page.inner_text(".description") == MARKUP[1]
    for name in MARKUP[1:]:
        page.locator("select").first.select_option(name)
        wait_for_charts(page)
        assert page.locator("h3:visible", has_text=name).count() == 6
        page.locator("#section-6 .chart:visible").hover()
        assert f"{name}.1" in page.locator("#section-6 .chart:visible .hovertext").text_content()
    legend = page.locator("#section-4 .legendtext").all_text_contents()
    assert [legend[0], legend[1], legend[3]] == [MARKUP[0], MARKUP[1], MARKUP[3]]
    assert page.locator("#section-1 .ytitle").first.text_content() == f"Price ({MARKUP[0]}/MWh)"
    assert page.locator("img, svg a, a[href^=http]").count() == 0
    assert page.locator("script").count() == 2


def test_a_plant_that_never_ran_still_has_a_report(shown):
    page = shown(run({"market.price": 0.0, f"{UNIT}.kind": "generate_only"}))
    assert "In 1 day, plant earned 0 USD." in page.inner_text(".lead")
    assert all(page.evaluate(DRAWN_TRACES))
    assert "nan" not in page.inner_text("body").lower().split()


def test_on_a_phone_the_page_fits_and_no_legend_covers_its_chart(opened, tmp_path):
    write_report(busy_run(), tmp_path / "report.html")
    page = opened(tmp_path / "report.html", width_px=390)
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    overlaps_px = page.evaluate(
        """[...document.querySelectorAll('.chart:has(.legend)')].map(chart =>
            chart.querySelector('.legend').getBoundingClientRect().bottom
            - chart.querySelector('.nsewdrag').getBoundingClientRect().top)"""
    )
    assert len(overlaps_px) > 4 and max(overlaps_px) <= 1
