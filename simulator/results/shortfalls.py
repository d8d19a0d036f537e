"""Say in words what a run could not keep, and what else its reader should know."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from simulator.hydro.system import HM3_PER_M3S_HOUR
from simulator.results.variables import ALL_VARIABLES

_WORDING = {
    "terminal_shortfall": "the terminal volume was missed by {peak:,.4g} hm³ at most",
    "demand_shortfall": "{mwh:,.6g} MWh of ISO demand was not met",
    "volume_shortfall": "the volume was up to {peak:,.4g} hm³ outside its seasonal limits",
    "flow_shortfall": "{hm3:,.4g} hm³ of required flow was not passed",
    "outflow_shortfall": "{hm3:,.4g} hm³ of outflow could not be withdrawn",
    "ramp_shortfall": "net output changed up to {peak:,.4g} MW a step faster than the ramp allows",
}
MOST_POWER_ERROR_PERCENT = 3.0


class Shortfall(NamedTuple):
    variable: str
    sentence: str
    """It begins with the name of the plant or reservoir."""
    is_short: np.ndarray
    """By step or by day, as its variable is."""


def shortfalls(
    values: Mapping[str, np.ndarray], names: Mapping[str, Sequence[str]], step_hours: float
) -> Iterator[Shortfall]:
    """In a day's variables or a run's. `names` are those of the plants and of the reservoirs."""
    for variable, wording in _WORDING.items():
        if variable not in values:
            continue
        _, owner_dim = ALL_VARIABLES[variable].dims
        by_owner = np.atleast_2d(values[variable]).T
        for name, amounts in zip(names[owner_dim], by_owner, strict=True):
            if amounts.any():
                # Each wording picks the figure that suits its unit.
                total = amounts.sum() * step_hours
                what = wording.format(peak=amounts.max(), mwh=total, hm3=total * HM3_PER_M3S_HOUR)
                yield Shortfall(variable, f"{name}: {what}", amounts > 0)


def run_warnings(run: xr.Dataset, step_hours: float) -> Iterator[str]:
    values = {name: run[name].values for name in _WORDING if name in run}
    names = {dim: run[dim].values.tolist() for dim in ("plant", "reservoir")}
    for shortfall in shortfalls(values, names, step_hours):
        dim = ALL_VARIABLES[shortfall.variable].dims[0]
        yield f"Shortfall at {shortfall.sentence}, {_when(run, dim, shortfall.is_short)}."

    is_curtailed = run["curtailed"].any("unit").values
    if is_curtailed.any():
        steps = "1 step" if is_curtailed.sum() == 1 else f"{is_curtailed.sum():,} steps"
        yield f"The water's limits or head curtailed units in {steps}, {_when(run, 'time', is_curtailed)}."

    error_percent = run["power_error"].fillna(0.0)
    is_off = (error_percent > MOST_POWER_ERROR_PERCENT).any("unit").values
    if is_off.any():
        worst = error_percent.max("time").to_series()
        yield (
            f"The head levels put the power of {worst.idxmax()} up to {worst.max():.1f}% off what its flow "
            f"gives at the true head, {_when(run, 'time', is_off)}, and the profit follows the levels. "
            "Leave out levels to use the true head."
        )

    has_timed_out = run["timed_out"].values > 0
    if has_timed_out.any():
        widest_gap = run["mip_gap"].values[has_timed_out].max()
        yield (
            f"The solver reached its time limit {_when(run, 'day', has_timed_out)}. Its best schedules were "
            f"used, with a gap of up to {widest_gap:.2%}. Raise solver.time_limit_seconds to close it."
        )


def _when(run: xr.Dataset, dim: str, has_happened: np.ndarray) -> str:
    dates = run["time_day" if dim == "time" else "day"].values[has_happened]
    days = np.unique(dates).astype("datetime64[D]")
    return f"on {days[0]}" if len(days) == 1 else f"on {len(days)} days from {days[0]} to {days[-1]}"
