"""Bytes as text."""

import codecs
import re
from collections.abc import Sequence

from simulator.errors import InputError
from simulator.series.reading.parsing.names import plain

# UTF-32's little-endian mark begins with UTF-16's, so it goes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WESTERN = "cp1252"
# Byte by byte, since a UTF-8 file edited in a legacy program holds both.
_AS_WESTERN = {0xDC00 + byte: bytes([byte]).decode(_WESTERN, "replace") for byte in range(128, 256)}
_CONTROLS = re.compile("[\x01-\x08]")
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w-]{1,20})""")
# Western words have a few accents each; other scripts are such bytes throughout.
_OTHER_SCRIPT = re.compile(rb"[\x80-\xff]{4}|([\x81-\x9f].){3}")
_SAMPLE_BYTES = 200_000


def to_text(data: bytes, encoding: str | None = None, names: Sequence[str] = ()) -> tuple[str, str | None]:
    """The text, and its code page if that is a guess. `names` should occur in it.

    Raises UnicodeError if the bytes do not fit the encoding that is given, or that they are marked with.
    """
    encoding = _marked_encoding(data) or encoding or _unmarked_utf16(data)
    try:
        text = data.decode(encoding or "utf-8")
        text.encode()  # Some codecs let half a surrogate pair through.
    except UnicodeError:
        if encoding not in (None, "utf-8"):
            raise
        # Digits are the same in every code page, so a wrong guess can garble names but never numbers.
        guess = _WESTERN if encoding else _code_page(data, names)
        return _legacy_text(data, guess), guess
    return text, None


def decode(
    label: str, data: bytes, encoding: str | None, names: Sequence[str]
) -> tuple[str, tuple[str, ...]]:
    """A data file's text with plain line ends, and a note if its code page is a guess."""
    try:
        text, guess = to_text(data, encoding, names)
    except UnicodeError as error:
        tried = encoding or getattr(error, "encoding", "Unicode")
        raise InputError(
            f"{label}: is not valid {tried} text. Check encoding, or save it as UTF-8."
        ) from None
    notes = (f"encoding: not Unicode, read as {guess} (set encoding if names look wrong)",) if guess else ()
    text = text.replace("\ufeff", "").rstrip("\x00\x1a")
    if text.count("\x00") > 1 + text.count("\n") or _CONTROLS.search(text, 0, 2000):
        raise InputError(f"{label}: is not a text table. Export it as CSV, xlsx, JSON, Parquet or NetCDF.")
    text = text.replace("\x00", " ")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), notes


def _marked_encoding(data: bytes) -> str | None:
    return next((name for mark, name in _MARKS if data.startswith(mark)), None)


def _unmarked_utf16(data: bytes) -> str | None:
    """In UTF-16 every other byte of an ASCII text is zero."""
    head = data[:2000]
    if head.count(0) <= len(head) / 4:
        return None
    return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"


def _legacy_text(data: bytes, code_page: str) -> str:
    if code_page == _WESTERN:
        return data.decode("utf-8", errors="surrogateescape").translate(_AS_WESTERN)
    return data.decode(code_page, errors="replace")


def _code_page(data: bytes, names: Sequence[str]) -> str:
    """The likeliest in which the user's names occur.

    A few accents are too little for a detector to go by, so without names they are taken as Western.
    """
    lines = data[:_SAMPLE_BYTES].splitlines()
    sample = b"\n".join(line for line in lines if not _is_utf8(line))
    wanted = [plain(name) for name in names if not name.isascii()]

    def holds_names(code_page: str) -> bool:
        text = plain(_legacy_text(sample, code_page))
        return all(name in text for name in wanted)

    declaration = _DECLARED.match(data)
    declared = _usable([declaration[1].decode()]) if declaration else []
    default = declared[0] if declared else _WESTERN
    is_other_script = not declaration and _OTHER_SCRIPT.search(sample)
    if holds_names(default) and (wanted or not is_other_script):
        return default

    detected = _detected_code_pages(sample)
    for code_page in detected:
        if holds_names(code_page):
            return code_page
    return detected[0] if is_other_script and detected else default


def _detected_code_pages(sample: bytes) -> list[str]:
    """The likeliest first."""
    import chardet

    guesses = chardet.detect_all(sample, ignore_threshold=True)
    return _usable([guess["encoding"] or "" for guess in guesses])


def _is_utf8(line: bytes) -> bool:
    return line.decode(errors="ignore").encode() == line


def _usable(code_pages: list[str]) -> list[str]:
    """Those that Python knows, and that write digits and separators as ASCII does."""
    probe = "0123456789.,;:-+\t\n"
    usable = []
    for name in code_pages:
        try:
            if probe.encode(name) == probe.encode() and not name.lower().startswith("utf"):
                usable.append(codecs.lookup(name).name)
        except (LookupError, ValueError):
            continue
    return usable
