"""`pshp new`."""

from pathlib import Path
from typing import Annotated

import typer

from simulator.errors import InputError


def new(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder for scenario.toml.")],
    example: Annotated[str | None, typer.Option(metavar="NAME", help="A bundled scenario to copy.")] = None,
    mw: Annotated[float | None, typer.Option(metavar="P", help="Size the plant: its turbines' MW.")] = None,
    mwh: Annotated[
        float | None, typer.Option(metavar="E", help="What its full upper lake generates.")
    ] = None,
    round_trip: Annotated[float | None, typer.Option(metavar="R", help="MWh out for a MWh in.")] = None,
    units: Annotated[int | None, typer.Option(metavar="N", help="How many pump-turbines.")] = None,
    head: Annotated[float | None, typer.Option(metavar="M", help="The mean head in m.")] = None,
) -> None:
    """Write a scenario to edit: an example, or a plant of your size."""
    from simulator.scenario.brochure import Brochure, starting_scenario
    from simulator.scenario.bundled import bundled_text, write_scenario

    brochure = None
    if any(figure is not None for figure in (mw, mwh, round_trip, units, head)):
        if mw is None or mwh is None:
            raise InputError("--mw and --mwh size a plant together. Give both, as in --mw 300 --mwh 2400.")
        if example not in (None, "nameplate"):
            raise InputError("--example: only the nameplate example can be sized. Leave out --example.")
        brochure = Brochure(mw, mwh, round_trip, units, head)

    if example and not brochure:
        text = bundled_text(example)
    else:
        text = starting_scenario(bundled_text("nameplate"), brochure)
    path = write_scenario(text, folder)
    quoted = f'"{path}"' if " " in str(path) else path
    advice = "Look over the lines marked ASSUMED" if brochure else "Edit it"
    print(f"Wrote {path}. {advice}, then try:\n  pshp check {quoted}\n  pshp run {quoted} --report")
