"""What comparisons and sweeps share: percentiles, the names of cases, and their warnings."""

import warnings
from collections.abc import Iterator
from itertools import islice

import numpy as np
import xarray as xr

from simulator.report.blocks import PageTable, Section
from simulator.report.words import MISSING
from simulator.results.case_summary import knowledge_by_point

TABLE_ROWS = 500


def percentiles(values: np.ndarray, levels: list[float]) -> np.ndarray:
    """Along the first axis, over the cases that have a value. NaN where none has."""
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        return np.nanpercentile(values, levels, axis=0)


def setting(value: object) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def settings_at(values: xr.DataArray, place: tuple[int, ...]) -> list[str]:
    return [setting(values[dim].values[index]) for dim, index in zip(values.dims, place, strict=True)]


def case_name(values: xr.DataArray, place: tuple[int, ...]) -> str:
    settings = zip(values.dims, settings_at(values, place), strict=True)
    return ", ".join(f"{dim} = {text}" for dim, text in settings)


def knowledge_column(study: xr.Dataset) -> dict[str, list[str]]:
    """By strategy or grid point: what the operator knew there and not everywhere."""
    knew = knowledge_by_point(study)
    return {"Knew": [own or MISSING for own in knew]} if any(knew) else {}


def rows_left_out(rows: int) -> str:
    """The end of a long table's caption."""
    if rows <= TABLE_ROWS:
        return ""
    return f" The first {TABLE_ROWS} of {rows:,} rows; pshp export writes every case."


def warning_sections(study: xr.Dataset) -> Iterator[Section]:
    """Failures come first, so that a long list of warnings does not push them out."""
    concerned: dict[str, list[tuple[int, ...]]] = {}
    for place, failure in np.ndenumerate(study["failure"].values):
        if failure:
            concerned.setdefault(f"Failed: {failure}", []).append(place)
    for place, notes in np.ndenumerate(study["case_warnings"].values):
        for note in notes.splitlines():
            concerned.setdefault(note, []).append(place)
    rows = [
        [message, case_name(study["failure"], places[0]), f"{len(places):,}"]
        for message, places in islice(concerned.items(), TABLE_ROWS)
    ]
    if rows:
        header = ["What happened", "First case", "Cases"]
        table = PageTable(header, rows, caption=rows_left_out(len(concerned)), text_columns=2)
        yield Section("Case warnings", "", [table])
