"""What `pshp compare` and `pshp sweep` share."""

import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from simulator.cli.output import print_json, print_knowledge, print_table, progress, say, warn
from simulator.cli.report import report_beside

if TYPE_CHECKING:
    import xarray as xr

    from simulator.studies.batch import Batch

Members = Annotated[int, typer.Option("--members", metavar="N", help="Sets of random draws to run.")]
Workers = Annotated[
    int | None, typer.Option("--workers", metavar="N", help="Local processes. Default: one for each core.")
]
Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on an existing Dask cluster.")
]
Summary = dict[str, Any]


def execute(
    batch: "Batch", workers: int | None, scheduler: str | None, output: Path, resume: bool
) -> tuple["xr.Dataset", Path]:
    from simulator.studies.batch import Execution, run_batch

    with progress("jobs") as on_progress, warnings.catch_warnings():
        warnings.showwarning = lambda message, *_: warn([str(message)])
        result, saved = run_batch(batch, Execution(workers, scheduler, output, resume, on_progress))
    return result, saved or output


def present(
    result: "xr.Dataset", saved: Path, summary: Summary, report: bool, show: Callable[[Summary], None] | None
) -> None:
    """Without `show`, as JSON. The exit status is 1 if anything failed."""
    warn(summary["warnings"])
    summary |= {"output": str(saved)} | (report_beside(result, saved) if report else {})
    if show is None:
        print_json(summary)
    else:
        show(summary)
        print_knowledge(summary)
        say(f"Saved to {saved}")
    if summary["status"] != "complete":
        raise typer.Exit(1)


def print_profits(
    title: str, header: list[str], rows: list[list[str]], points: Iterable[Summary], text_columns: int = 1
) -> None:
    """One row for each point. Where they differ in what the operator knew, a last column says how."""
    from simulator.results.knowledge import common_and_own

    _, knew = common_and_own([point["operator_knew"] for point in points])
    if any(knew):
        header = [*header, "Knew"]
        rows = [[*row, own] for row, own in zip(rows, knew, strict=False)]
    print_table(title, header, rows, text_columns, ends_in_text=any(knew))


def percent(share: float | None) -> str:
    from simulator.report import words

    return "-" if share is None else words.percent(share)
