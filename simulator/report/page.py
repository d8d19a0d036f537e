"""The report of a result of any kind."""

from collections.abc import Sequence
from pathlib import Path

import xarray as xr

from simulator.errors import InputError
from simulator.report.html import write_page
from simulator.report.run.page import run_page
from simulator.report.study.comparison import comparison_page
from simulator.report.study.sweep import sweep_page
from simulator.results.storage import source_of

PAGES = {"run": run_page, "comparison": comparison_page, "sweep": sweep_page}


def write_report(result: xr.Dataset, path: str | Path) -> Sequence[str]:
    """Write a run, a comparison or a sweep as one HTML file that works offline. Returns its warnings."""
    try:
        page = PAGES[result.attrs["kind"]](result)
    except KeyError as error:
        raise InputError(
            f"{source_of(result)}: is not a whole run, comparison or sweep ({str(error)[:80]}). "
            "Give the result as pshp made it."
        ) from error
    write_page(page, Path(path))
    return page.warnings
