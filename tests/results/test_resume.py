"""A run that was stopped ends as one that was not."""

import gc
import json
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
import xarray as xr

from simulator import InputError, RunError
from simulator.engine.loop import simulate_days
from simulator.results.journal import Journal
from simulator.results.storage import open_result, stored_warnings
from tests.support import TINY, UNIT, audit_problems

RICH = Path(__file__).with_name("version_1") / "scenario.toml"


def assert_same(one, other):
    xr.testing.assert_identical(one.drop_vars("solve_seconds"), other.drop_vars("solve_seconds"))


def test_outages_forecasts_gate_closure_and_water_in_transit_survive_every_stop(run, output):
    unbroken = run(scenario=RICH)
    midnights = unbroken.isel(time=[23, 48])
    assert (midnights.in_transit > 0).any() and (midnights.available == 0).any() and unbroken.replans.any()
    output.unlink()
    for day in (1, 2):
        with pytest.raises(RunError, match=f"Interrupted. {day} of 3 days are kept"):
            run(scenario=RICH, stop_after=day, resume=True)
        assert run.solved == [day]
    partial = open_result(output)
    assert audit_problems(partial) == [] and "partial" in stored_warnings(partial)[0]
    run(scenario=RICH, resume=True)
    assert run.solved == [3]
    assert_same(open_result(output), unbroken)
    assert list(output.parent.iterdir()) == [output]


def test_one_unit_accented_names_and_a_huge_seed(run, output):
    unit = {"upper": "embalse añejo", "nameplate": {"head_range_m": [90, 90], "rated_mw": 9}}
    settings = {
        "seed": 2**200 + 1,
        "reservoirs": {"embalse añejo": {"min_hm3": 0, "max_hm3": 2, "initial_hm3": 1}},
        "plants": {"Río Grande 水": {"units": {"Ü": unit}}},
    }
    unbroken = run(settings)
    with pytest.raises(RunError):
        run(settings, stop_after=1)
    run(settings, resume=True)
    with xr.open_dataset(output) as resumed:
        assert_same(resumed, unbroken)
        assert resumed.unit.values.tolist() == ["Río Grande 水.Ü.1"] and str(2**200 + 1) in resumed.scenario
    assert unbroken.profit.min() > 0


def test_ctrl_c_within_compiled_code_is_an_interruption_like_any_other(run, monkeypatch):
    def interrupted(*arguments, **options):
        yield next(simulate_days(*arguments, **options))
        raise SystemError("returned a result with an exception set") from KeyboardInterrupt()

    monkeypatch.setattr("simulator.studies.run.simulate_days", interrupted)
    with pytest.raises(RunError, match=r"Interrupted\. 1 of 3 days are kept"):
        run()


def test_a_killed_run_resumes(run, output):
    """os._exit, like SIGKILL, runs no handler and closes no file."""
    script = (
        "import os, sys, pathlib, simulator\n"
        "from simulator.scenario.study import prepare\n"
        "from simulator.studies.run import run_to_file\n"
        "study = prepare(simulator.load_scenario(sys.argv[1], {'time.days': 3, 'market.price.noise': 0.5}))\n"
        "run_to_file(study, pathlib.Path(sys.argv[2]), False, False, lambda day, _: day == 2 and os._exit(9))"
    )
    assert subprocess.run([sys.executable, "-c", script, TINY, output], check=False).returncode == 9
    settings = {"time.days": 3, "market.price.noise": 0.5}
    resumed = run(settings, scenario=TINY, resume=True)
    assert run.solved == [3]
    assert_same(resumed, run(settings, scenario=TINY))


@pytest.mark.parametrize("change", ["setting", "value", "unit"])
def test_resume_refuses_a_change_and_keeps_the_progress(run, tmp_path, change):
    gauge, text = tmp_path / "q.csv", "date,flow (m3/s)\n2024-01-01,1\n2024-01-02,2\n2024-01-03,3\n"
    gauge.write_text(text, encoding="utf-8")
    settings = {"reservoirs.upper.inflow.file": gauge}
    with pytest.raises(RunError):
        run(settings, stop_after=2)
    edits = {"setting": text, "value": text.replace(",3", ",4"), "unit": text.replace("m3/s", "cfs")}
    gauge.write_text(edits[change], encoding="utf-8")
    with pytest.raises(InputError, match="cannot resume"):
        run(settings | ({"seed": 1} if change == "setting" else {}), resume=True)
    gauge.write_text(text, encoding="utf-8")
    run(settings, resume=True)
    assert run.solved == [3]


def test_resume_names_the_release_that_began_the_run(run, output):
    with pytest.raises(RunError):
        run(stop_after=2)
    with closing(sqlite3.connect(f"{output}.progress", isolation_level=None)) as journal:
        journal.execute("UPDATE identity SET fingerprint = 'abc 0.0.9'")
    with pytest.raises(InputError, match=r"pshp 0\.0\.9 began it.*Finish it with that version"):
        run(resume=True)
    assert open_result(output).sizes["day"] == 2


def test_resuming_a_finished_run_solves_nothing(run):
    first = run(resume=True)
    assert_same(run(resume=True), first)
    assert run.solved == []
    with pytest.raises(InputError, match="cannot resume"):
        run({"seed": 1}, resume=True)


def test_a_run_killed_before_its_first_day_is_not_taken_for_the_earlier_result(run, output):
    run()
    with pytest.raises(RunError):
        run({"time.days": 2}, stop_after=1)
    with closing(sqlite3.connect(f"{output}.progress", isolation_level=None)) as journal:
        journal.execute("DELETE FROM entries")
    assert run({"time.days": 2}, resume=True).sizes["day"] == 2


def test_a_strict_resume_does_not_pass_over_saved_shortfalls(run):
    unmet = {"market.price": 50, "plants.plant.demand": {"value": 500, "weekly": [1, 0, 0, 0, 0, 0, 0]}}
    with pytest.raises(RunError, match="Interrupted"):
        run(unmet, stop_after=2)
    for _ in ("from the saved progress", "from the finished file"):
        with pytest.raises(RunError, match="Stopped on day 1"):
            run(unmet, resume=True, strict=True)
        assert run(unmet, resume=True).attrs["status"] == "complete"


@pytest.mark.slow
def test_nothing_but_the_results_grows_over_a_year(run, output, monkeypatch):
    """Each day saves as little as the first, and leaves no event, bid or state behind."""
    saved_bytes, objects, append = [], [], Journal.append

    def measured(journal, facts, arrays):
        saved_bytes.append(len(json.dumps(facts)) + sum(array.nbytes for array in arrays.values()))
        append(journal, facts, arrays)
        if len(saved_bytes) in (30, 365):
            gc.collect()
            modules = (str(type(each).__module__) for each in gc.get_objects())
            objects.append(
                sum(
                    name.startswith(("simpy", "simulator.engine", "simulator.hydro.state"))
                    for name in modules
                )
            )

    monkeypatch.setattr(Journal, "append", measured)
    outages = {"mean_hours_between": 500, "mean_repair_hours": 10}
    year = run({"time.days": 365, f"{UNIT}.forced_outage": outages, f"{UNIT}.travel_hours": 3})
    assert max(saved_bytes) < 1.1 * min(saved_bytes)
    assert 0 < objects[1] < objects[0] + 30
    assert year.sizes["time"] == 8760 and audit_problems(open_result(output)) == []
