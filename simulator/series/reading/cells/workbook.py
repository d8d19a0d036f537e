"""Excel workbooks as cells: xlsx, and the older xls."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta
from typing import Any

from simulator.series.reading.cells.rows import UNSAVED_FORMULA, Cells, pack_rows
from simulator.series.reading.parsing.names import chosen_sheets

_FORMULA_TAG = re.compile(rb"<(?:\w+:)?f[ >/]")
#: A time of 24:00 is stored as day 1 of the workbook's calendar.
_DAY_ONE = (datetime(1900, 1, 1), datetime(1904, 1, 2))


def xlsx_cells(label: str, data: bytes, sheet: str | None) -> list[Cells]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True) if _has_formulas(data) else None
    sheets = []
    for name in chosen_sheets(label, [each.title for each in book.worksheets], sheet):
        # Exporters often state a wrong extent, which would cut rows off.
        book[name].reset_dimensions()
        rows = book[name].iter_rows(values_only=True)
        if formulas is not None:
            formulas[name].reset_dimensions()
            rows = _with_unsaved_formulas(book[name], formulas[name], book.calculation.fullCalcOnLoad)
        sheets.append(_sheet_cells(f"{label} [{name}]", rows, book.epoch.year == 1904))
    return sheets


def _has_formulas(data: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        sheets = [name for name in archive.namelist() if "worksheets/" in name]
        return any(_FORMULA_TAG.search(archive.read(name)) for name in sheets)


def _with_unsaved_formulas(values: Any, formulas: Any, is_uncalculated: bool) -> Iterator[list[object]]:
    """The rows, with a mark in place of each formula that no spreadsheet has worked out.

    Some libraries save no value for a formula, and others 0 for every one.
    """

    def pairs() -> Iterator[Iterable[tuple[Any, Any]]]:
        for row, written_row in zip(values.iter_rows(), formulas.iter_rows(), strict=True):
            yield zip(row, written_row, strict=True)

    results = (cell.value for row in pairs() for cell, written in row if written.data_type == "f")
    are_placeholders = is_uncalculated and all(_is_zero(result) for result in results)

    def content(cell: Any, written: Any) -> object:
        has_no_value = cell.value is None and cell.data_type != "str"
        is_unsaved = written.data_type == "f" and (has_no_value or are_placeholders)
        return UNSAVED_FORMULA if is_unsaved else cell.value

    for row in pairs():
        yield [content(cell, written) for cell, written in row]


def _is_zero(result: object) -> bool:
    return result in (0, time(0), timedelta(0))


def xls_cells(label: str, data: bytes, sheet: str | None) -> list[Cells]:
    import xlrd
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), on_demand=True, ragged_rows=True)

    def content(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return from_excel(cell.value, MAC_EPOCH if book.datemode else WINDOWS_EPOCH)
        return xlrd.error_text_from_code[cell.value] if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    sheets = []
    for name in chosen_sheets(label, book.sheet_names(), sheet):
        rows = (map(content, row) for row in book.sheet_by_name(name).get_rows())
        sheets.append(_sheet_cells(f"{label} [{name}]", rows, bool(book.datemode)))
    return sheets


def _sheet_cells(label: str, rows: Iterable[Iterable[object]], counts_from_1904: bool) -> Cells:
    numbered = ((number, _row_text(row)) for number, row in enumerate(rows, 1))
    return Cells(label, *pack_rows(label, numbered), counts_from_1904=counts_from_1904)


def _row_text(row: Iterable[object]) -> list[str]:
    cells = list(map(_cell_text, row))
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _cell_text(cell: object) -> str:
    if isinstance(cell, datetime):
        # Excel counts in fractions of a day, so 01:00 may come back as 00:59:59.999.
        cell = (cell + timedelta(seconds=0.5)).replace(microsecond=0)
        return "24:00" if cell in _DAY_ONE else str(cell).removesuffix(" 00:00:00")
    if isinstance(cell, time):
        cell = datetime.combine(date.min, cell) - datetime.min
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return "" if cell is None else str(cell)
