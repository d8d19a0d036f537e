"""The scenarios that come with the package."""

import shutil
from contextlib import suppress
from difflib import get_close_matches
from os import PathLike
from pathlib import Path

from simulator.errors import InputError

_PACKAGE = Path(__file__).parent.parent
# A wheel holds them inside the package; a checkout keeps them at its top.
FOLDER = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent / "scenarios"
SCHEMA = _PACKAGE / "scenario.schema.json"


def bundled_names() -> list[str]:
    return sorted(path.stem for path in FOLDER.glob("*.toml"))


def find_scenario(name: str | PathLike[str], folder: Path = Path()) -> Path:
    """A path, relative to `folder`, or else a bundled name. A folder stands for its scenario.toml."""
    try:
        path = folder / Path(name).expanduser()
        for candidate in (path, path / "scenario.toml"):
            if candidate.is_file():
                return candidate
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"{name}: cannot be opened ({error}). Check the path.") from None
    if str(name) in bundled_names():
        return FOLDER / f"{name}.toml"
    remedy = f"Give a TOML file or a bundled name: {', '.join(bundled_names())}."
    if path.is_dir():
        raise InputError(f"{path}: is a folder without a scenario.toml. {remedy}")
    beside = [file.name for file in path.parent.glob("*.toml")]
    close = get_close_matches(path.name, [*beside, *bundled_names()], n=1)
    hint = f" Did you mean {close[0]}?" if close else ""
    raise InputError(f"{path}: no such file.{hint} {remedy}")


def bundled_text(name: str) -> str:
    if name not in bundled_names():
        raise InputError(f'--example: there is no "{name}". Choose from {", ".join(bundled_names())}.')
    return (FOLDER / f"{name}.toml").read_text(encoding="utf-8")


def write_scenario(text: str, folder: Path) -> Path:
    """Write a folder's scenario.toml, never over an existing one, and the JSON Schema for editors."""
    target = folder / "scenario.toml"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with target.open("xb") as file:
            file.write(f"#:schema ./{SCHEMA.name}\n{text}".encode())
        shutil.copyfile(SCHEMA, folder / SCHEMA.name)
    except FileExistsError as error:
        raise InputError(
            f"{error.filename} exists already. Choose another folder, or move it away."
        ) from None
    except OSError as error:
        # An empty file, as a full disk leaves, would stand in the way of the next try.
        with suppress(OSError):
            if not target.stat().st_size:
                target.unlink()
        raise InputError(f"{target}: cannot be written ({error.strerror}). Choose another folder.") from None
    return target
