"""`pshp series`: show a data file as the simulator reads it."""

import math
import sys
from typing import Annotated, Any

import typer

from simulator.errors import InputError
from simulator.series.units import FACTORS, unit_named

_UNCLEAR = "For files that read more than one way"


def _clarifies(text: str, metavar: str) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel=_UNCLEAR)


def series(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Data files, or globs.")],
    column: Annotated[str | None, typer.Option(help="Header of the column of values.")] = None,
    where: Annotated[
        list[str] | None, typer.Option(metavar="K=V", help="Keep the rows whose column K holds V.")
    ] = None,
    timezone: Annotated[
        str | None, typer.Option(help="Zone of times that state none, such as Europe/Madrid. Default: UTC.")
    ] = None,
    unit: Annotated[
        str | None,
        typer.Option(help="The unit of the values where the file states none, such as cfs, MWh or ct/kWh."),
    ] = None,
    sheet: Annotated[
        str | None, typer.Option(help="Sheet of a workbook or member of a zip; * for all.")
    ] = None,
    time_column: Annotated[
        list[str] | None, _clarifies("Time column; repeat for date and hour.", "NAME")
    ] = None,
    date_order: Annotated[str | None, _clarifies("Order of day, month and year.", "dmy|mdy|ymd")] = None,
    decimal: Annotated[str | None, _clarifies("Decimal mark.", ".|,")] = None,
    stamp: Annotated[str | None, _clarifies("What a time marks in its interval.", "start|end")] = None,
    interval_minutes: Annotated[float | None, _clarifies("How long each row lasts.", "MINUTES")] = None,
    duplicates: Annotated[
        str | None, _clarifies("Which value of one time counts.", "first|last|mean")
    ] = None,
    missing: Annotated[list[str] | None, _clarifies("A further mark for a missing value.", "MARK")] = None,
    encoding: Annotated[str | None, _clarifies("Code page, such as cp1250.", "NAME")] = None,
) -> None:
    """Print a data file as time,value in UTC.

    How it was understood is said on stderr.
    """
    import numpy as np
    from pydantic import ValidationError

    from simulator.series.conversion import converted, natural_quantity
    from simulator.series.files import find_files, read_record
    from simulator.series.options import FileOptions

    if unit is not None and unit_named(unit) is None:
        known = ", ".join(name for factors in FACTORS.values() for name in factors)
        raise InputError(f'--unit: unknown unit "{unit}". Use one of {known}, or a price such as ct/kWh.')
    try:
        options = FileOptions.model_validate(
            {
                "column": column,
                "where": _conditions(where or []),
                "timezone": timezone,
                "sheet": sheet,
                "time_column": time_column or None,
                "date_order": date_order,
                "decimal": decimal,
                "stamp": stamp,
                "interval_minutes": interval_minutes,
                "duplicates": duplicates,
                "missing": missing or None,
                "encoding": encoding,
            }
        )
    except ValidationError as error:
        problems = [
            f"--{str(problem['loc'][0]).replace('_', '-')}: {problem['msg'].removeprefix('Value error, ')}"
            for problem in error.errors()
        ]
        raise InputError("\n".join(problems)) from None

    record = read_record(find_files(files), options, "UTC")
    stated = unit or record.unit
    record, _ = converted(record, None, unit)
    printed = record.unit if natural_quantity(stated) else "that unit, which pshp cannot convert"
    typer.echo(record.describe() + (f"\n  unit: {stated}, printed in {printed}" if stated else ""), err=True)

    times = np.datetime_as_string(record.starts, unit="s").tolist()
    values = record.values.tolist()
    cells = ["" if math.isnan(value) else repr(value) for value in values]
    sys.stdout.write("time,value\n")
    sys.stdout.writelines(f"{time}Z,{cell}\n" for time, cell in zip(times, cells, strict=True))


def _conditions(pairs: list[str]) -> dict[str, str]:
    conditions: dict[str, str] = {}
    for pair in pairs:
        key, equals, cell = pair.partition("=")
        if not equals or key in conditions:
            raise InputError(f'--where "{pair}": name each column once, as in --where Name=WEST.')
        conditions[key] = cell
    return conditions
