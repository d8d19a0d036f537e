"""Seconds per day beside the paper's formulation and PyPSA: python -m benchmarks.speed

It needs the extra `benchmarks`, and PSHP_SHARED for the SMARD prices. It prints Markdown tables.
"""

import argparse
import os
from collections.abc import Callable
from dataclasses import replace
from statistics import geometric_mean, median

import numpy as np

from benchmarks.speed.cases import CASES, Case
from benchmarks.speed.contenders import AS_PRINTED, SAME_PROBLEM, solve_per_unit, time_pshp
from benchmarks.speed.scaling import scaling_rows

LONG_WINDOW_DAYS = 2
"""The printed model needs its whole time limit for long windows, so it gets only the first days."""


def row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def spread(seconds: np.ndarray) -> str:
    return " / ".join(
        f"{1000 * each:,.0f}" for each in (seconds.mean(), np.percentile(seconds, 95), seconds.max())
    )


def summary(ratios: list[float], worst: Callable[[list[float]], float]) -> str:
    return f"{geometric_mean(ratios):.1f} (worst case {worst(ratios):.1f})"


def side_by_side(days: int, limit_seconds: float) -> list[tuple[str, str, str]]:
    from benchmarks.speed.pypsa_plant import time_pypsa

    row("Case", "pshp", "As printed", "Times", "PyPSA LP (its solver)", "PyPSA committable (its solver)")
    row("---", *["--:"] * 5)
    ours, rivals, times = {}, {}, {}
    for case in CASES:
        scenario = case.scenario(days)
        ours[case], run = time_pshp(scenario)
        printed_days = days if case.is_hourly_day else min(days, LONG_WINDOW_DAYS)
        printed, _ = solve_per_unit(scenario, run, printed_days, limit_seconds, AS_PRINTED)
        # PyPSA's plant has no head levels and no lower reservoir, so one run serves every start.
        if (alike := replace(case, start="edge")) not in rivals:
            rivals[alike] = [time_pypsa(scenario, is_committable) for is_committable in (False, True)]
        times[case] = printed.mean() / ours[case][:printed_days].mean()
        more = "over " if printed.max() >= limit_seconds else ""
        row(
            case.title,
            spread(ours[case]),
            spread(printed),
            f"{more}{times[case]:.0f}",
            *(f"{1000 * in_all:,.0f} ({1000 * in_solver:,.0f})" for in_all, in_solver in rivals[alike]),
        )

    def against_pypsa(kind: int, part: int) -> str:
        return summary([rivals[replace(c, start="edge")][kind][part] / ours[c].mean() for c in hourly], min)

    hourly = [case for case in CASES if case.is_hourly_day]
    return [
        (
            "Times faster than the printed formulation",
            summary([times[c] for c in hourly], min),
            "10, and 3 in every case",
        ),
        ("Times faster than PyPSA, committable", against_pypsa(1, 0), "10"),
        ("Times faster than its solver alone", against_pypsa(1, 1), ""),
        ("Times faster than PyPSA, StorageUnit", against_pypsa(0, 0), "1"),
    ]


def longer_windows(days: int = 56, rounds: int = 3) -> list[tuple[str, str, str]]:
    """Over enough days that building the models no longer hides what a longer window costs."""

    def against_its_day(case: Case) -> tuple[float, ...]:
        """Medians of both times and of their ratio. The two take turns, because a machine's speed drifts."""
        pair = [each.scenario(days) for each in (case, Case(case.plant, case.prices, case.start))]
        timed = [[time_pshp(scenario)[0].mean() for scenario in pair] for _ in range(rounds)]
        return (*np.median(timed, axis=0), median(longer / day for longer, day in timed))

    def against_a_day(cases: list[Case]) -> str:
        ratios = []
        on_smard = [replace(case, prices="SMARD") for case in cases if case.start == "edge"]
        for case in cases + on_smard:
            seconds, day_seconds, ratio = against_its_day(case)
            row(case.title, f"{1000 * seconds:.0f}", f"{1000 * day_seconds:.0f}", f"{ratio:.1f}")
            ratios.append(ratio)
        return summary(ratios, max)

    print()
    row("Case", "pshp", "Hourly, one day", "Times")
    row("---", *["--:"] * 3)
    return [
        (
            "Two days of look-ahead against none",
            against_a_day([c for c in CASES if c.lookahead_days]),
            "at most 6",
        ),
        (
            "15-minute steps against hourly",
            against_a_day([c for c in CASES if c.step_minutes == 15]),
            "at most 8",
        ),
    ]


def same_optimum(days: int = 3) -> list[tuple[str, str, str]]:
    """As printed, free spill lets a plant dump its lower lake for head, so that profit is no yardstick."""
    differences = []
    for case in (case for case in CASES if case.is_hourly_day):
        scenario = case.scenario(days)
        _, run = time_pshp(scenario)
        _, profits = solve_per_unit(scenario, run, days, 600, SAME_PROBLEM)
        differences += (run.profit.sum("plant").values / profits - 1).tolist()
    span = f"{min(differences):+.3%} to {max(differences):+.3%} over {len(differences)} days"
    return [("Profit against the per-unit model of the same problem", span, "within ±0.05%")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=10, help="days in each case")
    parser.add_argument("--limit", type=float, default=15, help="seconds for one solve of the printed model")
    parser.add_argument("--only", choices=["days", "optimum", "windows", "scaling"], help="run one part")
    arguments = parser.parse_args()
    if arguments.only != "scaling" and "PSHP_SHARED" not in os.environ:
        parser.error("set PSHP_SHARED to the folder that holds data/smard/")
    time_pshp(CASES[0].scenario(1))  # Loading libraries and compiled loops is no part of a day.
    parts = {
        "days": lambda: side_by_side(arguments.days, arguments.limit),
        "optimum": same_optimum,
        "windows": longer_windows,
        "scaling": scaling_rows,
    }
    rows = [cells for name, part in parts.items() if arguments.only in (None, name) for cells in part()]
    print()
    for cells in [("Measure", "Result", "Target"), ("---",) * 3, *rows]:
        row(*cells)


if __name__ == "__main__":
    main()
