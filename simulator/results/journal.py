"""Progress saved beside an output file, one entry at a time.

It is an SQLite file, which makes each entry whole or absent after a kill or a full disk, and whose
lock keeps a second run off the same output.
"""

import json
import math
import sqlite3
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from simulator.errors import InputError, RunError
from simulator.paths import folder_has_locks
from simulator.results.metadata import library_versions
from simulator.results.safe_files import remove_drafts
from simulator.results.storage import attributes_of

Entry = tuple[dict[str, Any], dict[str, np.ndarray]]


class Journal:
    """Entries in the order of their writing. An entry is some facts, and some arrays by name."""

    def __init__(self, path: Path, database: sqlite3.Connection) -> None:
        self.path = path
        self._database = database

    def append(self, facts: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> None:
        """`facts` must suit JSON. The arrays come back as float64."""
        shapes = {name: np.shape(array) for name, array in arrays.items()}
        header = json.dumps([facts, shapes])
        numbers = b"".join(np.asarray(array, "<f8").tobytes() for array in arrays.values())
        try:
            self._database.execute("INSERT INTO entries VALUES (?, ?)", (header, zlib.compress(numbers, 1)))
        except sqlite3.Error as error:
            raise _not_saved(self.path, error) from None

    def entries(self) -> Iterator[Entry]:
        try:
            rows = self._database.execute("SELECT header, numbers FROM entries ORDER BY rowid")
            for header, packed in rows:
                facts, shapes = json.loads(header)
                yield facts, _unpacked(packed, shapes)
        except (sqlite3.Error, zlib.error, ValueError) as error:
            raise _damaged(self.path, error) from None

    def __len__(self) -> int:
        return int(self._database.execute("SELECT count(*) FROM entries").fetchone()[0])


def _unpacked(packed: bytes, shapes: dict[str, list[int]]) -> dict[str, np.ndarray]:
    numbers = np.frombuffer(zlib.decompress(packed), "<f8")
    arrays, start = {}, 0
    for name, shape in shapes.items():
        end = start + math.prod(shape)
        arrays[name] = numbers[start:end].reshape(shape)
        start = end
    return arrays


def _not_saved(path: Path, error: Exception) -> RunError:
    return RunError(f"{path}: progress could not be saved ({error}). Free some disk space.")


def _damaged(path: Path, error: Exception) -> InputError:
    return InputError(f"{path}: is damaged ({error}). Delete it and start again.")


def _cannot_resume(output: Path, begun_by: str) -> InputError:
    version = library_versions()["pshp"]
    if begun_by and begun_by != version:
        return InputError(
            f"{output}: cannot resume, because pshp {begun_by} began it and this is {version}. Finish it "
            "with that version, or start again under another name with -o, which keeps what was done."
        )
    return InputError(
        f"{output}: cannot resume, because the scenario, its data or its settings have changed. "
        "Restore them, or leave out --resume to start again."
    )


@contextmanager
def journal_for(output: Path, fingerprint: str, resume: bool) -> Iterator[Journal]:
    """The output's journal, emptied unless resuming. It is deleted if the block ends without an error."""
    path = output.with_name(f"{output.name}.progress")
    identity = f"{fingerprint} {library_versions()['pshp']}"
    database = _connect(path)
    should_delete = False
    try:
        saved_identity = _claim(database, path)
        remove_drafts(output)
        if resume and saved_identity is not None:
            if saved_identity != identity:
                raise _cannot_resume(output, begun_by=saved_identity.rpartition(" ")[2])
        else:
            # Without progress, there may still be a finished result of another study.
            finished = attributes_of(output) if resume else {}
            if finished.get("fingerprint", fingerprint) != fingerprint:
                should_delete = True
                raise _cannot_resume(output, begun_by=str(finished.get("history", "")).rpartition(" ")[2])
            _restart(database, path, identity)
        journal = Journal(path, database)
        try:
            yield journal
        except BaseException:
            with suppress(sqlite3.Error):
                should_delete = len(journal) == 0
            raise
        should_delete = True
    finally:
        database.close()
        if should_delete:
            with suppress(OSError):
                path.unlink()


def _connect(path: Path) -> sqlite3.Connection:
    try:
        if folder_has_locks(path.parent):
            return sqlite3.connect(path, timeout=0.5, isolation_level=None)
        # Nothing then keeps a second run off the output. Unlike nolock=1, this mode still has a WAL.
        address = f"{path.absolute().as_uri()}?vfs=unix-none"
        return sqlite3.connect(address, isolation_level=None, uri=True)
    except (sqlite3.Error, OSError) as error:
        raise InputError(f"{path}: cannot be written ({error}). Choose another place with -o.") from None


def _claim(database: sqlite3.Connection, path: Path) -> str | None:
    """Lock the journal for as long as it is open, and return whose it is."""
    try:
        database.executescript(
            "PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;"
            "BEGIN EXCLUSIVE; CREATE TABLE IF NOT EXISTS identity (fingerprint);"
            "CREATE TABLE IF NOT EXISTS entries (header, numbers); COMMIT;"
        )
        row = database.execute("SELECT fingerprint FROM identity").fetchone()
    except sqlite3.Error as error:
        if error.sqlite_errorcode in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
            raise InputError(
                f"{path}: another run is writing this result. Wait, or choose another with -o."
            ) from None
        if isinstance(error, sqlite3.OperationalError):
            raise _not_saved(path, error) from None
        raise _damaged(path, error) from None
    return row[0] if row else None


def _restart(database: sqlite3.Connection, path: Path, identity: str) -> None:
    try:
        database.executescript("BEGIN; DELETE FROM entries; DELETE FROM identity;")
        database.execute("INSERT INTO identity VALUES (?)", (identity,))
        database.execute("COMMIT")
    except sqlite3.Error as error:
        raise _not_saved(path, error) from None
