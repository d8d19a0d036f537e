"""Files of format version 1, which every later release must open. Never write them again."""

import json
from pathlib import Path

import pytest

from simulator import load_scenario, write_report
from simulator.results.storage import open_result, stored_scenario
from simulator.scenario.study import prepare
from tests.support import audit_problems

FOLDER = Path(__file__).with_name("version_1")


def test_the_scenario_still_means_what_it_did():
    study, run = prepare(load_scenario(FOLDER / "scenario.toml")), open_result(FOLDER / "run.nc")
    actual = study.actual[study.calendar.study]
    assert study.system.unit_names == tuple(run.unit.values)
    for now, name in ((actual.price, "price"), (actual.inflow_m3s, "inflow"), (actual.demand_mw, "demand")):
        assert now == pytest.approx(run[name].values)
    assert stored_scenario(run).plants == study.scenario.plants


def test_the_run_passes_the_audit():
    assert audit_problems(open_result(FOLDER / "run.nc")) == []


@pytest.mark.parametrize("name", ["run", "comparison", "sweep"])
def test_each_kind_of_result_opens_and_makes_a_report(name, tmp_path):
    result = open_result(FOLDER / f"{name}.nc")
    assert result.attrs["format_version"] == 1 and list(json.loads(result.attrs["input_checksums"])) == [
        "gauge.csv"
    ]
    write_report(result, tmp_path / "report.html")
    assert stored_scenario(result).name in (tmp_path / "report.html").read_text(encoding="utf-8")
