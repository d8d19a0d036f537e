"""The examples and figures in the pages on scenarios, commands and limits."""

import re
from pathlib import Path

import pandas as pd
import pytest

import simulator
from simulator import limits, load_scenario
from simulator.results.storage import open_result
from simulator.series.reading import limits as file_limits
from tests.support import audit_problems, run_audited

DOCS = Path(__file__).parents[2] / "docs"


def page(name):
    return (DOCS / name).read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


@pytest.fixture(autouse=True)
def folder(write, tmp_path, monkeypatch):
    """The files that the examples name."""
    monkeypatch.chdir(tmp_path)
    hours = pd.date_range("2024-06-03", periods=7 * 24, freq="h", name="time")
    pd.Series(20 + 4 * hours.hour, hours, name="price").to_csv("prices.csv")
    for text in blocks("how-to/scenario.md", "toml"):
        if named := re.match(r"# (\w+\.toml)", text):
            write(named[1], text)


@pytest.mark.parametrize("text", blocks("how-to/scenario.md", "toml"), ids=lambda text: str(len(text)))
def test_each_scenario_runs_without_a_warning(write, text):
    run = run_audited({"time.days": 1}, write("example.toml", text))
    assert run.profit.sum() > 0 and run.attrs["warnings"] == "[]"


def test_the_python_examples_run():
    for code in blocks("how-to/scenario.md", "python") + blocks("reference/python.md", "python"):
        exec(code, {})
    assert audit_problems(open_result(Path("two_days.nc"))) == []


def test_the_error_shown_is_the_real_one(write):
    write("base.toml", Path("base.toml").read_text(encoding="utf-8").replace("initial", "inital", 1))
    with pytest.raises(simulator.InputError) as caught:
        load_scenario("base.toml", {"plants.mine.units.francis.lower": "lowr"})
    shown = re.search(r"Error: (.*?)\n```", page("how-to/scenario.md"), re.DOTALL)[1]
    assert sorted(shown.splitlines()) == sorted(str(caught.value).splitlines())


def test_every_public_name_is_described():
    described = re.findall(r"^::: simulator\.(\w+)", page("reference/python.md"), re.MULTILINE)
    assert sorted(described) == sorted(simulator.__all__)


def test_every_limit_is_stated():
    stated = {
        float(text.replace(",", ""))
        for text in re.findall(r"\d[\d,]*(?:\.\d+)?", page("reference/limits.md"))
    }
    names = [
        *(n for n in vars(limits) if n.isupper()),
        "MAX_FILE_BYTES",
        "MAX_NESTED_BYTES",
        "MAX_ROWS",
        "MAX_CELLS",
    ]
    values = vars(limits) | vars(file_limits)
    assert [name for name in names if values[name] / (1e6 if "BYTES" in name else 1) not in stated] == []
