"""Read one TOML file, however an editor saved it."""

import re
import tomllib
from pathlib import Path
from typing import Any

from simulator import limits
from simulator.errors import InputError
from simulator.series.reading.cells.encoding import to_text


def read_toml(path: Path) -> tuple[dict[str, Any], tuple[str, ...]]:
    """Its tables, and a warning if its names may have been misread."""
    try:
        with path.open("rb") as file:
            raw = file.read(limits.SCENARIO_BYTES + 1)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}). Check the path and its rights."
        ) from None
    if len(raw) > limits.SCENARIO_BYTES:
        raise InputError(
            f"{path}: is over the {limits.SCENARIO_BYTES / 1e6:g} MB limit for a scenario. "
            'Keep long series in a data file: { file = "..." }.'
        )
    try:
        text, guess = to_text(raw)
    except UnicodeError:
        raise _not_text(path) from None
    text = re.sub(r"\r+\n?", "\n", text)
    # A byte-order mark, and the end-of-file mark of DOS.
    text = text.lstrip("\ufeff").rstrip("\x1a")
    tables = _parse(path, text)
    # Keys and numbers are ASCII, so a wrong code page could only garble a name.
    if guess is None or str(tables).isascii():
        return tables, ()
    code_page = "Windows-1252" if guess == "cp1252" else guess
    warning = f"{path.name} is not UTF-8 and was read as {code_page}. If names look wrong, save it as UTF-8."
    return tables, (warning,)


def _not_text(path: Path) -> InputError:
    return InputError(f"{path}: is not a text file. Give a scenario in TOML; `pshp new DIR` writes one.")


def _parse(path: Path, text: str) -> dict[str, Any]:
    # The parser's cost grows with the square of a key's depth.
    if re.search(r"(?:\.[^.,\n]{1,200}+){200}", text):
        raise InputError(f"{path}: holds a key nested far over the limit of {limits.KEY_DEPTH}. Remove it.")
    if "\0" in text:
        raise _not_text(path)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not valid TOML: {error}. {_remedy(text, str(error))}") from None


def _remedy(text: str, error: str) -> str:
    found = re.search(r"\(at line (\d+), column \d+\)$", error)
    line = text.split("\n")[int(found[1]) - 1] if found else ""
    if "overwrite" in error or "twice" in error:
        return f"Give each key and table once: {line.strip()[:100]}"
    if "\\" in line:
        return "Write a Windows path in single quotes, or with forward slashes."
    if re.search("[“”‘’\u00a0−]", line):
        return "Replace the typographic quote, space or minus on that line with a plain one."
    if re.search(r"=\s*-?\d+,\d[\d.,]*\s*(#|$)", line):
        return "Write numbers with a decimal point and no thousands mark."
    if line.strip():
        return f"Mend this line: {line.strip()[:100]}"
    return "Look for an unclosed bracket or quote."
