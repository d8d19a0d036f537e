"""Tell a file's format from its first bytes, and hand back its cells."""

import gzip
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from simulator.errors import InputError
from simulator.series.options import FileOptions
from simulator.series.reading import limits
from simulator.series.reading.cells import frames
from simulator.series.reading.cells.encoding import decode
from simulator.series.reading.cells.json_file import json_cells, looks_like_json
from simulator.series.reading.cells.rows import Cells
from simulator.series.reading.cells.text import split_text
from simulator.series.reading.cells.workbook import xls_cells, xlsx_cells
from simulator.series.reading.cells.xml_file import looks_like_xml, xml_cells
from simulator.series.reading.cells.zrxp import looks_like_zrxp, zrxp_cells
from simulator.series.reading.parsing.names import chosen_sheets

_NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_GZIP, _ZIP, _OLD_EXCEL = b"\x1f\x8b", b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
#: AEMO publishes a day as a zip of zips.
_MOST_ARCHIVES = 2
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
_WEB_PAGE = re.compile(
    r"\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|meta|table\b[^>]*>\s*<t[rhb])", re.IGNORECASE
)


@dataclass
class _Unpacked:
    """The bytes that one file has unpacked to, through all of its archives."""

    label: str
    size_bytes: int = 0

    def add(self, size_bytes: int) -> None:
        self.size_bytes += size_bytes
        limits.check_bytes(self.label, self.size_bytes)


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
    return _unpack(label, data, options, _Unpacked(label), depth=0)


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


def _unpack(label: str, data: bytes, options: FileOptions, unpacked: _Unpacked, depth: int) -> list[Cells]:
    """`depth` counts the archives around the data."""
    if data.startswith(_ZIP):
        return _zip(label, data, options, unpacked, depth)
    if data.startswith(_GZIP) and depth < _MOST_ARCHIVES:
        with _damage_reported(label, "gzip"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.MAX_FILE_BYTES + 1)
        unpacked.add(len(data))
        return _unpack(label, data, options, unpacked, depth + 1)
    if data.startswith(b"PAR1"):
        with _damage_reported(label, "Parquet"):
            return [frames.parquet_cells(label, data)]
    if data.startswith(_OLD_EXCEL):
        if _ENCRYPTED in data:
            raise InputError(f"{label}: is a workbook with a password. Save it without one.")
        with _damage_reported(label, "xls"):
            return xls_cells(label, data, options.sheet)
    return _from_text(label, data, options)


def _from_text(label: str, data: bytes, options: FileOptions) -> list[Cells]:
    names = [options.column or "", *options.where, *options.where.values()]
    text, notes = decode(label, data, options.encoding, names)
    if _WEB_PAGE.match(text[:500]):
        raise InputError(f"{label}: is a web page, not a table. Download or save it as CSV or xlsx.")
    if looks_like_xml(text):
        sheets = [xml_cells(label, text, options.column)]
    elif looks_like_json(text):
        sheets = [json_cells(label, text, options.column)]
    elif looks_like_zrxp(text):
        sheets = zrxp_cells(label, text)
    else:
        sheets = [split_text(label, text)]
    return [replace(cells, notes=notes) for cells in sheets]


def _zip(label: str, data: bytes, options: FileOptions, unpacked: _Unpacked, depth: int) -> list[Cells]:
    with _damage_reported(label, "zip or xlsx"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        size_bytes = sum(member.file_size for member in archive.infolist())
        if "[Content_Types].xml" in archive.namelist():
            limits.check_bytes(label, size_bytes)
            return xlsx_cells(label, data, options.sheet)
        if "mimetype" in archive.namelist():
            raise InputError(f"{label}: is an OpenDocument file. Save it as CSV or xlsx.")
        if depth == _MOST_ARCHIVES:
            raise InputError(f"{label}: lies in more than {_MOST_ARCHIVES} archives. Unpack it first.")
        unpacked.add(size_bytes)
        names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
        # With one member, `sheet` can only mean a sheet of that member.
        if len(names) != 1:
            names = chosen_sheets(label, sorted(names), options.sheet)
            options = options.model_copy(update={"sheet": None})
        members = [(f"{label} [{name}]", archive.read(name)) for name in names]
    sheets: list[Cells] = []
    for member_label, member in members:
        sheets += _unpack(member_label, member, options, unpacked, depth + 1)
    return sheets
