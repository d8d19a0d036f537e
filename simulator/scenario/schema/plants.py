"""Plants and their groups of identical units."""

from contextlib import suppress
from datetime import date, datetime
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator

from simulator import limits
from simulator.scenario.schema.base import (
    Conflicts,
    Cost,
    ExtendedTable,
    Hours,
    Name,
    Number,
    Rising,
    ScenarioTable,
    Whole,
    exactly_one,
)
from simulator.scenario.schema.curves import DESCRIPTIONS, Level, Nameplate, Physics, listed
from simulator.scenario.schema.forecast import DemandForecast
from simulator.scenario.schema.reservoirs import TravelHours
from simulator.scenario.schema.series import PowerSeries

UnitNumber = Annotated[Whole, Field(ge=1, le=limits.UNITS_PER_GROUP)]
PenstockNames = Annotated[
    tuple[Name, ...], Field(max_length=20), BeforeValidator(listed, json_schema_input_type=str | list[str])
]
ZoneEnd = Annotated[Number, Field(ge=0, le=limits.POWER_MW)]


class InitialState(ScenarioTable):
    """What the units were doing before the first step. The others have long been off."""

    mode: Literal["off", "generating", "pumping"]
    """Their mode."""
    hours: Annotated[Number, Field(ge=0, le=1e6)] = 1e6
    """For how long. Default: long enough to be free."""
    units: UnitNumber | None = None
    """How many. Default: all."""


class Maintenance(ScenarioTable):
    """A planned outage, known to the planner."""

    start: datetime
    """A local date, or a date and time."""
    hours: Annotated[Number, Field(gt=0, le=1e6)]
    """Its length."""
    units: Annotated[tuple[UnitNumber, ...], Field(min_length=1)] | None = None
    """The units' numbers, from 1. Default: all."""

    @field_validator("start", mode="before")
    @classmethod
    def _a_moment(cls, start: Any) -> Any:
        # Left to pydantic, 20240603 would count as seconds since 1970.
        with suppress(TypeError, ValueError):
            return start if isinstance(start, date) else datetime.fromisoformat(start)
        raise ValueError("give a date such as 2024-06-03, or 2024-06-03T08:00:00")


class ForcedOutage(ScenarioTable):
    """Random failures, unknown to the planner. Both times are exponential."""

    mean_hours_between: Annotated[Number, Field(ge=1, le=1e9)]
    """Mean time from a repair to the unit's next failure, running or not."""
    mean_repair_hours: Annotated[Number, Field(gt=0, le=8784)]
    """Mean time to repair."""


class UnitGroup(ExtendedTable):
    """Identical units between the same reservoirs, with one of `levels`, `nameplate` and `physics`."""

    LATER_KEYS = ("penstock", "stop_cost")

    count: UnitNumber = 1
    """How many units."""
    upper: Name
    """The upper reservoir."""
    lower: Name | None = None
    """The lower reservoir. Without it, the tailwater is a river."""
    discharge_to: Name | None = None
    """With a river tailwater, the reservoir downstream that the discharge reaches."""
    travel_hours: TravelHours = 0.0
    """Time that the discharge takes to arrive."""
    kind: Literal["reversible", "generate_only", "pump_only"] = "reversible"
    """The modes in which the units can run."""
    levels: Annotated[tuple[Level, ...], Field(min_length=1, max_length=limits.LEVELS)] | None = None
    """Tabled curves, from the lowest head to the highest."""
    nameplate: Nameplate | None = None
    """Curves from catalogue data."""
    physics: Physics | None = None
    """Curves from levels, efficiencies and losses."""
    penstock: PenstockNames = ()
    """The name of one of its plant's `penstocks`, or a list of those that its water passes in series."""
    rough_zones_mw: Annotated[
        tuple[Annotated[tuple[ZoneEnd, ZoneEnd], Rising], ...], Field(max_length=10)
    ] = ()
    """Ranges `[from, to]` within which a unit may not generate."""
    generation_cost: Cost = 0.0
    """Per MWh generated."""
    pumping_cost: Cost = 0.0
    """Per MWh pumped, on top of its price."""
    start_cost: Cost = 0.0
    """Per start of a unit as a generator."""
    pump_start_cost: Cost = 0.0
    """Per start of a unit as a pump."""
    stop_cost: Cost = 0.0
    """Per stop of a unit, in either mode."""
    min_up_hours: Hours = 0.0
    """The shortest run, in either mode."""
    min_down_hours: Hours = 0.0
    """The shortest standstill between two runs, whatever their modes."""
    initial_state: InitialState | None = None
    """Default: every unit has long been off."""
    maintenance: tuple[Maintenance, ...] = ()
    """Planned outages."""
    forced_outage: ForcedOutage | None = None
    """Random outages."""

    @property
    def has_continuous_head(self) -> bool:
        description = self.physics or self.nameplate
        return description is not None and description.levels is None

    def _conflicts(self) -> Conflicts:
        yield from exactly_one(self, DESCRIPTIONS)
        if self.penstock and not self.has_continuous_head:
            remedy = "describe the units by physics or nameplate, without levels"
            yield "penstock", f"needs a continuous head; {remedy}"
        if len(set(self.penstock)) < len(self.penstock):
            yield "penstock", "names one twice; name each once"
        if self.lower is not None and self.discharge_to is not None:
            yield "discharge_to", "is for a river tailwater; remove it or lower"

        too_many = f"names more units than count = {self.count}; name fewer"
        maintained = [number for outage in self.maintenance for number in outage.units or ()]
        if max(maintained, default=0) > self.count:
            yield "maintenance", too_many

        generates, pumps = self._described_modes()
        if self.kind != "pump_only" and not generates:
            yield "", 'has no generating curve; give one, or set kind = "pump_only"'
        if self.kind != "generate_only" and not pumps:
            yield "", 'has no pump; give pump_mw and pump_m3s, or set kind = "generate_only"'

        if state := self.initial_state:
            if (state.units or 0) > self.count:
                yield "initial_state", too_many
            if (self.kind, state.mode) in (("generate_only", "pumping"), ("pump_only", "generating")):
                yield "initial_state", f"a {self.kind} unit cannot start out {state.mode}; change the mode"

    def _described_modes(self) -> tuple[bool, bool]:
        """Whether the description has a turbine, and whether it has a pump."""
        if self.levels:
            return any(level.power_mw for level in self.levels), any(level.pump_mw for level in self.levels)
        if self.physics:
            return bool(self.physics.discharge_m3s), bool(self.physics.pump_mw or self.physics.pump_m3s)
        return True, True


