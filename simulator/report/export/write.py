"""Choose what to export and in which format."""

import difflib
from collections.abc import Callable, Sequence
from pathlib import Path

import xarray as xr

from simulator.errors import InputError
from simulator.report.export.tidy_csv import write_csv
from simulator.report.export.workbook import write_workbook
from simulator.results.safe_files import check_writable, replacing

WRITERS = {".csv": write_csv, ".xlsx": write_workbook}


def export_result(
    result: xr.Dataset,
    path: Path,
    variables: Sequence[str] = (),
    on_progress: Callable[[int, int], None] = lambda done, total: None,
) -> None:
    """With no `variables`, all of them. Progress is in percent."""
    known = [str(name) for name in result.data_vars]
    for name in variables:
        if name not in known:
            near = difflib.get_close_matches(name, known, 1)
            remedy = f"Did you mean '{near[0]}'?" if near else f"Choose from {', '.join(known)}."
            raise InputError(f"--variable {name}: this {result.attrs['kind']} has no such variable. {remedy}")
    check_writable(path, *WRITERS)
    chosen = result[list(dict.fromkeys(variables))] if variables else result
    total = sum(variable.size for variable in chosen.data_vars.values())
    done = 0

    def on_values(written: int) -> None:
        nonlocal done
        percent_before = 100 * done // total
        done += written
        percent = 100 * done // total
        if percent > percent_before:
            on_progress(percent, 100)

    with replacing(path) as draft:
        WRITERS[path.suffix.lower()](chosen, draft, on_values)
