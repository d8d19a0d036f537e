"""How much one file may hold. Ten years of 15-minute rows in twenty columns take about a quarter of it."""

from simulator.errors import InputError

MAX_FILE_BYTES = 200_000_000
#: JSON and XML are parsed whole, at some ten times their size in memory.
MAX_NESTED_BYTES = 50_000_000
MAX_XML_TAGS = 4_000_000
MAX_ROWS = 3_000_000
MAX_COLUMNS = 5_000
MAX_CELLS = 40_000_000
MAX_MAGNITUDE = 1e15
#: Whole years that datetime64[ns] can hold.
FIRST_YEAR, LAST_YEAR = 1700, 2200

_REMEDY = "Export fewer columns, nodes or years, or split it into files and name them with a glob."


def check_bytes(label: str, size_bytes: int, limit_bytes: int | None = None) -> None:
    """Refuse a file, or what it unpacks to, above the limit."""
    limit_bytes = limit_bytes or MAX_FILE_BYTES
    if size_bytes > limit_bytes:
        raise InputError(f"{label}: holds more than the limit of {limit_bytes / 1e6:g} MB. {_REMEDY}")


def check_shape(label: str, rows: int, columns: int, cells: int) -> None:
    """Refuse a table above the limits."""
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (cells, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(f"{label}: holds more than the limit of {limit:,} {what}. {_REMEDY}")


def check_rows(label: str, rows: int) -> None:
    """As `check_shape`, before the columns are known."""
    check_shape(label, rows, columns=0, cells=0)


def check_elements(label: str, tags: int) -> None:
    """Refuse XML that is small, but would still fill the memory with tiny elements."""
    if tags > MAX_XML_TAGS:
        raise InputError(f"{label}: holds more than the limit of {MAX_XML_TAGS:,} XML tags. {_REMEDY}")
