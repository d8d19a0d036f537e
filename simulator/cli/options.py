"""The arguments that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from simulator.cli.output import reserve_stdout

if TYPE_CHECKING:
    from simulator.scenario.schema.root import Scenario

ScenarioName = Annotated[str, typer.Argument(metavar="SCENARIO", help="A TOML file or a bundled name.")]
ResultFile = Annotated[Path, typer.Argument(metavar="FILE.nc", help="A result that pshp wrote.")]
Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE.nc", help="The result file. Default: in outputs/."),
]
Days = Annotated[
    int | None, typer.Option("--days", metavar="N", help="The number of days, in place of time.days.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Change a scenario key; none removes it. May be repeated."
    ),
]
Resume = Annotated[bool, typer.Option("--resume", help="Go on from the progress saved for this output.")]
AsJson = Annotated[
    bool, typer.Option("--json", callback=reserve_stdout, help="Print one JSON object instead of tables.")
]
Report = Annotated[bool, typer.Option("--report", help="Also write an HTML report beside the result.")]


def load(name: str, settings: list[str] | None, days: int | None = None) -> "Scenario":
    from simulator.scenario.keys import parse_settings
    from simulator.scenario.load import load_scenario

    texts = list(settings or ())
    if days is not None:
        texts.append(f"time.days={days}")
    return load_scenario(name, parse_settings(texts))


def default_output(name: str, tag: str = "") -> Path:
    """outputs/NAME.nc, named after the folder where the file is a plain scenario.toml."""
    path = Path(name).resolve()
    stem = path.parent.name if path.name == "scenario.toml" else path.name.removesuffix(".toml")
    return Path("outputs") / f"{stem}{tag}.nc"
