"""Walk the schema and a scenario: which table stands at a key, and what a table holds."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import PurePath
from typing import Any, get_args, get_origin

import numpy as np
import pandas as pd
from pydantic import BaseModel, ValidationError

from simulator.scenario.keys import Key, is_within
from simulator.scenario.schema.plants import UnitGroup
from simulator.scenario.schema.root import Scenario
from simulator.scenario.schema.series import Series


def inner_model(annotation: Any) -> tuple[type[BaseModel] | None, bool]:
    """The model within an annotation, and whether it sits in a list or under names."""
    if get_origin(annotation) is None and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation, False
    for argument in get_args(annotation):
        model, is_many = inner_model(argument)
        if model is not None:
            return model, is_many or get_origin(annotation) in (dict, tuple)
    return None, False


def model_at(key: Key) -> type[BaseModel] | None:
    """The model of the table at a key. None for a value, an unknown key, a list or a table of names."""
    model: type[BaseModel] | None = Scenario
    is_many = False
    for part in key:
        if is_many:
            # This part is a name or a position, which picks one of the many.
            is_many = False
        elif model is None or part not in model.model_fields:
            return None
        else:
            model, is_many = inner_model(model.model_fields[str(part)].annotation)
    return None if is_many else model


def keys_at(key: Key) -> list[str]:
    """The keys that the table at a key takes."""
    model = model_at(key)
    return list(model.model_fields) if model else []


def tables_in(table: Any, key: Key = ()) -> Iterator[tuple[Key, BaseModel]]:
    """A valid table and all those within it, but for the items of lists."""
    if isinstance(table, BaseModel):
        yield key, table
    if isinstance(table, BaseModel | dict):
        for name, item in dict(table).items():
            yield from tables_in(item, (*key, name))


def series_in(table: Any, key: Key = ()) -> Iterator[tuple[Key, Series]]:
    return ((at, part) for at, part in tables_in(table, key) if isinstance(part, Series))


def unit_groups(scenario: Scenario) -> Iterator[tuple[Key, UnitGroup]]:
    """Every group with its key, in the order of the system's groups."""
    for plant_name, plant in scenario.plants.items():
        for name, group in plant.units.items():
            yield ("plants", plant_name, "units", name), group


def valid_tables(written: Any, wrong: Sequence[Key], key: Key = ()) -> Iterator[tuple[Key, BaseModel]]:
    """The tables of a faulty scenario that hold none of the `wrong` keys, so that checking can go on."""
    wrong_within = [at for at in wrong if is_within(at, key)]
    model = model_at(key)
    # A named strategy is whole only with the keys that it inherits.
    is_named_strategy = key[:-1] == ("strategies",)
    if model and not wrong_within and not is_named_strategy:
        with suppress(ValidationError):
            yield from tables_in(model.model_validate(written), key)
    elif isinstance(written, dict):
        for name, item in written.items():
            yield from valid_tables(item, wrong_within, (*key, name))


def plain(value: Any) -> Any:
    """Python values and tables as TOML would have given them."""
    if type(value) in (str, float):
        return value  # Spares the long lists of a pandas Series the slow checks below.
    if isinstance(value, BaseModel):
        # Not model_dump: it would hide the unknown keys and wrong types that model_copy lets in.
        return {name: plain(item) for name, item in vars(value).items() if item is not None}
    if isinstance(value, Mapping):
        return {str(name): plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, pd.Series):
        return value.copy()
    if isinstance(value, np.datetime64):
        return value.astype("datetime64[us]").item()
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return str(value) if isinstance(value, PurePath) else value
