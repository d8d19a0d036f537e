"""Is the file whole, and is it the run that its scenario describes?"""

import numpy as np
from numpy.typing import ArrayLike

from simulator.market.settlement import items_of
from simulator.market.stages import has_stages
from simulator.results.audit.checksums import changed_variables
from simulator.results.audit.evidence import Evidence, Problems
from simulator.results.variables import ALL_VARIABLES, OPTIONAL_VARIABLES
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


def variables(e: Evidence) -> Problems:
    for name, spec in ALL_VARIABLES.items():
        if name in OPTIONAL_VARIABLES and name not in e.run and name not in _stage_variables(e.scenario):
            continue
        if name not in e.run or e.run[name].dims != spec.dims or e[name].dtype.kind not in "fiub":
            yield f"{name} is missing, or is not numbers by {', '.join(spec.dims)}"
            continue
        if not spec.may_be_missing:
            yield from e.flag(~np.isfinite(e[name]), spec.dims, f"{name} is not a finite number")
        if not any(part in name for part in _SIGNED):
            yield from e.flag(e[name] < 0, spec.dims, f"{name} is negative")
        if spec.dtype == "int8":
            yield from e.flag(~np.isin(e[name], (0, 1)), spec.dims, f"{name} is neither 0 nor 1")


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


def checksums(e: Evidence) -> Problems:
    try:
        if changed := changed_variables(e.run):
            yield f"changed since the run wrote them: {', '.join(changed)}"
    except ValueError:
        yield "the value_checksums attribute is missing or damaged"


def coordinates(e: Evidence) -> Problems:
    calendar, system, days = e.calendar, e.system, e.run.sizes.get("day", 0)
    if not 0 < days <= calendar.days or (e.run.attrs["status"] == "complete") != (days == calendar.days):
        yield f"the status is {e.run.attrs['status']}, but the file has {days} of {calendar.days} days"
        return
    steps, groups, names = calendar.steps(0, days), system.unit_groups, list(e.scenario.reservoirs)
    dates = np.datetime64(calendar.start) + np.arange(days)
    expected: dict[str, ArrayLike] = {
        "time": calendar.edges[steps],
        "day": dates,
        "time_day": np.repeat(dates, [len(calendar.edges[calendar.steps(day)]) for day in range(days)]),
        "plant": list(e.scenario.plants),
        "reservoir": names,
        "item": items_of(e.scenario),
        "unit": system.unit_names,
        "unit_plant": [system.plants[group.plant].name for group in groups],
        "unit_group": [group.name for group in groups],
        "unit_upper": [names[group.upper] for group in groups],
        "unit_lower": ["" if group.lower is None else names[group.lower] for group in groups],
    }
    for name, labels in expected.items():
        if name not in e.run.coords or not np.array_equal(e[name], labels):
            yield f"the coordinate {name} is not the one that the scenario gives"
    if (e.run.attrs.get("timezone"), e.run.attrs.get("step_minutes")) != (
        calendar.timezone,
        calendar.step_minutes,
    ):
        yield "the timezone or step_minutes attribute is not the scenario's"
