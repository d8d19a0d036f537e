"""The attributes and labels that every kind of result carries."""

import json
from collections.abc import Iterable, Sequence
from functools import cache
from importlib.metadata import version
from typing import Any

import numpy as np
import xarray as xr

from simulator.results.variables import FORMAT_VERSION
from simulator.scenario.study import Study

LIBRARIES = ("pshp", "simpy", "pyomo", "highspy", "numpy", "pandas", "xarray", "netCDF4")


@cache
def library_versions() -> dict[str, str]:
    return {name: version(name) for name in LIBRARIES}


def common_attributes(study: Study, kind: str, is_complete: bool, warnings: Iterable[str]) -> dict[str, Any]:
    """NetCDF attributes cannot be tables, so those are JSON."""
    scenario = study.scenario
    distinct_warnings = list(dict.fromkeys(warnings))
    return {
        "Conventions": "CF-1.11",
        "title": scenario.name,
        "history": f"made by pshp {library_versions()['pshp']}",
        "format_version": FORMAT_VERSION,
        "kind": kind,
        "status": "complete" if is_complete else "partial",
        "timezone": scenario.time.timezone,
        "step_minutes": scenario.time.step_minutes,
        "currency": scenario.market.currency,
        "scenario": scenario.as_json(),
        "fingerprint": study.fingerprint(),
        "input_checksums": json.dumps(study.checksums),
        "library_versions": json.dumps(library_versions()),
        "warnings": json.dumps(distinct_warnings, ensure_ascii=False),
    }


def variable(dims: Sequence[str], values: Any, units: str, long_name: str) -> xr.Variable:
    return xr.Variable(dims, values, {"units": units, "long_name": long_name})


def labels(dim: str, names: Iterable[str], long_name: str) -> tuple[str, np.ndarray, dict[str, str]]:
    """A coordinate of text. As objects, so that no later concatenation cuts a name to a fixed width."""
    return dim, np.array(list(names), object), {"long_name": long_name, "units": "1"}
