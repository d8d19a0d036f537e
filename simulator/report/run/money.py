"""Profit by item, and as it builds up."""

import numpy as np
import plotly.graph_objects as go

from simulator.report import style, words
from simulator.report.blocks import Chart, PageTable, Section
from simulator.report.run.view import RunView

ALWAYS_SHOWN = ("energy_sales", "energy_purchases")


def profit_section(view: RunView) -> Section:
    by_plant = view["profit_item"].sum(axis=0)
    used = (np.abs(by_plant).max(axis=0) >= words.HALF_A_CENT) | np.isin(view["item"], ALWAYS_SHOWN)
    items = [str(item).replace("_", " ").capitalize() for item in view["item"][used]]
    amounts = np.column_stack([by_plant[:, used], view["profit"].sum(axis=0)])
    decimals = min(words.decimals_for(amounts.flat), 2)

    def row(name: str, values: np.ndarray) -> list[str]:
        return [name, *(words.fixed(value, decimals) for value in values)]

    table = PageTable(
        ["Plant", *items, "Profit"],
        [row(name, values) for name, values in zip(view.plants, amounts, strict=True)],
        f"Profit by plant and item ({view.currency})",
        total=row("All plants", amounts.sum(axis=0)) if len(view.plants) > 1 else (),
    )
    charts = [
        Chart(_waterfall(view, items, amounts.sum(axis=0), decimals), "From sales to profit", is_narrow=True),
        Chart(_cumulative(view), "Cumulative profit", is_narrow=True),
    ]
    text = "Costs are negative. Water left in or taken from storage is not valued."
    return Section("Profit", text, [*charts, table])


def _waterfall(view: RunView, items: list[str], amounts: np.ndarray, decimals: int) -> go.Figure:
    figure = style.figure(f"Amount ({view.currency})", "", yaxis=style.named_rows([*items, "Profit"]))
    reached = np.r_[0, np.cumsum(amounts[:-1])]
    # Room for the labels, which stand outside their bars.
    room = 0.3 * np.ptp(reached) or 1.0
    figure.add_waterfall(
        orientation="h",
        x=amounts,
        y=np.arange(len(amounts)),
        measure=["relative"] * len(items) + ["total"],
        text=[words.fixed(value, decimals) for value in amounts],
        textposition="auto",
        insidetextanchor="middle",
        constraintext="none",
        cliponaxis=False,
        textangle=0,
        width=0.6,
        hoverinfo="skip",
        increasing_marker_color=style.BLUE,
        decreasing_marker_color=style.ORANGE,
        totals_marker_color=style.INK,
        connector_line={"color": style.GREY, "width": 1},
    )
    lowest = reached.min() - room if reached.min() < 0 else 0.0
    return figure.update_xaxes(range=[lowest, reached.max() + room], fixedrange=True, nticks=5)


def _cumulative(view: RunView) -> go.Figure:
    days = view["day"].astype("datetime64[D]")
    midnights = np.datetime_as_string(np.r_[days, days[-1] + 1]).tolist()
    totals = np.vstack([np.zeros(len(view.plants)), view["profit"].cumsum(axis=0)])
    figure = style.figure(
        f"Local midnight ({view.timeline.timezone})",
        f"Profit so far ({view.currency})",
        hovermode="x unified",
    )
    for plant, name in enumerate(view.plants):
        figure.add_scatter(
            x=midnights, y=totals[:, plant], name=style.short(name), mode="lines", line=style.line(plant)
        )
    figure.update_xaxes(style.day_axis(days, 7), hoverformat="%Y-%m-%d %H:%M")
    return figure.update_layout(yaxis_hoverformat=",.0f", showlegend=True)
