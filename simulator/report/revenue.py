"""Revenue by market as stacked bars and a table, for the plants of a run or the cases of a study."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from simulator.report import style, words
from simulator.report.blocks import Chart, PageTable
from simulator.results.markets import MARKETS

LABELS = {
    "day_ahead": "Day-ahead",
    "intraday": "Intraday",
    "reserves": "Reserves",
    "imbalance": "Imbalance",
    "contract": "ISO contract",
    "costs": "Costs",
}
COLOURS = {
    "day_ahead": style.BLUE,
    "intraday": style.GREEN,
    "reserves": style.ORANGE,
    "imbalance": style.VERMILION,
    "contract": style.PURPLE,
    "costs": style.GREY,
}
ROW_PX, FRAME_PX = 40, 110


def revenue_blocks(
    what: str, names: Sequence[str], revenue: np.ndarray, currency: str
) -> list[Chart | PageTable]:
    """`revenue` has a row for each of the `names` of `what`, and a column for each of MARKETS."""
    by_market = dict(zip(MARKETS, revenue.T, strict=True))
    used = {
        market: amounts for market, amounts in by_market.items() if np.abs(amounts).max() >= words.HALF_A_CENT
    }
    profit = revenue.sum(axis=1)

    header = [what, *(LABELS[market] for market in used), "Profit"]
    by_name = np.column_stack([*used.values(), profit])
    rows = [[name, *map(words.fixed, amounts)] for name, amounts in zip(names, by_name, strict=True)]
    return [
        Chart(_bars(names, used, profit, currency), "Revenue by market"),
        PageTable(header, rows, f"Revenue by market ({currency})"),
    ]


def _bars(
    names: Sequence[str], by_market: dict[str, np.ndarray], profit: np.ndarray, currency: str
) -> go.Figure:
    height = FRAME_PX + ROW_PX * len(names)
    y_axis = style.named_rows(list(names))
    figure = style.figure(f"Sales less purchases ({currency})", "", height, yaxis=y_axis)
    common = {"y": np.arange(len(names)), "hovertemplate": "%{fullData.name}: %{x:,.0f}<extra></extra>"}
    for market, amounts in by_market.items():
        figure.add_bar(
            x=amounts, orientation="h", name=LABELS[market], marker_color=COLOURS[market], **common
        )
    marker = {"symbol": "diamond", "size": 12, "color": style.INK, "line": {"color": "white", "width": 1.5}}
    figure.add_scatter(x=profit, mode="markers", name="Profit", marker=marker, **common)
    return figure.update_layout(barmode="relative", bargap=0.35)
