"""A sweep's coordinates, its statistics and its headline figures."""

import json
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
import xarray as xr

from simulator.results.case_summary import (
    PROFITS,
    batch_summary,
    case_table,
    member_statistics,
    plain_number,
    plain_numbers,
    point_summary,
    statistics,
)
from simulator.results.metadata import labels, variable

LARGEST_EXACT_INTEGER = 2**53
"""Up to this, a float holds every whole number."""


def dimension_of(key: str) -> str:
    """NetCDF names cannot hold a slash."""
    return key.replace("/", "_")


def value_text(value: Any) -> str:
    """A varied value as one would write it after `--vary`."""
    if value is None:
        return "none"
    if isinstance(value, str):
        return value
    return json.dumps(value, ensure_ascii=False)


def is_plain_number(value: Any) -> bool:
    """Whether a float can stand for it. A boolean is no number here."""
    return type(value) in (int, float) and abs(value) < LARGEST_EXACT_INTEGER


def with_grid(cases: xr.Dataset, varied: Mapping[str, Sequence[Any]]) -> xr.Dataset:
    """The cases with a coordinate for each varied key, and their statistics. `varied` suits JSON."""
    coordinates = {dimension_of(key): _coordinate(key, values) for key, values in varied.items()}
    variables = member_statistics(cases)
    for name in PROFITS:
        overall = statistics(cases[name].values.ravel())
        long_name = f"{name.replace('_', ' ')} over all cases"
        variables[f"overall_{name}"] = variable(["statistic"], overall, cases[name].attrs["units"], long_name)
    return cases.assign_coords(coordinates).assign(variables)


def _coordinate(key: str, values: Sequence[Any]) -> Any:
    if all(map(is_plain_number, values)):
        return variable([dimension_of(key)], np.array(values), "1", key)
    return labels(dimension_of(key), map(value_text, values), key)


def sweep_summary(sweep: xr.Dataset) -> dict[str, Any]:
    """What `pshp sweep --json` prints."""
    varied = json.loads(sweep.attrs["varied"])
    grid = [dict(zip(varied, values, strict=True)) for values in product(*varied.values())]
    summary = batch_summary(sweep) | {"varied": varied}
    for name in PROFITS:
        summary[f"overall_{name}"] = plain_numbers(sweep[f"overall_{name}"])
    return summary | {"points": _points(sweep, grid), "cases": _cases(sweep, grid)}


def _points(sweep: xr.Dataset, grid: list[dict[str, Any]]) -> list[dict[str, Any]]:
    grid_dims, grid_shape = sweep["profit"].dims[:-1], sweep["profit"].shape[:-1]
    points = []
    for settings, place in zip(grid, np.ndindex(grid_shape), strict=True):
        point = sweep.isel(dict(zip(grid_dims, place, strict=True)))
        summary = {"settings": settings, "storage_price": plain_number(point["storage_price"])}
        summary |= point_summary(point)
        if "marginal_inflow_value" in point:
            summary["marginal_inflow_value"] = _marginal_inflow_values(point)
        points.append(summary)
    return points


def _marginal_inflow_values(point: xr.Dataset) -> Any:
    """By storage and season, over the members."""
    mean = point["marginal_inflow_value"].mean("member")
    storages = point["reservoir"].values[point["is_storage"].values == 1].tolist()
    return {name: plain_numbers(mean.sel(reservoir=name)) for name in storages}


def _cases(sweep: xr.Dataset, grid: list[dict[str, Any]]) -> list[dict[str, Any]]:
    grid_dims = list(sweep["profit"].dims[:-1])
    table = case_table(sweep).drop(columns=grid_dims).astype(object)
    is_given = table.notna() & (table != "")
    rows = table.where(is_given, None).to_dict("records")
    members = sweep.sizes["member"]
    return [{"settings": grid[case // members], **row} for case, row in enumerate(rows)]
