"""Names of columns, sheets and nodes: how they are compared, and quoted in messages."""

import re
import unicodedata
from collections.abc import Iterable
from fnmatch import fnmatchcase

from simulator.errors import InputError

# Between the words of HourEnding, and of DSTFlag.
_CAMEL_CASE_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")


def plain(text: str) -> str:
    """A name without what people and programs vary freely: case, spacing and Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def squeezed(text: str) -> str:
    """As `plain`, and without spaces or underscores."""
    return plain(text).replace(" ", "").replace("_", "")


def words(name: str) -> list[str]:
    """The words of a header, whether it is written Hour Ending, hour_ending or HourEnding."""
    spaced = _CAMEL_CASE_BREAK.sub(" ", name)
    return re.findall(r"[^\W_]+", plain(spaced))


def listing(names: Iterable[str], most: int = 12) -> str:
    """Quoted names for a message."""
    quoted = [f'"{name[:80]}"' for name in names]
    shown = ", ".join(quoted[:most])
    return f"{shown} and {len(quoted) - most} more" if len(quoted) > most else shown


def chosen_sheets(label: str, names: list[str], sheet: str | None) -> list[str]:
    """The sheets or archive members that the `sheet` key admits, as a name or else as a pattern."""
    if sheet is None:
        return names
    named = [name for name in names if plain(name) == plain(sheet)]
    chosen = named or [name for name in names if fnmatchcase(plain(name), plain(sheet))]
    if not chosen:
        raise InputError(f'{label}: has no sheet "{sheet}". Set sheet to one of {listing(names)}.')
    return chosen
