"""Power against price and demand (the paper's Fig. 6), and its pattern by day and hour."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from simulator.report import style
from simulator.report.blocks import Chart, Section
from simulator.report.run.view import RunView
from simulator.series.clock import HOUR_S

GENERATION = "#3D9BD5"
"""Light enough for the line of demand to show on it."""
PRICE = "#007A59"


def dispatch_section(view: RunView) -> Section:
    text = "Generation is above zero and pumping below. Drag across a chart to zoom; double-click to return."
    return Section("Dispatch", text, [view.per_plant(_dispatch)])


def _dispatch(view: RunView, plant: int) -> list[Chart]:
    timeline = view.timeline
    figure = timeline.figure(
        [(f"Price ({view.currency}/MWh)", 120), ("Power (MW)", 200)],
        "Daily means, with each day's range of prices.",
    )
    figure.update_layout(yaxis_hoverformat=",.2f", yaxis2_hoverformat=",.1f")
    timeline.add_daily_range(figure, view["price"], PRICE, name="Price")
    timeline.add_steps(figure, view["price"], PRICE, name="Price")
    if not np.array_equal(view["price_forecast"], view["price"]):
        timeline.add_steps(figure, view["price_forecast"], style.GREY, name="Price forecast", dash="dot")

    def add_area(name: str, power_mw: np.ndarray, colour: str) -> None:
        timeline.add_steps(figure, power_mw, colour, name=name, yaxis="y2", **style.area(colour))

    add_area("Generation", view.plant_total("generation", plant), GENERATION)
    if (pumping_mw := view.plant_total("pumping", plant)).any():
        add_area("Pumping", -pumping_mw, style.ORANGE)
    if (demand_mw := view["demand"][:, plant]).any():
        timeline.add_steps(figure, demand_mw, style.INK, name="ISO demand", yaxis="y2", width=1)
    if (unmet_mw := view["demand_shortfall"][:, plant]).any():
        add_area("Demand not met", unmet_mw, style.VERMILION)
    return [Chart(figure, f"{view.plants[plant]}: power and price")]


def pattern_section(view: RunView) -> Section:
    text = "Each column is a day, by the local clock."
    if np.ptp(view.timeline.offsets_s):
        text += " An hour that the clocks skip is blank, and one that they repeat shows its mean."
    price = _by_day_and_hour(view, view["price"], f"Price ({view.currency}/MWh)", colorscale=style.SEQUENTIAL)
    # A few spikes would leave every other cell one colour.
    low, high = np.percentile(view["price"], [1, 99])
    caption = ""
    if 0 < 2 * (high - low) < np.ptp(view["price"]):
        price.update_traces(zmin=low, zmax=high)
        caption = "The colours end at the 1st and 99th percentiles; point at a cell for its price."
    return Section("Daily pattern", text, [view.per_plant(_net_power), Chart(price, "Price", caption)])


def _net_power(view: RunView, plant: int) -> list[Chart]:
    net_mw = view.plant_net_mw(plant)
    most_mw = np.abs(net_mw).max() or 1.0
    figure = _by_day_and_hour(
        view, net_mw, "Net power (MW)", colorscale=style.DIVERGING, zmin=-most_mw, zmax=most_mw
    )
    return [Chart(figure, f"{view.plants[plant]}: generation less pumping")]


def _by_day_and_hour(view: RunView, values: np.ndarray, label: str, **colours: object) -> go.Figure:
    """A row for each step of the local clock, and a column for each day."""
    step_s, starts = view.timeline.step_s, view.timeline.local_starts
    steps_per_hour = HOUR_S // step_s
    rows = np.arange(24 * steps_per_hour)
    row_of_step = (starts - starts.normalize()).total_seconds().astype(int) // step_s
    cells = pd.Series(values).groupby([row_of_step, view["time_day"]]).mean().unstack().reindex(rows)
    clock_times = [f"{minute // 60:02}:{minute % 60:02}" for minute in rows * step_s // 60]

    figure = style.figure("Day", "Local time of day (h)", 270, margin_t=8)
    figure.add_heatmap(
        x=np.datetime_as_string(view["day"], "D").tolist(),
        # One more than the rows, which makes them the rows' edges.
        y=np.arange(len(rows) + 1) / steps_per_hour,
        z=cells.to_numpy("float32"),
        colorbar=style.colour_bar(label),
        name=label,
        text=[[time] * len(cells.columns) for time in clock_times],
        hovertemplate="%{x|%a %Y-%m-%d} %{text}<br>%{fullData.name}: %{z:,.1f}<extra></extra>",
        hoverongaps=False,
        **colours,
    )
    figure.update_xaxes(style.day_axis(view["day"]), showgrid=False)
    return figure.update_yaxes(dtick=6, showgrid=False, zeroline=False, fixedrange=True)
