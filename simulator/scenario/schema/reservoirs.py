"""Reservoirs and the water that reaches and leaves them without passing a unit."""

from typing import Annotated

from pydantic import Field, ValidationInfo, field_validator

from simulator.scenario.schema.base import (
    Conflicts,
    Elevation,
    Flow,
    Name,
    Number,
    Rising,
    ScenarioTable,
    Volume,
    paired,
)
from simulator.scenario.schema.forecast import InflowForecast
from simulator.scenario.schema.series import EvaporationSeries, FlowSeries, InflowSeries, VolumeSeries

TravelHours = Annotated[Number, Field(ge=0, le=240)]


class Release(ScenarioTable):
    """A gate that the planner may open."""

    max_m3s: Flow
    """The gate's capacity."""
    to: Name | None = None
    """The reservoir that receives the water. Default: `spill_to`."""


class LevelTable(ScenarioTable):
    """The water level against volume, for units described by `physics`."""

    volume_hm3: Annotated[tuple[Volume, ...], Field(min_length=2, max_length=1000), Rising]
    """Rising volumes that span the reservoir's limits."""
    level_m: Annotated[tuple[Elevation, ...], Rising]
    """The surface's elevation at each."""

    def _conflicts(self) -> Conflicts:
        yield from paired(self, "volume_hm3", "level_m")


class Reservoir(ScenarioTable):
    """A lake, with the water that reaches and leaves it without passing a unit."""

    min_hm3: Volume
    """The least volume; a hard limit."""
    max_hm3: Volume
    """The volume at which it overflows."""
    initial_hm3: Volume
    """The volume before the first step."""
    inflow: InflowSeries | None = None
    """Natural inflow. Below zero it is a loss, like evaporation."""
    inflow_forecast: InflowForecast = Field(default_factory=InflowForecast)
    """What the planner is told of `inflow`."""
    outflow: FlowSeries | None = None
    """A given withdrawal that leaves the system."""
    spill_to: Name | None = None
    """The reservoir that receives the overflow. Without it, overflow leaves the system."""
    release: Release | None = None
    """A gated outlet."""
    travel_hours: TravelHours = 0.0
    """Time that spill and release take to arrive."""
    required_flow: FlowSeries | None = None
    """The least that turbines, gate and overflow must together pass downstream."""
    seasonal_min_hm3: VolumeSeries | None = None
    """A floor that varies in time."""
    seasonal_max_hm3: VolumeSeries | None = None
    """A ceiling that varies in time, such as flood space."""
    evaporation_mm_day: EvaporationSeries | None = None
    """Evaporation from `surface_km2`."""
    surface_km2: Annotated[Number, Field(gt=0, le=1e5)] | None = None
    """The surface that evaporates, taken as constant."""
    level_table: LevelTable | None = None
    """Water level against volume."""

    @field_validator("max_hm3")
    @classmethod
    def _above_min(cls, max_hm3: float, info: ValidationInfo) -> float:
        if max_hm3 <= info.data.get("min_hm3", -1):
            raise ValueError(f"{max_hm3:g} must be above min_hm3 = {info.data['min_hm3']:g}")
        return max_hm3

    @field_validator("initial_hm3")
    @classmethod
    def _within_limits(cls, initial_hm3: float, info: ValidationInfo) -> float:
        low, high = info.data.get("min_hm3", 0), info.data.get("max_hm3", initial_hm3)
        if not low <= initial_hm3 <= high:
            raise ValueError(f"{initial_hm3:g} is outside the limits; start between {low:g} and {high:g} hm³")
        return initial_hm3

    def _conflicts(self) -> Conflicts:
        if self.evaporation_mm_day is not None and self.surface_km2 is None:
            yield "evaporation_mm_day", "needs surface_km2; add it"
        table = self.level_table
        if table and (table.volume_hm3[0] > self.min_hm3 or table.volume_hm3[-1] < self.max_hm3):
            yield "level_table", f"must span {self.min_hm3:g} to {self.max_hm3:g} hm³; extend it"
