"""Tables on stdout; progress and warnings on stderr. A user's text is never read as markup."""

import json
import math
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TextIO


def say(text: str, stream: TextIO | None = None) -> None:
    """Print text that may quote a file, whose control characters must not steer the terminal."""
    print(re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\ufffd", text), file=stream)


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


def print_table(
    title: str, header: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1
) -> None:
    """The first `text_columns` are set left and the rest right. A number is never cut to fit."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, name in enumerate(header):
        table.add_column(Text(name), justify="left" if index < text_columns else "right", no_wrap=True)
    for row in rows:
        table.add_row(*map(Text, row))
    console = Console(width=100_000, highlight=False)
    console.print(Text(title, "bold"))
    console.print(table)


@contextmanager
def progress(unit: str) -> Iterator[Callable[[int, int], None]]:
    """A callback for (done, total) that draws a bar if stderr is a terminal."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    columns = (BarColumn(), MofNCompleteColumn(), unit, TimeRemainingColumn(), "left")
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(unit, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
