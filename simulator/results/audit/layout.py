"""Is the file whole, and is it the run that its scenario describes?"""

import numpy as np
from numpy.typing import ArrayLike

from simulator.market.settlement import items_of
from simulator.market.stages import has_stages
from simulator.results.audit.audited_run import AuditedRun, Problems
from simulator.results.audit.checksums import changed_variables
from simulator.results.variables import ALL_VARIABLES, VARIABLES
from simulator.scenario.schema.root import Scenario

_SIGNED = (
    "price",
    "fee",
    "inflow",
    "profit",
    "committed_power",
    "intraday_power",
    "bid_power",
    "nonlinear_power",
    "terminal_target",
)
"""A variable may be negative if its name holds one of these."""


def variables(run: AuditedRun) -> Problems:
    required = [*VARIABLES, *_stage_variables(run.scenario)]
    for name, spec in ALL_VARIABLES.items():
        if name not in run and name not in required:
            continue
        is_usable = name in run and run.dataset[name].dims == spec.dims and run[name].dtype.kind in "fiub"
        if not is_usable:
            yield f"{name} is missing, or is not numbers by {', '.join(spec.dims)}"
            continue
        if not spec.may_be_missing:
            yield from run.flag(~np.isfinite(run[name]), spec.dims, f"{name} is not a finite number")
        if not any(part in name for part in _SIGNED):
            yield from run.flag(run[name] < 0, spec.dims, f"{name} is negative")
        if spec.dtype == "int8":
            yield from run.flag(~np.isin(run[name], (0, 1)), spec.dims, f"{name} is neither 0 nor 1")


def _stage_variables(scenario: Scenario) -> list[str]:
    """The optional variables without which a scenario's trade cannot be checked."""
    if not has_stages(scenario):
        return []
    names = ["cleared_price"]
    if scenario.market.reserves:
        names += ["committed_reserve_up", "committed_reserve_down"]
    if scenario.market.intraday:
        names += ["intraday_price", "intraday_power"]
    if scenario.strategy.bids == "curve":
        names += ["bid_price", "bid_power"]
    return names


def checksums(run: AuditedRun) -> Problems:
    try:
        if changed := changed_variables(run.dataset):
            yield f"changed since the run wrote them: {', '.join(changed)}"
    except ValueError:
        yield "the value_checksums attribute is missing or damaged"


def coordinates(run: AuditedRun) -> Problems:
    calendar, attributes = run.calendar, run.dataset.attrs
    days = run.dataset.sizes.get("day", 0)
    says_complete = attributes["status"] == "complete"
    if not 0 < days <= calendar.days or says_complete != (days == calendar.days):
        yield f"the status is {attributes['status']}, but the file has {days} of {calendar.days} days"
        return
    for name, labels in _expected_coordinates(run, days).items():
        if name not in run.dataset.coords or not np.array_equal(run[name], labels):
            yield f"the coordinate {name} is not the one that the scenario gives"
    clock = (attributes.get("timezone"), attributes.get("step_minutes"))
    if clock != (calendar.timezone, calendar.step_minutes):
        yield "the timezone or step_minutes attribute is not the scenario's"


def _expected_coordinates(run: AuditedRun, days: int) -> dict[str, ArrayLike]:
    calendar, groups = run.calendar, run.system.unit_groups
    plants = list(run.scenario.plants)
    reservoirs = list(run.scenario.reservoirs)
    dates = np.datetime64(calendar.start) + np.arange(days)
    steps_in_day = [len(calendar.edges[calendar.steps(day)]) for day in range(days)]
    return {
        "time": calendar.edges[run.steps],
        "day": dates,
        "time_day": np.repeat(dates, steps_in_day),
        "plant": plants,
        "reservoir": reservoirs,
        "item": items_of(run.scenario),
        "unit": run.system.unit_names,
        "unit_plant": [plants[group.plant] for group in groups],
        "unit_group": [group.name for group in groups],
        "unit_upper": [reservoirs[group.upper] for group in groups],
        "unit_lower": ["" if group.lower is None else reservoirs[group.lower] for group in groups],
    }
