"""The report of a sweep: what the varied keys and the draws do to profit and storage."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from simulator.report import words
from simulator.report.blocks import Choice, Headline, Page, Section
from simulator.report.provenance import result_page
from simulator.report.study.cases import case_name, setting, warning_sections
from simulator.report.study.fans import fan_chart, storages, volume_paths
from simulator.report.study.markets import market_sections
from simulator.report.study.response import response_section
from simulator.report.study.risk import distribution_section
from simulator.report.study.seasons import season_section, season_sentences
from simulator.results.case_summary import case_knowledge

MOST_PANELS = 12
FEWEST_FOR_TENTHS = 10


def sweep_page(sweep: xr.Dataset) -> Page:
    keys = [str(dim) for dim in sweep["profit"].dims if dim != "member"]
    facts = {key: ", ".join(map(setting, sweep[key].values)) for key in keys}
    facts["Members"] = f"{sweep.sizes['member']:,}; every setting meets the same draws"
    case_warnings = list(warning_sections(sweep))
    if not sweep["adjusted_profit"].count():
        return result_page(sweep, [], ["No case was finished and valued."], case_warnings, facts)
    sections = [response_section(sweep, keys)] if keys else []
    sections += [
        *market_sections(sweep),
        _storage(sweep, keys),
        distribution_section(sweep, keys),
        season_section(sweep, keys),
        *case_warnings,
    ]
    lead = [*_lead(sweep), *season_sentences(sweep)]
    return result_page(sweep, _headlines(sweep), lead, sections, facts)


def _headlines(sweep: xr.Dataset) -> list[Headline]:
    def headline(label: str, statistic: str, note: str) -> Headline:
        profit = float(sweep["overall_adjusted_profit"].sel(statistic=statistic))
        return Headline(label, words.fixed(profit), sweep.attrs["currency"], note)

    profits, currency = sweep["adjusted_profit"], sweep.attrs["currency"]
    cases = f"of {words.count(int(profits.count()), 'case')}"
    median = headline(
        "Adjusted profit, median", "p50", words.profit_note(cases, case_knowledge(sweep).summary())
    )
    if profits.count() < FEWEST_FOR_TENTHS:
        ends = {"Lowest case": profits.min(), "Highest case": profits.max()}
        return [median, *(Headline(label, words.fixed(float(end)), currency) for label, end in ends.items())]
    return [
        median,
        headline("Low (P10)", "p10", "a tenth of cases earn less"),
        headline("High (P90)", "p90", "a tenth of cases earn more"),
        headline("CVaR", "cvar", "mean of the worst tenth"),
    ]


def _lead(sweep: xr.Dataset) -> Iterator[str]:
    yield _range_of_profit(sweep)
    prices = sweep["storage_price"]
    price = words.span(words.fixed(float(prices.min()), 2), words.fixed(float(prices.max()), 2))
    yield f"It includes the change in stored energy at {price} {sweep.attrs['currency']}/MWh."
    if sweep["demand_met"].count():
        worst = float(sweep["demand_met"].min())
        if worst >= 1 - 1e-9:
            yield "Every case meets all ISO demand."
        else:
            yield f"The worst case meets {words.percent(worst)} of ISO demand."


def _range_of_profit(sweep: xr.Dataset) -> str:
    """Between the settings, if they differ; else between the cases."""
    profits, currency = sweep["adjusted_profit"], sweep.attrs["currency"]
    cases = words.count(profits.size, "case")
    if profits.count() < profits.size:
        cases = f"the {int(profits.count()):,} finished cases of {profits.size:,}"
    least = words.fixed(float(profits.min()))
    most = words.fixed(float(profits.max()))
    if least == most:
        return f"Adjusted profit is {least} {currency} in {cases}."

    means = sweep["adjusted_profit_statistics"].sel(statistic="mean")
    if means.min() == means.max():
        return f"Across {cases}, adjusted profit runs from {least} to {most} {currency}."

    def at(flat_index: np.intp) -> str:
        place = tuple(map(int, np.unravel_index(flat_index, means.shape)))
        return f"{words.fixed(means.values[place])} {currency} at {case_name(means, place)}"

    what = "mean adjusted profit" if sweep.sizes["member"] > 1 else "adjusted profit"
    lowest = at(np.nanargmin(means.values))
    highest = at(np.nanargmax(means.values))
    return f"Across {cases}, {what} runs from {lowest} to {highest}."


def _storage(sweep: xr.Dataset, keys: list[str]) -> Section:
    options, timezone = {}, sweep.attrs["timezone"]
    for reservoir in storages(sweep):
        paths = volume_paths(sweep, reservoir)
        charts = [fan_chart({"": paths}, timezone, f"{reservoir}: all cases")]
        for key in keys:
            if 1 < sweep.sizes[key] <= MOST_PANELS:
                panels = {setting(value): paths.sel({key: value}) for value in sweep[key].values}
                charts.append(fan_chart(panels, timezone, f"{reservoir}: by {key}"))
        options[reservoir] = charts
    text = (
        "The volume at each local midnight. The bands are taken day by day, so no one case follows an edge."
    )
    return Section("Storage", text, [Choice("Reservoir", options)])
