"""The forms of a quantity that varies in time."""

import re
from datetime import date
from typing import Annotated, Any, ClassVar

import pandas as pd
from pydantic import Field, SerializerFunctionWrapHandler, field_validator, model_serializer, model_validator

from simulator import limits
from simulator.scenario.schema.base import (
    Bounded,
    Conflicts,
    Factor,
    Number,
    ScenarioTable,
    exactly_one,
    paired,
)
from simulator.scenario.schema.inline import inline
from simulator.series.options import FileOptions
from simulator.series.reading.values.numbers import NUMERIC_MARKS
from simulator.series.units import Quantity, names_for, unit_named

FORMS = ("value", "profile", "monthly", "file", "times")
RESAMPLING_KEYS = {"fill", "max_fill_hours", "from_year"}
_INLINE_KEYS = {"timezone", "interval_minutes", *RESAMPLING_KEYS}


class Series(ScenarioTable, FileOptions):
    """A number, or a table with exactly one of `value`, `profile`, `monthly`, `file` and `times`."""

    #: None where the series may be anything, as a regressor may.
    QUANTITY: ClassVar[Quantity | None] = None
    UNITS: ClassVar[tuple[str, ...]] = ()
    LEAST: ClassVar[float] = 0.0
    MOST: ClassVar[float] = limits.MONEY

    value: Bounded | None = None
    """A constant."""
    profile: Annotated[tuple[Bounded, ...], Field(min_length=24, max_length=24)] | None = None
    """24 values by local clock hour, the same every day."""
    monthly: Annotated[tuple[Bounded, ...], Field(min_length=12, max_length=12)] | None = None
    """12 values by calendar month."""
    file: str | Annotated[tuple[str, ...], Field(min_length=1)] | None = None
    """A path, a glob or a list of them, relative to the file that holds this key."""
    times: Annotated[tuple[str, ...], Field(min_length=1)] | None = None
    """ISO 8601 interval starts. A pandas Series is stored in this form."""
    values: tuple[Bounded | None, ...] | None = None
    """One value for each of `times`."""
    unit: str | None = None
    """The unit in which the values are given, where the file does not state it."""
    scale: Bounded = 1.0
    """A factor on every value."""
    weekly: Annotated[tuple[Factor, ...], Field(min_length=7, max_length=7)] | None = None
    """7 factors, Monday first."""
    seasonal: Annotated[tuple[Factor, ...], Field(min_length=12, max_length=12)] | None = None
    """12 factors by month, interpolated between mid-months."""
    interpolate: bool = False
    """Interpolate `monthly` between mid-months, as a rule curve needs."""
    noise: Annotated[Number, Field(ge=0, le=5)] = 0.0
    """Standard deviation of seeded noise, relative to the value: normal for prices, else lognormal."""
    noise_hours: Annotated[Number, Field(ge=0, le=8784)] = 6.0
    """Time in which the noise's autocorrelation falls to 1/e."""
    minimum: Bounded | None = None
    """Lower values are raised to this, in the quantity's default unit."""
    maximum: Bounded | None = None
    """Higher values are cut to this, in the quantity's default unit."""

    @model_validator(mode="before")
    @classmethod
    def _short_forms(cls, given: Any) -> Any:
        if isinstance(given, pd.DataFrame):
            raise ValueError('is a DataFrame; give one of its columns, as in frame["price"]')
        if isinstance(given, list | tuple | str):
            raise ValueError('give a number or a table such as { profile = [...] } or { file = "data.csv" }')
        table = given if isinstance(given, dict | Series) else {"value": given}
        if isinstance(table, dict) and isinstance(table.get("value"), pd.Series):
            return inline(table["value"]) | {key: item for key, item in table.items() if key != "value"}
        return table

    @field_validator("file", mode="before")
    @classmethod
    def _paths(cls, file: Any) -> Any:
        if file is None:
            return None
        paths = file if isinstance(file, list | tuple) else [file]
        if not paths or not all(isinstance(path, str) and path for path in paths):
            raise ValueError('give a path in quotes, as in "data.csv", or a list of them')
        # A result holds its scenario as UTF-8.
        if any(re.search("[\ud800-\udfff]", path) for path in paths):
            raise ValueError("its path has a name that is not UTF-8; rename that folder or file")
        return file

    @field_validator("times", mode="before")
    @classmethod
    def _times_as_text(cls, times: Any) -> Any:
        if not isinstance(times, list):
            return times
        return [time.isoformat() if isinstance(time, date) else time for time in times]

    @field_validator("unit")
    @classmethod
    def _known_unit(cls, unit: str | None) -> str | None:
        if unit is None or not cls.UNITS:
            return unit
        multiple, _, single = unit.rpartition(" ")
        by_lower = {known.lower(): known for known in cls.UNITS}
        spelt = by_lower.get(single.replace("³", "3").lower())
        if spelt is None or unit_named(unit) is None:
            raise ValueError(f'unknown unit "{unit}"; use one of {", ".join(cls.UNITS)}')
        return f"{multiple} {spelt}".strip()

    def _conflicts(self) -> Conflicts:
        yield from exactly_one(self, FORMS)
        yield from paired(self, "times", "values")
        for key in FileOptions.model_fields:
            has_effect = self.file is not None or (self.times and key in _INLINE_KEYS)
            if getattr(self, key) not in (None, {}) and not has_effect:
                yield key, "would have no effect without file; remove it"
        unit = unit_named(self.unit or "")
        is_total = self.UNITS and unit and unit.quantity is not self.QUANTITY
        if is_total and not self.is_recorded:
            yield "unit", f"is a total for each row of a file; give a rate, in {self.UNITS[0]}"
        if self.interpolate and self.monthly is None:
            yield "interpolate", "would have no effect without monthly; remove it"
        if self.minimum is not None and self.maximum is not None and self.minimum > self.maximum:
            yield "minimum", "is above maximum; swap them"

    @model_serializer(mode="wrap")
    def _shortest(self, dump: SerializerFunctionWrapHandler) -> Any:
        """As a user would write it: without defaults, and a constant as a bare number."""
        fields = type(self).model_fields
        table = {key: item for key, item in dump(self).items() if item not in (fields[key].default, {})}
        return table["value"] if list(table) == ["value"] else table

    @property
    def is_recorded(self) -> bool:
        return self.file is not None or self.times is not None


