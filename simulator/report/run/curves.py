"""Where on their curves the units ran (the paper's Fig. 2)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.colors import sample_colorscale

from simulator.hydro.curves import RUNNING_MODES, Curve, Mode
from simulator.hydro.system import Group
from simulator.report import style
from simulator.report.blocks import Chart, Section
from simulator.report.run.view import RunView
from simulator.results.stored_run import POWER_AND_FLOW

BINS = 40
LEGEND_LEVELS = 12
DRAWN_HEADS = 5
FLOW_LABELS = {Mode.GENERATING: "Discharge", Mode.PUMPING: "Pumped flow"}


def curves_section(view: RunView) -> Section:
    text = (
        "Lines and crosses show where one unit can run at each head. Circles show where the units did run; "
        "the larger, the longer. Points that lie close together share a circle."
    )
    if view.system.has_continuous_head:
        text += " A continuous head is shown in the colour of the nearest one drawn."
    if view.system.penstocks:
        text += " The lines leave out the losses of shared penstocks."
    return Section("Operating points", text, [view.per_plant(_charts)])


def _charts(view: RunView, plant: int) -> list[Chart]:
    charts = []
    for group in view.system.groups:
        for mode in RUNNING_MODES:
            if group.plant == plant and group.max_flow_m3s(mode):
                title = f"{view.plants[plant]}, {group.name}: {mode.name.lower()}"
                charts.append(Chart(_figure(view, group, mode), title, is_narrow=True))
    return charts


def operating_points(view: RunView, group: Group, mode: Mode) -> pd.DataFrame:
    """The unit-hours in each bin of power and head. A bin is drawn at a point that a unit really held."""
    power, flow = POWER_AND_FLOW[mode]
    variables = {"head_m": "head", "power_mw": power, "flow_m3s": flow}
    points = pd.DataFrame({column: view[name][:, group.units].ravel() for column, name in variables.items()})
    if group.has_continuous_head:
        drawn_m = np.array(_drawn_heads_m(view, group))
        nearest = np.abs(points[["head_m"]].to_numpy() - drawn_m).argmin(axis=1)
        points["head_m"] = drawn_m[nearest]

    # The commonest points come first, so each bin's first is its commonest.
    held = points[points["power_mw"] > 0].value_counts().reset_index()
    span_mw = max(held["power_mw"].max() - held["power_mw"].min(), 1.0)
    power_bin = np.round(held["power_mw"].to_numpy() * BINS / span_mw)
    bins = held.groupby([held["head_m"].to_numpy(), power_bin])
    return bins.first().assign(hours=view.step_hours * bins["count"].sum())


def _drawn_heads_m(view: RunView, group: Group) -> list[float]:
    """Each level, or a few heads across those that a continuous head took."""
    if not group.has_continuous_head:
        return sorted({level.head_m for level in group.levels})
    heads_m = view["head"][:, group.units.start]
    return sorted(set(np.linspace(heads_m.min(), heads_m.max(), DRAWN_HEADS).round(1).tolist()))


def _curves_at(group: Group, head_m: float, mode: Mode) -> Sequence[Curve]:
    if group.has_continuous_head:
        return group.curves_at(head_m, mode)
    return [curve for level in group.levels if level.head_m == head_m for curve in level.curves(mode)]


def _figure(view: RunView, group: Group, mode: Mode) -> go.Figure:
    figure = style.figure("Power of one unit (MW)", f"{FLOW_LABELS[mode]} (m³/s)")
    points = operating_points(view, group, mode)
    heads_m = _drawn_heads_m(view, group)
    colours = sample_colorscale("Viridis", np.linspace(0.05, 0.8, len(heads_m))[::-1].tolist())
    for head_m, colour in zip(heads_m, colours, strict=True):
        name = f"{head_m:.4g} m"
        family = {"name": name, "legendgroup": f"{head_m}"}
        place = f"Head {name}<br>%{{x:,.1f}} MW, %{{y:,.2f}} m³/s"
        curves = _curves_at(group, head_m, mode)
        figure.add_scatter(
            # None lifts the pen across a rough zone.
            x=[mw for curve in curves for mw in (*curve.power_mw, None)],
            y=[m3s for curve in curves for m3s in (*curve.flow_m3s, None)],
            mode="lines+markers",
            line={"color": colour, "width": 1.5},
            marker={"symbol": "x-thin", "size": 5, "line": {"color": colour, "width": 1.2}},
            hovertemplate=f"{place}<extra></extra>",
            showlegend=len(heads_m) <= LEGEND_LEVELS,
            **family,
        )
        used = points[points["head_m"] == head_m]
        if not used.empty:
            sizes_px = 6 + 22 * np.sqrt(used["hours"] / points["hours"].max())
            figure.add_scatter(
                x=used["power_mw"],
                y=used["flow_m3s"],
                customdata=used["hours"],
                mode="markers",
                marker={
                    "color": colour,
                    "size": sizes_px,
                    "opacity": 0.6,
                    "line": {"color": "white", "width": 1},
                },
                hovertemplate=f"{place}<br>%{{customdata:,.2~f}} unit-hours<extra></extra>",
                showlegend=False,
                **family,
            )
    return figure.update_layout(legend_title_text="Head", showlegend=True)
