"""pydantic's findings in the user's terms, with the likely remedy."""

from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from typing import Any

from pydantic import ValidationError

from simulator.scenario.introspect import keys_at, model_at
from simulator.scenario.keys import Key, Problem, dotted, is_within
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
    # The commonest slip is to leave off the unit, as in "initial" for "initial_hm3".
    with_suffix = [key for key in by_lower if key.startswith(f"{name}_")]
    close = with_suffix or get_close_matches(name, by_lower, n=1)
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
        kind = detail["type"]
        if _is_inherited(key, written):
            continue
        # pydantic also counts a list as short by its bad items.
        if kind == "too_short" and any(other != key and is_within(other, key) for other in keys):
            continue
        cause = detail.get("ctx", {}).get("error")
        if isinstance(cause, ConflictError):
            for name, message in cause.conflicts:
                yield (*key, name) if name else key, message
        elif kind == "extra_forbidden":
            yield key, f"unknown key; {_for_unknown(key)}"
        elif kind == "missing":
            yield key, _for_missing(key, written)
        elif kind == "value_error":
            yield key, str(cause)
        else:
            yield key, _for_wrong_value(kind, detail["msg"], detail["input"])


def _for_wrong_value(kind: str, own_words: str, given: object) -> str:
    """`own_words` are pydantic's."""
    message = _PLAIN.get(kind) or own_words.replace(" after validation", "")
    for subject in ("Input", "Tuple", "Dictionary", "String"):
        message = message.replace(f"{subject} should", "must")
    if kind in ("float_type", "int_type") and isinstance(given, str):
        message += ", without quotes or a unit"
    can_be_quoted = isinstance(given, str | float) or (isinstance(given, int) and abs(given) < 1e60)
    return f"{message} (got {given!r:.60})" if can_be_quoted else message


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
    if name == "extends":
        return "it belongs at the top of a file, above the first [table]"
    known = keys_at(table)
    lacks_suffix = any(each.startswith(f"{name}_") for each in known)
    homes = [home for home in _tables_near(table) if name in keys_at(home)]
    if lacks_suffix or not homes:
        return suggestion(name, known)
    if homes[0] == ():
        return "it belongs above the file's first [table]"
    return "it belongs in " + " or ".join(f"[{dotted(home)}]" for home in homes[:3])


def _tables_near(table: Key) -> list[Key]:
    """Those around it, from the nearest outwards, and then those directly within it."""
    outer = [table[:depth] for depth in reversed(range(len(table)))]
    inner = [(*table, name) for name in keys_at(table)]
    return outer + inner


def _for_missing(key: Key, written: dict[str, Any]) -> str:
    """A misspelt name of a plant or reservoir opens a new table, which then lacks its keys."""
    for depth in range(1, len(key) - 1):
        parent, name, between = key[:depth], key[depth], key[depth + 1 : -1]
        is_users_name = model_at(parent) is None and isinstance(name, str)
        if not is_users_name:
            continue
        siblings = _table_at(written, parent)
        with_the_key = [other for other in siblings if key[-1] in _table_at(siblings, (other, *between))]
        meant = _closest(str(name), with_the_key)
        if meant is None:
            continue
        # A table that a slip has opened holds a key or two, and no more than the one that was meant.
        own_size, meant_size = len(_table_at(siblings, (name,))), len(_table_at(siblings, (meant,)))
        if own_size <= min(2, meant_size):
            return f"is missing; add it, or did you mean {dotted((*parent, meant))}?"
    return _PLAIN["missing"]
