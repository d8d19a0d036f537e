"""`pshp new --mw`, and the tutorial that uses it."""

import re
import shlex
from pathlib import Path

import pytest
import xarray as xr

from simulator import load_scenario
from simulator.hydro.storage_figures import storage_figures
from simulator.scenario.system import build_system
from tests.support import audit_problems, run_audited

TUTORIAL = (Path(__file__).parents[2] / "docs" / "tutorials" / "brochure.md").read_text(encoding="utf-8")


def blocks(language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", TUTORIAL, re.DOTALL))


def test_the_tutorial_s_commands_give_what_it_shows(cli):
    printed = ""
    for command in blocks("sh").splitlines():
        arguments = shlex.split(command)[1:]
        done = cli(*arguments, *(["--days", 2] if arguments[0] == "run" else []))
        assert done.status == 0 and "Warning" not in done.err
        printed += done.out
    assert blocks("text") in printed
    run = xr.load_dataset("outputs/mine.nc")
    assert float(run.generation.sum("unit").max()) == pytest.approx(250)
    assert audit_problems(run) == [] and Path("outputs/mine.html").exists()


@pytest.mark.parametrize(
    ("mw", "mwh", "round_trip", "units", "head"), [(0.5, 3, 0.6, 1, 12), (3600, 40_000, 0.82, 12, 1100)]
)
def test_a_plant_of_any_size_has_the_figures_asked_for(cli, mw, mwh, round_trip, units, head):
    cli("new", "a", "--mw", mw, "--mwh", mwh, "--round-trip", round_trip, "--units", units, "--head", head)
    system = build_system(load_scenario("a"))
    (figures,) = storage_figures(system)
    found = (figures.generating.mean_mw, figures.generating.energy_mwh, figures.round_trip)
    assert found == pytest.approx((mw, mwh, round_trip), rel=1e-5)
    assert (len(system.unit_names), sum(system.groups[0].head_span_m) / 2) == pytest.approx((units, head))
    assert f"count = {units} # from --units" in Path("a/scenario.toml").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--mw 300", "Give both"),
        ("--head 300", "Give both"),
        ("--mw 300 --mwh 2400 --round-trip 78", "such as 0.78"),
        ("--mw nan --mwh 2400", "--mw: nan"),
        ("--mw 300 --mwh 0", "--mwh: 0"),
        ("--mw 300 --mwh 2400 --example cascade", "--example"),
        ("--mw 300 --mwh 1e9 --head 1", "max_hm3"),
    ],
)
def test_bad_figures_write_nothing(cli, options, words):
    done = cli("new", "a", *options.split())
    assert (done.status, words in done.err, Path("a").exists()) == (2, True, False)


@pytest.mark.parametrize("options", ["", "--mw 300 --mwh 2400"])
def test_a_new_scenario_that_opens_full_is_not_held_full_at_midnight(cli, options):
    cli("new", "a", *options.split())
    upper, lower = load_scenario("a").reservoirs.values()
    opening_full = {
        "reservoirs.upper.initial_hm3": upper.max_hm3,
        "reservoirs.lower.initial_hm3": lower.initial_hm3 + upper.initial_hm3 - upper.max_hm3,
    }
    run = run_audited(opening_full | {"time.days": 2}, "a")
    assert run.volume[[23, 47], 0].max() < 0.75 * upper.max_hm3
