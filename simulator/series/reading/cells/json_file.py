"""JSON as cells: lists of records, nested or not, and objects of equally long lists."""

import json
import re
from typing import Any

from simulator.errors import InputError
from simulator.series.reading import limits
from simulator.series.reading.cells.nested import nested_cells
from simulator.series.reading.cells.rows import Cells


def looks_like_json(text: str) -> bool:
    """True for JSON, false for a table whose title merely opens with a bracket."""
    return bool(re.match(r'\s*(\{\s*["}]|\[\s*[\[{\]])', text[:1000]))


def json_cells(label: str, text: str, column: str | None) -> Cells:
    limits.check_bytes(label, len(text), limits.MAX_NESTED_BYTES)
    try:
        return nested_cells(label, _parse(text), column)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{label}: is not valid JSON ({error}). Download it again.") from None


def _parse(text: str) -> Any:
    """One value, or one on each line."""
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
        return [json.loads(line) for line in text.split("\n") if line.strip()]
