"""Records within records, as JSON and XML hold them, laid out as one table."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from simulator.errors import InputError
from simulator.series.reading import limits
from simulator.series.reading.cells.rows import Cells, headed_cells
from simulator.series.reading.parsing.names import listing, plain

Fields = dict[str, Any]


class _Row(NamedTuple):
    #: The fields of the records around it. Its siblings share the same dictionary.
    outer: Fields
    own: Fields

    def text(self, name: str) -> str:
        value = self.own.get(name, self.outer.get(name))
        if isinstance(value, float):
            return str(value).removesuffix(".0")
        return "" if value is None else str(value)


def nested_cells(label: str, document: Any, column: str | None) -> Cells:
    """The records that hold `column`, each with the fields of the records around it."""
    rows_by_path: dict[str, list[_Row]] = {}
    for path, row in _rows(document, "", {}):
        rows_by_path.setdefault(path, []).append(row)
    rows = rows_by_path[_chosen_path(label, rows_by_path, column)]

    outers = {id(row.outer): row.outer for row in rows}.values()
    names = _names([*outers, *(row.own for row in rows)])
    limits.check_shape(label, len(rows), len(names), len(rows) * len(names))
    return headed_cells(label, names, ([row.text(name) for name in names] for row in rows))


def _rows(node: Any, path: str, outer: Fields) -> Iterator[tuple[str, _Row]]:
    """Each record in a node, with its path in the document."""
    if isinstance(node, list):
        for item in node:
            if _is_flat_list(item):
                item = {f"column {number}": cell for number, cell in enumerate(item, 1)}
            yield from _rows(item, path, outer)
    elif isinstance(node, dict):
        nested = {key: value for key, value in node.items() if isinstance(value, list | dict)}
        own = {key: value for key, value in node.items() if key not in nested}
        yield path, _Row(outer, own)
        if nested:
            yield from _nested_rows(nested, path, outer | own)


def _nested_rows(nested: Fields, path: str, outer: Fields) -> Iterator[tuple[str, _Row]]:
    """Equally long lists of plain values are the columns of a table."""
    columns = {key: value for key, value in nested.items() if value and _is_flat_list(value)}
    lengths = {len(cells) for cells in columns.values()}
    if len(columns) > 1 and len(lengths) == 1:
        table_path = f"{path}/{'+'.join(columns)}"
        for cells in zip(*columns.values(), strict=True):
            yield table_path, _Row(outer, dict(zip(columns, cells, strict=True)))
    for key, value in nested.items():
        if key not in columns:
            yield from _rows(value, f"{path}/{key}", outer)


def _is_flat_list(node: Any) -> bool:
    return isinstance(node, list) and not any(isinstance(cell, list | dict) for cell in node)


def _names(records: Iterable[Fields]) -> list[str]:
    return list(dict.fromkeys(name for fields in records for name in fields))


def _chosen_path(label: str, rows_by_path: dict[str, list[_Row]], column: str | None) -> str:
    """That of the records which hold `column`, or else of those that are by far the most."""
    names = {path: _names(row.own for row in rows) for path, rows in rows_by_path.items()}
    paths = [path for path in names if column is not None and plain(column) in map(plain, names[path])]
    if len(paths) > 1:
        raise InputError(
            f'{label}: "{column}" occurs in {listing(paths)}. Save one of them as a file of its own.'
        )
    if not paths:
        most_rows = max(map(len, rows_by_path.values()), default=0)
        paths = [path for path, rows in rows_by_path.items() if names[path] and 2 * len(rows) > most_rows]
    if len(paths) != 1:
        known = listing(dict.fromkeys(name for path in paths for name in names[path]))
        raise InputError(f"{label}: set column to one of its fields: {known or 'it has no records'}.")
    return paths[0]
