"""Dotted keys such as reservoirs.upper.inflow, and the settings that `--set` writes with them."""

import json
import re
import tomllib
from collections.abc import Iterable
from typing import Any

from simulator import limits
from simulator.errors import InputError

Key = tuple[str | int, ...]
Problem = tuple[Key, str]
"""A key, and what is wrong with it."""

_PART = r'"(?:[^"\\]|\\.)*"|[^."]+'
_DOTTED_KEY = rf"(?:{_PART})(?:\.(?:{_PART})){{0,{limits.KEY_DEPTH - 1}}}"


def is_within(key: Key, table: Key) -> bool:
    """Whether a key is that of the table, or of anything in it."""
    return key[: len(table)] == table


def dotted(key: Key) -> str:
    """A key as TOML writes it. List positions count from 0."""
    return ".".join(_quoted_if_needed(str(part)) for part in key)


def _quoted_if_needed(part: str) -> str:
    return part if re.fullmatch(r"[\w-]+", part) else json.dumps(part, ensure_ascii=False)


def parse_key(text: str) -> Key:
    """Split a dotted key. A part that holds a dot is quoted, as in TOML."""
    if not isinstance(text, str) or not re.fullmatch(_DOTTED_KEY, text.strip()):
        raise InputError(f'"{text}" is not a key. Write it as in reservoirs.upper.initial_hm3.')
    parts = re.findall(_PART, text.strip())
    return tuple(str(parse_value(part)) if part.startswith('"') else part.strip() for part in parts)


def parse_value(text: str) -> Any:
    """A TOML value, or None for `none`. Anything else is text, so that a shell needs no inner quotes."""
    text = text.strip()
    if text == "none":
        return None
    # People type 1. and .5, which TOML does not take for numbers.
    if re.fullmatch(r"[-+]?(\d+\.|\.\d+)", text):
        return float(text)
    try:
        # Within brackets, a # or a line break cannot cut off the rest in silence.
        (value,) = tomllib.loads(f"value = [{text}]")["value"]
    except (ValueError, RecursionError):
        return text
    return value


def parse_settings(assignments: Iterable[str]) -> dict[str, Any]:
    """`dotted.key=value` texts as settings for `load_scenario`."""
    settings: dict[str, Any] = {}
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not equals:
            raise InputError(f'--set {assignment}: no "=". Write --set dotted.key=value.')
        # A key set again must apply after the keys that came between.
        settings.pop(key, None)
        settings[key] = parse_value(text)
    return settings
