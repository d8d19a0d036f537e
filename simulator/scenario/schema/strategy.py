"""How far the planner looks, and what it must leave behind."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from simulator import limits
from simulator.scenario.schema.base import (
    Cost,
    ExtendedTable,
    Name,
    Number,
    Rising,
    ScenarioTable,
    Volume,
    Whole,
)
from simulator.scenario.schema.series import VolumeSeries

ValuePerHm3 = Annotated[Number, Field(ge=-1e13, le=1e13)]


class WaterValue(ScenarioTable):
    """The worth of one more hm³ in store."""

    volume_hm3: Annotated[tuple[Volume, ...], Field(min_length=1, max_length=200), Rising] = (0.0,)
    """The volume from which each value holds. The first also holds below its volume."""
    value_per_hm3: Annotated[tuple[ValuePerHm3, ...], Field(min_length=1)]
    """Currency per hm³. It must not rise with volume."""

    @model_validator(mode="before")
    @classmethod
    def _one_number(cls, given: Any) -> Any:
        return {"value_per_hm3": [given]} if isinstance(given, int | float) else given

    @model_validator(mode="after")
    def _concave(self) -> Self:
        values, volumes = len(self.value_per_hm3), len(self.volume_hm3)
        if values != volumes:
            raise ValueError(f"has {values} values but volume_hm3 has {volumes}; give one for each")
        if any(after > before for before, after in pairwise(self.value_per_hm3)):
            raise ValueError("value_per_hm3 must not rise with volume; list the highest first")
        return self


class Strategy(ExtendedTable):
    """An operating strategy: how far the planner looks, and what it must leave in store."""

    LATER_KEYS = ("bids",)

    terminal: Literal["daily_cycle", "initial", "rule_curve", "water_value"] = "daily_cycle"
    """The rule at the end of each window."""
    lookahead_days: Annotated[Whole, Field(ge=0, le=limits.LOOKAHEAD_DAYS)] = 0
    """Days planned beyond the one that is carried out."""
    rule_curve_hm3: dict[Name, VolumeSeries] = Field(default_factory=dict)
    """For `rule_curve`: the target by reservoir. Others keep their daily cycle."""
    water_value: dict[Name, WaterValue] = Field(default_factory=dict)
    """For `water_value`: currency per hm³ by reservoir; others keep their daily cycle. Default: computed."""
    end_target_hm3: dict[Name, Volume] = Field(default_factory=dict)
    """By reservoir, the least volume at the end of the study."""
    bids: Literal["quantity", "curve"] = "quantity"
    """The day-ahead bid for each period: one quantity at any price, or a rising curve."""
    markets: tuple[Literal["reserves", "intraday"], ...] | None = None
    """Where the plants trade besides the day-ahead market. Default: in all that the scenario has."""

    def trades_in(self, market: Literal["reserves", "intraday"]) -> bool:
        return self.markets is None or market in self.markets

    @property
    def computes_water_values(self) -> bool:
        return self.terminal == "water_value" and not self.water_value


class Valuation(ScenarioTable):
    """How `pshp compare` and `pshp sweep` value the change in storage."""

    storage_price: Cost | None = None
    """Currency per MWh in store. Default: the price at which neither draining nor hoarding pays."""
