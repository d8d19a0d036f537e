"""The distribution of a sweep's profit."""

from collections.abc import Callable
from functools import partial
from itertools import islice, pairwise

import numpy as np
import plotly.graph_objects as go
import xarray as xr

from simulator.report import style, words
from simulator.report.blocks import Chart, PageTable, Section
from simulator.report.study.cases import TABLE_ROWS, knowledge_column, rows_left_out, settings_at
from simulator.results.case_summary import storage_spill

STATISTICS = {"mean": "Mean", "p10": "P10", "p50": "P50", "p90": "P90", "cvar": "CVaR"}
MARKS = {
    "cvar": (style.VERMILION, "solid"),
    "p10": (style.INK, "dot"),
    "p50": (style.INK, "solid"),
    "p90": (style.INK, "dash"),
}


def _finished(profits: xr.DataArray) -> np.ndarray:
    return np.sort(profits.values[profits.notnull().values])


def distribution_section(sweep: xr.Dataset, keys: list[str]) -> Section:
    text = "One case in ten falls below P10, and CVaR is the mean of that worst tenth."
    if keys:
        text += " The charts weigh every case alike, so their spread includes the effect of the varied keys."
    charts = [
        Chart(_histogram(sweep), "Cases by adjusted profit", is_narrow=True),
        Chart(_cumulative(sweep), "Share of cases at or below a profit", is_narrow=True),
    ]
    return Section("Distribution", text, [*charts, _table(sweep)])


def _profit_figure(sweep: xr.Dataset, x_title: str, y_title: str) -> go.Figure:
    return style.figure(f"{x_title} ({sweep.attrs['currency']})", y_title, xaxis_nticks=5)


def _histogram(sweep: xr.Dataset) -> go.Figure:
    profits = _finished(sweep["adjusted_profit"])
    bins = int(np.clip(2 * np.sqrt(len(profits)), 5, 40))
    # Profits that differ by rounding alone still need bins of some width.
    counts, edges = np.histogram(profits, bins, (profits[0] - 0.5, profits[-1] + 0.5))
    figure = _profit_figure(sweep, "Adjusted profit", "Cases (count)").add_bar(
        x=(edges[:-1] + edges[1:]) / 2,
        y=counts,
        width=0.94 * np.diff(edges),
        text=[f"{words.fixed(low)} to {words.fixed(high)}" for low, high in pairwise(edges)],
        textposition="none",
        hovertemplate="%{text}: %{y}<extra></extra>",
        marker_color=style.SKY,
        showlegend=False,
    )
    for statistic, (colour, dash) in MARKS.items():
        figure.add_scatter(
            x=[float(sweep["overall_adjusted_profit"].sel(statistic=statistic))] * 2,
            y=[0, 1.05 * counts.max()],
            mode="lines",
            line={"color": colour, "dash": dash, "width": 1.5},
            name=STATISTICS[statistic],
            hovertemplate="%{fullData.name}: %{x:,.0f}<extra></extra>",
        )
    return figure.update_yaxes(dtick=1 if counts.max() < 6 else None)


def _cumulative(sweep: xr.Dataset) -> go.Figure:
    figure = _profit_figure(sweep, "Profit", "Cases (%)")
    for index, (name, label) in enumerate({"adjusted_profit": "Adjusted", "profit": "Unadjusted"}.items()):
        profits = _finished(sweep[name])
        figure.add_scatter(
            x=np.r_[profits[0], profits],
            y=np.linspace(0, 100, len(profits) + 1),
            name=label,
            mode="lines",
            line=style.line(index) | {"shape": "hv", "dash": style.DASHES[2 * index]},
            hovertemplate="%{y:.1f}% at or below %{x:,.0f}<extra></extra>",
        )
    return figure


def _table(sweep: xr.Dataset) -> PageTable:
    currency = sweep.attrs["currency"]
    finished = sweep["profit"].count("member")
    places = list(islice(np.ndindex(finished.shape), TABLE_ROWS))

    def column(values: xr.DataArray, as_text: Callable[[float], str] = words.fixed) -> list[str]:
        return [as_text(values.item(*place)) for place in places]

    settings = [settings_at(finished, place) for place in places]
    keys = words.short_keys([str(dim) for dim in finished.dims])
    columns = {key: [row[index] for row in settings] for index, key in enumerate(keys)}
    columns |= {name: cells[:TABLE_ROWS] for name, cells in knowledge_column(sweep).items()}
    text_columns = len(columns)

    adjusted = sweep["adjusted_profit_statistics"]
    if sweep.sizes["member"] > 1:
        columns["Members"] = column(finished)
        for statistic, label in STATISTICS.items():
            columns[f"{label} ({currency})"] = column(adjusted.sel(statistic=statistic))
        caption = "Unadjusted profit, spill and demand met are means over the finished members."
    else:
        columns[f"Adjusted ({currency})"] = column(adjusted.sel(statistic="mean"))
        caption = ""
    columns |= {
        f"Profit ({currency})": column(sweep["profit_statistics"].sel(statistic="mean")),
        "Storage spill (hm³)": column(storage_spill(sweep).mean("member"), partial(words.fixed, decimals=2)),
        "ISO demand met": column(sweep["demand_met"].mean("member"), words.percent),
    }
    caption += rows_left_out(finished.size)
    return PageTable.of_columns(columns, "Adjusted profit at each setting", caption, text_columns)
