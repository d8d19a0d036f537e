"""`pshp reproduce`, solved once for all the tests here."""

from dataclasses import replace

import numpy as np
import pytest
from typer.testing import CliRunner

from simulator import InputError, load_scenario
from simulator.cli.main import app
from simulator.report.paper import paper_page
from simulator.validation.paper import reproduce as paper
from simulator.validation.paper.accuracy import errors, net_mw, nonlinear_net_mw
from simulator.validation.paper.readings import AS_REPORTED, READINGS
from simulator.validation.paper.reproduce import NINE_POINT, NONLINEAR
from tests.report.conftest import browser, opened  # noqa: F401

# From another equation-by-equation model of the paper, in the order of READINGS.
OPTIMA = {
    "rio_grande": [104_923.51, 104_958.42, 142_715.08, 146_663.37, 101_779.26],
    "los_reyunos": [50_997.24, 50_997.24, 62_825.56, 62_825.56, 62_825.56],
}
each_plant = pytest.mark.parametrize("plant", OPTIMA)


@pytest.fixture(scope="module")
def solved():
    return paper.reproduce()


@pytest.fixture
def command(solved, monkeypatch, tmp_path):
    monkeypatch.setattr(paper, "reproduce", lambda on_progress: solved)
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(app, ["reproduce", *arguments])


def levels_by_head(plant):
    return {level.head_m: level for level in load_scenario("paper_day").plants[plant].units["francis"].levels}


def running(day):
    """(head, MW, m³/s) of each generating unit in each hour."""
    return np.stack([day.head_m.round(3), day.generation_mw, day.discharge_m3s], axis=-1)[day.mode > 0]


@each_plant
def test_each_reading_has_its_known_optimum(solved, plant):
    result = solved.plants[plant]
    assert [result.outcomes[reading].profit for reading in READINGS] == pytest.approx(OPTIMA[plant], rel=2e-6)
    assert result.planner_profit == pytest.approx(OPTIMA[plant][0], rel=2e-6)


def test_only_free_weights_leave_the_curve(solved):
    levels = levels_by_head("rio_grande")

    def worst_m3s(reading):
        return max(
            abs(m3s - np.interp(mw, levels[head].power_mw, levels[head].discharge_m3s))
            for head, mw, m3s in running(solved.plants["rio_grande"].schedule(reading))
        )

    assert worst_m3s(READINGS[0]) < 1e-4 < 0.01 < worst_m3s(READINGS[1])


@each_plant
def test_the_nine_point_model_runs_between_the_first_fourth_and_last_breakpoints(solved, plant):
    levels = levels_by_head(plant)
    head, mw, m3s = running(solved.plants[plant].schedule(NINE_POINT)).T
    kept = [np.array([levels[h].power_mw, levels[h].discharge_m3s])[:, [0, 3, -1]] for h in head]
    assert m3s == pytest.approx([np.interp(p, *curve) for p, curve in zip(mw, kept, strict=True)], abs=1e-3)


def test_the_error_is_that_of_a_hand_calculation(solved):
    day = solved.plants["rio_grande"].schedule(AS_REPORTED)
    error = errors(day, day).own_percent
    by_3_mw, by_4_mw = 9.8e-3 * 120.03 * 180 * 0.88, 9.8e-3 * 85 * 190 / 0.88
    assert error[0] == pytest.approx(100 * (190 / by_3_mw - 1), abs=1e-3)
    assert error[2] == pytest.approx(100 * (180 / by_4_mw - 1), abs=1e-3)
    assert np.isnan(error[12])


def test_a_different_schedule_counts_only_in_the_error_as_the_paper_defines_it(solved):
    full = solved.plants["rio_grande"].schedule(AS_REPORTED)
    half = replace(full, generation_mw=full.generation_mw / 2, discharge_m3s=full.discharge_m3s / 2)
    assert errors(half, full).own_percent[0] == pytest.approx(errors(full, full).own_percent[0])
    assert errors(half, full).as_in_paper_percent[0] == pytest.approx(49.0, abs=0.1)


@each_plant
def test_the_nonlinear_schedule_keeps_equations_2_to_4_and_11(solved, plant):
    pytest.importorskip("pyscipopt")
    day, scenario = solved.plants[plant].schedule(NONLINEAR), load_scenario("paper_day")
    assert net_mw(day) == pytest.approx(nonlinear_net_mw(day), abs=0.01)
    assert (day.generation_mw.sum(axis=1) >= np.array(scenario.plants[plant].demand.profile) - 1e-3).all()
    assert day.volume_hm3[-1, 0] >= day.volume_hm3[0, 0] - 1e-3
    # Table 3 puts the middles of levels 3 and 4 at these volume differences.
    line = {"rio_grande": ([134, 267.5], [180, 190]), "los_reyunos": ([130, 177.5], [87, 92])}[plant]
    assert day.head_m[:, 0] == pytest.approx(np.interp(day.volume_hm3 @ [1, -1], *line), abs=1e-3)


def test_the_command_says_what_does_not_match(command, tmp_path):
    done = command()
    text = " ".join(done.stdout.split())
    assert done.exit_code == 0
    assert "Published 99,970 69,719" in text
    assert "99,970 USD is matched only roughly: the nearest gives 101,779 (+1.8%)" in text
    assert "69,719 USD does not match any reading: the nearest gives 62,826 (-9.9%)" in text
    assert text.count("cannot come from the printed data") == 1
    assert "a net 614 m³/s·h from the upper reservoir, where Table 3 and (11) allow 456" in text
    assert "energy from nothing" in done.stderr
    assert list(tmp_path.iterdir()) == []


def test_the_report_draws_figures_8_and_9_for_both_plants(command, tmp_path, opened):  # noqa: F811
    assert command("--report").exit_code == 0
    page = opened(tmp_path / "outputs" / "reproduce.html")
    assert page.locator(".js-plotly-plot").count() == 4
    assert page.locator(".scatterlayer .trace").count() == 2 * 3 + 2 * 2


def test_a_bad_report_path_is_refused_before_any_solving(monkeypatch, tmp_path):
    monkeypatch.delattr(paper, "reproduce")
    done = CliRunner().invoke(app, ["reproduce", "-o", str(tmp_path / "paper.nc")])
    assert isinstance(done.exception, InputError)
    assert "must end in .html" in str(done.exception)


def test_without_a_nonlinear_schedule_the_page_says_why(solved):
    def sizes(nonlinear):
        plants = {
            name: replace(r, outcomes={k: v for k, v in r.outcomes.items() if k is not NONLINEAR} | nonlinear)
            for name, r in solved.plants.items()
        }
        return paper_page(replace(solved, plants=plants)).sections[-1].blocks[-1]

    assert "It needs SCIP" in sizes({}).caption
    stopped = replace(solved.plants["rio_grande"].outcomes[AS_REPORTED], status="time limit", schedule=None)
    assert sizes({NONLINEAR: stopped}).rows[2][2] == "no schedule (time limit)"
