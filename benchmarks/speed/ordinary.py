"""Ordinary plants on continuous head, beside a yardstick day: python -m benchmarks.speed.ordinary

It needs the extra `benchmarks`, and PSHP_SHARED for the SMARD prices. It prints Markdown tables.
"""

import argparse
import gc
import os
import re
import resource
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import geometric_mean

import numpy as np
import xarray as xr

from benchmarks.speed.cases import RIO_GRANDE, SMARD, SMARD_COLUMN, Case
from benchmarks.speed.contenders import AS_PRINTED, solve_per_unit, time_pshp
from simulator import Scenario, load_scenario
from simulator.planning.milp.formulation import template_for
from simulator.results.audit.checks import audit_run
from simulator.scenario.study import prepare
from simulator.studies.run import run_study, run_to_file

OWN_PLANTS = Path(__file__).parents[1] / "plants"
YARDSTICK = Case(RIO_GRANDE, "SMARD", "mid-level")
YARDSTICK_DAYS = 3


def on_smard(path: Path, settings: dict | None = None) -> Scenario:
    price = {"file": str(Path(os.environ["PSHP_SHARED"]) / SMARD), "column": SMARD_COLUMN}
    without_shapes = (
        dict.fromkeys(("market.price.weekly", "market.price.noise")) if OWN_PLANTS in path.parents else {}
    )
    return load_scenario(path, without_shapes | {"market.price": price} | (settings or {}))


def reference_profits(folder: Path) -> dict[str, float]:
    """From the first two columns of a table in the folder's README, where it has one."""
    readme = folder / "README.md"
    rows = re.findall(r"^\| (\w+) \| ([\d,]+) \|", readme.read_text("utf-8"), re.M) if readme.exists() else []
    return {name: float(profit.replace(",", "")) for name, profit in rows}


def time_days(scenario: Scenario) -> tuple[float, float, xr.Dataset]:
    """CPU seconds a day with building the models, seconds to read the input, and the run."""
    template_for.cache_clear()
    gc.collect()
    began = time.process_time()
    study = prepare(scenario)
    prepared = time.process_time()
    run = run_study(study)
    return (time.process_time() - prepared) / scenario.time.days, prepared - began, run


def fortnights(paths: list[Path]) -> None:
    """The yardstick is timed anew beside each plant, because a machine's speed drifts.

    Its time starts with its input read, and so does a plant's. The last line counts a plant's reading too.
    """
    from benchmarks.speed.pypsa_plant import can_express, time_pypsa

    yardstick = YARDSTICK.scenario(YARDSTICK_DAYS)
    _, yardstick_run = time_pshp(yardstick)
    time_pshp(on_smard(paths[0], {"time.days": 1}))  # Loading libraries is no part of a day.
    references = reference_profits(paths[0].parent)
    print("| Plant | Profit | Of the reference | ms a day | Of the yardstick | PyPSA: solver | overhead |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    shares, shares_with_reading, yardsticks = [], [], []
    for path in paths:
        scenario = on_smard(path)
        seconds, reading_seconds, run = time_days(scenario)
        if run.timed_out.any() or any(audit_run(run).values()):
            raise SystemExit(f"{path.stem} timed out or fails the audit.")
        yardsticks.append(solve_per_unit(yardstick, yardstick_run, YARDSTICK_DAYS, 15, AS_PRINTED)[0].mean())
        shares.append(seconds / yardsticks[-1])
        shares_with_reading.append((seconds + reading_seconds / scenario.time.days) / yardsticks[-1])
        profit = float(run.profit.sum())
        reached = f"{profit / references[path.stem]:.2%}" if path.stem in references else ""
        rival = " | "
        if can_express(scenario):
            in_all, in_solver = time_pypsa(on_smard(path, {"time.days": 4}), is_committable=True)
            rival = f"{1000 * in_solver:,.0f} | {1000 * (in_all - in_solver):,.0f}"
        cells = f"{profit:,.0f} | {reached} | {1000 * seconds:.0f} | {shares[-1]:.3f} | {rival}"
        print(f"| {path.stem} | {cells} |", flush=True)
    print(f"\nThe yardstick takes {1000 * np.mean(yardsticks):,.0f} ms a day.")
    print(f"Geometric mean {geometric_mean(shares):.3f} of it, worst {max(shares):.3f}.")
    print(f"With reading the price file, {geometric_mean(shares_with_reading):.3f}.")


def year_row(path: Path, output: Path) -> str:
    """What `pshp run` does, in CPU time. The first day is left out of the worst, since it loads libraries."""
    study = prepare(on_smard(path, {"time.start": "2024-01-01", "time.days": 366}))
    stamps = [time.process_time()]
    with warnings.catch_warnings(action="ignore"):
        run = run_to_file(study, output, False, False, lambda *_: stamps.append(time.process_time()))
    seconds, by_day = time.process_time() - stamps[0], np.diff(stamps)[-365:]
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    problems = [problem for found in audit_run(run).values() for problem in found]
    checks = (
        f"{float(run.power_error.max()):.0e} | {int(run.timed_out.sum())} | {'; '.join(problems) or 'clean'}"
    )
    return (
        f"| {path.stem} | {seconds:.0f} | {by_day.max() / np.median(by_day):.1f} | {peak_mb:.0f} | {checks} |"
    )


def years(paths: list[Path], outputs: Path) -> None:
    print(
        "| Plant | CPU seconds | Worst day over the median | Peak MB | `power_error`, % | Timed out | Audit |"
    )
    print("|---|--:|--:|--:|--:|--:|---|")
    outputs.mkdir(parents=True, exist_ok=True)
    for path in paths:
        with ProcessPoolExecutor(1, get_context("spawn")) as own_process:
            print(own_process.submit(year_row, path, outputs / f"{path.stem}.nc").result(), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only these plants")
    parser.add_argument("--folder", type=Path, default=OWN_PLANTS, help="where the plants' scenarios are")
    parser.add_argument("--year", type=Path, metavar="OUTPUTS", help="run all of 2024 instead, into a folder")
    arguments = parser.parse_args()
    if "PSHP_SHARED" not in os.environ:
        parser.error("set PSHP_SHARED to the folder that holds data/smard/")
    paths = [path for path in sorted(arguments.folder.glob("*.toml")) if path.stem != "market"]
    paths = [path for path in paths if not arguments.names or path.stem in arguments.names]
    if arguments.year:
        years(paths, arguments.year)
    else:
        fortnights(paths)


if __name__ == "__main__":
    main()
