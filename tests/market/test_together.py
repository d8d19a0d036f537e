"""Every stage at once, with outages: the audit, resuming, revenue by market, the bid table and the report."""

import numpy as np
import pandas as pd
import pytest

from simulator import load_scenario
from simulator.report.export.bids import export_bids
from simulator.report.run.page import run_page
from simulator.results.audit.checksums import value_checksums
from simulator.results.markets import revenue_by_market
from simulator.scenario.study import prepare
from simulator.studies.run import run_to_file
from tests.engine.hand import VARIABLE_SPEED, market, net, steps, unit, upper, water_at
from tests.support import TINY, audit_problems, profile, run_audited

PRICE = {"profile": [20] * 8 + [50] * 8 + [80] * 8, "noise": 0.3}
EVERYTHING = (
    market(price=PRICE, forecast={"method": "persistence"}, gate_closure_hour=12, imbalance_spread=0.2)
    | market(product_minutes=120, price_impact_per_gw=20)
    | market(intraday={"price": PRICE, "every_hours": 12, "spread_per_mwh": 1, "max_mw": 60})
    | market(reserves={"up_price": profile(0, {9: 150}), "down_price": profile(0, {18: 9}), "block_hours": 4})
    | unit(forced_outage={"mean_hours_between": 30, "mean_repair_hours": 3})
    | VARIABLE_SPEED
    | upper(min_hm3=16, max_hm3=20)
    | {"strategy.bids": "curve", "time.days": 3, "solver.gap": 0.01, "plants.plant.metered.generation": 40}
)


def study():
    return prepare(load_scenario(TINY, EVERYTHING))


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return run_to_file(study(), tmp_path_factory.mktemp("run") / "run.nc", False, False, lambda *_: None)


def test_every_stage_takes_part_and_the_audit_passes(run):
    assert audit_problems(run) == []
    assert run.replans.sum() > 0 and np.ptp(run.bid_power.values, axis=-1).any()
    for item in ("price_impact", "intraday", "reserves", "imbalance"):
        assert run.profit_item.sel(item=item).sum() != 0


@pytest.mark.slow
def test_they_do_on_quarter_hours_too_where_later_hours_are_merged():
    run = run_audited(EVERYTHING | {"time.step_minutes": 15, "time.days": 2})
    by_hour_mw = run.intraday_power.values.reshape(-1, 4)
    assert run.replans.sum() > 0 and np.ptp(by_hour_mw, axis=1).max() > 1


def test_a_resumed_run_equals_the_one_that_was_not_stopped(run, tmp_path):
    def stop(done, _):
        raise KeyboardInterrupt

    for resume in (False, True):
        with pytest.raises(Exception, match="go on with --resume"):
            run_to_file(study(), tmp_path / "run.nc", False, resume, stop)
    resumed = run_to_file(study(), tmp_path / "run.nc", False, True, lambda *_: None)
    assert resumed.drop_vars("solve_seconds").equals(run.drop_vars("solve_seconds"))


@pytest.mark.parametrize(
    ("name", "change", "finding"),
    [
        ("cleared_price", 1, "does not follow from the sales"),
        ("committed_power", 1, "changes within a product"),
        ("bid_power", 500, "a bid curve falls"),
        ("bid_price", 500, "a bid curve falls"),
        ("intraday_power", 200, "exceeds max_mw"),
        ("intraday_price", 1, "is not what the scenario states"),
        ("committed_reserve_up", 1, "changes within a block"),
        ("reserve_down", 1, "is paid beyond what was sold"),
    ],
)
def test_the_audit_catches_a_broken_rule_without_its_checksums(run, name, change, finding):
    broken = run.copy(deep=True)
    broken[name].values.flat[0] += change
    assert any(
        finding in each
        for each in audit_problems(broken.assign_attrs(value_checksums=value_checksums(broken)))
    )
    if name not in ("committed_power", "reserve_down"):
        assert f"{name} is missing" in audit_problems(run.drop_vars(name))[0]


def test_the_audit_catches_a_sale_that_the_curve_does_not_give(run):
    shifted = run.assign(bid_price=run.bid_price + 30)
    assert any("is not what the bid curve sells" in problem for problem in audit_problems(shifted))


def test_each_market_gets_the_cash_of_its_own_trades(run):
    revenue = revenue_by_market(run).sel(plant="plant")
    traded_mw = run.intraday_power.values[:, 0]
    assert revenue.sel(market="day_ahead") == pytest.approx(
        run.cleared_price.values @ run.committed_power.values[:, 0]
    )
    assert revenue.sel(market="intraday") == pytest.approx(
        run.intraday_price.values @ traded_mw - abs(traded_mw).sum()
    )
    assert float(revenue.sum()) == pytest.approx(float(run.profit.sum()))


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_the_bid_table_has_a_row_for_each_product_that_tells_what_it_sold(run, tmp_path, suffix):
    path = tmp_path / f"bids{suffix}"
    export_bids(run, path)
    table = pd.read_csv(path) if suffix == ".csv" else pd.read_excel(path, "time_plant", engine="openpyxl")
    assert (len(table), set(table["length (min)"])) == (36, {120})
    for _, row in table.iterrows():
        prices, sales_mw = row.filter(regex=r"^price_").dropna(), row.filter(regex=r"^sale_").dropna()
        assert sales_mw.is_unique and sales_mw.is_monotonic_increasing
        cleared = row["cleared_price (USD/MWh)"]
        assert (
            sales_mw.iloc[(prices < cleared).sum()]
            <= row["sold (MW)"]
            <= sales_mw.iloc[(prices <= cleared).sum()]
        )


def test_the_report_has_a_chart_for_each_stage(run):
    sections = {section.title: section.blocks for section in run_page(run).sections}
    revenue, _, by_plant, impact = sections["Markets"]
    titles = [revenue.title, *(chart.title for chart in by_plant.options["plant"]), impact.title]
    assert [
        word for word in ("Revenue", "was sold", "reserve", "bid curves", "impact") if word not in str(titles)
    ] == []
    assert len(sections["Against the meter"][0].options["plant"]) == 3


@pytest.mark.parametrize(
    ("markets", "delivered", "held"),
    [([], {}, {}), (["reserves"], {5: 40}, {5: 60}), (["intraday"], {9: 100}, {})],
)
def test_a_strategy_trades_only_in_its_markets(markets, delivered, held):
    offers = market(
        price=45, reserves={"up_price": profile(0, {5: 20})}, intraday={"price": profile(45, {9: 90})}
    )
    run = run_audited(water_at(50) | offers | {"strategy.markets": markets})
    assert (net(run), steps(run.reserve_up)) == (delivered, held)
