"""Every command and example in the two tutorials, over fewer days."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from typer.testing import CliRunner

from simulator.cli.main import app
from tests.support import TINY

PAGES = "".join(
    (Path(__file__).parents[2] / "docs" / name).read_text(encoding="utf-8")
    for name in ("tutorials/which-strategy.md", "reference/strategies.md", "how-to/inflow.md")
)
QUICK = ["--days", "1", "--workers", "1", "--set", "solver.gap=0.02"]


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES, re.DOTALL)


def invoke(*arguments):
    return CliRunner().invoke(app, [*map(str, arguments), *QUICK], catch_exceptions=False)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    days = pd.date_range("2010-01-01", "2016-12-31", name="date")
    pd.Series(2 + np.sin(np.arange(len(days)) / 50), days, name="flow").to_csv("river.csv")
    for text in blocks("toml"):
        Path(text.split()[1]).write_text(text, encoding="utf-8")


@pytest.mark.parametrize("command", "".join(blocks("sh")).splitlines())
def test_each_command_saves_a_complete_result_whose_variables_are_described(command):
    done = invoke(*shlex.split(command)[1:])
    assert done.exit_code == 0
    saved = Path(done.stdout.split("Saved to ")[1].strip())
    result = xr.load_dataset(saved)
    assert result.attrs["status"] == "complete"
    assert [name for name in result.data_vars if f"`{name}`" not in PAGES] == []
    best = result["adjusted_profit"].mean("member").max().item()
    assert f"{best:,.0f}" in done.stdout
    assert saved.with_suffix(".html").exists() == ("--report" in command)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_python_examples():
    names = {}
    for code in blocks("python"):
        exec(code, names)
    assert names["run"]["terminal_target"].sel(reservoir="upper").values.tolist() == [1, 1]
    assert names["result"]["adjusted_profit"].diff("inflow.scale").item() > 0


def test_json_names_each_strategy():
    done = invoke(
        "compare", TINY, "--json", "--set", "strategies.a={}", "--set", "reservoirs.upper.inflow=50"
    )
    own = json.loads(done.stdout)["strategies"]["a"]
    assert (own["profit"], own["adjusted_profit"]) == pytest.approx((60_000, 60_000), rel=0.02)


def test_a_failed_case_gives_status_1_and_the_others_are_still_listed():
    done = invoke("sweep", TINY, "--json", "--vary", "reservoirs.upper.initial_hm3=18,99")
    good, bad = json.loads(done.stdout)["cases"]
    assert (done.exit_code, good["profit"], bad["profit"]) == (1, 0, None)
    assert "99 is outside" in bad["failure"] and "99 is outside" in done.stderr
