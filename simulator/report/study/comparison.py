"""The report of a comparison: which strategy earns most, and how sure that is."""

from collections.abc import Iterator

import numpy as np
import plotly.graph_objects as go
import xarray as xr

from simulator.report import style, words
from simulator.report.blocks import Chart, Choice, Headline, Page, PageTable, Section
from simulator.report.provenance import result_page
from simulator.report.study.cases import knowledge_column, warning_sections
from simulator.report.study.fans import fan_chart, storages, volume_paths
from simulator.report.study.markets import market_sections
from simulator.report.water_values import water_value_sections
from simulator.results.case_summary import case_knowledge, storage_spill
from simulator.results.comparison import NO_INTERVAL, OVER_WEEKS, interval_method


def comparison_page(comparison: xr.Dataset) -> Page:
    is_ranked = comparison["rank"].notnull().values
    # The ranking rests on the members that every strategy in it finished, so every other figure does too.
    is_finished = comparison["adjusted_profit"].notnull().values
    counted = comparison.isel(member=is_finished[is_ranked].all(axis=0))
    ranked = counted.isel(strategy=is_ranked)
    facts = {
        "Members": f"{counted.sizes['member']:,} in the ranking; every strategy meets the same draws",
        "Price of stored energy": f"{_storage_price(comparison)}: {comparison.attrs['storage_price_method']}",
        "Upper bound": comparison.attrs["bound_method"],
    }
    closing = [*water_value_sections(comparison), *warning_sections(comparison)]
    if not is_ranked.any():
        lead = ["Too few cases finished to rank the strategies."]
        return result_page(comparison, [], lead, closing, facts)
    sections = [_ranking(counted), *market_sections(ranked), _storage(ranked), *closing]
    return result_page(comparison, _headlines(ranked), list(_lead(ranked)), sections, facts)


def _storage_price(comparison: xr.Dataset) -> str:
    return f"{words.fixed(float(comparison['storage_price']), 2)} {comparison.attrs['currency']}/MWh"


def _adjusted(comparison: xr.Dataset) -> np.ndarray:
    return comparison["adjusted_profit_statistics"].sel(statistic="mean").values


def _interval(low: float, high: float) -> str:
    """A strategy's difference from itself has none."""
    if not np.isfinite(low) or low == high == 0:
        return words.MISSING
    return f"{words.fixed(low)} to {words.fixed(high)}"


def _headlines(ranked: xr.Dataset) -> list[Headline]:
    currency, names = ranked.attrs["currency"], ranked["strategy"].values
    finished = ranked.sizes["member"]
    mean = f"mean of {finished:,} members" if finished > 1 else ""
    note = words.profit_note(mean, case_knowledge(ranked.isel(strategy=0)).summary())
    figures = [
        Headline("Best strategy", style.short(names[0]), note=f"of {len(names)}"),
        Headline("Its adjusted profit", words.fixed(_adjusted(ranked)[0]), currency, note),
    ]
    if len(names) > 1:
        lead = words.fixed(-ranked["difference"].values[1])
        figures.append(Headline("Its lead", lead, currency, f"over {style.short(names[1])}"))
    if np.isfinite(share := ranked["share_of_bound"].values[0]):
        figures.append(
            Headline("Share of the bound", words.percent(share), note="which has perfect foresight")
        )
    return figures


def _lead(ranked: xr.Dataset) -> Iterator[str]:
    currency, names = ranked.attrs["currency"], ranked["strategy"].values
    best = words.fixed(_adjusted(ranked)[0])
    yield f"The best strategy is {names[0]}, with an adjusted profit of {best} {currency}."
    if len(names) > 1:
        yield _margin_over_second(ranked)
    yield (
        f"Adjusted profit values the change in stored energy at {_storage_price(ranked)}, "
        "so that draining a lake does not win."
    )


def _margin_over_second(ranked: xr.Dataset) -> str:
    second = ranked.isel(strategy=1)
    name = second["strategy"].item()
    # The second's differences from the best are negative, so their ends change places.
    margin = -float(second["difference"])
    least = -float(second["difference_high"])
    most = -float(second["difference_low"])
    has_interval = np.isfinite(least)
    if abs(margin) < 0.5 and (not has_interval or abs(most) < 0.5):
        return f"It is level with {name}."
    ahead = f"It leads {name} by {words.fixed(margin)} {ranked.attrs['currency']}"
    if not has_interval:
        return (
            f"{ahead} on one set of draws. Members that differ, or two weeks or more of recorded prices, "
            "would show whether that lead holds."
        )
    sample = "weeks" if interval_method(ranked) == OVER_WEEKS else "members"
    verdict = "so the lead is clear" if least > 0 else f"so these {sample} do not tell the two apart"
    return f"{ahead} (95% interval {_interval(least, most)}), {verdict}."