class PriceSeries(Series):
    """Currency per MWh."""

    QUANTITY = Quantity.PRICE
    LEAST = -limits.MONEY


class PowerSeries(Series):
    """MW."""

    QUANTITY = Quantity.POWER
    UNITS = names_for(Quantity.POWER)
    MOST = 10 * limits.POWER_MW


class FlowSeries(Series):
    """m³/s."""

    QUANTITY = Quantity.FLOW
    UNITS = names_for(Quantity.FLOW)
    MOST = limits.FLOW_M3S


class InflowSeries(FlowSeries):
    """m³/s. Below zero it is a loss, as in net inflows that are worked back from lake levels."""

    LEAST = -limits.FLOW_M3S

    @field_validator("value")
    @classmethod
    def _no_mark(cls, value: float | None) -> float | None:
        if value in NUMERIC_MARKS:
            raise ValueError(f"{value:g} marks a missing value; give the real inflow")
        return value

    @field_validator("values")
    @classmethod
    def _marks_as_gaps(cls, values: tuple[float | None, ...] | None) -> tuple[float | None, ...] | None:
        return values and tuple(None if value in NUMERIC_MARKS else value for value in values)


class VolumeSeries(Series):
    """hm³."""

    QUANTITY = Quantity.VOLUME
    UNITS = names_for(Quantity.VOLUME)
    MOST = limits.VOLUME_HM3


class EvaporationSeries(Series):
    """mm/day."""

    QUANTITY = Quantity.EVAPORATION
    UNITS = names_for(Quantity.EVAPORATION)
    MOST = 1000.0
