"""A run's arrays beside the plant that its own scenario describes, for the audit and the report."""

from functools import cached_property

import numpy as np
import xarray as xr

from simulator.hydro.curves import Mode
from simulator.results.storage import stored_scenario
from simulator.scenario.system import build_system, initial_state

POWER_AND_FLOW = {Mode.GENERATING: ("generation", "discharge"), Mode.PUMPING: ("pumping", "pump_flow")}
"""The variables of each mode."""


def step_hours(run: xr.Dataset) -> float:
    return int(run.attrs["step_minutes"]) / 60


class StoredRun:
    """`run["price"]` is a plain array, and `"price" in run` says whether there is one."""

    def __init__(self, dataset: xr.Dataset) -> None:
        self.dataset = dataset
        self.scenario = stored_scenario(dataset)
        self.system = build_system(self.scenario)
        self.opening = initial_state(self.scenario, self.system)
        self.step_hours = self.scenario.time.step_minutes / 60

    def __getitem__(self, name: str) -> np.ndarray:
        return self.dataset[name].values

    def __contains__(self, name: str) -> bool:
        return name in self.dataset

    @cached_property
    def net_mw(self) -> np.ndarray:
        """By step and unit: generation less pumping."""
        return self["generation"] - self["pumping"]

    @cached_property
    def modes(self) -> np.ndarray:
        """By step and unit, as the values of Mode."""
        return (self["generation"] > 0).astype(int) - (self["pumping"] > 0)

    @cached_property
    def modes_before(self) -> np.ndarray:
        """Those of the step before."""
        opening_modes = [unit.mode for unit in self.opening.units]
        return np.vstack([opening_modes, self.modes[:-1]])
