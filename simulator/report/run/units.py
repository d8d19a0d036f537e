"""What each unit was doing, and how often it started."""

import numpy as np
import plotly.graph_objects as go

from simulator.hydro.curves import RUNNING_MODES
from simulator.report import style, words
from simulator.report.blocks import Chart, Section, Table
from simulator.report.run.output_limits import output_limit_blocks
from simulator.report.run.view import RunView
from simulator.scenario.system import initial_state

STATES = {"Pumping": style.ORANGE, "Idle": style.FAINT, "Generating": style.BLUE, "Out of service": style.INK}
"""In the order of Mode, and then the outages."""
TALLEST_PX = 480


def units_section(view: RunView) -> Section:
    text = "A start is a step in which a unit generates or pumps, having not done so in the step before."
    if any(group.stop_cost for group in view.system.groups):
        text += " The profit's item “Start costs” holds the costs of stops too."
    return Section("Units", text, [view.per_plant(_blocks)])


def _blocks(view: RunView, plant: int) -> list[Chart | Table]:
    units, name = view.system.units_of(plant), view.plants[plant]
    labels = [view.system.unit_names[unit].removeprefix(f"{name}.") for unit in units]
    modes = np.sign(view["generation"][:, units] - view["pumping"][:, units]).astype("int8")
    is_out = view["available"][:, units] == 0
    opening = initial_state(view.scenario, view.system).units
    before = np.vstack([[opening[unit].mode for unit in units], modes[:-1]])
    generating_starts, pumping_starts = (
        ((modes == mode) & (before != mode)).sum(axis=0) for mode in RUNNING_MODES
    )
    columns = {
        "Generated (MWh)": view.step_hours * view["generation"][:, units].sum(axis=0),
        "Pumped (MWh)": view.step_hours * view["pumping"][:, units].sum(axis=0),
        "Generating (h)": view.step_hours * (modes > 0).sum(axis=0),
        "Pumping (h)": view.step_hours * (modes < 0).sum(axis=0),
        "Out of service (h)": view.step_hours * is_out.sum(axis=0),
        "Generating starts": generating_starts,
        "Pumping starts": pumping_starts,
    }
    if any(view.system.unit_groups[unit].stop_cost for unit in units):
        columns["Stops"] = ((before != 0) & (modes != before)).sum(axis=0)
    decimals = [2 if title.endswith("(h)") and view.step_hours < 1 else 0 for title in columns]

    def row(label: str, values: np.ndarray) -> list[str]:
        return [label, *map(words.fixed, values, decimals)]

    figures = np.column_stack(list(columns.values()))
    total = row("All units", figures.sum(axis=0)) if len(units) > 1 else ()
    return [
        Chart(_states(view, labels, modes, is_out), f"{name}: state of each unit"),
        Table(["Unit", *columns], list(map(row, labels, figures)), total=total),
        *output_limit_blocks(view, plant),
    ]


def _states(view: RunView, labels: list[str], modes: np.ndarray, is_out: np.ndarray) -> go.Figure:
    timeline = view.timeline
    figure = timeline.figure(
        [("", min(max(26 * len(labels), 60), TALLEST_PX))], "Hours of generating or pumping in each day."
    )
    bands = [
        [(index + side) / len(STATES), colour]
        for index, colour in enumerate(STATES.values())
        for side in (0, 1)
    ]
    figure.add_heatmap(
        z=np.ascontiguousarray(np.where(is_out & (modes == 0), len(STATES) - 1, modes + 1).T, "int8"),
        zmin=-0.5,
        zmax=len(STATES) - 0.5,
        colorscale=bands,
        showscale=False,
        ygap=2,
        meta={"over": "steps", "rows": labels, "states": list(STATES)},
        hovertemplate="%{text}<extra></extra>",
    )
    for state, colour in STATES.items():
        key = {"symbol": "square", "size": 12, "color": colour}
        figure.add_scatter(x=[None], y=[None], name=state, mode="markers", marker=key, meta={"over": "key"})
    if timeline.is_long:
        figure.add_heatmap(
            z=np.ascontiguousarray(
                view.step_hours * timeline.by_day(np.abs(modes).astype(float)).T, "float32"
            ),
            zmin=0,
            zmax=24,
            colorscale=[[0, style.FAINT], [1, "#00634A"]],
            colorbar=style.colour_bar("Running (h)"),
            ygap=2,
            meta={"over": "days", "rows": labels},
            hovertemplate="%{text}Running %{z:.2~f} h<extra></extra>",
        )
    return figure.update_layout(
        yaxis=style.named_rows(labels),
        xaxis_showgrid=False,
        hovermode="closest",
        legend={"itemclick": False, "itemdoubleclick": False},
    )
