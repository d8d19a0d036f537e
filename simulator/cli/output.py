"""Tables on stdout; progress and warnings on stderr. A user's text is never read as markup."""

import json
import math
import os
import re
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TextIO

COLUMN_GAP = 3
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def say(text: str, stream: TextIO | None = None) -> None:
    """Print text that may quote a file, whose control characters must not steer the terminal."""
    stream = stream or sys.stdout
    text = _CONTROL_CHARACTERS.sub("\N{REPLACEMENT CHARACTER}", text)
    if width := _terminal_width(stream):
        text = "\n".join(_wrapped(line, width) for line in text.split("\n"))
    print(text, file=stream)


def _terminal_width(stream: TextIO) -> int | None:
    """None for a pipe or a file, whose lines stay whole for the programs that read them."""
    try:
        return os.get_terminal_size(stream.fileno()).columns or None
    except (OSError, ValueError, AttributeError):
        return None


def _wrapped(line: str, width: int) -> str:
    """Only at spaces, so that a path or a key can still be copied."""
    if len(line) <= width:
        return line
    indent = " " * (len(line) - len(line.lstrip()) + 2)
    return textwrap.fill(
        line, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        say(f"Warning: {message}", sys.stderr)


def reserve_stdout(as_json: bool) -> bool:
    """Send to stderr whatever a compiled library or a worker writes to stdout, so that JSON stands alone."""
    if as_json and sys.stdout is sys.__stdout__:
        sys.stdout = os.fdopen(os.dup(1), "w", encoding="utf-8")
        os.dup2(2, 1)
    return as_json


def print_json(summary: dict[str, Any]) -> None:
    print(json.dumps(summary, indent=2, allow_nan=False), flush=True)


def number(value: float | None, decimals: int = 0) -> str:
    """In plain ASCII, unlike the report's, for consoles and for scripts that read the table."""
    if value is None or math.isnan(value):
        return "-"
    rounded = round(value, decimals) + 0.0  # Adding zero turns −0.0 into 0.0.
    return f"{rounded:,.{decimals}f}"


def days_text(days: int) -> str:
    return "1 day" if days == 1 else f"{days} days"


def print_table(
    title: str, header: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1
) -> None:
    """The first `text_columns` are set left and the rest right. A number is never cut to fit.

    A table that is wider than the terminal comes in parts, each of which repeats the text columns.
    """
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    rows = list(rows)
    terminal_width = _terminal_width(sys.stdout)
    console = Console(width=100_000, highlight=False)
    console.print(Text(_wrapped(title, terminal_width or len(title)), "bold"))
    for number, columns in enumerate(_columns_by_part([header, *rows], text_columns, terminal_width)):
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for column in columns:
            table.add_column(Text(header[column]), justify="left" if column < text_columns else "right")
        for row in rows:
            table.add_row(*(Text(row[column]) for column in columns))
        if number:
            console.print()
        console.print(table)


def _columns_by_part(lines: list[Sequence[str]], text_columns: int, width: int | None) -> list[list[int]]:
    from rich.cells import cell_len

    widths = [max(map(cell_len, cells)) for cells in zip(*lines, strict=True)]

    def fits(columns: list[int]) -> bool:
        gaps = COLUMN_GAP * (len(columns) - 1)
        return width is None or sum(widths[column] for column in columns) + gaps <= width

    labels = list(range(text_columns))
    parts = [labels.copy()]
    for column in range(text_columns, len(widths)):
        if not fits([*labels, column]):
            # Parts would be too wide as well.
            return [list(range(len(widths)))]
        if not fits([*parts[-1], column]):
            parts.append(labels.copy())
        parts[-1].append(column)
    return parts


@contextmanager
def progress(unit: str) -> Iterator[Callable[[int, int], None]]:
    """A callback for (done, total) that draws a bar if stderr is a terminal."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeRemainingColumn

    columns = (BarColumn(), "{task.description}", TimeRemainingColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        # Before the first step, water values may have to be trained and the solver loaded.
        task = bar.add_task("preparing", total=None)

        def on_progress(done: int, total: int) -> None:
            count = f"{done}%" if unit == "%" else f"{done:,} of {total:,} {unit}"
            bar.update(task, completed=done, total=total, description=f"{count}, time left")

        yield on_progress
