"""Volumes with their limits, and head (the paper's Fig. 7)."""

import numpy as np
import plotly.graph_objects as go

from simulator.hydro.system import Group
from simulator.report import style
from simulator.report.blocks import Chart, Choice, Section
from simulator.report.run.view import RunView


def storage_section(view: RunView) -> Section:
    groups = view.system.groups
    options = {}
    for plant, name in enumerate(view.plants):
        own = [group for group in groups if group.plant == plant]
        options[name] = [Chart(_figure(view, _reservoirs_of(own), own), f"{name}: volumes and head")]
    lakes = [
        index for index in range(len(view.system.reservoirs)) if index not in _reservoirs_of(list(groups))
    ]
    others = [Chart(_figure(view, lakes, []), "Reservoirs without units")] if lakes else []
    text = "Limits are dashed. Click “Distant limits” in a legend to see those that the volume never nears."
    return Section("Storage", text, [Choice("Plant", options), *others])


def _reservoirs_of(groups: list[Group]) -> list[int]:
    ends = [group.upper for group in groups] + [group.lower for group in groups]
    return [index for index in dict.fromkeys(ends) if index is not None]


def _figure(view: RunView, reservoirs: list[int], groups: list[Group]) -> go.Figure:
    panels = [("Volume (hm³)", 120)] * len(reservoirs) + [("Head (m)", 70)] * bool(groups)
    figure = view.timeline.figure(panels, "Daily means, with each day's range of volumes.")
    in_legend: set[str] = set()
    for number, reservoir in enumerate(reservoirs, 1):
        _add_volume(view, figure, reservoir, number, in_legend)
    for index, group in enumerate(groups):
        head_m = view["head"][:, group.units.start]
        view.timeline.add_levels(
            figure,
            np.r_[head_m[0], head_m],
            style.PALETTE[(2 + index) % len(style.PALETTE)],
            name="Head" if len(groups) == 1 else f"Head, {style.short(group.name)}",
            shape="linear" if group.has_continuous_head else "vh",
            yaxis=f"y{len(panels)}",
            yhoverformat=",.1f",
        )
    return figure.update_layout(margin_t=52, legend_y=1 + 22 / figure.layout.height).update_yaxes(
        nticks=4, zeroline=False
    )


def _add_volume(view: RunView, figure: go.Figure, index: int, number: int, in_legend: set[str]) -> None:
    name = style.short(view.system.reservoirs[index].name)
    volume_hm3 = np.r_[view["initial_volume"][index], view["volume"][:, index]]
    panel = {"yaxis": f"y{number}", "yhoverformat": ",.3f"}
    view.timeline.add_daily_range(figure, volume_hm3[1:], style.BLUE, name=name, **panel)
    view.timeline.add_levels(figure, volume_hm3, style.BLUE, name=name, width=1.8, showlegend=False, **panel)
    spans = []
    for word, variable in (("maximum", "max_volume"), ("minimum", "min_volume")):
        limit_hm3 = np.r_[view[variable][0, index], view[variable][:, index]]
        is_near = bool(np.abs(limit_hm3 - volume_hm3).min() <= 2 * np.ptp(volume_hm3))
        kind = "Limits" if is_near else "Distant limits"
        if kind not in in_legend:
            in_legend.add(kind)
            key = {"line": {"color": style.VERMILION, "dash": "dash", "width": 1.2}, "mode": "lines"}
            figure.add_scatter(
                x=[None],
                y=[None],
                name=kind,
                legendgroup=kind,
                uid=kind[0],
                visible=is_near or "legendonly",
                **key,
            )
        view.timeline.add_levels(
            figure,
            limit_hm3,
            style.VERMILION,
            name=f"{name}, {word}",
            legendgroup=kind,
            showlegend=False,
            visible=is_near or "legendonly",
            dash="dash",
            width=1.2,
            **panel,
        )
        ends = dict.fromkeys(f"{end:,.6g}" for end in (limit_hm3.min(), limit_hm3.max()))
        spans.append(f"{word} {' to '.join(ends)} hm³")
    figure.add_annotation(
        text=f"{name}: {', '.join(reversed(spans))}",
        xref="paper",
        yref="paper",
        x=0,
        y=figure.layout[f"yaxis{number}"].domain[1],
        xanchor="left",
        yanchor="bottom",
        showarrow=False,
    )
