"""Volumes with their limits, and head (the paper's Fig. 7)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from simulator.hydro.system import Group
from simulator.report import style, words
from simulator.report.blocks import Chart, Choice, Section
from simulator.report.run.view import RunView

LIMIT_LINE: dict[str, Any] = {"dash": "dash", "width": 1.2}
HEAD_COLOURS = (*style.PALETTE[2:], *style.PALETTE[:2])
"""The first colours mean generating and pumping, so they come last."""


def storage_section(view: RunView) -> Section:
    blocks: list[Chart | Choice] = [view.per_plant(_plant_chart)]
    with_units = _reservoirs_of(view.system.groups)
    without_units = [index for index in range(len(view.system.reservoirs)) if index not in with_units]
    if without_units:
        blocks.append(Chart(_figure(view, without_units, []), "Reservoirs without units"))
    text = "Limits are dashed. Click “Distant limits” in a legend to see those that the volume never nears."
    return Section("Storage", text, blocks)


def _plant_chart(view: RunView, plant: int) -> list[Chart]:
    groups = [group for group in view.system.groups if group.plant == plant]
    figure = _figure(view, _reservoirs_of(groups), groups)
    return [Chart(figure, f"{view.plants[plant]}: volumes and head")]


def _reservoirs_of(groups: Sequence[Group]) -> list[int]:
    ends = [group.upper for group in groups] + [group.lower for group in groups]
    return [index for index in dict.fromkeys(ends) if index is not None]


def _figure(view: RunView, reservoirs: list[int], groups: list[Group]) -> go.Figure:
    """A panel for each reservoir, and below them one for the groups' heads."""
    panels = [("Volume (hm³)", 120)] * len(reservoirs)
    if groups:
        panels.append(("Head (m)", 70))
    figure = view.timeline.figure(panels, "Daily means, with each day's range of volumes.")
    for panel, reservoir in enumerate(reservoirs, 1):
        _add_volume(view, figure, reservoir, panel)
    for index, group in enumerate(groups):
        head_m = view["head"][:, group.units.start]
        view.timeline.add_levels(
            figure,
            np.r_[head_m[0], head_m],
            HEAD_COLOURS[index % len(HEAD_COLOURS)],
            name="Head" if len(groups) == 1 else f"Head, {style.short(group.name)}",
            shape="linear" if group.has_continuous_head else "vh",
            yaxis=f"y{len(panels)}",
            yhoverformat=",.1f",
        )
    # The legend stands above the first panel's title.
    figure.update_layout(margin_t=52, legend_y=1 + 22 / figure.layout.height)
    return figure.update_yaxes(nticks=4, zeroline=False)


def _add_volume(view: RunView, figure: go.Figure, reservoir: int, panel: int) -> None:
    name = style.short(view.system.reservoirs[reservoir].name)
    volume_hm3 = np.r_[view["initial_volume"][reservoir], view["volume"][:, reservoir]]
    axis = {"yaxis": f"y{panel}", "yhoverformat": ",.3f"}
    view.timeline.add_daily_range(figure, volume_hm3[1:], style.BLUE, name=name, **axis)
    view.timeline.add_levels(figure, volume_hm3, style.BLUE, name=name, width=1.8, showlegend=False, **axis)

    stated = {}
    for word, variable in (("maximum", "max_volume"), ("minimum", "min_volume")):
        limit_hm3 = np.r_[view[variable][0, reservoir], view[variable][:, reservoir]]
        # A distant limit would flatten the volume's line, so it is hidden until asked for.
        is_near = bool(np.abs(limit_hm3 - volume_hm3).min() <= 2 * np.ptp(volume_hm3))
        kind = "Limits" if is_near else "Distant limits"
        family = {"legendgroup": kind, "visible": True if is_near else "legendonly"}
        _add_legend_entry(figure, kind, family)
        line = {"name": f"{name}, {word}", "showlegend": False, **LIMIT_LINE}
        view.timeline.add_levels(figure, limit_hm3, style.VERMILION, **line, **family, **axis)
        stated[word] = words.span(f"{limit_hm3.min():,.6g}", f"{limit_hm3.max():,.6g}")

    figure.add_annotation(
        text=f"{name}: minimum {stated['minimum']} hm³, maximum {stated['maximum']} hm³",
        xref="paper",
        yref="paper",
        x=0,
        y=figure.layout[f"yaxis{panel}"].domain[1],
        xanchor="left",
        yanchor="bottom",
        showarrow=False,
    )


def _add_legend_entry(figure: go.Figure, kind: str, family: dict[str, Any]) -> None:
    """An empty trace, once for each kind of limit, that switches all of that kind."""
    uid = kind[0]
    if all(trace.uid != uid for trace in figure.data):
        line = {"color": style.VERMILION, **LIMIT_LINE}
        figure.add_scatter(x=[None], y=[None], name=kind, uid=uid, mode="lines", line=line, **family)
