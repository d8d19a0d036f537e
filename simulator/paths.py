"""Files that a library cannot open where they lie: under an odd name, or in a folder without file locks."""

import errno
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def has_locks(path: Path) -> bool:
    """Whether the file can be locked. Some network and cluster file systems refuse."""
    if sys.platform == "win32":
        return True
    import fcntl

    # SQLite takes the first kind of lock, and HDF5 the second.
    try:
        with path.open("rb") as file:
            fcntl.lockf(file, fcntl.LOCK_SH | fcntl.LOCK_NB, 1)
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        # A file that is locked already, or missing, says nothing against its folder.
        return error.errno in (errno.EAGAIN, errno.EACCES, errno.ENOENT)
    return True


def folder_has_locks(folder: Path) -> bool:
    """As `has_locks`, tried on a file of its own, since closing a file drops this process's locks on it."""
    with tempfile.NamedTemporaryFile(dir=folder, prefix=".pshp-") as probe:
        return has_locks(Path(probe.name))


def _netcdf_takes_name(path: Path) -> bool:
    """The NetCDF library wants UTF-8, and reads a backslash as a separator on every system."""
    name = str(path.resolve())
    has_foreign_bytes = any("\udc80" <= character <= "\udcff" for character in name)
    return not has_foreign_bytes and (os.sep == "\\" or "\\" not in name)


@contextmanager
def netcdf_source(path: Path) -> Iterator[Path]:
    """`path` if the NetCDF library can read it there, or else a temporary copy."""
    if _netcdf_takes_name(path) and has_locks(path):
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="pshp-") as folder:
        yield shutil.copyfile(path, Path(folder, "copy.nc"))


@contextmanager
def netcdf_target(path: Path) -> Iterator[Path]:
    """`path` if the NetCDF library can write it there, or else a temporary file that is copied to it."""
    if _netcdf_takes_name(path) and folder_has_locks(path.parent):
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="pshp-") as folder:
        written = Path(folder, "result.nc")
        yield written
        shutil.copyfile(written, path)
