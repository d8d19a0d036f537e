"""The commands of docs/getting-started.md, over two days."""

import re
import shlex
from pathlib import Path

import pandas as pd
import xarray as xr

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs/getting-started.md").read_text(encoding="utf-8")
PRICE_LINE = re.compile(r"^price = .*", re.MULTILINE)


def use_a_price_file(folder):
    hours = pd.date_range("2024-04-01", "2024-06-30", freq="h", tz="Europe/Berlin", name="time")
    pd.Series(20 + 4 * hours.hour, hours, name="Day-ahead Price").to_csv(folder / "prices.csv")
    scenario = folder / "scenario.toml"
    edited = PRICE_LINE.sub(PRICE_LINE.search(PAGE)[0], scenario.read_text(encoding="utf-8"))
    scenario.write_text(edited, encoding="utf-8")


def test_its_commands_lead_to_a_report_on_the_user_s_prices(cli):
    for command in re.findall(r"^pshp (.*)", PAGE, re.MULTILINE):
        arguments = shlex.split(command)
        done = cli(*arguments, *(["--days", 2] if arguments[0] == "run" else []))
        assert done.status == 0 and "Warning" not in done.err
        if arguments[0] == "new":
            use_a_price_file(Path(arguments[1]))
    run = xr.load_dataset("outputs/mine.nc")
    assert run.price.values[:3].tolist() == [20, 24, 28]
    assert "regression" in run.attrs["operator_knew"]
    assert Path("outputs/mine.html").exists() and Path("outputs/argentina_month.html").exists()


def test_it_lists_every_bundled_scenario():
    listed = re.findall(r"^\| `(\w+)` \|", PAGE, re.MULTILINE)
    assert sorted(listed) == sorted(file.stem for file in (ROOT / "scenarios").glob("*.toml"))
