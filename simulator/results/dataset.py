"""Gather operated days into a run's dataset."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from simulator.market.settlement import items_of
from simulator.results.audit.checksums import value_checksums
from simulator.results.metadata import common_attributes, labels, variable
from simulator.results.shortfalls import run_warnings
from simulator.results.variables import ALL_VARIABLES, VARIABLES
from simulator.scenario.study import Study

TIME_ATTRIBUTES = {
    "long_name": "start of the step, UTC",
    "standard_name": "time",
    "units_metadata": "leap_seconds: none",
}


class RunArrays:
    """The whole run's arrays, made once, so that adding a day costs the same on the last as on the first."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.days = 0
        """How many have been added."""
        self.notes: dict[str, None] = {}
        """The days' warnings, in order and each once."""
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

    def add_day(self, values: Mapping[str, np.ndarray], notes: Iterable[str]) -> None:
        calendar = self.study.calendar
        first_step = calendar.study.start
        steps = calendar.steps(self.days)
        rows_of_day: dict[str, slice | int] = {
            "time": slice(steps.start - first_step, steps.stop - first_step),
            "day": self.days,
        }
        for name, array in values.items():
            spec = ALL_VARIABLES[name]
            if name not in self.arrays:
                # An optional variable, which is by time.
                self.arrays[name] = np.zeros((self.sizes["time"], *array.shape[1:]), spec.dtype)
            # Zeros that are never written take no memory, and unused features are all zeros.
            if array.any():
                rows = rows_of_day[spec.dims[0]]
                self.arrays[name][rows] = array
        self.notes |= dict.fromkeys(notes)
        self.days += 1

    def dataset(self) -> xr.Dataset:
        """Of the days added so far."""
        study, calendar = self.study, self.study.calendar
        steps = calendar.steps(0, self.days)
        rows_done = {"time": steps.stop - steps.start, "day": self.days, "reservoir": self.sizes["reservoir"]}
        variables = {}
        for name, spec in ALL_VARIABLES.items():
            if name in self.arrays:
                values = self.arrays[name][: rows_done[spec.dims[0]]]
                units = spec.units_in(study.scenario.market.currency)
                variables[name] = variable(spec.dims, values, units, spec.long_name)

        dataset = xr.Dataset(variables, self._time_coordinates(steps) | self._name_coordinates())
        warnings = [*study.warnings, *self.notes, *run_warnings(dataset, calendar.step_hours)]
        dataset.attrs = common_attributes(study, "run", self.days == calendar.days, warnings)
        return dataset.assign_attrs(member=study.draws.member, value_checksums=value_checksums(dataset))

    def _time_coordinates(self, steps: slice) -> dict[str, Any]:
        calendar = self.study.calendar
        dates = (np.datetime64(calendar.start) + np.arange(self.days)).astype("datetime64[ns]")
        steps_by_day = [calendar.steps(day) for day in range(self.days)]
        date_of_step = np.repeat(dates, [own.stop - own.start for own in steps_by_day])
        return {
            "time": ("time", calendar.edges[steps], TIME_ATTRIBUTES),
            "day": ("day", dates, {"long_name": "local market day"}),
            "time_day": ("time", date_of_step, {"long_name": "local market day of the step"}),
        }

    def _name_coordinates(self) -> dict[str, Any]:
        system = self.study.system
        groups = system.unit_groups
        plants = [plant.name for plant in system.plants]
        reservoirs = [reservoir.name for reservoir in system.reservoirs]
        uppers = [reservoirs[group.upper] for group in groups]
        lowers = ["" if group.lower is None else reservoirs[group.lower] for group in groups]
        return {
            "plant": labels("plant", plants, "plant"),
            "reservoir": labels("reservoir", reservoirs, "reservoir"),
            "item": labels("item", items_of(self.study.scenario), "item of profit"),
            "unit": labels("unit", system.unit_names, "unit"),
            "unit_plant": labels("unit", [plants[group.plant] for group in groups], "the unit's plant"),
            "unit_group": labels("unit", [group.name for group in groups], "the unit's group"),
            "unit_upper": labels("unit", uppers, "the unit's upper reservoir"),
            "unit_lower": labels("unit", lowers, "the unit's lower reservoir; empty for a river"),
        }
