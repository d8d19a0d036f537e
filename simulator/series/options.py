"""The keys that say how to read a data file. Most files need only `column`."""

from typing import Literal, Self
from zoneinfo import ZoneInfo

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator


def check_timezone(name: str) -> str:
    """Return `name` if it is an IANA zone; raise ValueError if not."""
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(f'unknown timezone "{name}"; use an IANA name such as "Europe/Madrid"') from None
    return name


class FileOptions(BaseModel):
    """How to read a series from files, and how to lay it on the study's steps."""

    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)

    column: str | None = Field(
        default=None, description="Header of the column of values. Needed when several columns hold numbers."
    )
    where: dict[str, str] = Field(
        default_factory=dict, description='Keep only the rows with these cells, as in `{ Name = "WEST" }`.'
    )
    timezone: str | None = Field(
        default=None,
        description="IANA zone of times that state no offset. "
        "Default: the zone the file or its operator states, else the scenario's.",
    )
    sheet: str | None = Field(
        default=None,
        description='Sheet of a workbook, or member of a zip archive. A pattern such as `"*"` joins several.',
    )
    time_column: str | list[str] | None = Field(
        default=None, description="Header of the time column, or a list such as a date and an hour column."
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        default=None, description="Order of day, month and year in dates such as 01/02/2024."
    )
    decimal: Literal[".", ","] | None = Field(
        default=None, description="Decimal mark, for numbers such as 1.234 that read both ways."
    )
    stamp: Literal["start", "end"] | None = Field(
        default=None, description="Whether a row's time or hour number marks its interval's start or end."
    )
    interval_minutes: float | None = Field(
        default=None,
        ge=1,
        le=527_040,
        description="Minutes that each row lasts, where the spacing of the rows does not show it.",
    )
    duplicates: Literal["first", "last", "mean"] | None = Field(
        default=None, description="Which value counts when rows give different values for one time."
    )
    missing: list[str] | None = Field(
        default=None,
        description="Further marks for a missing value. With this key, -999 counts only if listed.",
    )
    encoding: str | None = Field(
        default=None,
        description='Code page of a text file that is not Unicode or Western, such as `"cp1250"`.',
    )
    fill: Literal["linear", "previous", "previous_day", "zero"] | None = Field(
        default=None,
        description="How to fill gaps: a straight line, the last value, the values 24 hours earlier, "
        "or zero. Only the line draws on a later value. Without it, a gap within the study is an error.",
    )
    max_fill_hours: float | None = Field(
        default=None,
        gt=0,
        le=1e6,
        description="Longest gap that `fill` may fill, in hours. Required with `fill`.",
    )
    from_year: int | None = Field(
        default=None,
        ge=1700,
        le=2200,
        description="The record's year that stands in for the year in which the study starts. "
        "Later years follow on.",
    )

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        return name if name is None else check_timezone(name)

    @field_validator("where", mode="before")
    @classmethod
    def _booleans_as_text(cls, where: object) -> object:
        if not isinstance(where, dict):
            return where
        return {key: str(cell) if isinstance(cell, bool) else cell for key, cell in where.items()}

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "utf-8")
        except (LookupError, ValueError):
            raise ValueError(f'unknown encoding "{name}"; use a name such as "cp1250" or "utf-16"') from None
        return name

    @model_validator(mode="after")
    def _fill_has_a_limit(self) -> Self:
        if (self.fill is None) != (self.max_fill_hours is None):
            raise ValueError('fill and max_fill_hours go together, as in fill = "linear", max_fill_hours = 3')
        return self
