"""The `pshp` command: its subcommands, and how it ends on an error."""

import logging
import signal
import sys
from typing import Annotated

import typer

from simulator.cli import audit, check, compare, export, new, report, reproduce, run, series, sweep
from simulator.cli.output import say
from simulator.errors import InputError, RunError

app = typer.Typer(
    help="Simulate pumped-storage hydropower in an electricity market, day by day.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    run.run,
    compare.compare,
    sweep.sweep,
    check.check,
    new.new,
    audit.audit,
    series.series,
    report.report,
    export.export,
    reproduce.reproduce,
):
    app.command()(command)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"pshp {version('pshp')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A console with a legacy code page must not turn "hm³" into a crash.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    # A batch queue ends a job with SIGTERM; it should keep its days as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Dask logs a traceback for each connection that ends early; the command reports what that means.
    logging.disable(logging.ERROR)
    try:
        # On Windows, --sheet "*" would become the names of files. pshp expands its own globs.
        app(prog_name="pshp", windows_expand_args=False)
    except (InputError, RunError, OSError) as error:
        say(f"Error: {error}", sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except MemoryError:
        say("Error: out of memory. Use fewer days, longer steps or less look-ahead.", sys.stderr)
        sys.exit(1)
