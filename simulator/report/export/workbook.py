"""A workbook with a sheet for each set of dimensions and a column for each variable."""

import math
import re
import zlib
from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from simulator.report.export.labels import chunks, label_columns
from simulator.results.storage import stored_warnings

SHEET_ROWS = 1_048_575
"""Excel's limit, less the header. A longer table goes on in further sheets."""
TITLE_CHARACTERS = 24
"""Excel allows 31, and a number may follow."""
CELL_CHARACTERS = 32_767
"""Excel's limit, counted in UTF-16. A longer text goes on in further rows."""
LONG_TEXTS = "long_texts"

Dims = tuple[Hashable, ...]


def write_workbook(result: xr.Dataset, path: Path, on_values: Callable[[int], None]) -> None:
    book = Workbook(write_only=True)
    try:
        _fill(book, result, on_values)
    except BaseException:
        # A sheet left open, as by Ctrl-C, prints a traceback when Python exits.
        for sheet in book:
            with suppress(Exception):
                sheet.close()
        raise
    book.save(path)


def _fill(book: Workbook, result: xr.Dataset, on_values: Callable[[int], None]) -> None:
    tables: dict[Dims, list[xr.DataArray]] = {}
    for variable in result.data_vars.values():
        tables.setdefault(variable.dims, []).append(variable)
    about = _sheet(book, "about", ["about", "value"], [16, 110])
    contents = _sheet(book, "variables", ["variable", "units", "meaning", "sheets"], [26, 12, 64, 40])
    for key, text in _about(result):
        for part in _parts(text):
            about.append(_cells(about, (key, part)))
    for dims, variables in tables.items():
        titles = []
        for start in range(0, variables[0].size, SHEET_ROWS):
            sheet = _write_rows(book, _title(book, dims), result, variables, start, on_values)
            titles.append(sheet.title)
        for variable in variables:
            facts = [
                variable.name,
                variable.attrs.get("units"),
                variable.attrs.get("long_name"),
                ", ".join(titles),
            ]
            contents.append(_cells(contents, facts))


def _about(result: xr.Dataset) -> Iterable[tuple[str, str]]:
    yield from (("warning", warning) for warning in stored_warnings(result))
    left_out = ("warnings", "value_checksums", "Conventions")
    yield from ((key, str(value)) for key, value in result.attrs.items() if key not in left_out)


def _title(book: Workbook, dims: Dims) -> str:
    """Named after its dimensions. A sweep's keys are the same on every sheet, and too long to list."""
    parts = [str(dim) for dim in dims if re.fullmatch(r"[a-z_]+", str(dim))]
    if len(parts) < len(dims):
        parts.insert(0, "setting")
    stem = "_".join(parts)[:TITLE_CHARACTERS] or "totals"
    title, number = stem, 1
    while title in book.sheetnames:
        number += 1
        title = f"{stem}_{number}"
    return title


def _write_rows(
    book: Workbook,
    title: str,
    result: xr.Dataset,
    variables: list[xr.DataArray],
    start: int,
    on_values: Callable[[int], None],
) -> Any:
    first = variables[0]
    labels = [label_columns(result, dim) for dim in first.dims]
    keys = [name for columns in labels for name in columns]
    # On every row, since a sheet may be sent on without the others.
    status = {"status": "partial"} if result.attrs["status"] != "complete" else {}
    header = [*keys, *map(_heading, variables), *status]
    widths = [20] * len(keys) + [max(len(str(variable.name)) + 3, 12) for variable in variables]
    sheet = _sheet(book, title, header, widths, frozen_columns=len(keys))
    flat = [variable.values.ravel() for variable in variables]
    for rows, positions in chunks(first.shape, start, min(start + SHEET_ROWS, first.size)):
        columns = []
        for own_labels, position in zip(labels, positions, strict=True):
            columns += [values[position] for values in own_labels.values()]
        columns += [values[rows] for values in flat]
        for row in zip(*map(np.ndarray.tolist, columns), strict=True):
            sheet.append(_cells(sheet, (*row, *status.values())))
            on_values(len(variables))
    return sheet


def _heading(variable: xr.DataArray) -> str:
    units = variable.attrs.get("units", "1")
    return str(variable.name) if units == "1" else f"{variable.name} ({units})"


def _sheet(
    book: Workbook, title: str, header: Sequence[str], widths: list[int], frozen_columns: int = 0
) -> Any:
    sheet = book.create_sheet(title)
    sheet.freeze_panes = f"{get_column_letter(frozen_columns + 1)}2"
    for number, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(number)].width = width
    cells = [_text_cell(sheet, name) for name in header]
    for cell in cells:
        cell.font, cell.alignment = Font(bold=True), Alignment(wrap_text=True, vertical="top")
    sheet.append(cells)
    return sheet


def _cells(sheet: Any, row: Iterable[Any]) -> list[Any]:
    return [_cell(sheet, value) for value in row]


def _cell(sheet: Any, value: Any) -> Any:
    if not isinstance(value, str):
        return None if isinstance(value, float) and not math.isfinite(value) else value
    if not _fits_a_cell(value):
        return _moved_to_long_texts(sheet.parent, value)
    # A cell object is slow to make, so only a text that might be misread gets one.
    is_plain = value[:1].isalnum() and value.isprintable()
    return value if is_plain else _text_cell(sheet, value)


def _fits_a_cell(text: str) -> bool:
    """A character counts once or twice, so a short text need not be counted."""
    if len(text) <= CELL_CHARACTERS // 2:
        return True
    return len(text.encode("utf-16-le", "replace")) <= 2 * CELL_CHARACTERS


def _parts(text: str) -> list[str]:
    """The text in pieces that each fit a cell, even if every character counts twice."""
    if _fits_a_cell(text):
        return [text]
    size = CELL_CHARACTERS // 2
    return [text[start : start + size] for start in range(0, len(text), size)]


def _moved_to_long_texts(book: Workbook, text: str) -> str:
    """Write a text that no cell of a table can hold to a sheet of its own, and say where it is."""
    is_first = LONG_TEXTS not in book.sheetnames
    sheet = _sheet(book, LONG_TEXTS, ["text", "part"], [12, 110]) if is_first else book[LONG_TEXTS]
    name = f"text {zlib.crc32(text.encode(errors='replace')):08x}"
    for part in _parts(text):
        sheet.append(_cells(sheet, (name, part)))
    return f"see {name} on sheet {LONG_TEXTS}"


def _text_cell(sheet: Any, text: str) -> Any:
    """Text even if it looks like a formula or an error, and still text after someone edits the cell."""
    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\N{REPLACEMENT CHARACTER}", text))
    cell.data_type, cell.quotePrefix = "s", True
    return cell
