"""The values that a sweep gives its keys."""

import json
import re
from collections.abc import Iterable, Mapping
from functools import partial
from itertools import islice
from typing import Any

import pandas as pd

from simulator import limits
from simulator.errors import InputError
from simulator.results.sweep import is_plain_number, value_text
from simulator.scenario.introspect import plain
from simulator.scenario.keys import dotted, parse_key, parse_value

_QUOTATION_OR_CHARACTER = re.compile(r""""(?:[^"\\]|\\.)*"|(?<!\w)'[^']*'|.""", re.DOTALL)
_MEANT_AS_RANGE = re.compile(r"[-\d.]+\.\.[-\d.]+")
_WHOLE_RANGE = re.compile(r"(-?\d{1,18})\.\.(-?\d{1,18})")


def parse_vary(options: Iterable[str]) -> dict[str, list[Any]]:
    """`dotted.key=a,b,c` texts. A comma within brackets or quotes does not part values; 3..5 is 3,4,5."""
    varied: dict[str, list[Any]] = {}
    for option in options:
        key, equals, text = option.partition("=")
        if not equals:
            raise InputError(f'--vary {option}: no "=". Write --vary dotted.key=a,b,c.')
        if key in varied:
            raise InputError(f"--vary {key}: is given twice. List all its values in one --vary.")
        varied[key] = [value for part in _parts(key, text) for value in _values(key, part)]
    return varied


def _parts(key: str, text: str) -> list[str]:
    """The text between those commas that are outside brackets and quotes."""
    parts, depth = [""], 0
    for token in _QUOTATION_OR_CHARACTER.findall(text):
        if token in ("[", "{"):
            depth += 1
        elif token in ("]", "}"):
            depth -= 1
        if token == "," and depth == 0:
            parts.append("")
        else:
            parts[-1] += token
    if depth or not all(part.strip() for part in parts):
        problem = "its brackets do not match" if depth else "a value is empty"
        raise InputError(
            f"--vary {key}: {problem}. Write the values as a,b,c, in quotes if they hold brackets."
        )
    return parts


def _values(key: str, part: str) -> list[Any]:
    """One value, or those of a range."""
    if not _MEANT_AS_RANGE.fullmatch(part.strip()):
        return [parse_value(part)]
    if ends := _WHOLE_RANGE.fullmatch(part.strip()):
        first, last = int(ends[1]), int(ends[2])
        if 0 <= last - first < limits.CASES:
            return list(range(first, last + 1))
    raise InputError(
        f"--vary {key}: {part} is not a rising range of at most {limits.CASES:,} whole numbers. "
        "Write it as 1989..2018, or list the values."
    )


def checked_grid(vary: Mapping[str, Iterable[Any]]) -> dict[str, list[Any]]:
    """Keys in their usual spelling, each with a list of plain values."""
    if not isinstance(vary, Mapping):
        raise InputError('vary: give a dictionary, such as {"inflow.scale": [0.5, 1.0]}.')
    grid: dict[str, list[Any]] = {}
    for text, values in vary.items():
        key = dotted(parse_key(text))
        if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
            raise InputError(f"--vary {key}: give a list of values.")
        # One over the limit is enough to be refused, and an iterator may never end.
        listed = [plain(value) for value in islice(values, limits.CASES + 1)]
        if not listed:
            raise InputError(f"--vary {key}: has no values. Give one list.")
        if key in grid:
            raise InputError(f"--vary {key}: is given twice. Give one list.")
        if _has_repeats(listed):
            raise InputError(
                f"--vary {key}: a value is listed twice. Remove one, or use members for repeats."
            )
        grid[key] = listed
    return grid


def _has_repeats(values: list[Any]) -> bool:
    """Whether two would have the same label in the result, as 1 and 1.0 would."""
    labels = {
        value_text(float(value) if is_plain_number(value) else value) for value in as_json_values(values)
    }
    return len(labels) < len(values)


def as_json_values(values: list[Any]) -> list[Any]:
    """As JSON can hold them. A pandas Series goes by its name, or else its place in the list."""

    def as_text(place: int, item: Any) -> str:
        return str(item.name or f"series {place}") if isinstance(item, pd.Series) else str(item)

    texts = [json.dumps(value, default=partial(as_text, place)) for place, value in enumerate(values)]
    # NaN and Infinity, which JSON does not have, come back as text.
    return [json.loads(text, parse_constant=str) for text in texts]
