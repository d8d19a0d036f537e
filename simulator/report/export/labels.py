"""The columns that say what a value belongs to."""

from collections.abc import Hashable, Iterator, Sequence

import numpy as np
import xarray as xr

from simulator.series.clock import to_wall

CHUNK_ROWS = 100_000


def label_columns(result: xr.Dataset, dim: Hashable) -> dict[str, np.ndarray]:
    """The columns for one dimension, each with a label for each position along it."""
    labels = result[dim].values
    if dim == "time" and labels.dtype.kind == "M":
        utc = labels.astype("datetime64[s]")
        local = to_wall(utc.astype(np.int64), result.attrs["timezone"]).astype("datetime64[s]")
        return {"time_local": local, "time_utc": utc, "day": local.astype("datetime64[D]")}
    if dim == "unit" and "unit_plant" in result.coords:
        return {"plant": result["unit_plant"].values, "unit": labels}
    return {str(dim): labels.astype("datetime64[D]") if labels.dtype.kind == "M" else labels}


def as_text(columns: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Times in ISO 8601, with the offset that tells apart the hour that autumn repeats."""
    texts = {name: labels.astype(str) for name, labels in columns.items()}
    if "time_utc" in columns:
        offsets_s = (columns["time_local"] - columns["time_utc"]).astype(np.int64)
        offsets = [_offset_text(minutes) for minutes in (offsets_s // 60).tolist()]
        texts["time_local"] = texts["time_local"] + np.array(offsets, str)
        texts["time_utc"] = texts["time_utc"] + "Z"
    return texts


def _offset_text(offset_minutes: int) -> str:
    hours, minutes = divmod(abs(offset_minutes), 60)
    sign = "-" if offset_minutes < 0 else "+"
    return f"{sign}{hours:02}:{minutes:02}"


def chunks(shape: Sequence[int], start: int, stop: int) -> Iterator[tuple[slice, tuple[np.ndarray, ...]]]:
    """Rows of a flattened array, a few at a time, with their positions along each dimension."""
    for first in range(start, stop, CHUNK_ROWS):
        rows = slice(first, min(first + CHUNK_ROWS, stop))
        yield rows, np.unravel_index(np.arange(rows.start, rows.stop), shape) if shape else ()
