"""Say in words what a run could not keep."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import xarray as xr

from simulator.hydro.system import HM3_PER_M3S_HOUR
from simulator.results.variables import ALL_VARIABLES

_WHAT = {
    "terminal_shortfall": "the terminal volume was missed by {peak:,.4g} hm³ at most",
    "demand_shortfall": "{energy:,.6g} MWh of ISO demand was not met",
    "volume_shortfall": "the volume was up to {peak:,.4g} hm³ outside its seasonal limits",
    "flow_shortfall": "{water:,.4g} hm³ of required flow was not passed",
    "outflow_shortfall": "{water:,.4g} hm³ of outflow could not be withdrawn",
    "ramp_shortfall": "net output changed up to {peak:,.4g} MW a step faster than the ramp allows",
}
MOST_POWER_ERROR_PERCENT = 3.0


def shortfalls(
    values: Mapping[str, np.ndarray], names: Mapping[str, Sequence[str]], step_hours: float
) -> Iterator[tuple[str, str, np.ndarray]]:
    """(variable, sentence, mask of its steps or days) for each plant or reservoir that fell short."""
    for variable, wording in _WHAT.items():
        if variable not in values:
            continue
        amounts = np.atleast_2d(values[variable])
        for name, amount in zip(names[ALL_VARIABLES[variable].dims[1]], amounts.T, strict=True):
            if amount.any():
                energy = amount.sum() * step_hours
                what = wording.format(peak=amount.max(), energy=energy, water=energy * HM3_PER_M3S_HOUR)
                yield variable, f"{name}: {what}", amount > 0


def run_warnings(dataset: xr.Dataset, step_hours: float) -> Iterator[str]:
    def when(dim: str, mask: np.ndarray) -> str:
        days = np.unique(dataset["time_day" if dim == "time" else "day"].values[mask]).astype("datetime64[D]")
        return f"on {days[0]}" if len(days) == 1 else f"on {len(days)} days from {days[0]} to {days[-1]}"

    values = {name: dataset[name].values for name in _WHAT if name in dataset}
    names = {dim: dataset[dim].values.tolist() for dim in ("plant", "reservoir")}
    for variable, sentence, mask in shortfalls(values, names, step_hours):
        yield f"Shortfall at {sentence}, {when(ALL_VARIABLES[variable].dims[0], mask)}."
    if (curtailed := dataset["curtailed"].any("unit").values).any():
        steps = "1 step" if curtailed.sum() == 1 else f"{curtailed.sum():,} steps"
        yield f"The water's limits or head curtailed units in {steps}, {when('time', curtailed)}."
    error_percent = dataset["power_error"].fillna(0.0)
    if (is_off := (error_percent > MOST_POWER_ERROR_PERCENT).any("unit").values).any():
        worst = error_percent.max("time").to_series()
        yield (
            f"The head levels put the power of {worst.idxmax()} up to {worst.max():.1f}% off what its flow "
            f"gives at the true head, {when('time', is_off)}, and the profit follows the levels. "
            "Leave out levels to use the true head."
        )
    if (late := dataset["timed_out"].values > 0).any():
        yield (
            f"The solver reached its time limit {when('day', late)}. Its best schedules were used, with a "
            f"gap of up to {dataset['mip_gap'].values[late].max():.2%}. "
            "Raise solver.time_limit_seconds to close it."
        )
