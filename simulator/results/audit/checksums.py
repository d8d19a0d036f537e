"""Checksums of a run's values. They cover what no sum can recheck, such as a forecast or a file's prices."""

import json
import zlib

import numpy as np
import xarray as xr

from simulator.results.variables import ALL_VARIABLES


def _checksum(values: np.ndarray) -> str:
    # NaN and zero each have more than one bit pattern.
    plain = np.where(np.isnan(values), np.inf, values + 0.0).astype("<f8")
    return f"{zlib.crc32(plain.tobytes()):08x}"


def value_checksums(run: xr.Dataset) -> str:
    """As JSON. Timings are left out, so that equal runs have equal attributes."""
    names = [name for name in ALL_VARIABLES if name in run and name != "solve_seconds"]
    return json.dumps({name: _checksum(run[name].values) for name in names})


def changed_variables(run: xr.Dataset) -> list[str]:
    """Raises ValueError if the run does not carry its checksums."""
    written = json.loads(str(run.attrs.get("value_checksums")))
    if not isinstance(written, dict):
        raise ValueError(written)
    found = json.loads(value_checksums(run))
    return [name for name in ALL_VARIABLES if written.get(name) != found.get(name)]
