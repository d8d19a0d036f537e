"""Every command and example in the pages on comparisons and sweeps, over fewer days."""

import json
import re
import shlex
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from nbclient import NotebookClient
from typer.testing import CliRunner

from simulator.cli.main import app
from tests.support import TINY

DOCS = Path(__file__).parents[2] / "docs"
NAMES = ("tutorials/which-strategy", "tutorials/dry-season", "reference/strategies", "how-to/inflow")
PAGES = "".join((DOCS / f"{name}.md").read_text(encoding="utf-8") for name in NAMES)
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


@pytest.mark.parametrize("command", re.findall(r"^pshp .*", "".join(blocks("sh")), re.MULTILINE))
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
def test_the_python_example_of_a_terminal_rule():
    names = {}
    for code in blocks("python"):
        exec(code, names)
    assert names["run"]["terminal_target"].sel(reservoir="upper").values.tolist() == [1, 1]


@pytest.mark.slow
def test_the_notebook_prices_two_dry_days_and_draws_both_cases():
    notebook = nbformat.read(DOCS / "tutorials/dry-season.ipynb", as_version=4)
    (parameters,) = (cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", []))
    parameters.source = 'period = {"time.start": "2022-01-01", "time.days": 2}'
    NotebookClient(notebook, timeout=600).execute()

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    printed = "".join(output.get("text", "") for output in outputs)
    assert re.search(r"The dry summer costs [1-9][\d,]* USD", printed)
    chart = outputs[-1]["data"]["application/vnd.plotly.v1+json"]
    assert [line["name"] for line in chart["data"]] == ["0.3", "1.0"]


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
