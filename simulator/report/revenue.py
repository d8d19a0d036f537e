"""Revenue by market as stacked bars and a table, for the plants of a run or the cases of a study."""

from collections.abc import Sequence

import numpy as np

from simulator.report import style, words
from simulator.report.blocks import Chart, Table
from simulator.results.markets import MARKETS

LOOKS = {
    "day_ahead": ("Day-ahead", style.BLUE),
    "intraday": ("Intraday", style.GREEN),
    "reserves": ("Reserves", style.ORANGE),
    "imbalance": ("Imbalance", style.VERMILION),
    "contract": ("ISO contract", style.PURPLE),
    "costs": ("Costs", style.GREY),
}
ROW_PX, FRAME_PX = 40, 110


def revenue_blocks(
    what: str, names: Sequence[str], revenue: np.ndarray, currency: str
) -> list[Chart | Table]:
    """`revenue` has a row for each of the `names` of `what`, and a column for each of MARKETS."""
    is_used = np.abs(revenue).max(axis=0) >= 0.005
    markets = [market for market, used in zip(MARKETS, is_used, strict=True) if used]
    profit, rows = revenue.sum(axis=1), np.arange(len(names))

    height = FRAME_PX + ROW_PX * len(names)
    figure = style.figure(
        f"Sales less purchases ({currency})", "", height, yaxis=style.named_rows(list(names))
    )
    hover = "%{fullData.name}: %{x:,.0f}<extra></extra>"
    for market, amounts in zip(markets, revenue[:, is_used].T, strict=True):
        label, colour = LOOKS[market]
        figure.add_bar(
            x=amounts, y=rows, orientation="h", name=label, marker_color=colour, hovertemplate=hover
        )
    marker = {"symbol": "diamond", "size": 12, "color": style.INK, "line": {"color": "white", "width": 1.5}}
    figure.add_scatter(x=profit, y=rows, mode="markers", name="Profit", marker=marker, hovertemplate=hover)
    figure.update_layout(barmode="relative", bargap=0.35)

    amounts = np.column_stack([revenue[:, is_used], profit])
    cells = [[name, *map(words.fixed, row)] for name, row in zip(names, amounts, strict=True)]
    header = [what, *(LOOKS[market][0] for market in markets), "Profit"]
    return [Chart(figure, "Revenue by market"), Table(header, cells, f"Revenue by market ({currency})")]
