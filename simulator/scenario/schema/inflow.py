"""What an inflow study changes in the natural inflows."""

from typing import Annotated, Literal

from pydantic import Field

from simulator.scenario.schema.base import Conflicts, ExtendedTable, Name, Number, ScenarioTable, Whole

Scale = Annotated[Number, Field(ge=0, le=1000)]


class SeasonScale(ScenarioTable):
    """A factor for each season. They are named by their months, so they suit both hemispheres."""

    djf: Scale = 1.0
    """December to February."""
    mam: Scale = 1.0
    """March to May."""
    jja: Scale = 1.0
    """June to August."""
    son: Scale = 1.0
    """September to November."""


class Inflow(ExtendedTable):
    """Changes to natural inflows, and to your own forecasts of them."""

    LATER_KEYS = ("anticipated",)

    scale: Scale = 1.0
    """A factor on the whole year."""
    season_scale: SeasonScale = Field(default_factory=SeasonScale)
    """A further factor by season, applied after any shift."""
    shift_days: Annotated[Whole, Field(ge=-366, le=366)] = 0
    """Days by which the flow comes later; a negative number brings it earlier."""
    year: Annotated[Whole, Field(ge=1700, le=2200)] | None = None
    """The year of each recorded inflow that stands in for the year in which the study starts."""
    model: Literal["seasonal_ar"] | None = None
    """Draw each member's recorded inflows from a monthly autoregressive model fitted to the record."""
    reservoirs: Annotated[tuple[Name, ...], Field(min_length=1)] | None = None
    """The reservoirs whose inflow is changed. Default: all."""
    anticipated: bool = False
    """Whether water values are trained on the scaled and shifted inflow, as if the operator knew of it."""

    def expected(self) -> "Inflow":
        """The changes that the operator reckons with."""
        if self.anticipated:
            return self
        return self.model_copy(update={"scale": 1.0, "season_scale": SeasonScale(), "shift_days": 0})

    def covers(self, reservoir: object) -> bool:
        return self.reservoirs is None or reservoir in self.reservoirs

    def _conflicts(self) -> Conflicts:
        if self.year is not None and self.model is not None:
            yield "year", "replays the record, while model draws in its place; remove one"
