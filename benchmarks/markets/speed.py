"""The CPU time of a day with every stage on, against a plain hourly day: `speed [--days N]`.

Both are timed on the same days of 2022, after a short run in which their models are built.
"""

import argparse

from benchmarks.markets import german
from benchmarks.markets.plant_worth import PLANT, SECOND_MARKET

MOST_TIMES_A_PLAIN_DAY = 80
WARM_UP_DAYS = 2
SEASON_STARTS = ("2022-01-01", "2022-04-01", "2022-07-01", "2022-10-01")
EVERY_STAGE = {
    "time.step_minutes": 15,
    "market.product_minutes": 60,
    "market.price_impact_per_gw": 2.5,
    "market.gate_closure_hour": 12,
    "market.imbalance_spread": 0.25,
    "strategy.bids": "curve",
    **german.REGRESSION,
    **{f"market.{name}": keys for name, keys in SECOND_MARKET.values()},
}


def print_times(label: str, plain_seconds: float, staged_seconds: float) -> None:
    ratio = staged_seconds / plain_seconds
    german.print_row(label, f"{plain_seconds:.3f}", f"{staged_seconds:.2f}", f"{ratio:.0f} ×")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, help="from the start of each quarter; default: the whole year")
    days = parser.parse_args().days
    starts = SEASON_STARTS if days else SEASON_STARTS[:1]
    price = german.day_ahead_price(2022)

    def seconds_a_day(start: str, days: int) -> tuple[float, float]:
        plain = {"time.start": start, "time.days": days, "market.price": price}
        _, plain_seconds = german.timed_run(PLANT, plain)
        _, staged_seconds = german.timed_run(PLANT, plain | EVERY_STAGE)
        return plain_seconds / days, staged_seconds / days

    seconds_a_day(starts[0], WARM_UP_DAYS)
    german.print_row("From", "A plain day, s", "With every stage, s", f"At most {MOST_TIMES_A_PLAIN_DAY} ×")
    times = []
    for start in starts:
        times.append(seconds_a_day(start, days or 365))
        print_times(start, *times[-1])
    plain_seconds, staged_seconds = (sum(column) / len(times) for column in zip(*times, strict=True))
    print_times("Mean", plain_seconds, staged_seconds)


if __name__ == "__main__":
    main()
