"""Bytes as text."""

import codecs
import re

from simulator.errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it goes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Byte by byte, since a UTF-8 file edited in a legacy program holds both.
_AS_CP1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


_CONTROLS = re.compile("[\x01-\x08]")


def decode(label: str, data: bytes, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    """The file's text with plain line ends, and a note if its code page had to be assumed."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
    head = data[:2000]
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    notes: tuple[str, ...] = ()
    try:
        text = data.decode(encoding or "utf-8")
        text.encode()  # Some codecs let half a surrogate pair through.
    except UnicodeError:
        if encoding not in (None, "utf-8"):
            raise InputError(
                f"{label}: is not valid {encoding} text. Check encoding, or save it as UTF-8."
            ) from None
        # Digits are the same in every code page, so a wrong guess can garble names but never numbers.
        text = data.decode("utf-8", errors="surrogateescape").translate(_AS_CP1252)
        notes = ("encoding: not Unicode, read as cp1252 (set encoding if names look wrong)",)
    text = text.replace("\ufeff", "").rstrip("\x00\x1a")
    if text.count("\x00") > 1 + text.count("\n") or _CONTROLS.search(text, 0, 2000):
        raise InputError(f"{label}: is not a text table. Export it as CSV, xlsx, JSON, Parquet or NetCDF.")
    text = text.replace("\x00", " ")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), notes
