"""A run, with what its sections share."""

from collections.abc import Callable, Sequence

import numpy as np
import xarray as xr

from simulator.report.blocks import Chart, Choice, Table
from simulator.report.timeline import Timeline
from simulator.results.storage import stored_scenario
from simulator.results.stored_run import step_hours
from simulator.results.summary import run_summary
from simulator.scenario.system import build_system


class RunView:
    def __init__(self, run: xr.Dataset) -> None:
        self.run = run
        self.scenario = stored_scenario(run)
        self.system = build_system(self.scenario)
        self.summary = run_summary(run)
        self.timeline = Timeline(run)
        self.step_hours = step_hours(run)
        self.currency = str(run.attrs["currency"])
        self.plants = [plant.name for plant in self.system.plants]

    def __getitem__(self, name: str) -> np.ndarray:
        return self.run[name].values

    def plant_total(self, name: str, plant: int) -> np.ndarray:
        return self[name][:, self.system.units_of(plant)].sum(axis=1)

    def per_plant(self, blocks: Callable[["RunView", int], Sequence[Chart | Table]]) -> Choice:
        return Choice("Plant", {name: blocks(self, plant) for plant, name in enumerate(self.plants)})
