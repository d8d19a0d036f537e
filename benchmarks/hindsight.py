"""What Río Grande would earn on water values that knew the whole year, with the same planner and forecast.

    PSHP_SHARED=FOLDER python -m benchmarks.hindsight [--years 2022] [--help]

Its lead over benchmarks/strategies.py is the worth of foreseeing the year. What it still lacks of the bound
is lost in the daily plans, or is the bound's own slack.
"""

import argparse
from datetime import timedelta

import numpy as np

import simulator
from benchmarks.strategies import german_prices, rio_grande, year_on
from simulator import Terminal, WindowEnd
from simulator.planning.terminal import TerminalRule
from simulator.results.cases import stored_change_mwh
from simulator.scenario.study import Study, prepare
from simulator.valuation.storage_price import break_even_price
from simulator.valuation.stored_energy import stored_mwh_per_hm3
from simulator.valuation.water_values.cascade import Cascade
from simulator.valuation.water_values.recursion import day_before
from simulator.valuation.water_values.samples import SampleYears

UPPER = 0


def hindsight_rule(study: Study, storage_price: float) -> TerminalRule:
    """The usual recursion, on the actual year alone and from the storage price at its end."""
    calendar, names = study.calendar, list(study.scenario.reservoirs)
    cascade = Cascade(SampleYears(study.system, calendar, [study.actual]))
    stage = cascade.stage(UPPER)
    stored_mwh = stored_mwh_per_hm3(study.system)[UPPER] * stage.upper.grid_hm3
    profit_to_go = np.zeros((calendar.days, *stage.heads.shape))
    profit_to_go[-1] = storage_price * stored_mwh[:, None]
    for day in range(calendar.days - 1, 0, -1):
        profit_to_go[day - 1] = day_before(stage, day, profit_to_go[day][None])[0]
    cascade.record(UPPER, stage, profit_to_go)

    def rule(window: WindowEnd) -> Terminal:
        last_date = (window.time - timedelta(hours=12)).date()
        last_day = min((last_date - calendar.start).days, calendar.days - 1)
        opening_hm3 = {**window.opening_hm3, **window.other_hm3}
        volumes_hm3 = [opening_hm3[name] for name in names]
        curves = cascade.values.curves(last_day, volumes_hm3)
        return Terminal(value={names[index]: curve for index, curve in curves.items()})

    return rule


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, nargs="+", default=range(2020, 2025))
    parser.add_argument("--forecast", default="perfect")
    parser.add_argument("--ahead", type=int, default=2, help="days of look-ahead")
    parser.add_argument("--gap", type=float, help="solver.gap")
    arguments = parser.parse_args()
    settings = {
        "strategy.lookahead_days": arguments.ahead,
        "market.forecast.method": arguments.forecast,
        "solver.gap": arguments.gap,
    }
    prices = german_prices()

    print("| Year | Adjusted profit, M€ | Stored, GWh |")
    print("|---|--:|--:|")
    for year in arguments.years:
        scenario = rio_grande(year_on(year, prices) | settings)
        study = prepare(scenario)
        storage_price = break_even_price(study)
        run = simulator.simulate(scenario, terminal=hindsight_rule(study, storage_price))
        stored_mwh = stored_change_mwh(run, study).sum()
        adjusted_profit = float(run["profit"].sum()) + storage_price * stored_mwh
        print(f"| {year} | {adjusted_profit / 1e6:.2f} | {stored_mwh / 1e3:+.0f} |", flush=True)


if __name__ == "__main__":
    main()
