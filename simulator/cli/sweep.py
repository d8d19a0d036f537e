"""`pshp sweep`."""

from typing import Annotated

import typer

from simulator.cli import batch, options
from simulator.cli.batch import percent
from simulator.cli.output import number, print_table, say
from simulator.cli.profit_tables import Summary, print_profits

POINTS_SHOWN = 100
SPREAD = {"P10": "p10", "P50": "p50", "P90": "p90", "CVaR": "cvar"}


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
        print(f"Over all cases: {', '.join(spread)}.")
    prices = sorted({point["storage_price"] for point in summary["points"]} - {None})
    ends = dict.fromkeys(number(price, 2) for price in prices[:1] + prices[-1:])
    say(f"The change in stored energy is valued at {' to '.join(ends) or '-'} {summary['currency']}/MWh.")


def _settings(point: Summary) -> list[str]:
    from simulator.results.sweep import value_text

    return [value_text(value) for value in point["settings"].values()]


def _print_points(summary: Summary) -> None:
    keys, points = list(summary["varied"]), summary["points"]
    has_members = summary["members"] > 1
    rows = []
    for point in points[:POINTS_SHOWN]:
        adjusted = point["adjusted_profit_statistics"]
        beside_mean = [adjusted[key] for key in SPREAD.values()] if has_members else [point["profit"]]
        profits = [number(profit) for profit in (adjusted["mean"], *beside_mean)]
        rows.append(
            [*_settings(point), *profits, number(point["spill_hm3"], 1), percent(point["demand_met"])]
        )

    profit_names = ["Mean", *SPREAD] if has_members else ["Adjusted", "Profit"]
    header = [*keys, *profit_names, "Spill (hm³)", "Demand met"]
    over = f" over {summary['members']} members" if has_members else ""
    title = f"{summary['name']}: adjusted profit in {summary['currency']}{over}"
    print_profits(title, header, rows, points, text_columns=len(keys))
    if len(points) > POINTS_SHOWN:
        print(f"... and {len(points) - POINTS_SHOWN:,} more points in the file.")


def _print_marginal_values(summary: Summary) -> None:
    rows = [
        [*_settings(point), reservoir, *map(number, seasons.values())]
        for point in summary["points"][:POINTS_SHOWN]
        for reservoir, seasons in point.get("marginal_inflow_value", {}).items()
    ]
    if rows:
        keys = list(summary["varied"])
        header = [*keys, "Reservoir", "Dec-Feb", "Mar-May", "Jun-Aug", "Sep-Nov"]
        print()
        print_table(f"Marginal value of inflow in {summary['currency']}/hm³", header, rows, len(keys) + 1)
