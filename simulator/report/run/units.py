"""What each unit was doing, and how often it started."""

import numpy as np
import plotly.graph_objects as go

from simulator.hydro.curves import Mode
from simulator.report import style, words
from simulator.report.blocks import Chart, PageTable, Section
from simulator.report.run.output_limits import output_limit_blocks
from simulator.report.run.view import RunView

STATES = {"Pumping": style.ORANGE, "Idle": style.FAINT, "Generating": style.BLUE, "Out of service": style.INK}
"""In the order of Mode, and then the outages."""
ROW_PX, LOWEST_PX, TALLEST_PX = 26, 60, 480


def units_section(view: RunView) -> Section:
    text = "A start is a step in which a unit generates or pumps, having not done so in the step before."
    if any(group.stop_cost for group in view.system.groups):
        text += " The profit's item “Start costs” holds the costs of stops too."
    return Section("Units", text, [view.per_plant(_blocks)])


def _blocks(view: RunView, plant: int) -> list[Chart | PageTable]:
    name, units = view.plants[plant], view.system.units_of(plant)
    labels = [view.system.unit_names[unit].removeprefix(f"{name}.") for unit in units]
    return [
        Chart(_states(view, units, labels), f"{name}: state of each unit"),
        _totals(view, units, labels),
        *output_limit_blocks(view, plant),
    ]


def _totals(view: RunView, units: list[int], labels: list[str]) -> PageTable:
    modes, modes_before = view.modes[:, units], view.modes_before[:, units]
    has_changed = modes != modes_before

    def over_time(by_step: np.ndarray) -> np.ndarray:
        return view.step_hours * by_step.sum(axis=0)

    columns = {
        "Generated (MWh)": over_time(view["generation"][:, units]),
        "Pumped (MWh)": over_time(view["pumping"][:, units]),
        "Generating (h)": over_time(modes == Mode.GENERATING),
        "Pumping (h)": over_time(modes == Mode.PUMPING),
        "Out of service (h)": over_time(view["available"][:, units] == 0),
        "Generating starts": (has_changed & (modes == Mode.GENERATING)).sum(axis=0),
        "Pumping starts": (has_changed & (modes == Mode.PUMPING)).sum(axis=0),
    }
    if any(view.system.unit_groups[unit].stop_cost for unit in units):
        columns["Stops"] = (has_changed & (modes_before != Mode.OFF)).sum(axis=0)
    decimals = [view.hour_decimals if title.endswith("(h)") else 0 for title in columns]

    def row(label: str, values: np.ndarray) -> list[str]:
        return [label, *map(words.fixed, values, decimals)]

    by_unit = np.column_stack(list(columns.values()))
    total = row("All units", by_unit.sum(axis=0)) if len(units) > 1 else ()
    return PageTable(["Unit", *columns], list(map(row, labels, by_unit)), total=total)


def _states(view: RunView, units: list[int], labels: list[str]) -> go.Figure:
    height_px = min(max(ROW_PX * len(labels), LOWEST_PX), TALLEST_PX)
    figure = view.timeline.figure([("", height_px)], "Hours of generating or pumping in each day.")
    _add_states_by_step(view, figure, units, labels)
    if view.timeline.is_long:
        _add_hours_by_day(view, figure, units, labels)
    return figure.update_layout(
        yaxis=style.named_rows(labels),
        xaxis_showgrid=False,
        hovermode="closest",
        legend={"itemclick": False, "itemdoubleclick": False},
    )


def _add_states_by_step(view: RunView, figure: go.Figure, units: list[int], labels: list[str]) -> None:
    modes = view.modes[:, units]
    is_out = (view["available"][:, units] == 0) & (modes == Mode.OFF)
    state = np.where(is_out, len(STATES) - 1, modes - Mode.PUMPING)
    # A scale that holds each colour from the start of its share to the end has no blends.
    colour_scale = []
    for index, colour in enumerate(STATES.values()):
        colour_scale += [[index / len(STATES), colour], [(index + 1) / len(STATES), colour]]
    figure.add_heatmap(
        z=np.ascontiguousarray(state.T, "int8"),
        zmin=-0.5,
        zmax=len(STATES) - 0.5,
        colorscale=colour_scale,
        showscale=False,
        ygap=2,
        meta={"over": "steps", "rows": labels, "states": list(STATES)},
        hovertemplate="%{text}<extra></extra>",
    )
    # A heat map has no legend, so empty traces make one.
    for name, colour in STATES.items():
        square = {"symbol": "square", "size": 12, "color": colour}
        figure.add_scatter(x=[None], y=[None], name=name, mode="markers", marker=square, meta={"over": "key"})


def _add_hours_by_day(view: RunView, figure: go.Figure, units: list[int], labels: list[str]) -> None:
    is_running = view.modes[:, units] != Mode.OFF
    running_hours = view.timeline.by_day(view.step_hours * is_running)
    figure.add_heatmap(
        z=np.ascontiguousarray(running_hours.T, "float32"),
        zmin=0,
        zmax=24,
        colorscale=[[0, style.FAINT], [1, "#00634A"]],
        colorbar=style.colour_bar("Running (h)") | {"tickvals": [0, 12, 24]},
        ygap=2,
        meta={"over": "days", "rows": labels},
        hovertemplate="%{text}Running %{z:.2~f} h<extra></extra>",
    )
