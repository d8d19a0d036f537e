"""Keep compiled functions on disk, such that no state of that cache can change a result or stop a run.

Numba's own files will not do. They count as fresh while the function's own module is unchanged, although
the machine code holds the functions and constants of other modules too. They are loaded unchecked, so a
damaged one can abort the process, and a failure to write one is raised to the caller.
"""

import hashlib
import pickle
import sys
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, serialize

SOURCE_FOLDER = Path(__file__).parent
"""Everything that compiled code calls or reads must be in here."""
CHECKSUM_BYTES = hashlib.sha256().digest_size


@cache
def build_fingerprint() -> bytes:
    """It changes with any source file of this package, and with any library that shapes the machine code."""
    versions = (sys.version, numba.__version__, llvmlite.__version__, np.__version__)
    digest = hashlib.sha256(repr(versions).encode())
    for source in sorted(SOURCE_FOLDER.rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.digest()


class CheckedFiles:
    """One file for each signature and processor. Its checksum covers the build as well as the code."""

    def __init__(self, folder: Path, function: Callable) -> None:
        self._folder = folder
        self._name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        # Taken at import, since an upgrade may replace the sources while this process runs.
        self._build = build_fingerprint()

    def load(self, key: tuple) -> Any:
        """None if the file is stale or damaged."""
        content = self._path(key).read_bytes()
        checksum, code = content[:CHECKSUM_BYTES], content[CHECKSUM_BYTES:]
        return pickle.loads(code) if checksum == self._checksum(key, code) else None

    def save(self, key: tuple, compiled: Any) -> None:
        code = serialize.dumps(compiled)
        path = self._path(key)
        # Other processes may be reading the file, or writing it too.
        partial = path.with_suffix(f".{uuid.uuid4().hex[:8]}.partial")
        try:
            partial.write_bytes(self._checksum(key, code) + code)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)

    def _checksum(self, key: tuple, code: bytes) -> bytes:
        return hashlib.sha256(self._build + repr((self._name, key)).encode() + code).digest()

    def _path(self, key: tuple) -> Path:
        """The name leaves out the build, so that a new one replaces the old one's files."""
        signature, processor, _ = key
        variant = repr((signature, processor, sys.implementation.cache_tag))
        return self._folder / f"{self._name}-{hashlib.sha256(variant.encode()).hexdigest()[:12]}.code"


class SafeCache(caching.FunctionCache):
    """Numba still chooses the folder and packs the code. Whatever goes wrong only costs a compilation."""

    def __init__(self, function: Callable) -> None:
        super().__init__(function)
        self._cache_file: Any = CheckedFiles(Path(self.cache_path), function)

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        with suppress(Exception):
            return super().load_overload(signature, target_context)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, compiled)
