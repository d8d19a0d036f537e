"""The three ways to describe a unit: tabled head levels, a nameplate, or its physics."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field, TypeAdapter, ValidatorFunctionWrapHandler, WrapValidator

from simulator import limits
from simulator.scenario.schema.base import (
    Conflicts,
    CurveLength,
    Efficiency,
    Elevation,
    FlowPoints,
    Head,
    Number,
    Power,
    PowerPoints,
    Rising,
    ScenarioTable,
    Whole,
    paired,
)

DESCRIPTIONS = ("levels", "nameplate", "physics")
DEFAULT_MIN_LOAD = 0.4


def listed(given: Any) -> Any:
    return given if isinstance(given, list | tuple) else [given]


def _number_or_list(points: Any) -> BeforeValidator:
    return BeforeValidator(listed, json_schema_input_type=float | points)


def _is_chart(efficiency: Any) -> bool:
    return isinstance(efficiency, list | tuple) and any(isinstance(row, list | tuple) for row in efficiency)


def _row_or_chart(given: Any, either: ValidatorFunctionWrapHandler) -> Any:
    """Validate only the form that was meant, so that a mistake is reported once and at its own place."""
    return (_CHART if _is_chart(given) else _ROW).validate_python(given)


_ROW = TypeAdapter(tuple[Efficiency, ...])
_CHART = TypeAdapter(tuple[tuple[Efficiency, ...], ...])
EfficiencyTable = Annotated[
    tuple[Efficiency, ...] | tuple[tuple[Efficiency, ...], ...], WrapValidator(_row_or_chart)
]
PumpPower = Annotated[PowerPoints, _number_or_list(PowerPoints)]
PumpFlow = Annotated[FlowPoints, _number_or_list(FlowPoints)]
Difference = Annotated[Number, Field(ge=-limits.VOLUME_HM3, le=limits.VOLUME_HM3)]
LevelCount = Annotated[Whole, Field(ge=1, le=limits.LEVELS)]


class Level(ScenarioTable):
    """One unit's curves while the volume difference is within a band."""

    head_m: Head
    """The head of this level."""
    volume_difference_hm3: Annotated[tuple[Difference, Difference], Rising]
    """The band of upper minus lower volume. Each starts where the one before ends."""
    power_mw: PowerPoints | None = None
    """Generating breakpoints, rising; the first is the minimum load."""
    discharge_m3s: FlowPoints | None = None
    """The discharge at each breakpoint."""
    pump_mw: PumpPower | None = None
    """The pump's power: a number, or rising breakpoints for a variable-speed pump."""
    pump_m3s: PumpFlow | None = None
    """The pump's flow at each `pump_mw`."""

    def _conflicts(self) -> Conflicts:
        yield from paired(self, "power_mw", "discharge_m3s")
        yield from paired(self, "pump_mw", "pump_m3s")


class Nameplate(ScenarioTable):
    """Catalogue data for one unit, from which the curves are built."""

    head_range_m: tuple[Head, Head]
    """Least and greatest head. Equal for a constant head."""
    rated_mw: Power
    """The greatest output."""
    rated_head_m: Head | None = None
    """The least head at which `rated_mw` is reached. Default: the middle of the range."""
    min_mw: Power | None = None
    """The minimum load. Default: 40% of `rated_mw`."""
    turbine_efficiency: Efficiency = 0.9
    """From water to grid: turbine, coupling and generator together."""
    pump_mw: PumpPower | None = None
    """The pump's power, or `[least, most]` for variable speed. Default: `rated_mw`."""
    pump_efficiency: Efficiency = 0.88
    """From grid to water."""
    levels: LevelCount | None = None
    """How many head levels to build, for the paper's model. Default: none; the head is continuous."""

    @property
    def least_mw(self) -> float:
        return self.min_mw or DEFAULT_MIN_LOAD * self.rated_mw

    def _conflicts(self) -> Conflicts:
        least_m, most_m = self.head_range_m
        if least_m > most_m:
            yield "head_range_m", "must give the least head first; swap the two"
        elif self.rated_head_m and not least_m <= self.rated_head_m <= most_m:
            yield "rated_head_m", f"must lie within head_range_m, {least_m:g} to {most_m:g}"
        if (self.min_mw or 0) > self.rated_mw:
            yield "min_mw", "is above rated_mw; lower it"


class Physics(ScenarioTable):
    """One unit's hydraulics. The head comes from the reservoirs' `level_table`."""

    discharge_m3s: FlowPoints | None = None
    """Rising flows, from the least to the greatest at which the turbine runs."""
    efficiency: EfficiencyTable | None = None
    """Efficiency from water to grid at each flow. With `efficiency_head_m`, one such row for each head."""
    efficiency_head_m: Annotated[tuple[Head, ...], CurveLength, Rising] | None = None
    """Rising net heads, for a hill chart. Beyond them the nearest row holds."""
    max_mw: Power | None = None
    """The generator's limit."""
    head_loss_m_per_m3s2: Annotated[Number, Field(ge=0, le=1e6)] = 0.0
    """Head loss in m, divided by the square of the unit's flow."""
    tailwater_m: Elevation | None = None
    """A fixed lower level, for a river or a lower reservoir without `level_table`."""
    pump_mw: PumpPower | None = None
    """The pump's power, or `[least, most]`; the flow follows from the head."""
    pump_m3s: PumpFlow | None = None
    """The pump's flow, or `[least, most]`; the power follows from the head, unless `pump_mw` gives it."""
    pump_efficiency: Efficiency = 0.88
    """From grid to water."""
    levels: LevelCount | None = None
    """How many head levels to build, for the paper's model. Default: none; the head is continuous."""
    breakpoints: Annotated[Whole, Field(ge=2, le=limits.BREAKPOINTS)] = 5
    """How many points to put on each curve. With continuous head, every tabled flow is one too."""

    @property
    def efficiency_rows(self) -> tuple[tuple[float, ...], ...]:
        table: Any = self.efficiency or (1.0,)
        return table if _is_chart(table) else (table,)

    def _conflicts(self) -> Conflicts:
        if _is_chart(self.efficiency) or self.efficiency_head_m:
            yield from self._hill_chart_conflicts()
        else:
            yield from paired(self, "discharge_m3s", "efficiency")
        if self.pump_mw and self.pump_m3s:
            yield from paired(self, "pump_mw", "pump_m3s")

    def _hill_chart_conflicts(self) -> Conflicts:
        if not _is_chart(self.efficiency):
            yield "efficiency", "needs one row for each of efficiency_head_m; write [[...], [...]]"
            return
        yield from paired(self, "efficiency_head_m", "efficiency")
        flow_count = len(self.discharge_m3s or ())
        for number, row in enumerate(self.efficiency_rows, 1):
            if len(row) != flow_count or not row:
                counts = f"{len(row)} values but discharge_m3s has {flow_count}"
                yield "efficiency", f"row {number} has {counts}; give one for each"
