"""Tell a file's format from its first bytes, and hand back its cells."""

import gzip
import io
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from fnmatch import fnmatchcase
from pathlib import Path

from simulator.errors import InputError
from simulator.series.options import FileOptions
from simulator.series.reading import limits
from simulator.series.reading.cells import frames
from simulator.series.reading.cells.encoding import decode
from simulator.series.reading.cells.json_rows import json_cells, looks_like_json
from simulator.series.reading.cells.rows import Cells, pack_rows
from simulator.series.reading.cells.text import split_text
from simulator.series.reading.spelling.names import listing, plain

_NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_GZIP, _ZIP, _OLD_EXCEL = b"\x1f\x8b", b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def load(path: Path, label: str, options: FileOptions) -> list[Cells]:
    """The cells of a file: one set for each sheet or archive member that `sheet` admits."""
    try:
        if not path.is_file():
            raise InputError(f"{path}: is not a file. Name a file, or several with a glob such as *.csv.")
        limits.check_bytes(label, path.stat().st_size)
        data = path.read_bytes()
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}). Check the path and its permissions."
        ) from None
    if data.startswith(_NETCDF):
        with _damage_reported(label, "NetCDF"):
            return [frames.netcdf_cells(path, label, options.column)]
    return _unpack(label, data, options, nested=False)


@contextmanager
def _damage_reported(label: str, kind: str) -> Iterator[None]:
    """Format libraries meet damage with errors of any type, and oddities with warnings nobody can act on."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"{label}: is not a readable {kind} file ({str(error)[:150]}). Download or export it again."
        ) from error


def _unpack(label: str, data: bytes, options: FileOptions, nested: bool) -> list[Cells]:
    if data.startswith(_ZIP):
        return _zip(label, data, options, nested)
    if data.startswith(_GZIP) and not nested:
        with _damage_reported(label, "gzip"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.MAX_FILE_BYTES + 1)
        limits.check_bytes(label, len(data))
        return _unpack(label, data, options, nested=True)
    if data.startswith(b"PAR1"):
        with _damage_reported(label, "Parquet"):
            return [frames.parquet_cells(label, data)]
    if data.startswith(_OLD_EXCEL):
        raise InputError(f"{label}: is an old or password-protected Excel workbook. Save it as xlsx or CSV.")
    text, notes = decode(label, data, options.encoding)
    if text[:200].lstrip().lower().startswith(("<!doctype", "<html", "<?xml", "<table", "<meta")):
        raise InputError(f"{label}: is a web page or XML, not a table. Download or save it as CSV or xlsx.")
    if looks_like_json(text):
        return [json_cells(label, text, options.column)]
    return [split_text(label, text, notes)]


def _zip(label: str, data: bytes, options: FileOptions, nested: bool) -> list[Cells]:
    with _damage_reported(label, "zip or xlsx"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        limits.check_bytes(label, sum(member.file_size for member in archive.infolist()))
        if "[Content_Types].xml" in archive.namelist():
            return _workbook(label, data, options.sheet)
        if nested or "mimetype" in archive.namelist():
            raise InputError(
                f"{label}: is an OpenDocument file or an archive in an archive. Use CSV or xlsx."
            )
        names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
        # With one member, `sheet` can only mean a sheet of that member.
        if len(names) != 1:
            names, options = (
                _chosen(label, sorted(names), options.sheet),
                options.model_copy(update={"sheet": None}),
            )
        members = [(f"{label} [{name}]", archive.read(name)) for name in names]
    return [cells for name, member in members for cells in _unpack(name, member, options, nested=True)]


def _chosen(label: str, names: list[str], sheet: str | None) -> list[str]:
    if sheet is None:
        return names
    tests: tuple[Callable[[str], bool], ...] = (
        lambda name: plain(name) == plain(sheet),
        lambda name: fnmatchcase(plain(name), plain(sheet)),
    )
    for test in tests:
        if chosen := list(filter(test, names)):
            return chosen
    raise InputError(f'{label}: has no sheet "{sheet}". Set sheet to one of {listing(names)}.')


def _workbook(label: str, data: bytes, sheet: str | None) -> list[Cells]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    sheets = []
    for name in _chosen(label, [each.title for each in book.worksheets], sheet):
        # Exporters often state a wrong extent, which would cut rows off.
        book[name].reset_dimensions()
        rows = enumerate(book[name].iter_rows(values_only=True), 1)
        where = f"{label} [{name}]"
        sheets.append(Cells(where, *pack_rows(where, ((n, _row_text(row)) for n, row in rows))))
    return sheets


def _row_text(row: tuple[object, ...]) -> list[str]:
    cells = list(map(_cell_text, row))
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _cell_text(cell: object) -> str:
    if isinstance(cell, datetime):
        # Excel counts in fractions of a day, so 01:00 may come back as 00:59:59.999.
        cell = (cell + timedelta(seconds=0.5)).replace(microsecond=0)
        return "24:00" if cell == datetime(1900, 1, 1) else str(cell).removesuffix(" 00:00:00")
    if isinstance(cell, time):
        cell = datetime.combine(date.min, cell) - datetime.min
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return "" if cell is None else str(cell)
