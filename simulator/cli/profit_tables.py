"""What runs, comparisons and sweeps all print about a profit: what was known, and which market paid."""

from collections.abc import Iterable, Mapping
from typing import Any

from simulator.cli.output import number, print_table, say

Summary = dict[str, Any]


def print_knowledge(summary: Summary) -> None:
    """What the operator knew, and each reason why the profit above is flattered."""
    if summary["operator_knew"]:
        say(f"The operator knew: {summary['operator_knew']}.")
    for caveat in summary["caveats"]:
        say(caveat)


def print_profits(
    title: str, header: list[str], rows: list[list[str]], points: Iterable[Summary], text_columns: int = 1
) -> None:
    """A row for each of the first points. Where they differ in what was known, footnotes say how."""
    from simulator.results.knowledge import common_and_own

    _, knew = common_and_own([point["operator_knew"] for point in points])
    knew = knew[: len(rows)]
    marks = {own: f"[{place}]" for place, own in enumerate(dict.fromkeys(filter(None, knew)), 1)}
    if marks:
        header = [*header, "Knew"]
        rows = [[*row, marks.get(own, "")] for row, own in zip(rows, knew, strict=True)]
    print_table(title, header, rows, text_columns)
    for own, mark in marks.items():
        say(f"{mark} {own}")


def print_markets(what: str, summaries: Mapping[str, Summary], currency: str) -> None:
    """By plant or strategy, where one of them trades beyond the day-ahead market."""
    revenues = {name: summary["markets"] for name, summary in summaries.items() if "markets" in summary}
    if not any(revenue["intraday"] or revenue["reserves"] for revenue in revenues.values()):
        return
    markets = [
        market
        for market in next(iter(revenues.values()))
        if any(round(revenue[market] or 0) for revenue in revenues.values())
    ]
    header = [what, *(market.replace("_", " ").capitalize() for market in markets)]
    rows = [[name, *(number(revenue[market]) for market in markets)] for name, revenue in revenues.items()]
    print()
    print_table(f"Revenue by market in {currency}", header, rows)
