"""What one more hm³ of inflow is worth in each season."""

from collections.abc import Iterator, Mapping

import numpy as np
import plotly.graph_objects as go
import xarray as xr

from simulator.report import style, words
from simulator.report.blocks import Chart, Choice, PageTable, Section
from simulator.report.study.cases import percentiles, setting

MONTHS = {
    "DJF": "December to February",
    "MAM": "March to May",
    "JJA": "June to August",
    "SON": "September to November",
}


def _inflow_values(sweep: xr.Dataset) -> xr.DataArray | None:
    """For the storages and the seasons that have any."""
    if "marginal_inflow_value" not in sweep or not sweep["marginal_inflow_value"].count():
        return None
    values = sweep["marginal_inflow_value"].dropna("season", how="all").dropna("reservoir", how="all")
    return values.assign_coords(season=[MONTHS[season] for season in values["season"].values])


def season_sentences(sweep: xr.Dataset) -> Iterator[str]:
    values = _inflow_values(sweep)
    if values is None:
        return
    mean = values.mean(sweep["profit"].dims)
    best = mean[mean.argmax(...)]
    worth = f"{words.fixed(float(best))} {sweep.attrs['currency']}/hm³"
    where = f"at {best['reservoir'].item()} from {best['season'].item()}"
    if mean.size > 1:
        yield f"Extra inflow is worth most {where}: {worth}."
    else:
        yield f"Extra inflow is worth {worth} {where}."


def season_section(sweep: xr.Dataset, keys: list[str]) -> Section:
    values = _inflow_values(sweep)
    if values is None:
        return Section("Value of inflow", "This sweep holds none. It is found by pshp sweep --marginal.", [])
    unit = f"{sweep.attrs['currency']}/hm³"
    names = values["reservoir"].values.tolist()
    charted_keys = [key for key in keys if 1 < sweep.sizes[key] <= len(style.PALETTE)]
    options = {name: _charts(values.sel(reservoir=name), name, charted_keys, unit) for name in names}

    means = values.mean(sweep["profit"].dims).transpose("reservoir", "season").values
    rows = [[name, *map(words.fixed, row)] for name, row in zip(names, means, strict=True)]
    table = PageTable(["Reservoir", *values["season"].values], rows, f"Mean over all cases ({unit})")
    text = "What one more hm³ of inflow adds to adjusted profit. Bars are means; whiskers span P10 to P90."
    return Section("Value of inflow", text, [Choice("Reservoir", options), table])


def _charts(values: xr.DataArray, reservoir: str, keys: list[str], unit: str) -> list[Chart]:
    overall = _bars({"All cases": values}, unit)
    charts = [Chart(overall, f"{reservoir}: value over all cases", is_narrow=True)]
    for key in keys:
        by_setting = {setting(value): values.sel({key: value}) for value in values[key].values}
        charts.append(Chart(_bars(by_setting, unit), f"{reservoir}: value by {key}", is_narrow=True))
    return charts


def _bars(groups: Mapping[str, xr.DataArray], unit: str) -> go.Figure:
    seasons = next(iter(groups.values()))["season"].values.tolist()
    figure = style.figure("Season", f"Value of inflow ({unit})", 320, showlegend=len(groups) > 1)
    width = 0.7 / len(groups)
    for index, (name, values) in enumerate(groups.items()):
        x = np.arange(len(seasons)) + width * (index - (len(groups) - 1) / 2)
        family = {"name": style.short(name), "legendgroup": name, "hovertemplate": "%{y:,.0f}<extra></extra>"}
        mean = values.mean([dim for dim in values.dims if dim != "season"]).values
        figure.add_bar(x=x, y=mean, width=0.92 * width, marker_color=style.PALETTE[index], **family)
        if values.size > len(seasons):
            by_case = values.transpose(..., "season").values.reshape(-1, len(seasons))
            p10, p90 = percentiles(by_case, [10, 90])
            figure.add_scatter(**style.whiskers(p10, p90, x, is_upright=True), showlegend=False, **family)
    ticks = [season.replace(" to ", " to\n") for season in seasons]
    figure.update_xaxes(tickvals=np.arange(len(ticks)), ticktext=ticks, showgrid=False, zeroline=False)
    return figure.update_layout(barmode="overlay", xaxis_range=[-0.6, len(ticks) - 0.4])
