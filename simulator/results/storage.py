"""Write a result as NetCDF, and open one with care."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import netCDF4
import xarray as xr
from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK, NetCDF4DataStore

from simulator.errors import InputError
from simulator.paths import netcdf_source, netcdf_target
from simulator.results.safe_files import check_writable, reason_for, replacing, uninterrupted
from simulator.results.variables import FORMAT_VERSION
from simulator.scenario.load import from_tables
from simulator.scenario.schema.root import Scenario

_UNREADABLE = (OSError, ValueError, RuntimeError, TypeError, KeyError, AttributeError, OverflowError)
_TIME_ENCODING = {"units": "seconds since 1970-01-01 00:00:00", "calendar": "standard", "dtype": "int64"}


def check_result_path(path: Path) -> None:
    """As `check_writable`; a NetCDF file that is not a result may be someone's data, so it is kept."""
    check_writable(path, ".nc")
    if (attributes := attributes_of(path)) and "scenario" not in attributes:
        raise InputError(
            f"{path}: holds other data, not a pshp result. Choose another name with -o, or remove it."
        )


@contextmanager
def _opened(path: Path, decode_cf: bool = True) -> Iterator[xr.Dataset]:
    with (
        uninterrupted(),
        netcdf_source(path) as source,
        xr.open_dataset(source, engine="netcdf4", decode_cf=decode_cf) as dataset,
    ):
        dataset.encoding["source"] = str(path.absolute())
        yield dataset


def attributes_of(path: Path) -> dict[str, object]:
    """Empty if there is no readable NetCDF file."""
    try:
        with _opened(path, decode_cf=False) as dataset:
            # So that a file without attributes does not pass for none.
            return {"readable": True, **dataset.attrs}
    except _UNREADABLE:
        return {}


def write_result(dataset: xr.Dataset, path: Path) -> Path:
    """Returns where it went: a partial result takes the place only of another partial one."""
    is_complete = dataset.attrs["status"] == "complete"
    # A file that cannot be read now may be a good one that another program has locked.
    while not is_complete and path.exists() and attributes_of(path).get("status") != "partial":
        path = path.with_suffix(".partial.nc")
    encoding = {str(name): _encoding(variable) for name, variable in dataset.variables.items()}
    for name in dataset.coords:
        # CF allows no missing values in a coordinate.
        encoding[str(name)]["_FillValue"] = None
    with uninterrupted(), _without_chunk_cache(), replacing(path) as draft, netcdf_target(draft) as target:
        _write_netcdf(dataset.drop_encoding(), target, encoding)
    if is_complete:
        _remove_superseded(path.with_suffix(".partial.nc"), dataset)
    return path


def _write_netcdf(dataset: xr.Dataset, path: Path, encoding: dict[str, dict[str, object]]) -> None:
    """As `to_netcdf`, which would import Dask's cluster only to choose a lock."""
    store = NetCDF4DataStore.open(str(path), mode="w", lock=NETCDF4_PYTHON_LOCK)
    try:
        dataset.dump_to_store(store, encoding=encoding)
    finally:
        store.close()


def _remove_superseded(partial: Path, complete: xr.Dataset) -> None:
    earlier = attributes_of(partial)
    if earlier.get("status") == "partial" and earlier.get("fingerprint") == complete.attrs["fingerprint"]:
        with suppress(OSError):
            partial.unlink()


@contextmanager
def _without_chunk_cache() -> Iterator[None]:
    """HDF5 would keep a second copy of every variable until the file is closed."""
    before = netCDF4.get_chunk_cache()
    netCDF4.set_chunk_cache(size=1)
    try:
        yield
    finally:
        netCDF4.set_chunk_cache(*before)


def _encoding(variable: xr.Variable) -> dict[str, object]:
    if variable.dtype.kind == "M":
        return dict(_TIME_ENCODING)
    if variable.dtype.kind in "fi" and variable.ndim and variable.size:
        # With checksums, a damaged number is an error instead of another number.
        return {"fletcher32": True, "zlib": variable.size > 1000, "complevel": 1}
    return {}


def open_result(path: Path) -> xr.Dataset:
    """Load a result of any kind into memory and let go of the file."""
    try:
        if not path.is_file():
            raise InputError(f"{path}: no such file. Give a result that pshp wrote, such as outputs/NAME.nc.")
        with _opened(path) as dataset:
            _check_attributes(path, dataset.attrs)
            return dataset.load()
    except InputError:
        raise
    except _UNREADABLE as error:
        raise InputError(
            f"{path}: is cut short, damaged, not NetCDF, or being written by another program "
            f"({reason_for(error)}). Copy it again, or run the scenario again."
        ) from None


def _check_attributes(path: Path, attributes: dict[str, Any]) -> None:
    version = str(attributes.get("format_version"))
    if version.isdecimal() and int(version) > FORMAT_VERSION and "scenario" in attributes:
        raise InputError(
            f"{path}: has format version {version}, but this pshp reads up to {FORMAT_VERSION}. Upgrade pshp."
        )
    texts = (attributes.get(name) for name in ("scenario", "status", "kind", "timezone"))
    if not version.isdecimal() or not all(isinstance(text, str) for text in texts):
        raise InputError(f"{path}: is a NetCDF file but not a pshp result. Give a file that pshp wrote.")
    if not isinstance(json.loads(attributes.get("warnings", "[]")), list):
        raise ValueError("its warnings are not a list")


def stored_scenario(dataset: xr.Dataset) -> Scenario:
    source = f"{source_of(dataset)}: scenario attribute"
    try:
        return from_tables(json.loads(dataset.attrs["scenario"]), source)
    except InputError:
        raise
    except (ValueError, TypeError):
        raise InputError(f"{source}: is not a JSON table. Run the scenario again.") from None


def stored_warnings(dataset: xr.Dataset) -> list[str]:
    """The result's warnings, led by a notice if it is partial."""
    warnings = json.loads(dataset.attrs.get("warnings", "[]"))
    if dataset.attrs["status"] != "complete":
        return ["This result is partial: it stopped before its end.", *warnings]
    return warnings


def source_of(dataset: xr.Dataset) -> str:
    """What a message calls it: its file, if it came from one."""
    return str(dataset.encoding.get("source", "The dataset"))
