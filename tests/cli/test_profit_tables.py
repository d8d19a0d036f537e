"""Revenue by market and metered figures, as the commands show them."""

import json

import pytest
from typer.testing import CliRunner

from simulator.cli.main import app
from simulator.report.study.comparison import comparison_page
from simulator.results.storage import open_result
from tests.support import TINY

# A river feeds the turbine at its least load of 40 MW, which leaves 60 MW of reserve at 20 a MW and hour.
SETTINGS = [
    "reservoirs.upper.inflow=40",
    "market.reserves.up_price=20",
    'plants.plant.units.unit.kind="generate_only"',
    "plants.plant.metered.generation=30",
    "strategies.only={}",
]
DAY_AHEAD, RESERVES = 24 * 40 * 50, 24 * 60 * 20


def printed(command, output, *options):
    settings = [part for setting in SETTINGS for part in ("--set", setting)]
    done = CliRunner().invoke(app, [command, str(TINY), "-o", str(output), *settings, *options])
    assert done.exit_code == 0, done.output
    return done.stdout


def cells(text):
    return [line.split() for line in text.splitlines()]


def test_a_run_shows_its_markets_and_its_meter(tmp_path):
    rows = cells(printed("run", tmp_path / "run.nc"))
    assert ["plant", f"{DAY_AHEAD:,}", f"{RESERVES:,}"] in rows
    assert ["Generation", "(MWh)", "960", "720", "-"] in rows


def test_a_comparison_shows_its_markets(tmp_path):
    output = tmp_path / "comparison.nc"
    assert ["only", f"{DAY_AHEAD:,}", f"{RESERVES:,}"] in cells(printed("compare", output, "--workers", "1"))
    summary = json.loads(printed("compare", output, "--workers", "1", "--resume", "--json"))
    assert summary["strategies"]["only"]["markets"]["reserves"] == pytest.approx(RESERVES)
    assert "Markets" in [section.title for section in comparison_page(open_result(output)).sections]
