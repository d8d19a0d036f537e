"""Two published weeks against their nonlinear optima: PSHP_SHARED=FOLDER python benchmarks/borghetti.py

FOLDER/data/borghetti/ holds december.csv and april.csv, with the columns hour, price and inflow_m3s.
"""

import os
import sys
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from numpy.polynomial import Polynomial

from simulator import load_scenario, simulate
from simulator.results.audit.checks import audit_run

SCENARIO = Path(__file__).with_suffix(".toml")
TOLERANCE = 0.002
PUMP_M3S, PUMP_MW, START_COST = 26.98, 21.4, 75
GRID_M3S = PUMP_M3S / 97
"""An hour of it is 1,001 m³. The pump's flow and the turbine's greatest, 42 m³/s, both lie on this grid."""
EFFICIENCY = Polynomial(
    [
        4.09863600116008,
        -1.25535942295343,
        0.160530264942775,
        -9.76201903589132e-3,
        3.09429429972963e-4,
        -4.92928898248035e-6,
        3.11519548768e-8,
    ]
)
LEVEL_M = Polynomial([307.395, 3.88e-5, -4.37e-12, 2.65e-19, -8.87e-27, 1.55e-34, -1.11e-42])


class Week(NamedTuple):
    name: str
    start_hm3: float
    end_hm3: float
    published: float


WEEKS = (Week("december", 26.94583, 21.29763, 177_893), Week("april", 21.07858, 23.16747, 39_561))


def week_data(week: Week, shared: Path) -> pd.DataFrame:
    data = pd.read_csv(shared / "data" / "borghetti" / f"{week.name}.csv")
    return data.set_index(pd.Timestamp("2024-01-01") + pd.to_timedelta(data["hour"] - 1, "h"))


def generation_mw(flow_m3s: np.ndarray, level_m: np.ndarray) -> np.ndarray:
    return 9.81e-3 * flow_m3s * EFFICIENCY(flow_m3s) * (level_m - 384 - 0.01 * flow_m3s**2)


def grid_optimum(week: Week, shared: Path) -> float:
    """The nonlinear optimum by a plain dynamic programme, which shares no code with pshp.

    The state is the unit's mode and its net release so far, on the grid, so inflows need no rounding.
    """
    data = week_data(week, shared)
    grid_m3 = 3600 * GRID_M3S
    unreleased_m3 = 1e6 * week.start_hm3 + 3600 * data["inflow_m3s"].cumsum().to_numpy()
    released = np.arange((unreleased_m3.min() - 33e6) // grid_m3, (unreleased_m3.max() - 15e6) // grid_m3 + 2)
    turbine_moves = [move for move in range(200) if 8.4 <= move * GRID_M3S <= 42]
    off, generating, pumping = range(3)

    def shifted(values: np.ndarray, move: int) -> np.ndarray:
        """The value of the state that each one reaches by a move."""
        padded = np.pad(values, abs(move), constant_values=-np.inf)
        return padded[abs(move) + move :][: len(values)]

    ends_high_enough = unreleased_m3[-1] - grid_m3 * released >= 1e6 * week.end_hm3
    value = np.tile(np.where(ends_high_enough, 0.0, -np.inf), (3, 1))
    for price, total_m3 in zip(data["price"].to_numpy()[::-1], unreleased_m3[::-1], strict=True):
        volume_m3 = total_m3 - grid_m3 * released
        value = np.where((volume_m3 >= 15e6) & (volume_m3 <= 33e6), value, -np.inf)
        level_m = LEVEL_M(np.clip(volume_m3, 15e6, 33e6))
        by_pumping = shifted(value[pumping], -97) - price * PUMP_MW
        by_generating = np.full(len(released), -np.inf)
        for move in turbine_moves:
            earned = price * generation_mw(np.array(move * GRID_M3S), level_m) + value[generating]
            by_generating = np.maximum(by_generating, shifted(earned, move))
        after_a_change = np.max([value[off], by_generating - START_COST, by_pumping - START_COST], axis=0)
        value = np.maximum(after_a_change, [after_a_change, by_generating, by_pumping])
    return float(value[off, released == 0][0])


def run_week(week: Week, shared: Path) -> xr.Dataset:
    data = week_data(week, shared)
    settings = {
        "market.price": data["price"],
        "reservoirs.lake.inflow": data["inflow_m3s"],
        "reservoirs.lake.initial_hm3": week.start_hm3,
        "strategy.end_target_hm3.lake": week.end_hm3,
    }
    return simulate(load_scenario(SCENARIO, settings))


def source_power_mw(run: xr.Dataset) -> xr.DataArray:
    """By the published polynomials, with none of pshp's tables."""
    flow_m3s, volume_m3 = run.discharge.sum("unit"), 1e6 * run.volume.sum("reservoir")
    return generation_mw(flow_m3s.values, LEVEL_M(volume_m3.values)) - run.pumping.sum("unit")


def profit(run: xr.Dataset, net_mw: xr.DataArray) -> float:
    return float((run.price * net_mw).sum() + run.profit_item.sel(item="start_costs").sum())


def main() -> None:
    if "PSHP_SHARED" not in os.environ:
        sys.exit("Set PSHP_SHARED to the folder that holds data/borghetti/.")
    shared = Path(os.environ["PSHP_SHARED"])
    print("| Week | Published | Grid optimum | pshp | Its flows, by the polynomials | CPU seconds |")
    print("|---|--:|--:|--:|--:|--:|")
    missed = []
    for week in WEEKS:
        optimum = grid_optimum(week, shared)
        began = time.process_time()
        run = run_week(week, shared)
        seconds = time.process_time() - began
        profits = np.array([float(run.profit.sum()), profit(run, source_power_mw(run))])
        errors = profits / optimum - 1
        cells = " | ".join(f"{p:,.0f} ({error:+.2%})" for p, error in zip(profits, errors, strict=True))
        print(f"| {week.name.title()} | {week.published:,} | {optimum:,.0f} | {cells} | {seconds:.1f} |")
        is_sound = not any(audit_run(run).values()) and run.volume[-1] >= week.end_hm3 - 1e-6
        if not (is_sound and (abs(errors) <= TOLERANCE).all()):
            missed.append(week.name)
    if missed:
        sys.exit(
            f"Outside {TOLERANCE:.1%}, short of the end volume or failing the audit: {', '.join(missed)}"
        )


if __name__ == "__main__":
    main()