def _ranking(comparison: xr.Dataset) -> Section:
    bound = "Percentages are shares of the bound, which not even perfect foresight could pass."
    method = interval_method(comparison)
    whiskers = "" if method == NO_INTERVAL else f"Whiskers are 95% intervals: {method}."
    charts = [
        Chart(_profits(comparison), "Adjusted profit", bound, is_narrow=True),
        Chart(_differences(comparison), "Difference from the best", whiskers, is_narrow=True),
    ]
    return Section("Ranking", "", [*charts, _ranking_table(comparison)])


def _ranking_table(comparison: xr.Dataset) -> PageTable:
    currency = comparison.attrs["currency"]
    low, high = comparison["difference_low"].values, comparison["difference_high"].values
    profit = comparison["profit_statistics"].sel(statistic="mean").values
    spill_hm3 = storage_spill(comparison).mean("member").values
    texts = {
        "Rank": map(words.fixed, comparison["rank"].values),
        "Strategy": comparison["strategy"].values,
        "Terminal rule": comparison["terminal"].values,
        **knowledge_column(comparison),
    }
    figures = {
        "Look-ahead (days)": map(words.fixed, comparison["lookahead_days"].values),
        f"Profit ({currency})": map(words.fixed, profit),
        f"Adjusted ({currency})": map(words.fixed, _adjusted(comparison)),
        f"From the best ({currency})": map(words.fixed, comparison["difference"].values),
        "95% interval": map(_interval, low, high),
        "Share of bound": map(words.percent, comparison["share_of_bound"].values),
        "Storage spill (hm³)": [words.fixed(hm3, 2) for hm3 in spill_hm3],
        "ISO demand met": map(words.percent, comparison["demand_met"].mean("member").values),
    }
    caption = "Means over the members." if comparison.sizes["member"] > 1 else ""
    return PageTable.of_columns({**texts, **figures}, caption=caption, text_columns=len(texts))


def _strategy_figure(comparison: xr.Dataset, x_title: str) -> go.Figure:
    names = comparison["strategy"].values.tolist()
    title = f"{x_title} ({comparison.attrs['currency']})"
    return style.figure(title, "", 130 + 36 * len(names), yaxis=style.named_rows(names), xaxis_nticks=5)


def _profits(comparison: xr.Dataset) -> go.Figure:
    figure = _strategy_figure(comparison, "Adjusted profit")
    mean = _adjusted(comparison)
    figure.add_bar(
        orientation="h",
        x=mean,
        width=0.6,
        text=[words.percent(share) for share in comparison["share_of_bound"].values],
        insidetextanchor="start",
        marker_color=[style.BLUE] + [style.SKY] * (len(mean) - 1),
        hovertemplate="%{x:,.0f}<extra></extra>",
        showlegend=False,
    )
    if np.isfinite(bound := float(comparison["bound"].mean(skipna=False))):
        figure.add_scatter(
            x=[bound, bound],
            y=[-0.5, len(mean) - 0.5],
            mode="lines",
            line={"color": style.VERMILION, "dash": "dash"},
            name=f"Upper bound, {words.fixed(bound)}",
            hoverinfo="skip",
        )
    return figure.update_layout(showlegend=True)


def _differences(comparison: xr.Dataset) -> go.Figure:
    figure = _strategy_figure(comparison, "Difference in adjusted profit")
    hover = "%{x:,.0f}<extra></extra>"
    whiskers = style.whiskers(comparison["difference_low"].values, comparison["difference_high"].values)
    figure.add_scatter(**whiskers, hovertemplate=hover)
    dots = {"color": style.BLUE, "size": 11}
    figure.add_scatter(x=comparison["difference"].values, mode="markers", marker=dots, hovertemplate=hover)
    return figure.update_layout(showlegend=False, xaxis_zerolinecolor=style.INK)


def _storage(ranked: xr.Dataset) -> Section:
    options = {}
    for reservoir in storages(ranked):
        paths = volume_paths(ranked, reservoir)
        by_strategy = {name: paths.sel(strategy=name) for name in ranked["strategy"].values.tolist()}
        options[reservoir] = [fan_chart(by_strategy, ranked.attrs["timezone"], reservoir)]
    text = "The volume at each local midnight under each strategy, best first."
    return Section("Storage", text, [Choice("Reservoir", options)])
