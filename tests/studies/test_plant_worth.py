"""The tutorial "What is my plant worth?", over one day."""

import re
import shlex
from pathlib import Path

import pytest
import xarray as xr
from typer.testing import CliRunner

from simulator.cli.main import app

PAGE = (Path(__file__).parents[2] / "docs" / "tutorials" / "plant-worth.md").read_text(encoding="utf-8")


@pytest.mark.slow
def test_its_commands_show_each_strategy_s_revenue_by_market(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    new, compare = (shlex.split(line)[1:] for line in re.findall(r"^pshp .*", PAGE, re.MULTILINE))
    assert CliRunner().invoke(app, new).exit_code == 0
    quick = ["--days", "1", "--workers", "1", "-o", "worth.nc"]
    assert CliRunner().invoke(app, [*compare, *quick]).exit_code == 0

    revenue = xr.load_dataset("worth.nc")["market_revenue"].isel(member=0).to_pandas()
    assert all(f"`{strategy}`" in PAGE for strategy in revenue.index)
    assert set(revenue.index[revenue["reserves"] > 0]) == {"plus_reserves", "plus_intraday"}
    assert set(revenue.index[revenue["intraday"] != 0]) == {"plus_intraday"}
    assert "Revenue by market" in Path("worth.html").read_text(encoding="utf-8")
