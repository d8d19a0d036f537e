"""Lay files and settings over each other, remembering where each key came from."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from simulator import limits
from simulator.errors import InputError
from simulator.scenario.bundled import find_scenario
from simulator.scenario.introspect import keys_at, model_at, plain
from simulator.scenario.keys import Key, dotted, is_within, parse_key
from simulator.scenario.loading.schema_errors import suggestion
from simulator.scenario.loading.toml_file import read_toml
from simulator.scenario.origins import SET, Origins
from simulator.scenario.schema.curves import DESCRIPTIONS, listed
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
        """Lay on the files that it extends, and then its own keys. `chain` are the files that led to it."""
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
        for base in listed(tables.pop("extends", [])):
            self.add_file(_base_file(path, base), (*chain, path))
        for name, value in tables.items():
            self.tables[name] = self._merged(self.tables.get(name), (name,), value, str(path), path.parent)

    def add_settings(self, settings: Mapping[str, Any]) -> None:
        """Each setting replaces the value at its key; None removes the key."""
        for text, value in settings.items():
            if value is None:
                self._remove(parse_key(text))
            else:
                self._replace(parse_key(text), plain(value))

    def _replace(self, key: Key, value: Any) -> None:
        parent: Any = self.tables
        for depth in range(1, len(key)):
            parent = self._enter(parent, key[:depth], next_part=key[depth])
            self.sources.setdefault(key[:depth], SET)
        self.sources = {at: source for at, source in self.sources.items() if not is_within(at, key)}
        replacement = self._merged(None, key, value, SET, Path())
        parent[_subscript(parent, key)] = replacement

    def _remove(self, key: Key) -> None:
        """A key that is absent is no error, unless it is misspelt."""
        parent: Any = self.tables
        for depth, part in enumerate(key, 1):
            subscript: Any = _subscript(parent, key[:depth])
            is_present = isinstance(parent, list) or (isinstance(parent, dict) and part in parent)
            if not is_present:
                _check_known(key[:depth], parent)
                parent = {}
            elif depth == len(key):
                del parent[subscript]
            else:
                parent = parent[subscript]

    def _merged(self, old: Any, key: Key, new: Any, source: str, folder: Path) -> Any:
        """Tables merge key by key. Any other new value replaces the old one."""
        if len(key) > limits.KEY_DEPTH:
            raise InputError(f"{source}: {dotted(key)}: no key is nested so deep. Remove it.")
        self.sources[key] = source
        if not isinstance(new, dict):
            is_path = key[-1] == "file" and _is_series(key[:-1])
            return _anchored(new, folder) if is_path else new
        table = self._table_for(old, key, set(new))
        for name, item in new.items():
            table[name] = self._merged(table.get(name), (*key, name), item, source, folder)
        return table

    def _enter(self, parent: Any, key: Key, next_part: str | int) -> Any:
        """The table or list at a key, on the way to a setting within it. An absent table is made."""
        if isinstance(parent, list):
            item = parent[int(_subscript(parent, key))]
            if not isinstance(item, dict | list):
                raise InputError(f"{SET}: {dotted(key)} is a single value with no keys. Set it as a whole.")
            return item
        name = key[-1]
        if not isinstance(parent.get(name), list):
            parent[name] = self._table_for(parent.get(name), key, {next_part})
        return parent[name]

    def _table_for(self, old: Any, key: Key, incoming: set[str | int]) -> dict[Any, Any]:
        """The old value as a table, cleared of whatever the incoming keys are an alternative to."""
        if _is_series(key):
            return self._series_table_for(old, key, incoming)
        table = old if isinstance(old, dict) else {}
        if model_at(key) is UnitGroup and incoming & set(DESCRIPTIONS):
            replaced = set(DESCRIPTIONS) - incoming
            return {name: item for name, item in table.items() if name not in replaced}
        return table

    def _series_table_for(self, old: Any, key: Key, incoming: set[str | int]) -> dict[Any, Any]:
        if old is None:
            return {}
        table = old if isinstance(old, dict) else {"value": old}
        old_forms = set(FORMS) & set(table)
        new_forms = (set(FORMS) & incoming) - old_forms
        if not (old_forms and new_forms):
            return table
        # The old unit, scale and column do not describe another form, unless they were just set.
        kept = [name for name in table if name not in FORMS and self._was_set_alone((*key, name))]
        return {name: table[name] for name in kept}

    def _was_set_alone(self, key: Key) -> bool:
        """By a setting of its own, rather than with the whole of its table."""
        return self.sources.get(key) == SET and self.sources.get(key[:-1]) != SET


def _base_file(path: Path, base: object) -> Path:
    """The file that an item of `extends` names."""
    if not isinstance(base, str):
        raise InputError(f'{path}: extends: give a file name in quotes or a list, as in "base.toml".')
    try:
        return find_scenario(base.replace("\\", "/"), path.parent)
    except InputError as error:
        raise InputError(f"{path}: extends: {error}") from None


def _subscript(parent: Any, key: Key) -> str | int:
    """The key's last part: a name in a table, or a position in a list."""
    if not isinstance(parent, list):
        return key[-1]
    if str(key[-1]) not in map(str, range(len(parent))):
        raise InputError(f"{SET}: {dotted(key)}: {dotted(key[:-1])} is a list; use 0 to {len(parent) - 1}.")
    return int(key[-1])


def _check_known(key: Key, parent: Any) -> None:
    written_names = list(parent) if isinstance(parent, dict) else []
    known = keys_at(key[:-1]) or written_names
    if key[-1] not in known:
        advice = suggestion(str(key[-1]), known)
        raise InputError(f"{SET}: {dotted(key)}: there is no such key to remove; {advice}")


def _is_series(key: Key) -> bool:
    model = model_at(key)
    return model is not None and issubclass(model, Series)


def _anchored(paths: Any, folder: Path) -> Any:
    """Paths made absolute, since each is relative to the file that holds it."""
    if isinstance(paths, list):
        return [_anchored(path, folder) for path in paths]
    if not isinstance(paths, str) or not paths:
        return paths
    # Unlike Path.expanduser, this leaves alone a name such as "~old.csv".
    return str(folder.resolve() / os.path.expanduser(paths.replace("\\", "/")))  # noqa: PTH111
