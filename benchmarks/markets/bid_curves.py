"""Curves against quantities, out of sample in 2024, for 8 and 60 hours of storage: `bid_curves [DAYS]`."""

import sys

from benchmarks.markets import german

PLANT = german.SHARED / "plants" / "closed_loop.toml"
LAKES = {
    "upper": {"min_hm3": 1.0, "max_hm3": 13.0, "initial_hm3": 6.5, "level_table.volume_hm3": [0, 6, 13]},
    "lower": {"min_hm3": 3.0, "max_hm3": 19.0, "initial_hm3": 11.0, "level_table.volume_hm3": [0, 6, 12, 19]},
}
"""The plant's own, which hold about 8 hours."""
YEAR = 2024


def storage_of(hours: float) -> dict:
    factor = hours / 8
    settings: dict = {"strategy.end_target_hm3.upper": factor * LAKES["upper"]["initial_hm3"]}
    for name, keys in LAKES.items():
        for key, hm3 in keys.items():
            scaled = [factor * each for each in hm3] if isinstance(hm3, list) else factor * hm3
            settings[f"reservoirs.{name}.{key}"] = scaled
    return settings


def main(days: int) -> None:
    header = (
        "Perfect, M€",
        "Quantities, M€",
        "Curves, M€",
        "Loss won back",
        "Imbalance, M€",
        "CPU against a plain day",
    )
    german.print_row("Storage", *header)
    market = {"market.price": german.day_ahead_price(YEAR), "market.imbalance_spread": 0.25}
    for hours in (60, 8):
        settings = german.year_of(YEAR) | market | storage_of(hours) | {"time.days": days}
        perfect, plain_seconds = german.timed_run(PLANT, settings)
        quantities, _ = german.timed_run(PLANT, settings | german.REGRESSION)
        curves, seconds = german.timed_run(PLANT, settings | german.REGRESSION | {"strategy.bids": "curve"})
        best, plain, curved = (float(run["profit"].sum()) / 1e6 for run in (perfect, quantities, curves))
        imbalance = float(curves["profit_item"].sel(item="imbalance").sum()) / 1e6
        german.print_row(
            f"{hours} h",
            *(f"{profit:.1f}" for profit in (best, plain, curved)),
            f"{(curved - plain) / (best - plain):.0%}",
            f"{imbalance:.2f}",
            f"{seconds / plain_seconds:.1f} ×",
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 366)
