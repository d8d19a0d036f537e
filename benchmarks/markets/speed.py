"""The CPU time of a day with every stage on, against a plain hourly day: `speed [DAYS]`.

Both are timed on the same days of 2022, after a day in which their models are built.
"""

import sys

from benchmarks.markets import german
from benchmarks.markets.plant_worth import PLANT, SECOND_MARKET

WARM_UP_DAYS = 1


def main(days: int) -> None:
    plain = {"time.start": "2022-01-01", "market.price": german.day_ahead_price(2022)}
    markets = {f"market.{name}": keys for name, keys in SECOND_MARKET.values()}
    stages = {
        "time.step_minutes": 15,
        "market.product_minutes": 60,
        "market.price_impact_per_gw": 2.5,
        "market.gate_closure_hour": 12,
        "market.imbalance_spread": 0.25,
        "strategy.bids": "curve",
    }
    seconds = []
    for settings in (plain, plain | german.REGRESSION | markets | stages):
        german.timed_run(PLANT, settings | {"time.days": WARM_UP_DAYS})
        seconds.append(german.timed_run(PLANT, settings | {"time.days": days})[1] / days)
    plain_s, staged_s = seconds
    print(f"A plain day: {plain_s:.3f} s. With every stage: {staged_s:.2f} s, or {staged_s / plain_s:.0f} ×.")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 365)
