"""`pshp run`."""

from typing import Annotated

import typer

from simulator.cli import options
from simulator.cli.output import days_text, number, print_json, print_table, progress, say, warn
from simulator.cli.profit_tables import Summary, print_knowledge, print_markets
from simulator.cli.report import report_beside

PLANTS_PER_TABLE = 3
ROWS = (
    ("Profit ({currency})", "profit", 2),
    ("Generated (MWh)", "generation_mwh", 1),
    ("Pumped (MWh)", "pumping_mwh", 1),
    ("Capture price, generating ({currency}/MWh)", "generation_capture_price", 2),
    ("Capture price, pumping ({currency}/MWh)", "pumping_capture_price", 2),
    ("Spill, upper (hm³)", "upper_spill_hm3", 3),
    ("Spill, lower (hm³)", "lower_spill_hm3", 3),
    ("ISO demand not met (MWh)", "demand_shortfall_mwh", 1),
    ("Required flows not met (hm³)", "flow_shortfall_hm3", 3),
    ("Worst seasonal-limit shortfall (hm³)", "volume_shortfall_hm3", 3),
    ("Worst terminal shortfall (hm³)", "terminal_shortfall_hm3", 3),
    ("Change in upper storage (hm³)", "storage_change_hm3", 3),
)


def run(
    scenario: options.ScenarioName,
    output: options.Output = None,
    days: options.Days = None,
    settings: options.Settings = None,
    strict: Annotated[bool, typer.Option("--strict", help="Stop at the first shortfall.")] = False,
    resume: options.Resume = False,
    as_json: options.AsJson = False,
    report: options.Report = False,
) -> None:
    """Simulate a scenario and save the result."""
    from simulator.results.safe_files import check_writable
    from simulator.results.storage import check_result_path
    from simulator.results.summary import run_summary
    from simulator.scenario.study import prepare

    study = prepare(options.load(scenario, settings, days))
    warn(study.warnings)
    # Only now, so that a mistake in the scenario is reported before the solver has loaded.
    from simulator.studies.run import run_to_file

    output = output or options.default_output(scenario)
    if report:
        check_result_path(output)
        check_writable(output.with_suffix(".html"), ".html")
    with progress("days") as on_progress:
        result = run_to_file(study, output, strict, resume, on_progress)
    summary = run_summary(result) | {"output": str(output)}
    warn(message for message in summary["warnings"] if message not in study.warnings)
    if report:
        summary |= report_beside(result, output)
    if as_json:
        print_json(summary)
    else:
        _print_summary(summary)


def _print_summary(summary: Summary) -> None:
    currency, plants = summary["currency"], summary["plants"]
    _print_plants(summary)
    print_markets("Plant", plants, currency)
    for name, plant in plants.items():
        if "metered" in plant:
            _print_metered(name, plant["metered"], currency)
    say(f"\nTotal profit: {number(summary['profit'], 2)} {currency}. Saved to {summary['output']}")
    print_knowledge(summary)


def _print_plants(summary: Summary) -> None:
    currency, plants = summary["currency"], summary["plants"]
    title = f"{summary['name']}: {days_text(summary['days'])}"
    for first in range(0, len(plants), PLANTS_PER_TABLE):
        shown = list(plants)[first : first + PLANTS_PER_TABLE]
        rows = [
            [label.format(currency=currency), *(number(plants[name][key], decimals) for name in shown)]
            for label, key, decimals in ROWS
        ]
        if first:
            print()
        print_table(title, ["", *shown], rows)


def _print_metered(plant: str, metered: Summary, currency: str) -> None:
    rows = []
    for quantity, figures in metered.items():
        name, correlation = quantity.capitalize(), number(figures["correlation"], 2)
        rows.append([f"{name} (MWh)", *map(number, figures["energy_mwh"].values()), correlation])
        rows.append([f"{name} at spot ({currency})", *map(number, figures["value"].values()), ""])
    print()
    print_table(f"{plant}: over the steps with a reading", ["", "Simulated", "Metered", "Correlation"], rows)
