"""`pshp compare`."""

from simulator.cli import batch, options
from simulator.cli.batch import percent
from simulator.cli.output import days_text, number, print_table, say
from simulator.cli.profit_tables import Summary, print_markets, print_profits


def compare(
    scenario: options.ScenarioName,
    output: options.Output = None,
    members: batch.Members = 1,
    days: options.Days = None,
    settings: options.Settings = None,
    workers: batch.Workers = None,
    scheduler: batch.Scheduler = None,
    resume: options.Resume = False,
    report: options.Report = False,
    as_json: options.AsJson = False,
) -> None:
    """Rank operating strategies on the same draws."""
    loaded = options.load(scenario, settings, days)
    from simulator.results.comparison import comparison_summary
    from simulator.studies.compare import Comparison

    output = output or options.default_output(scenario, "_compare")
    result, saved = batch.execute(Comparison(loaded, members), workers, scheduler, output, resume)
    batch.present(result, saved, comparison_summary(result), report, None if as_json else _print_summary)


def _print_summary(summary: Summary) -> None:
    _print_ranking(summary)
    _print_differences(summary)
    currency = summary["currency"]
    print_markets("Strategy", summary["strategies"], currency)
    price = f"{number(summary['storage_price'], 2)} {currency}/MWh"
    say(f"\nThe change in stored energy is valued at {price} ({summary['storage_price_method']}).")
    say(f"The bound is {number(summary['bound'])} {currency}: {summary['bound_method']}.")


def _print_ranking(summary: Summary) -> None:
    members, strategies = summary["members"], summary["strategies"]
    header = ["Strategy", "Adjusted", "Of bound", "Profit", "Stored (MWh)"]
    rows = [
        [
            name,
            number(own["adjusted_profit"]),
            percent(own["share_of_bound"]),
            number(own["profit"]),
            number(own["stored_energy_change_mwh"]),
        ]
        for name, own in strategies.items()
    ]
    shares_met = [own["demand_met"] for own in strategies.values()]
    if any(share is not None and share < 1 for share in shares_met):
        header.append("Demand met")
        rows = [[*row, percent(share)] for row, share in zip(rows, shares_met, strict=True)]
    over = f", mean of {members} members" if members > 1 else ""
    title = f"{summary['name']}: profit in {summary['currency']} over {days_text(summary['days'])}{over}"
    print_profits(title, header, rows, strategies.values())


def _print_differences(summary: Summary) -> None:
    from simulator.results.comparison import NO_INTERVAL

    _, *others = summary["strategies"].items()
    if summary["interval_method"] == NO_INTERVAL or not others:
        return
    keys = ("difference", "difference_low", "difference_high")
    rows = [[name, *(number(own[key]) for key in keys)] for name, own in others]
    title = f"Difference from the best, with its 95% interval ({summary['interval_method']})"
    print()
    print_table(title, ["Strategy", "Difference", "Low", "High"], rows)
