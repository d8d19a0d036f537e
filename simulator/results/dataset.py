"""Gather operated days into the result dataset."""

import json
from collections.abc import Iterable, Mapping
from functools import cache
from importlib.metadata import version
from typing import Any

import numpy as np
import xarray as xr

from simulator.market.settlement import items_of
from simulator.results.audit.checksums import value_checksums
from simulator.results.shortfalls import run_warnings
from simulator.results.variables import ALL_VARIABLES, FORMAT_VERSION, VARIABLES
from simulator.scenario.study import Study

LIBRARIES = ("pshp", "simpy", "pyomo", "highspy", "numpy", "pandas", "xarray", "netCDF4")


@cache
def library_versions() -> dict[str, str]:
    return {name: version(name) for name in LIBRARIES}


def common_attributes(study: Study, kind: str, is_complete: bool, warnings: Iterable[str]) -> dict[str, Any]:
    """What every kind of result file carries. NetCDF attributes cannot be tables, so those are JSON."""
    scenario = study.scenario
    return {
        "Conventions": "CF-1.11",
        "title": scenario.name,
        "history": f"made by pshp {library_versions()['pshp']}",
        "format_version": FORMAT_VERSION,
        "kind": kind,
        "status": "complete" if is_complete else "partial",
        "timezone": scenario.time.timezone,
        "step_minutes": scenario.time.step_minutes,
        "currency": scenario.market.currency,
        "scenario": scenario.as_json(),
        "fingerprint": study.fingerprint(),
        "input_checksums": json.dumps(study.checksums),
        "library_versions": json.dumps(library_versions()),
        "warnings": json.dumps(list(dict.fromkeys(warnings)), ensure_ascii=False),
    }


def labels(dim: str, names: Iterable[str], long_name: str) -> tuple[str, np.ndarray, dict[str, str]]:
    """A coordinate of text. As objects, so that no later concatenation cuts a name to a fixed width."""
    return dim, np.array(list(names), object), {"long_name": long_name, "units": "1"}


class Trajectory:
    """The whole run's arrays, made once, so that adding a day costs the same on the last as on the first."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.days = 0
        self.notes: dict[str, None] = {}
        system, calendar = study.system, study.calendar
        self.sizes = {
            "time": calendar.study.stop - calendar.study.start,
            "day": calendar.days,
            "plant": len(system.plants),
            "unit": len(system.unit_names),
            "reservoir": len(system.reservoirs),
            "item": len(items_of(study.scenario)),
        }
        self.arrays = {
            name: np.zeros([self.sizes[dim] for dim in spec.dims], spec.dtype)
            for name, spec in VARIABLES.items()
        }
        self.arrays["initial_volume"][:] = study.opening.volume_hm3

    def add(self, values: Mapping[str, np.ndarray], notes: Iterable[str]) -> None:
        calendar = self.study.calendar
        first, steps = calendar.study.start, calendar.steps(self.days)
        where: dict[str, slice | int] = {
            "time": slice(steps.start - first, steps.stop - first),
            "day": self.days,
        }
        for name, array in values.items():
            spec = ALL_VARIABLES[name]
            if name not in self.arrays:
                # An optional variable, which is by time.
                self.arrays[name] = np.zeros((self.sizes["time"], *array.shape[1:]), spec.dtype)
            # Zeros that are never written take no memory, and unused features are all zeros.
            if array.any():
                self.arrays[name][where[spec.dims[0]]] = array
        self.notes |= dict.fromkeys(notes)
        self.days += 1

    def dataset(self) -> xr.Dataset:
        study, calendar = self.study, self.study.calendar
        steps = calendar.steps(0, self.days)
        done = {"time": slice(steps.stop - steps.start), "day": slice(self.days), "reservoir": slice(None)}
        variables = {
            name: (
                spec.dims,
                self.arrays[name][done[spec.dims[0]]],
                {
                    "units": spec.units.replace("currency", study.scenario.market.currency),
                    "long_name": spec.long_name,
                },
            )
            for name, spec in ALL_VARIABLES.items()
            if name in self.arrays
        }
        dataset = xr.Dataset(variables, self._coordinates(steps))
        warnings = [*study.warnings, *self.notes, *run_warnings(dataset, calendar.step_hours)]
        dataset.attrs = common_attributes(study, "run", self.days == calendar.days, warnings)
        return dataset.assign_attrs(member=study.draws.member, value_checksums=value_checksums(dataset))

    def _coordinates(self, steps: slice) -> dict[str, Any]:
        system, calendar = self.study.system, self.study.calendar
        groups, reservoirs = system.unit_groups, [reservoir.name for reservoir in system.reservoirs]
        dates = (np.datetime64(calendar.start) + np.arange(self.days)).astype("datetime64[ns]")
        lengths = [calendar.steps(day).stop - calendar.steps(day).start for day in range(self.days)]
        return {
            "time": (
                "time",
                calendar.edges[steps],
                {
                    "long_name": "start of the step, UTC",
                    "standard_name": "time",
                    "units_metadata": "leap_seconds: none",
                },
            ),
            "day": ("day", dates, {"long_name": "local market day"}),
            "time_day": ("time", np.repeat(dates, lengths), {"long_name": "local market day of the step"}),
            "plant": labels("plant", (plant.name for plant in system.plants), "plant"),
            "reservoir": labels("reservoir", reservoirs, "reservoir"),
            "item": labels("item", items_of(self.study.scenario), "item of profit"),
            "unit": labels("unit", system.unit_names, "unit"),
            "unit_plant": labels(
                "unit", (system.plants[group.plant].name for group in groups), "the unit's plant"
            ),
            "unit_group": labels("unit", (group.name for group in groups), "the unit's group"),
            "unit_upper": labels(
                "unit", (reservoirs[group.upper] for group in groups), "the unit's upper reservoir"
            ),
            "unit_lower": labels(
                "unit",
                ("" if group.lower is None else reservoirs[group.lower] for group in groups),
                "the unit's lower reservoir; empty for a river",
            ),
        }
