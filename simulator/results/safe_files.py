"""Write any file so that a good one is never damaged."""

import os
import signal
import tempfile
import threading
import uuid
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from simulator.errors import InputError, RunError


def check_writable(path: Path, *suffixes: str) -> None:
    """Refuse an output path before any work is done for it. Its folder is made if need be."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}. Choose another.")
    try:
        if path.is_dir():
            raise InputError(f"{path}: is a folder. Give a file's name.")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"{path}: is write-protected. Choose another name with -o.")
        path.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path.parent).close()
    except InputError:
        # It is a ValueError too, and already says what is wrong.
        raise
    except (OSError, ValueError) as error:
        is_blocked = isinstance(error, FileExistsError | NotADirectoryError)
        reason = "a file stands where its folder should" if is_blocked else reason_for(error)
        raise InputError(f"{path}: cannot be written ({reason}). Choose another place with -o.") from None


def reason_for(error: Exception) -> str:
    """The system's words without the error's number and path, where it has them."""
    return str(getattr(error, "strerror", None) or error)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a path beside `path` to write to, and put it in its place only once it is whole."""
    target = path.resolve()  # A link keeps pointing at the result.
    draft = target.with_name(f"{_draft_prefix(target)}{uuid.uuid4().hex[:12]}{path.suffix}")
    try:
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        draft.replace(target)
    except RunError:
        raise
    except (OSError, RuntimeError) as error:
        raise RunError(
            f"{path}: could not be written ({reason_for(error)}); any earlier file is intact. "
            "Free some disk space, or close the program that holds it."
        ) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def remove_drafts(path: Path) -> None:
    """Clear what a killed run left half written. The caller must be the only writer of `path`."""
    path = path.resolve()
    for draft in path.parent.glob(f"{_draft_prefix(path)}*"):
        with suppress(OSError):
            draft.unlink()


def _draft_prefix(path: Path) -> str:
    """By a checksum, since the name itself may be long or hold the characters of a glob."""
    return f".draft-{zlib.crc32(os.fsencode(path.name)):08x}-"


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Hold Ctrl-C back until the block ends. Within xarray it can leave a lock taken, and the run hanging."""
    caught: list[int] = []
    handlers = {}
    if threading.current_thread() is threading.main_thread():
        for number in (signal.SIGINT, signal.SIGTERM):
            if callable(signal.getsignal(number)):
                handlers[number] = signal.signal(number, lambda received, _: caught.append(received))
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if caught:
            signal.raise_signal(caught[0])
