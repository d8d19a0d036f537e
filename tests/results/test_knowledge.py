"""What the operator knew stands beside every profit."""

import json

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from simulator import compare, load_scenario, sweep
from simulator.cli.main import app
from simulator.report.run.page import run_page
from simulator.report.study.comparison import comparison_page
from simulator.report.study.sweep import sweep_page
from simulator.results.comparison import comparison_summary
from simulator.results.knowledge import IN_SAMPLE, UPPER_ESTIMATE, stored_knowledge
from simulator.results.storage import open_result
from simulator.results.sweep import sweep_summary
from tests.engine.hand import market, told, upper
from tests.support import TINY, profile, run_audited

PRICE = profile(30, {18: 90})


@pytest.mark.parametrize(
    ("settings", "knew", "is_upper_estimate"),
    [
        ({"strategy.lookahead_days": 1} | upper(inflow=1), "actual prices for 2 days; actual inflow", True),
        (market(forecast={"method": "noise"}), "actual prices for 1 day with 10% noise", False),
        (market(forecast={"method": "noise", "error": 0}), "actual prices for 1 day", True),
        (
            market(forecast={"method": "persistence", "lag_days": 7}),
            "past prices, repeated after 7 days",
            False,
        ),
        (
            market(forecast={"method": "regression", "regressors": {"wind": 1}}),
            "past prices and wind, by regression",
            False,
        ),
        (market(forecast=told(40)), "your price forecast for 1 day", False),
        (market(forecast=told(PRICE)), "actual prices for 1 day", True),
    ],
)
def test_a_run_says_what_was_known(settings, knew, is_upper_estimate):
    run = run_audited(market(price=PRICE) | settings)
    assert (run.attrs["operator_knew"], run.attrs["upper_estimate"]) == (knew, is_upper_estimate)
    assert (UPPER_ESTIMATE in run_page(run).lead) == is_upper_estimate


@pytest.mark.parametrize(
    ("quantity", "knew"),
    [
        ("price", "prices from your forecaster; actual inflow"),
        ("inflow", "actual prices for 1 day; inflow from your forecaster"),
    ],
)
def test_a_forecaster_counts_only_for_what_it_answers(quantity, knew):
    run = run_audited(
        upper(inflow=1), forecaster=lambda asked: np.ones(24) if asked.quantity == quantity else None
    )
    assert run.attrs["operator_knew"] == knew
    assert run.attrs["upper_estimate"] == (quantity != "price")


def test_a_file_that_does_not_record_it_is_judged_by_its_scenario():
    run = run_audited()
    recorded = stored_knowledge(run)
    del run.attrs["operator_knew"], run.attrs["upper_estimate"]
    assert stored_knowledge(run) == recorded


def test_the_terminal_and_json_say_it(tmp_path):
    arguments = ["run", str(TINY), "-o", str(tmp_path / "run.nc")]
    assert UPPER_ESTIMATE in CliRunner().invoke(app, arguments).stdout.splitlines()
    remedy = UPPER_ESTIMATE.removesuffix(".").split()[-2:]
    summary = json.loads(CliRunner().invoke(app, [*arguments, *remedy, "--json"]).stdout)
    assert (summary["operator_knew"], summary["caveats"]) == ("past prices, by regression", [])


def test_a_sweep_says_it_for_each_point(tmp_path):
    output = tmp_path / "sweep.nc"
    vary = ["--vary", "market.forecast.method=perfect,persistence"]
    lines = (
        CliRunner()
        .invoke(app, ["sweep", str(TINY), *vary, "--workers", "1", "-o", str(output)])
        .stdout.splitlines()
    )
    rows = {line.split()[0]: line.strip() for line in lines if line}
    assert (rows["perfect"][-3:], rows["persistence"][-3:]) == ("[1]", "[2]")
    assert (rows["[1]"], rows["[2]"]) == (
        "[1] actual prices for 1 day",
        "[2] past prices, repeated after 1 day",
    )
    assert UPPER_ESTIMATE in lines
    result = open_result(output)
    assert result["upper_estimate"].values.ravel().tolist() == [1, 0]
    assert UPPER_ESTIMATE in sweep_page(result).lead


def test_a_sweep_that_does_not_record_it_is_judged_by_its_scenario():
    older = sweep(TINY, {"market.price": [10]}, workers=1).drop_vars("operator_knew")
    assert sweep_summary(older)["caveats"] == [UPPER_ESTIMATE]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_only_the_strategy_that_rests_on_in_sample_water_values_is_marked():
    times = pd.date_range("2024-01-01", periods=24 * 14, freq="h")
    prices = pd.Series(np.resize(PRICE["profile"], len(times)), times, float)
    strategies = {"cycle": {}, "values": {"terminal": "water_value"}}
    result = compare(load_scenario(TINY, {"market.price": prices, "strategies": strategies}), workers=1)
    summary = comparison_summary(result)
    marks = {name: own["water_values_in_sample"] for name, own in summary["strategies"].items()}
    assert marks == {"cycle": False, "values": True}
    assert summary["strategies"]["values"]["operator_knew"].endswith("in-sample water values")
    assert result.attrs["water_values_in_sample"] == 1
    assert IN_SAMPLE in summary["caveats"]
    assert IN_SAMPLE in comparison_page(result).lead
