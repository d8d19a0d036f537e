"""Lay files and settings over each other, remembering where each key came from."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from simulator import limits
from simulator.errors import InputError
from simulator.scenario.bundled import find_scenario
from simulator.scenario.introspect import model_at, plain
from simulator.scenario.keys import SET, Key, Origins, dotted, parse_key
from simulator.scenario.loading.schema_errors import suggestion
from simulator.scenario.loading.toml_file import read_toml
from simulator.scenario.schema.curves import DESCRIPTIONS
from simulator.scenario.schema.plants import UnitGroup
from simulator.scenario.schema.series import FORMS, Series


class ScenarioMerger:
    """The tables merged so far."""

    def __init__(self, origins: Origins) -> None:
        self.main = origins.main
        self.tables = plain(origins.written)
        self.sources = dict(origins.by_key)
        self.warnings = origins.warnings
        self.files: set[Path] = set()

    def origins(self) -> Origins:
        return Origins(self.main, self.sources, self.tables, self.warnings)

    def add_file(self, path: Path, chain: tuple[Path, ...] = ()) -> None:
        if path.resolve() in [earlier.resolve() for earlier in chain]:
            circle = " -> ".join(map(str, (*chain, path)))
            raise InputError(f"{chain[-1]}: extends: goes in a circle ({circle}). Remove one link.")
        if path.resolve() in self.files:
            return  # Laid on again, a base shared by two variants would undo the first of them.
        self.files.add(path.resolve())
        if len(chain) > limits.EXTENDS_DEPTH or len(self.files) > limits.EXTENDS_FILES:
            raise InputError(
                f"{chain[-1]}: extends: is over the limit of {limits.EXTENDS_DEPTH} levels "
                f"or {limits.EXTENDS_FILES} files. Join some of them."
            )
        tables, warnings = read_toml(path)
        self.warnings += warnings
        bases = tables.pop("extends", [])
        for base in bases if isinstance(bases, list) else [bases]:
            if not isinstance(base, str):
                raise InputError(f'{path}: extends: give a file name in quotes or a list, as in "base.toml".')
            try:
                base_path = find_scenario(base.replace("\\", "/"), path.parent)
            except InputError as error:
                raise InputError(f"{path}: extends: {error}") from None
            self.add_file(base_path, (*chain, path))
        for name, value in tables.items():
            self._merge(self.tables, (name,), value, str(path), path.parent)

    def add_settings(self, settings: Mapping[str, Any]) -> None:
        """Each setting replaces the value at its key; None removes the key."""
        for text, value in settings.items():
            key = parse_key(text)
            if value is None:
                self._remove(key)
                continue
            holder: Any = self.tables
            for depth in range(1, len(key)):
                holder = self._enter(holder, key[:depth], key[depth])
                self.sources.setdefault(key[:depth], SET)
            self.sources = {at: source for at, source in self.sources.items() if at[: len(key)] != key}
            replacement: dict[Any, Any] = {}
            self._merge(replacement, key, plain(value), SET, Path())
            place = self._position(holder, key) if isinstance(holder, list) else key[-1]
            holder[place] = replacement[key[-1]]

    def _remove(self, key: Key) -> None:
        holder: Any = self.tables
        for depth, part in enumerate(key, 1):
            place: Any = self._position(holder, key[:depth]) if isinstance(holder, list) else part
            if isinstance(holder, list) or (isinstance(holder, dict) and part in holder):
                holder = holder.pop(place) if depth == len(key) else holder[place]
                continue
            model = model_at(key[: depth - 1])
            known = model.model_fields if model else holder if isinstance(holder, dict) else {}
            if part not in known:
                advice = suggestion(str(part), known)
                raise InputError(f"{SET}: {dotted(key[:depth])}: there is no such key to remove; {advice}")
            holder = {}

    def _merge(self, holder: dict[Any, Any], key: Key, value: Any, source: str, folder: Path) -> None:
        if len(key) > limits.KEY_DEPTH:
            raise InputError(f"{source}: {dotted(key)}: no key is nested so deep. Remove it.")
        self.sources[key] = source
        if not isinstance(value, dict):
            is_path = key[-1] == "file" and _is_series(key[:-1])
            holder[key[-1]] = _anchored(value, folder) if is_path else value
            return
        table = self._table(holder, key, set(value))
        for name, item in value.items():
            self._merge(table, (*key, name), item, source, folder)

    def _enter(self, holder: Any, key: Key, next_part: str | int) -> Any:
        if isinstance(holder, dict):
            inner = holder.get(key[-1])
            return inner if isinstance(inner, list) else self._table(holder, key, {next_part})
        inner = holder[self._position(holder, key)]
        if not isinstance(inner, dict | list):
            raise InputError(f"--set: {dotted(key)} is a single value with no keys. Set it as a whole.")
        return inner

    @staticmethod
    def _position(items: list[Any], key: Key) -> int:
        if str(key[-1]) not in map(str, range(len(items))):
            raise InputError(
                f"--set: {dotted(key)}: {dotted(key[:-1])} is a list; use 0 to {len(items) - 1}."
            )
        return int(key[-1])

    def _table(self, holder: dict[Any, Any], key: Key, incoming: set[str | int]) -> dict[Any, Any]:
        """The table at a key, cleared of whatever the incoming keys are an alternative to."""
        table = holder.get(key[-1])
        is_series = _is_series(key)
        if not isinstance(table, dict):
            table = {"value": table} if is_series and table is not None else {}
        if is_series and incoming & set(FORMS) - set(table) and set(table) & set(FORMS):
            # Another form: the old unit, scale and column do not describe it, unless they were just set.
            table = {
                n: item for n, item in table.items() if n not in FORMS and self._was_set_alone((*key, n))
            }
        if model_at(key) is UnitGroup and incoming & set(DESCRIPTIONS):
            table = {name: item for name, item in table.items() if name not in set(DESCRIPTIONS) - incoming}
        holder[key[-1]] = table
        return table

    def _was_set_alone(self, key: Key) -> bool:
        return self.sources.get(key) == SET != self.sources.get(key[:-1])


def _is_series(key: Key) -> bool:
    model = model_at(key)
    return model is not None and issubclass(model, Series)


def _anchored(paths: Any, folder: Path) -> Any:
    if isinstance(paths, list):
        return [_anchored(path, folder) for path in paths]
    if not isinstance(paths, str) or not paths:
        return paths
    # Unlike Path.expanduser, this leaves alone a name such as "~old.csv".
    return str(folder.resolve() / os.path.expanduser(paths.replace("\\", "/")))  # noqa: PTH111
