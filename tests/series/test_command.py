"""`pshp series`."""

import subprocess
import sys

import pytest
import typer
from typer.testing import CliRunner

from simulator.cli.series import series
from simulator.errors import InputError


@pytest.fixture
def run(tmp_path):
    app = typer.Typer()
    app.command()(series)

    def invoke(text, *arguments):
        (tmp_path / "q.csv").write_text(text, encoding="utf-8")
        return CliRunner().invoke(app, [str(tmp_path / "q.csv"), *arguments], catch_exceptions=False)

    return invoke


def test_prints_utc_starts_and_says_how_it_read_them(run):
    result = run(
        "day,gauge,q\n01/02/2024,A,0.36\n02/02/2024,A,-\n01/02/2024,B,9\n",
        *("--where", "gauge=A", "--timezone", "Europe/Madrid", "--unit", "hm3/h", "--date-order", "dmy"),
    )
    assert result.stdout == "time,value\n2024-01-31T23:00:00Z,100.0\n2024-02-01T23:00:00Z,\n"
    for phrase in ('column: "q"', "zone: Europe/Madrid", "resolution: daily", "gaps: 1"):
        assert phrase in result.stderr


def test_the_files_own_unit_is_converted(run):
    assert float(run("date,flow (cfs)\n2024-01-01,1000\n").stdout.split(",")[-1]) == pytest.approx(
        28.316846592
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--unit", "m3/s"], 'the file is in cfs.*unit = "cfs"'),
        (["--unit", "buckets"], "unknown unit"),
        (["--timezone", "Mars/Olympus"], "--timezone: unknown timezone"),
        (["--date-order", "x"], "--date-order"),
        (["--encoding", "hex"], "--encoding"),
        (["--where", "gauge"], "--where"),
    ],
)
def test_bad_flags(run, arguments, message):
    with pytest.raises(InputError, match=message):
        run("date,flow (cfs)\n2024-01-01,1000\n", *arguments)


def test_the_command_and_the_options_load_without_pandas():
    code = "import sys, simulator.cli.series, simulator.series.options; print('pandas' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
