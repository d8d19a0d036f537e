"""Find data files and read them into one record."""

import glob
import os
import re
from collections import Counter
from collections.abc import Sequence
from difflib import get_close_matches
from pathlib import Path

import pandas as pd

from simulator.errors import InputError
from simulator.series.options import FileOptions, check_timezone
from simulator.series.reading.cells import formats, frames
from simulator.series.reading.cells.rows import UNSAVED_FORMULA, Cells
from simulator.series.reading.merge import merge
from simulator.series.reading.parsing.names import listing
from simulator.series.reading.parsing.texts import matches
from simulator.series.reading.tables.sections import tables_in
from simulator.series.reading.tables.text_table import TextTable, join, name_files
from simulator.series.reading.tables.where import select
from simulator.series.reading.timed_table import UNSAVED_PROBLEM, read_table
from simulator.series.record import Record


def find_files(patterns: Sequence[str]) -> list[Path]:
    """The files that paths or globs name, each once. A path that exists is never read as a glob."""
    found: list[Path] = []
    for pattern in patterns:
        # Unlike Path.exists, this is false for a name that the system refuses.
        paths = [Path(pattern)] if os.path.exists(pattern) else _glob(Path(pattern))  # noqa: PTH110
        if not paths:
            what = "no file matches" if re.search(r"[*?]", pattern) else "no such file"
            raise InputError(f"{pattern}: {what}. Check the path; in a scenario it is relative to that file.")
        found += paths
    if not found:
        raise InputError("file: the list is empty. Name at least one file.")
    return list(dict.fromkeys(found))


def _glob(pattern: Path) -> list[Path]:
    # The folders that exist are taken literally, even if their names hold brackets.
    root = next((folder for folder in pattern.parents if os.path.isdir(folder)), None)  # noqa: PTH112
    if root is None or "\0" in str(pattern):
        return []
    names = glob.glob(str(pattern.relative_to(root)), root_dir=root, recursive=True)  # noqa: PTH207
    paths = [root / name for name in sorted(names)]
    # Office keeps a lock file beside each open workbook.
    return [path for path in paths if path.is_file() and not path.name.startswith("~$")]


def read_record(paths: Sequence[Path], options: FileOptions, timezone: str) -> Record:
    """Read files into one record. `timezone` applies where neither `options` nor the file gives one."""
    if not paths:
        raise InputError("file: the list is empty. Name at least one file.")
    # Messages call a file by its name alone, unless another has the same.
    name_counts = Counter(path.name for path in paths)
    labels = [path.name if name_counts[path.name] == 1 else str(path) for path in paths]
    tables: list[TextTable] = []
    for path, label in zip(paths, labels, strict=True):
        sheets = formats.load(path, label, options)
        tables += _tables(label, sheets, options)
    return _record(tables, name_files(labels), options, timezone)


def record_from_pandas(series: pd.Series, timezone: str) -> Record:
    """A record from a Series indexed by interval starts, periods or intervals. Only NaN is missing."""
    label = "pandas Series" if series.name is None else f'pandas Series "{series.name}"'
    index = series.index
    if isinstance(index, pd.IntervalIndex) and index.left.dtype.kind == "M":
        times = {"start": index.left, "end": index.right}
    elif isinstance(index, pd.PeriodIndex):
        times = {"start": index.start_time, "end": (index + 1).start_time}
    elif index.inferred_type in ("datetime64", "datetime", "date", "string") and len(index):
        times = {"start": index}
        # A month's frequency may label the month by its last day, so only shorter ones are followed.
        if len(index) == 1 and isinstance(getattr(index, "freq", None), pd.offsets.Tick | pd.offsets.Day):
            times["end"] = index.shift(1)
    else:
        raise InputError(f"{label}: needs values with an index of times, such as pandas.date_range gives.")
    options = FileOptions(column="value", missing=[], stamp="start")
    cells = frames.frame_cells(label, pd.DataFrame({**times, "value": series.array}))
    return _record(tables_in(cells, options), label, options, timezone)


def _tables(label: str, sheets: list[Cells], options: FileOptions) -> list[TextTable]:
    """A file's tables, without the sheets and blocks that lack the columns asked for."""
    tables = [table for cells in sheets for table in tables_in(cells, options) if len(table.rows)]
    if not tables:
        if any(matches(cells.rows.flatten(), re.escape(UNSAVED_FORMULA)).any() for cells in sheets):
            raise InputError(f"{label}: {UNSAVED_PROBLEM}")
        raise InputError(
            f"{label}: found no rows with a time and a value. "
            "Each row needs a date, as in 2024-01-31 13:00, or columns named year, month and day."
        )
    for name in filter(None, [options.column, *options.where]):
        tables = [table for table in tables if table.find(name)] or [_nearest(tables, name)]
    if options.sheet is None:
        _check_one_sheet(label, tables)
    return tables


def _check_one_sheet(label: str, tables: list[TextTable]) -> None:
    """The text files of an archive are parts of one record, but a workbook's sheets may be anything."""
    sheet_labels = list(dict.fromkeys(table.label for table in tables))
    are_text_files = all(table.format.separator is not None for table in tables)
    if len(sheet_labels) > 1 and not are_text_files:
        # A sheet's label is "file [sheet]".
        names = listing(each.rpartition(" [")[2].removesuffix("]") for each in sheet_labels)
        raise InputError(
            f'{label}: several sheets hold data. Set sheet to one of {names}, or to "*" for all.'
        )


def _nearest(tables: list[TextTable], name: str) -> TextTable:
    """The table whose columns are listed when none has `name`."""
    for table in tables:
        if get_close_matches(name, table.format.names, cutoff=0.5):
            return table
    return tables[0]


def _record(tables: list[TextTable], source: str, options: FileOptions, timezone: str) -> Record:
    try:
        check_timezone(timezone)
    except ValueError as error:
        raise InputError(f"{source}: {error}") from None
    selections = [select(table, options.where) for table in join(tables)]
    timed_tables = [read_table(table, options, timezone) for table, problem in selections if problem is None]
    if not timed_tables:
        _, first_problem = selections[0]
        raise InputError(first_problem)
    return merge(timed_tables, source, options.duplicates)
