"""The base model and the bounded numbers that all tables share."""

import unicodedata
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    SerializerFunctionWrapHandler,
    StringConstraints,
    model_serializer,
    model_validator,
)

from simulator import limits

Conflicts = Iterator[tuple[str, str]]
"""Each is a key of the table, or "" for the whole of it, and what is wrong."""


class ConflictError(ValueError):
    """Carries several problems out of a validator, which can raise only once."""

    def __init__(self, conflicts: list[tuple[str, str]]) -> None:
        super().__init__("; ".join(f"{key} {message}".strip() for key, message in conflicts))
        self.conflicts = conflicts


class ScenarioTable(BaseModel):
    """A table of a scenario file: frozen, and with no unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True, defer_build=True)

    def _conflicts(self) -> Conflicts:
        """What is wrong between keys that are each valid."""
        yield from ()

    @model_validator(mode="after")
    def _refuse_conflicts(self) -> Self:
        if conflicts := list(self._conflicts()):
            raise ConflictError(conflicts)
        return self


class ExtendedTable(ScenarioTable):
    """A table that gained keys after results were first saved.

    They stay out of its JSON while unused, so that a scenario keeps the fingerprint that `--resume` compares.
    """

    LATER_KEYS: ClassVar[tuple[str, ...]]

    @model_serializer(mode="wrap")
    def _without_unused_keys(self, dump: SerializerFunctionWrapHandler) -> Any:
        table = dump(self)
        for key in self.LATER_KEYS:
            if key in table and (not table[key] or table[key] == type(self).model_fields[key].default):
                del table[key]
        return table


def rising(values: Sequence[float]) -> Sequence[float]:
    for before, after in pairwise(values):
        if after <= before:
            raise ValueError(f"{after:g} follows {before:g}; list the values in strictly rising order")
    return values


def exactly_one(table: BaseModel, keys: Sequence[str]) -> Conflicts:
    given = [key for key in keys if getattr(table, key) is not None]
    if len(given) != 1:
        found = " and ".join(given) or "none"
        yield "", f"give exactly one of {', '.join(keys)} (found {found})"


def paired(table: BaseModel, first: str, second: str) -> Conflicts:
    """Two lists that go together, item by item."""
    ones, others = getattr(table, first), getattr(table, second)
    if (ones is None) != (others is None):
        absent, present = (first, second) if ones is None else (second, first)
        yield absent, f"is missing; it goes with {present}"
    elif ones is not None and len(ones) != len(others):
        yield second, f"has {len(others)} values but {first} has {len(ones)}; give one for each"


def _printable(name: str) -> str:
    if any(unicodedata.category(letter) in ("Cc", "Cs") for letter in name):
        raise ValueError(f"{name!r} holds a control character; remove it")
    return name


def _not_percent(share: object) -> object:
    if isinstance(share, int | float) and 1 < share <= 200:
        raise ValueError(f"{share:g} is above 100%; give a fraction, such as 0.9 for 90%")
    return share


Name = Annotated[str, StringConstraints(min_length=1, max_length=200), AfterValidator(_printable)]
Whole = Annotated[int, Field(strict=True)]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Bounded = Annotated[Number, Field(ge=-1e15, le=1e15)]
Factor = Annotated[Number, Field(ge=0, le=1e6)]
Cost = Annotated[Number, Field(ge=0, le=limits.MONEY)]
Hours = Annotated[Number, Field(ge=0, le=8784)]
Volume = Annotated[Number, Field(ge=0, le=limits.VOLUME_HM3)]
Power = Annotated[Number, Field(ge=limits.SMALLEST_POINT, le=limits.POWER_MW)]
Flow = Annotated[Number, Field(ge=limits.SMALLEST_POINT, le=limits.FLOW_M3S)]
Head = Annotated[Number, Field(ge=0.1, le=5000)]
Elevation = Annotated[Number, Field(ge=-5000, le=10_000)]
Efficiency = Annotated[Number, Field(ge=0.01, le=1), BeforeValidator(_not_percent)]

Rising = AfterValidator(rising)
CurveLength = Field(min_length=1, max_length=limits.BREAKPOINTS)
PowerPoints = Annotated[tuple[Power, ...], CurveLength, Rising]
FlowPoints = Annotated[tuple[Flow, ...], CurveLength, Rising]
