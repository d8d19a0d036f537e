"""One CSV table with a row for each value."""

import codecs
import re
from collections.abc import Callable, Hashable, Iterable, Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import xarray as xr
from pyarrow import csv

from simulator.report.export.labels import as_text, chunks, label_columns

# Where lists are parted by semicolons, Excel starts a new cell at each one, quoted or not.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@])")
_NUMBER = re.compile(r"[+-]?\d+\.?\d*(e[+-]?\d+)?", re.ASCII)

Columns = dict[str, pa.Array]


def inert(text: str) -> str:
    """Led by an apostrophe, if a spreadsheet would run it."""
    return text if _NUMBER.fullmatch(text) else _FORMULA.sub(r"\1'", text)


def _strings(texts: Iterable[object]) -> pa.Array:
    return pa.array([inert(str(text)) for text in texts], pa.string())


def write_csv(result: xr.Dataset, path: Path, on_values: Callable[[int], None]) -> None:
    variables = list(result.data_vars.values())
    dims = dict.fromkeys(dim for variable in variables for dim in variable.dims)
    labels = {dim: _label_texts(result, dim) for dim in dims}
    label_names = dict.fromkeys(name for columns in labels.values() for name in columns)
    has_text = any(_is_text(variable.values) for variable in variables)
    value_names = ["value", "text"] if has_text else ["value"]
    names = ["variable", *label_names, *value_names, "units", "status"]
    schema = pa.schema([(inert(name), pa.float64() if name == "value" else pa.string()) for name in names])

    with path.open("wb") as file:
        # Without the mark, Excel garbles accented names.
        file.write(codecs.BOM_UTF8)
        with csv.CSVWriter(file, schema) as writer:
            for variable in variables:
                for columns in _row_chunks(variable, labels, result.attrs["status"]):
                    rows = len(columns["variable"])
                    filled = [columns[name] if name in columns else pa.nulls(rows) for name in names]
                    writer.write_table(pa.table(filled, names=schema.names).cast(schema))
                    on_values(rows)


def _label_texts(result: xr.Dataset, dim: Hashable) -> Columns:
    return {name: _strings(texts) for name, texts in as_text(label_columns(result, dim)).items()}


def _row_chunks(variable: xr.DataArray, labels: dict[Hashable, Columns], status: str) -> Iterator[Columns]:
    """The columns that apply to a variable, for some of its rows at a time."""
    constants = {"variable": variable.name, "units": variable.attrs.get("units", ""), "status": status}
    flat = variable.values.ravel()
    for rows, positions in chunks(variable.shape, 0, flat.size):
        values = flat[rows]
        columns = {name: pa.repeat(inert(str(text)), len(values)) for name, text in constants.items()}
        for dim, position in zip(variable.dims, positions, strict=True):
            columns |= {name: texts.take(position) for name, texts in labels[dim].items()}
        if _is_text(values):
            columns["text"] = _strings(values)
        else:
            # As from pandas, a NaN is written as an empty cell.
            columns["value"] = pa.array(values + 0.0, from_pandas=True)
        yield columns


def _is_text(values: np.ndarray) -> bool:
    return values.dtype.kind in "OU"
