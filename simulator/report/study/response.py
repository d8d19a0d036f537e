"""How a sweep's figures respond to each varied key."""

import math
from typing import Any

import numpy as np
import plotly.graph_objects as go
import xarray as xr

from simulator.report import style, words
from simulator.report.blocks import Chart, Choice, Section
from simulator.report.study.cases import percentiles, setting, settings_at
from simulator.results.case_summary import storage_spill

MARKED_VALUES = 10


def response_section(sweep: xr.Dataset, keys: list[str]) -> Section:
    currency = sweep.attrs["currency"]
    figures = {("Adjusted profit", currency): sweep["adjusted_profit"], ("Profit", currency): sweep["profit"]}
    text = ""
    if sweep.sizes["member"] > 1:
        text = "Points are means over the members; bands and whiskers span P10 to P90."
    if (storage_spill(sweep) > 0).any():
        figures["Spill from storage", "hm³"] = storage_spill(sweep)
    else:
        text += " No case spills from storage."
    if (sweep["demand_met"] < 1).any():
        figures["ISO demand met", "%"] = 100 * sweep["demand_met"]
    options = {key: [_chart(values, key, *label) for label, values in figures.items()] for key in keys}
    return Section("Response", text, [Choice("Varied key", options)])


def _chart(values: xr.DataArray, key: str, name: str, unit: str) -> Chart:
    """A curve along the key, for each combination of the other keys."""
    values, caption = _with_few_curves(values, key)
    other_keys = [str(dim) for dim in values.dims if dim not in (key, "member")]
    is_numeric = values[key].dtype.kind in "fiu"
    if is_numeric:
        values = values.sortby(key)
    values = values.transpose(*other_keys, "member", key)
    labels = [style.short(setting(value)) for value in values[key].values]
    x = values[key].values if is_numeric else np.arange(len(labels))

    figure = style.figure(key, f"{name} ({unit})", 320)
    curves = values.isel({"member": 0, key: 0})
    for index, place in enumerate(np.ndindex(curves.shape)):
        label = style.short(", ".join(settings_at(curves, place))) or name
        # Over a named value the curves' marks stand side by side.
        offset = 0 if is_numeric else 0.08 * (index - (curves.size - 1) / 2)
        family = {"name": label, "legendgroup": label}
        _add_curve(figure, x + offset, values[place], index, is_numeric, family)

    if len(labels) <= MARKED_VALUES or not is_numeric:
        figure.update_xaxes(tickvals=x, ticktext=labels)
    # The key may be a year.
    figure.update_xaxes(separatethousands=False, zeroline=False)
    if unit != "%":
        figure.update_yaxes(style.least_span(values.values))
    figure.update_yaxes(hoverformat=",.2~f", rangemode="nonnegative" if unit == "hm³" else "normal")
    figure.update_layout(
        showlegend=bool(other_keys),
        legend_title_text=", ".join(words.short_keys(other_keys)),
        hovermode="x unified" if is_numeric else "closest",
    )
    return Chart(figure, f"{name} against {key}", caption, is_narrow=True)


def _with_few_curves(values: xr.DataArray, key: str) -> tuple[xr.DataArray, str]:
    """Averaged over the other keys if they give more curves than there are colours, with a caption if so."""
    other_keys = [str(dim) for dim in values.dims if dim not in (key, "member")]
    varied = [dim for dim in other_keys if values.sizes[dim] > 1]
    values = values.squeeze([dim for dim in other_keys if dim not in varied])
    if math.prod(values.sizes[dim] for dim in varied) <= len(style.PALETTE):
        return values, ""
    # A mean over only the finished cases would bend the curve, so a failure leaves a gap.
    return values.mean(varied, skipna=False), f"Averaged over {', '.join(varied)}."


def _add_curve(
    figure: go.Figure,
    x: np.ndarray,
    values: xr.DataArray,
    index: int,
    is_numeric: bool,
    family: dict[str, Any],
) -> None:
    line = style.line(index)
    if values.sizes["member"] > 1:
        p10, p90 = percentiles(values.values, [10, 90])
        quiet = family | {"showlegend": False, "hoverinfo": "skip"}
        if is_numeric and len(x) > 1 and np.isfinite(p10).all():
            band = {"fill": "toself", "fillcolor": style.tint(line["color"], 0.16), "mode": "none"}
            figure.add_scatter(x=np.r_[x, x[::-1]], y=np.r_[p10, p90[::-1]], **band, **quiet)
        else:
            figure.add_scatter(**style.whiskers(p10, p90, x, is_upright=True, colour=line["color"]), **quiet)
    figure.add_scatter(
        x=x,
        y=values.mean("member").values,
        mode="lines+markers" if is_numeric else "markers",
        line=line,
        marker={"symbol": index, "size": 7 if is_numeric else 10},
        **family,
    )
