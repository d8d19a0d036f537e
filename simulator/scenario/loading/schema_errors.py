"""pydantic's findings in the user's terms, with the likely remedy."""

from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from typing import Any

from pydantic import ValidationError

from simulator.scenario.introspect import inner_model, model_at
from simulator.scenario.keys import Key, Problem, dotted
from simulator.scenario.schema.base import ConflictError

PROBLEMS_EXPLAINED = 200
_PLAIN = {
    "missing": "is missing; add it",
    "finite_number": "must be a finite number, not NaN or infinity",
    "float_type": "must be a number",
    "int_type": "must be a whole number",
    "string_type": "must be text, in quotes",
    "tuple_type": "must be a list in square brackets",
    "list_type": "must be a list in square brackets",
    "model_type": "must be a table of keys",
    "dict_type": "must be a table of keys",
}


def _closest(name: str, known: Iterable[str]) -> str | None:
    by_lower = {key.lower(): key for key in known}
    name = name.lower()[:200]
    close = [key for key in by_lower if key.startswith(f"{name}_")] or get_close_matches(name, by_lower, n=1)
    return by_lower[close[0]] if close else None


def suggestion(name: str, known: Iterable[str]) -> str:
    known = list(known)
    if close := _closest(name, known):
        return f"did you mean {close}?"
    return f"use one of {', '.join(known[:40])}" if known else "remove it"


def schema_problems(error: ValidationError, written: dict[str, Any]) -> Iterator[Problem]:
    details = error.errors(include_url=False)[:PROBLEMS_EXPLAINED]
    keys = [tuple(part for part in detail["loc"] if part != "[key]") for detail in details]
    for key, detail in zip(keys, details, strict=True):
        kind, cause, given = detail["type"], detail.get("ctx", {}).get("error"), detail["input"]
        if _is_inherited(key, written) or (
            kind == "too_short" and any(k[: len(key)] == key != k for k in keys)
        ):
            continue  # pydantic also counts a list as short by its bad items.
        if isinstance(cause, ConflictError):
            yield from (((*key, name) if name else key, message) for name, message in cause.conflicts)
        elif kind == "extra_forbidden":
            yield key, f"unknown key; {_for_unknown(key)}"
        elif kind == "missing":
            yield key, _for_missing(key, written)
        elif kind == "value_error":
            yield key, str(cause)
        else:
            message = _PLAIN.get(kind) or detail["msg"].replace(" after validation", "")
            for subject in ("Input", "Tuple", "Dictionary", "String"):
                message = message.replace(f"{subject} should", "must")
            if kind in ("float_type", "int_type") and isinstance(given, str):
                message += ", without quotes or a unit"
            is_short = isinstance(given, str | float) or (isinstance(given, int) and abs(given) < 1e60)
            yield key, f"{message} (got {given!r:.60})" if is_short else message


def _table_at(written: Any, key: Key) -> dict[str, Any]:
    for part in key:
        written = written.get(part) if isinstance(written, dict) else None
    return written if isinstance(written, dict) else {}


def _is_inherited(key: Key, written: dict[str, Any]) -> bool:
    """A fault in [strategy] would be listed again for each named strategy."""
    if key[:1] != ("strategies",) or len(key) < 3:
        return False
    return key[2] in _table_at(written, ("strategy",)) and key[2] not in _table_at(written, key[:2])


def _for_unknown(key: Key) -> str:
    """In TOML a key joins the last header above it, so a right key often lands in the wrong table."""
    name, table = str(key[-1]), key[:-1]
    model = model_at(table)
    fields = model.model_fields if model else {}
    if name == "extends":
        return "it belongs at the top of a file, above the first [table]"
    if not any(field.startswith(f"{name}_") for field in fields):
        inner = [(*table, field) for field, info in fields.items() if not inner_model(info.annotation)[1]]
        outer = [table[:depth] for depth in reversed(range(len(table)))]
        homes = [home for home in (*outer, *inner) if name in getattr(model_at(home), "model_fields", ())]
        if homes:
            place = " or ".join(f"[{dotted(home)}]" for home in homes[:3])
            return f"it belongs in {place}" if homes[0] else "it belongs above the file's first [table]"
    return suggestion(name, fields)


def _for_missing(key: Key, written: dict[str, Any]) -> str:
    """A misspelt name of a plant or reservoir opens a new table, which then lacks its keys."""
    for depth in range(1, len(key) - 1):
        if model_at(key[:depth]) is None and isinstance(name := key[depth], str):
            tables = _table_at(written, key[:depth])
            whole = [other for other in tables if key[-1] in _table_at(tables, (other, *key[depth + 1 : -1]))]
            close = _closest(name, whole)
            if close and len(_table_at(tables, (name,))) < min(3, len(_table_at(tables, (close,))) + 1):
                return f"is missing; add it, or did you mean {dotted((*key[:depth], close))}?"
    return _PLAIN["missing"]
