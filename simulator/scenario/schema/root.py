"""The whole scenario."""

from datetime import date, datetime
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, PrivateAttr, field_validator, model_validator

from simulator import limits
from simulator.scenario.origins import Origins
from simulator.scenario.schema.base import Conflicts, Name, Number, ScenarioTable, Whole
from simulator.scenario.schema.inflow import Inflow
from simulator.scenario.schema.market import Market
from simulator.scenario.schema.plants import Plant
from simulator.scenario.schema.reservoirs import Reservoir
from simulator.scenario.schema.strategy import Strategy, Valuation
from simulator.series.options import check_timezone

FORMAT_VERSION = 1


class Time(ScenarioTable):
    start: Annotated[date, Field(ge=date(1900, 1, 1), le=date(2150, 1, 1))]
    """The first local market day."""
    days: Annotated[Whole, Field(ge=1, le=limits.DAYS)]
    """The length of the study."""
    timezone: Annotated[str, AfterValidator(check_timezone)] = "UTC"
    """The market's IANA zone, such as `Europe/Madrid`."""
    step_minutes: Literal[60, 30, 15] = 60
    """The length of a step."""

    @field_validator("start", mode="before")
    @classmethod
    def _a_day(cls, start: Any) -> Any:
        if not isinstance(start, date | str) or (isinstance(start, datetime) and start.hour):
            raise ValueError("give a date such as 2024-01-01; a study opens at local midnight")
        return start


class Solver(ScenarioTable):
    gap: Annotated[Number, Field(ge=0, le=0.5)] = 0.0005
    """The relative gap at which branch and bound stops; 0.0005 is 0.05%."""
    max_nodes: Annotated[Whole, Field(ge=1, le=10**9)] | None = None
    """The nodes after which it stops too. Default: 50 with continuous head, else 1,000; no limit at gap 0."""
    time_limit_seconds: Annotated[Number, Field(gt=0, le=1e6)] = 60.0
    """A backstop for all the solves of a window. At the limit the best schedule is used, with a warning."""


class Scenario(ScenarioTable):
    """A validated scenario. Get one from `load_scenario`."""

    format_version: Literal[1] = 1
    """The version of these keys."""
    name: Name = "scenario"
    """A title for tables and reports. Default: the file's name."""
    description: str = ""
    """Free text, such as where the figures come from."""
    seed: Annotated[Whole, Field(ge=0, lt=2**256)] = 0
    """The root of every random draw."""
    time: Time
    """The period and its steps."""
    market: Market
    """Prices and settlement."""
    strategy: Strategy = Field(default_factory=Strategy)
    """The operating strategy."""
    strategies: dict[Name, Strategy] = Field(default_factory=dict)
    """Strategies for `pshp compare`. A key left out is taken from `[strategy]`."""
    valuation: Valuation = Field(default_factory=Valuation)
    """The worth of what is left in store."""
    inflow: Inflow = Field(default_factory=Inflow)
    """Changes to the natural inflows, for inflow studies."""
    solver: Solver = Field(default_factory=Solver)
    """Accuracy and patience."""
    reservoirs: Annotated[dict[Name, Reservoir], Field(min_length=1, max_length=limits.RESERVOIRS)]
    """Reservoirs by name."""
    plants: Annotated[dict[Name, Plant], Field(min_length=1)]
    """Plants by name."""

    _origins: Origins = PrivateAttr(default_factory=Origins)

    @model_validator(mode="before")
    @classmethod
    def _inherit_strategy(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        common, named = given.get("strategy"), given.get("strategies")
        if not (isinstance(common, dict) and isinstance(named, dict)):
            return given
        merged = {name: common | keys if isinstance(keys, dict) else keys for name, keys in named.items()}
        return given | {"strategies": merged}

    def _conflicts(self) -> Conflicts:
        changes = self.inflow
        if unknown := [name for name in changes.reservoirs or () if name not in self.reservoirs]:
            yield "inflow", f'there is no reservoir "{unknown[0]}"; use one of {", ".join(self.reservoirs)}'
            return
        inflows = [r.inflow for name, r in self.reservoirs.items() if r.inflow and changes.covers(name)]
        if changes != Inflow() and not inflows:
            yield "inflow", "would have no effect, as no reservoir that it covers has an inflow; add one"
        elif (changes.year or changes.model) and not any(series.is_recorded for series in inflows):
            yield "inflow", 'year and model need a record; give a reservoir inflow = { file = "..." }'

    @property
    def origins(self) -> Origins:
        """Where each key was written, for messages."""
        return self._origins

    def as_json(self) -> str:
        """The resolved scenario, in the scenario file's own keys."""
        return self.model_dump_json(exclude_none=True)
