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
from simulator.results.dataset import library_versions
from simulator.results.storage import attributes_of, remove_drafts

Entry = tuple[dict[str, Any], dict[str, np.ndarray]]


class Journal:
    def __init__(self, path: Path, database: sqlite3.Connection) -> None:
        self.path = path
        self._database = database

    def append(self, facts: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> None:
        """`facts` must suit JSON. The arrays come back as float64."""
        shapes = {name: np.shape(array) for name, array in arrays.items()}
        numbers = b"".join(np.asarray(array, "<f8").tobytes() for array in arrays.values())
        try:
            row = (json.dumps([facts, shapes]), zlib.compress(numbers, 1))
            self._database.execute("INSERT INTO entries VALUES (?, ?)", row)
        except sqlite3.Error as error:
            raise RunError(
                f"{self.path}: progress could not be saved ({error}). Free some disk space."
            ) from None

    def entries(self) -> Iterator[Entry]:
        try:
            for header, packed in self._database.execute(
                "SELECT header, numbers FROM entries ORDER BY rowid"
            ):
                facts, shapes = json.loads(header)
                ends = np.cumsum([math.prod(shape) for shape in shapes.values()], dtype=int)
                parts = np.split(np.frombuffer(zlib.decompress(packed), "<f8"), ends)
                yield (
                    facts,
                    {name: part.reshape(shapes[name]) for name, part in zip(shapes, parts, strict=False)},
                )
        except (sqlite3.Error, zlib.error, ValueError) as error:
            raise InputError(f"{self.path}: is damaged ({error}). Delete it and start again.") from None

    def __len__(self) -> int:
        return int(self._database.execute("SELECT count(*) FROM entries").fetchone()[0])


def _changed(output: Path) -> InputError:
    return InputError(
        f"{output}: cannot resume, because the scenario, its data, its settings or pshp's version "
        "have changed. Restore them, or leave out --resume to start again."
    )


@contextmanager
def journal_for(output: Path, fingerprint: str, resume: bool) -> Iterator[Journal]:
    """The output's journal, emptied unless resuming. It is deleted if the block ends without an error."""
    path = output.with_name(f"{output.name}.progress")
    identity = f"{fingerprint} {library_versions()['pshp']}"
    database = _connect(path)
    is_spent = False
    try:
        saved = _claim(database, path)
        remove_drafts(output)
        if resume and saved not in (None, identity):
            raise _changed(output)
        if resume and saved is None and attributes_of(output).get("fingerprint", fingerprint) != fingerprint:
            is_spent = True
            raise _changed(output)
        if not resume or saved is None:
            _restart(database, path, identity)
        journal = Journal(path, database)
        try:
            yield journal
        except BaseException:
            with suppress(sqlite3.Error):
                is_spent = len(journal) == 0
            raise
        is_spent = True
    finally:
        database.close()
        if is_spent:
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
            raise RunError(f"{path}: progress could not be saved ({error}). Free some disk space.") from None
        raise InputError(f"{path}: is damaged ({error}). Delete it and start again.") from None
    return row and row[0]


def _restart(database: sqlite3.Connection, path: Path, identity: str) -> None:
    try:
        database.executescript("BEGIN; DELETE FROM entries; DELETE FROM identity;")
        database.execute("INSERT INTO identity VALUES (?)", (identity,))
        database.execute("COMMIT")
    except sqlite3.Error as error:
        raise RunError(f"{path}: progress could not be saved ({error}). Free some disk space.") from None
