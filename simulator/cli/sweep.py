"""`pshp sweep`."""

from typing import Annotated

import typer

from simulator.cli import batch, options
from simulator.cli.batch import percent
from simulator.cli.output import number, print_table, say
from simulator.cli.profit_tables import Summary, print_profits

POINTS_SHOWN = 100
SPREAD = {"P10": "p10", "P50": "p50", "P90": "p90", "CVaR": "cvar"}
MONTHS = {"DJF": "Dec-Feb", "MAM": "Mar-May", "JJA": "Jun-Aug", "SON": "Sep-Nov"}


def sweep(
    scenario: options.ScenarioName,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            "--vary",
            metavar="KEY=A,B,C",
            help="Values for a key, or a range such as 1989..2018. May be repeated.",
        ),
    ] = None,
    output: options.Output = None,
    members: batch.Members = 1,
    marginal: Annotated[
        bool, typer.Option("--marginal", help="Find the marginal value of inflow by season, with extra runs.")
    ] = False,
    days: options.Days = None,
    settings: options.Settings = None,
    workers: batch.Workers = None,
    scheduler: batch.Scheduler = None,
    resume: options.Resume = False,
    report: options.Report = False,
    as_json: options.AsJson = False,
) -> None:
    """Run a grid of scenario keys, with Monte Carlo members."""
    loaded = options.load(scenario, settings, days)
    from simulator.results.sweep import sweep_summary
    from simulator.studies.grid import parse_vary
    from simulator.studies.sweep import Sweep

    output = output or options.default_output(scenario, "_sweep")
    work = Sweep(loaded, parse_vary(vary or ()), members, marginal)
    result, saved = batch.execute(work, workers, scheduler, output, resume)
    batch.present(result, saved, sweep_summary(result), report, None if as_json else _print_summary)


def _print_summary(summary: Summary) -> None:
    _print_points(summary)
    _print_marginal_values(summary)
    print()
    if len(summary["points"]) > 1:
        overall = summary["overall_adjusted_profit"]
        spread = (f"{label} {number(overall[key])}" for label, key in SPREAD.items())
        say(f"Over all cases: {', '.join(spread)}.")
    prices = sorted({point["storage_price"] for point in summary["points"]} - {None})
    ends = dict.fromkeys(number(price, 2) for price in prices[:1] + prices[-1:])
    say(f"The change in stored energy is valued at {' to '.join(ends) or '-'} {summary['currency']}/MWh.")


def _settings(point: Summary) -> list[str]:
    from simulator.results.sweep import value_text

    return [value_text(value) for value in point["settings"].values()]


def _print_points(summary: Summary) -> None:
    points = summary["points"][:POINTS_SHOWN]
    adjusted = [point["adjusted_profit_statistics"] for point in points]
    if summary["members"] > 1:
        labels = {"Mean": "mean", **SPREAD}
        columns = {label: [number(spread[key]) for spread in adjusted] for label, key in labels.items()}
        over = f" over {summary['members']} members"
    else:
        columns = {
            "Adjusted": [number(point["adjusted_profit"]) for point in points],
            "Profit": [number(point["profit"]) for point in points],
        }
        over = ""
    if any(point["spill_hm3"] for point in points):
        columns["Spill (hm³)"] = [number(point["spill_hm3"], 1) for point in points]
    if any(point["demand_met"] is not None for point in points):
        columns["Demand met"] = [percent(point["demand_met"]) for point in points]

    keys = _key_headings(summary)
    rows = [[*_settings(point), *cells] for point, *cells in zip(points, *columns.values(), strict=True)]
    title = f"{summary['name']}: adjusted profit in {summary['currency']}{over}"
    print_profits(title, [*keys, *columns], rows, summary["points"], text_columns=len(keys))
    if left_out := len(summary["points"]) - len(points):
        print(f"... and {left_out:,} more points in the file.")


def _key_headings(summary: Summary) -> list[str]:
    from simulator.report.words import short_keys

    return short_keys(list(summary["varied"]))


def _print_marginal_values(summary: Summary) -> None:
    """For the seasons that the study meets."""
    by_row = [
        ([*_settings(point), reservoir], by_season)
        for point in summary["points"][:POINTS_SHOWN]
        for reservoir, by_season in point.get("marginal_inflow_value", {}).items()
    ]
    seasons = [season for season in MONTHS if any(values[season] is not None for _, values in by_row)]
    if not seasons:
        return
    labels = [*_key_headings(summary), "Reservoir"]
    rows = [[*names, *(number(values[season]) for season in seasons)] for names, values in by_row]
    header = [*labels, *(MONTHS[season] for season in seasons)]
    print()
    print_table(f"Marginal value of inflow in {summary['currency']}/hm³", header, rows, len(labels))
