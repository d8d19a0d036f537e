"""What `pshp compare` and `pshp sweep` share."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from simulator.cli.output import print_json, progress, say, warn
from simulator.cli.profit_tables import Summary, print_knowledge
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
    summary["output"] = str(saved)
    if report:
        summary |= report_beside(result, saved)
    if show is None:
        print_json(summary)
    else:
        show(summary)
        print_knowledge(summary)
        say(f"Saved to {saved}")
    if summary["status"] != "complete":
        raise typer.Exit(1)


def percent(share: float | None) -> str:
    from simulator.report import words

    return "-" if share is None else words.percent(share)
