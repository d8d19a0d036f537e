"""What a 1,060 MW plant earns by market on German prices: `plant_worth [YEAR]... [--days N]`.

It prints the table of docs/tutorials/plant-worth.md. The operator has its own forecast and sells at noon.
"""

import argparse

from benchmarks.markets import german
from simulator.results.markets import revenue_by_market

PLANT = german.SHARED / "plants" / "mixed_units.toml"
SECOND_MARKET = {
    2022: ("intraday", {"price": german.INTRADAY_PRICE, "spread_per_mwh": 2, "max_mw": 300}),
    2024: ("reserves", german.afrr(200)),
}
SHOWN = ("day_ahead", "intraday", "reserves", "imbalance", "costs")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("years", nargs="*", type=int, default=list(SECOND_MARKET))
    parser.add_argument("--days", type=int, help="from 1 January; default: the whole year")
    arguments = parser.parse_args()
    german.print_row("Year", "Markets", *SHOWN, "Profit, M€", "CPU, s")
    for year in arguments.years:
        settings = german.year_of(year) | german.REGRESSION | {"market.price": german.day_ahead_price(year)}
        settings |= {"market.gate_closure_hour": 12, "market.imbalance_spread": 0.25}
        if arguments.days:
            settings["time.days"] = arguments.days
        market, keys = SECOND_MARKET[year]
        for name, more in (("Day-ahead", {}), (f"With {market}", {f"market.{market}": keys})):
            run, seconds = german.timed_run(PLANT, settings | more)
            revenue = revenue_by_market(run).sum("plant") / 1e6
            amounts = [*revenue.sel(market=list(SHOWN)).values, float(revenue.sum())]
            german.print_row(str(year), name, *(f"{amount:.1f}" for amount in amounts), f"{seconds:.0f}")


if __name__ == "__main__":
    main()
