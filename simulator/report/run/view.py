"""A run, with what its sections share."""

from collections.abc import Callable, Sequence

import numpy as np
import xarray as xr

from simulator.report.blocks import Chart, Choice, PageTable
from simulator.report.timeline import Timeline
from simulator.results.stored_run import StoredRun
from simulator.results.summary import run_summary


class RunView(StoredRun):
    def __init__(self, dataset: xr.Dataset) -> None:
        super().__init__(dataset)
        self.summary = run_summary(dataset)
        self.timeline = Timeline(dataset)
        self.currency = str(dataset.attrs["currency"])
        self.plants = [plant.name for plant in self.system.plants]
        self.hour_decimals = 2 if self.step_hours < 1 else 0
        """Enough for a sum of steps."""

    def plant_total(self, name: str, plant: int) -> np.ndarray:
        """By step: a variable of the units, over those of one plant."""
        return self[name][:, self.system.units_of(plant)].sum(axis=1)

    def plant_net_mw(self, plant: int) -> np.ndarray:
        return self.plant_total("generation", plant) - self.plant_total("pumping", plant)

    def per_plant(self, blocks: Callable[["RunView", int], Sequence[Chart | PageTable]]) -> Choice:
        return Choice("Plant", {name: blocks(self, plant) for plant, name in enumerate(self.plants)})