class Penstock(ScenarioTable):
    """A penstock or tunnel that several units share."""

    head_loss_m_per_m3s2: Annotated[Number, Field(ge=0, le=1e6)]
    """Head loss in m, divided by the square of the total flow. It comes on top of each unit's own."""


class Metered(ScenarioTable):
    """What the real plant did, to compare with. It never affects the run."""

    generation: PowerSeries | None = None
    """Its generation, in MW."""
    pumping: PowerSeries | None = None
    """What its pumps took, in MW."""

    def _conflicts(self) -> Conflicts:
        if self.generation is None and self.pumping is None:
            yield "", "is empty; give generation, pumping or both"


class Plant(ExtendedTable):
    """Units that share a grid connection and are settled together."""

    LATER_KEYS = ("penstocks", "short_circuit")

    demand: PowerSeries | None = None
    """The generation that the system operator (ISO) requires, in MW."""
    demand_forecast: DemandForecast = Field(default_factory=DemandForecast)
    """What the planner is told of `demand`."""
    changeover_hours: Annotated[Number, Field(ge=0, le=48)] = 0.0
    """Standstill of the whole plant between pumping and generating, either way."""
    short_circuit: Annotated[bool, Field(strict=True)] = False
    """Whether its pumps may run while its turbines do."""
    ramp_mw_per_hour: Annotated[Number, Field(ge=limits.SMALLEST_POINT, le=1e9)] | None = None
    """The most by which generation less pumping may change, also across midnight."""
    max_generation_mw: PowerSeries | None = None
    """The most that the grid connection takes from the plant, net of its pumping."""
    max_pumping_mw: PowerSeries | None = None
    """The most that the grid connection gives the plant, net of its generation."""
    penstocks: dict[Name, Penstock] = Field(default_factory=dict)
    """Shared waterways by name."""
    metered: Metered | None = None
    """What the real plant did."""
    units: Annotated[dict[Name, UnitGroup], Field(min_length=1)]
    """Unit groups by name."""

    def _conflicts(self) -> Conflicts:
        named = {name for group in self.units.values() for name in group.penstock}
        for name in sorted(named - set(self.penstocks)):
            remedy = "add it with its head_loss_m_per_m3s2"
            yield "penstocks", f'has no "{name}", which a unit group names; {remedy}'
        for name in sorted(set(self.penstocks) - named):
            yield "penstocks", f'"{name}" would have no effect; give penstock = "{name}" to the groups on it'
        if self.short_circuit and self.changeover_hours:
            yield "changeover_hours", "stops the whole plant, unlike short_circuit; use min_down_hours"
        opening_modes = {group.initial_state.mode for group in self.units.values() if group.initial_state}
        if {"generating", "pumping"} <= opening_modes and not self.short_circuit:
            yield "", "one group starts out pumping while another generates; change an initial_state"
