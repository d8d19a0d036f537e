"""Typed tables as cells: pandas objects, Parquet and NetCDF."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from simulator.errors import InputError
from simulator.paths import netcdf_source
from simulator.series.reading import limits
from simulator.series.reading.cells.rows import Cells, rows_from_columns
from simulator.series.reading.parsing.names import listing, plain
from simulator.series.reading.parsing.texts import TEXT
from simulator.series.reading.parsing.zones import StatedZone


def frame_cells(label: str, frame: pd.DataFrame, timezone: str | None = None) -> Cells:
    """A frame's columns as text that reads back to the same numbers and instants."""
    height, width = len(frame) + 1, frame.shape[1]
    limits.check_shape(label, height, width, height * width)
    columns = [
        pa.concat_arrays([pa.array([str(name)], TEXT), _texts(column).fill_null("")])
        for name, column in frame.items()
    ]
    if not columns:
        raise InputError(f"{label}: has no columns. Export it with a time and a value.")
    zone = StatedZone(zone=timezone) if timezone else None
    return Cells(label, rows_from_columns(columns), np.arange(height), headed=True, zone=zone)


def _texts(column: pd.Series) -> pa.Array:
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.start_time
    if column.dtype.kind in "iuf":
        return pa.array(column.to_numpy(), from_pandas=True).cast(TEXT)
    if column.dtype.kind != "M":
        return pa.array(list(map(str, column)), TEXT, mask=column.isna().to_numpy())
    stamps = pd.DatetimeIndex(column)
    wall = stamps.tz_localize(None)
    texts = pa.array(wall.round("s").to_numpy("datetime64[s]"), from_pandas=True).cast(TEXT)
    if stamps.tz is None:
        return texts
    offsets = (wall - stamps.tz_convert(None)).fillna(pd.Timedelta(0))
    codes, distinct_s = pd.factorize(offsets.total_seconds())
    marks = pa.array([_offset_text(int(offset_s)) for offset_s in distinct_s], TEXT)
    return pc.binary_join_element_wise(texts, marks.take(codes), pa.scalar("", TEXT))


def _offset_text(offset_s: int) -> str:
    minutes, seconds = divmod(abs(offset_s), 60)
    return f"{'-' if offset_s < 0 else '+'}{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"


def parquet_cells(label: str, data: bytes) -> Cells:
    """A Parquet table, with a stored pandas index as its first columns."""
    import pyarrow.parquet

    file = pyarrow.parquet.ParquetFile(io.BytesIO(data))
    shape = file.metadata
    limits.check_shape(label, shape.num_rows, shape.num_columns, shape.num_rows * shape.num_columns)
    limits.check_bytes(label, sum(shape.row_group(i).total_byte_size for i in range(shape.num_row_groups)))
    frame = file.read().to_pandas()
    counts_rows = frame.index.names == [None] and frame.index.dtype.kind == "i"
    return frame_cells(label, frame.reset_index(drop=counts_rows, allow_duplicates=True))


def netcdf_cells(path: Path, label: str, column: str | None) -> Cells:
    """One variable beside its coordinates. CF times are UTC."""
    import xarray

    with (
        netcdf_source(path) as source,
        xarray.open_dataset(source, engine="netcdf4", decode_coords="all", decode_timedelta=False) as dataset,
    ):
        names = [str(name) for name, variable in dataset.data_vars.items() if variable.ndim]
        name = _chosen_variable(label, names, column)
        variable = dataset[name]
        width = len(variable.coords) + 1
        limits.check_shape(label, variable.size, width, variable.size * width)
        times = [dim for dim in variable.dims if variable[dim].dtype.kind == "M"]
        if len(times) != 1:
            raise InputError(f'{label}: "{name}" needs one time dimension in the standard calendar.')
        (time,) = times
        # Where there are bounds, the time itself may lie anywhere between them.
        bounds = variable[time].encoding.get("bounds")
        if bounds in dataset.variables:
            starts, ends = dataset[bounds].transpose(time, ...).to_numpy().T
            variable = variable.assign_coords({time: starts, "interval end": (time, ends)})
        unit = variable.attrs.get("units")
        frame = variable.to_dataframe(f"{name} [{unit}]" if unit else name).reset_index()
    return frame_cells(label, frame, timezone="UTC")


def _chosen_variable(label: str, names: list[str], column: str | None) -> str:
    if column is not None and column in names:
        return column
    candidates = [name for name in names if column is None or plain(name) == plain(column)]
    if len(candidates) != 1:
        raise InputError(f"{label}: set column to one of its variables: {listing(names) or 'it has none'}.")
    return candidates[0]
