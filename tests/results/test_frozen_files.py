"""Files of each format version, which every later release must open. Never write them again."""

import json
from pathlib import Path

import pytest

from simulator import load_scenario, write_report
from simulator.report.export.write import export_result
from simulator.report.run.page import run_page
from simulator.results.comparison import comparison_summary
from simulator.results.storage import open_result, stored_scenario
from simulator.results.summary import run_summary
from simulator.results.sweep import sweep_summary
from simulator.results.variables import FORMAT_VERSION
from simulator.scenario.study import prepare
from tests.support import audit_problems

every_version = pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
SUMMARIES = {"run": run_summary, "comparison": comparison_summary, "sweep": sweep_summary}


def frozen(version, name):
    return Path(__file__).with_name(f"version_{version}") / name


@every_version
def test_the_scenario_still_means_what_it_did(version):
    study = prepare(load_scenario(frozen(version, "scenario.toml")))
    run = open_result(frozen(version, "run.nc"))
    actual = study.actual[study.calendar.study]
    assert study.system.unit_names == tuple(run.unit.values)
    for now, name in ((actual.price, "price"), (actual.inflow_m3s, "inflow"), (actual.demand_mw, "demand")):
        assert now == pytest.approx(run[name].values)
    assert stored_scenario(run).plants == study.scenario.plants


@every_version
def test_the_run_passes_the_audit(version):
    assert audit_problems(open_result(frozen(version, "run.nc"))) == []


@every_version
@pytest.mark.parametrize("kind", SUMMARIES)
def test_each_kind_of_result_is_summed_up_reported_and_exported(version, kind, tmp_path):
    result = open_result(frozen(version, f"{kind}.nc"))
    assert result.attrs["format_version"] == version
    summary = json.loads(json.dumps(SUMMARIES[kind](result), allow_nan=False))
    assert summary["name"] == f"Río Añejo, version {version}"
    write_report(result, tmp_path / "report.html")
    assert summary["name"] in (tmp_path / "report.html").read_text(encoding="utf-8")
    export_result(result, tmp_path / "table.csv")
    lines = (tmp_path / "table.csv").read_text(encoding="utf-8").splitlines()
    assert sum(line.startswith('"profit",') for line in lines) == result["profit"].size


def test_version_1_keeps_the_checksum_of_its_data_file():
    run = open_result(frozen(1, "run.nc"))
    assert list(json.loads(run.attrs["input_checksums"])) == ["gauge.csv"]


def test_version_2_holds_what_it_added():
    run = open_result(frozen(2, "run.nc"))
    assert {"bid_power", "intraday_power", "ramp_shortfall", "max_generation"} < set(run)
    assert run["power_error"].max() < 1e-6
    assert run_summary(run)["profit"] == pytest.approx(131_704.10, abs=0.01)
    assert {"Markets", "Against the meter"} < {section.title for section in run_page(run).sections}
