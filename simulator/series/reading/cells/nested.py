"""Records within records, as JSON and XML hold them, laid out as one table."""

from collections.abc import Iterator
from typing import Any

from simulator.errors import InputError
from simulator.series.reading import limits
from simulator.series.reading.cells.rows import Cells, headed_cells
from simulator.series.reading.parsing.names import listing, plain

Row = dict[str, Any]


def nested_cells(label: str, document: Any, column: str | None) -> Cells:
    """The records that hold `column`, each with the fields of the records around it."""
    tables: dict[str, list[tuple[Row, Row]]] = {}
    for path, outer, row in _records(document, "", {}):
        tables.setdefault(path, []).append((outer, row))
    names, rows = _choose(label, tables, column)
    limits.check_shape(label, len(rows), len(names), len(rows) * len(names))
    body = ([_text(row.get(name, outer.get(name))) for name in names] for outer, row in rows)
    return headed_cells(label, names, body)


def _text(value: Any) -> str:
    return "" if value is None else str(value).removesuffix(".0" if isinstance(value, float) else "")


def _is_flat_list(node: Any) -> bool:
    return isinstance(node, list) and not any(isinstance(cell, list | dict) for cell in node)


def _records(node: Any, path: str, outer: Row) -> Iterator[tuple[str, Row, Row]]:
    """Each record's path, the fields around it, and its own. Equally long lists are columns of records."""
    if isinstance(node, list):
        for item in node:
            if _is_flat_list(item):
                item = {f"column {number}": cell for number, cell in enumerate(item, 1)}
            yield from _records(item, path, outer)
    elif isinstance(node, dict):
        nested = {key: value for key, value in node.items() if isinstance(value, list | dict)}
        own = {key: value for key, value in node.items() if key not in nested}
        yield path, outer, own
        if nested:
            outer = outer | own
        arrays = {key: value for key, value in nested.items() if value and _is_flat_list(value)}
        if len(arrays) > 1 and len({len(array) for array in arrays.values()}) == 1:
            for cells in zip(*arrays.values(), strict=True):
                yield f"{path}/{'+'.join(arrays)}", outer, dict(zip(arrays, cells, strict=True))
        for key, value in nested.items():
            if key not in arrays:
                yield from _records(value, f"{path}/{key}", outer)


def _choose(
    label: str, tables: dict[str, list[tuple[Row, Row]]], column: str | None
) -> tuple[list[str], list[tuple[Row, Row]]]:
    fields = {
        path: list(dict.fromkeys(key for _, row in rows for key in row)) for path, rows in tables.items()
    }
    holders = [path for path in tables if column is not None and plain(column) in map(plain, fields[path])]
    if len(holders) > 1:
        raise InputError(
            f'{label}: "{column}" occurs in {listing(holders)}. Save one of them as a file of its own.'
        )
    if not holders:
        longest = max(map(len, tables.values()), default=0)
        holders = [path for path in tables if fields[path] and 2 * len(tables[path]) > longest]
    if len(holders) != 1:
        known = listing(dict.fromkeys(name for path in holders for name in fields[path]))
        raise InputError(f"{label}: set column to one of its fields: {known or 'it has no records'}.")
    rows = tables[holders[0]]
    outers = {id(outer): outer for outer, _ in rows}.values()
    return list(dict.fromkeys([*(key for outer in outers for key in outer), *fields[holders[0]]])), rows
