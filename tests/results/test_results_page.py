"""docs/reference/results.md says what a result holds, and the summary adds it up."""

import re
from pathlib import Path

import pytest

from simulator.results.audit.checks import audit_run
from simulator.results.storage import write_result
from simulator.results.summary import plant_summary
from simulator.results.variables import ALL_VARIABLES
from tests.engine.hand import HOUR_HM3, lower, market, upper, water_at
from tests.support import profile, run_audited

PAGE = (Path(__file__).parents[2] / "docs/reference/results.md").read_text(encoding="utf-8")


def rows(heading):
    section = PAGE.split(f"## {heading}\n")[1].split("\n## ")[0]
    return [line.strip("| ").split(" | ") for line in section.splitlines() if line.startswith("| ")][1:]


def names(heading):
    return {name for row in rows(heading) for name in re.findall("`(.+?)`", row[0])}


@pytest.fixture(scope="module")
def run():
    return run_audited(
        water_at(50)
        | market(price=profile(45, {3: 10, 18: 100}))
        | upper(required_flow=profile(0, {18: 110}))
        | lower(initial_hm3=72)
        | {"plants.plant.demand": profile(0, {9: 40, 18: 130}), "time.step_minutes": 30}
    )


def test_the_page_lists_every_variable_as_the_file_has_it():
    expected = [[f"`{name}`", ", ".join(v.dims), v.units, v.long_name] for name, v in ALL_VARIABLES.items()]
    assert rows("Variables") == expected


def test_the_page_lists_every_attribute_figure_and_check(run):
    assert names("Attributes") == set(run.attrs)
    assert names("The summary") == {*plant_summary(run, "plant"), "metered"}
    assert [row[0] for row in rows("The audit")] == list(audit_run(run))


def test_the_page_s_example_runs(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("outputs").mkdir()
    write_result(run, Path("outputs", "cascade.nc"))
    made = {}
    exec(PAGE.split("```python")[1].split("```")[0], made)
    with made["run"] as opened:
        assert opened.profit.equals(run.profit)


def test_the_summary_adds_up_by_hand(run):
    summary = plant_summary(run, "plant")
    assert sum(summary.pop("items").values()) == pytest.approx(summary["profit"])
    assert sum(summary.pop("markets").values()) == pytest.approx(summary["profit"])
    assert summary == pytest.approx(
        {
            "profit": 40 * 45 + 100 * 100 - 125 * 10,
            "generation_mwh": 140,
            "pumping_mwh": 125,
            "generation_capture_price": 11_800 / 140,
            "pumping_capture_price": 10,
            "upper_spill_hm3": 0,
            "lower_spill_hm3": 0.4 * HOUR_HM3,
            "demand_mwh": 170,
            "demand_shortfall_mwh": 30,
            "terminal_shortfall_hm3": 0,
            "volume_shortfall_hm3": 0,
            "flow_shortfall_hm3": 0.1 * HOUR_HM3,
            "storage_change_hm3": -0.4 * HOUR_HM3,
        }
    )
