"""`pshp export`."""

from pathlib import Path
from typing import Annotated

import typer

from simulator.cli import options
from simulator.cli.output import progress, warn
from simulator.errors import InputError


def export(
    file: options.ResultFile,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE.csv|FILE.xlsx", help="The file to write.")
    ],
    variables: Annotated[
        list[str] | None,
        typer.Option("--variable", metavar="NAME", help="Export only this variable. May be repeated."),
    ] = None,
    bids: Annotated[
        bool, typer.Option("--bids", help="Write the day-ahead bids as a table, a row for each product.")
    ] = False,
) -> None:
    """Write a result as tidy CSV or as an xlsx workbook."""
    from simulator.report.export.bids import export_bids
    from simulator.report.export.write import export_result
    from simulator.results.storage import open_result, stored_warnings

    if bids and variables:
        raise InputError("--bids writes the bids alone, and --variable other results. Give one of them.")
    result = open_result(file)
    if bids:
        export_bids(result, output)
    else:
        with progress("%") as on_progress:
            export_result(result, output, variables or (), on_progress)
    warn(stored_warnings(result))
    print(f"Saved to {output}")
