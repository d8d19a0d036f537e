"""Names of columns, sheets and nodes: how they are compared, and quoted in messages."""

import re
import unicodedata
from collections.abc import Iterable


def plain(text: str) -> str:
    """A name without what people and programs vary freely: case, spacing and Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def squeezed(text: str) -> str:
    """As `plain`, and without spaces or underscores."""
    return plain(text).replace(" ", "").replace("_", "")


def words(name: str) -> list[str]:
    """The words of a header, whether it is written Hour Ending, hour_ending or HourEnding."""
    return re.findall(r"[^\W_]+", plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)))


def listing(names: Iterable[str], most: int = 12) -> str:
    """Quoted names for a message."""
    quoted = [f'"{name[:80]}"' for name in names]
    return ", ".join(quoted[:most]) + (f" and {len(quoted) - most} more" if len(quoted) > most else "")
