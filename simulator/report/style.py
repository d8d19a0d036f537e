"""The look of every chart. The colours are Okabe and Ito's, which colour-blind readers can tell apart."""

import math
from collections.abc import Sized
from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.colors import hex_to_rgb

BLUE, ORANGE, GREEN, PURPLE = "#0072B2", "#E69F00", "#009E73", "#CC79A7"
SKY, VERMILION = "#56B4E9", "#D55E00"
INK, GREY, SILVER, FAINT = "#1F2933", "#7B8794", "#B8C0C9", "#E9ECF0"
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION, INK)
DASHES = ("solid", "dash", "dot", "dashdot")
DIVERGING = [[0, "#B87400"], [0.2, ORANGE], [0.5, "#FAFAFA"], [0.8, "#2B8CC4"], [1, "#005A8E"]]
SEQUENTIAL = "Cividis"
LABEL_CHARACTERS = 36
MOST_DAY_LABELS = 14
DAY_MS = 86_400_000

_AXIS = {
    "gridcolor": FAINT,
    "zerolinecolor": SILVER,
    "linecolor": SILVER,
    "automargin": True,
    "exponentformat": "none",
    "separatethousands": True,
    "ticklabelstandoff": 4,
    "title": {"standoff": 10, "font": {"size": 12, "color": "#52606D"}},
}
TEMPLATE = {
    "layout": {
        "font": {"family": "'Segoe UI', 'Helvetica Neue', Arial, sans-serif", "size": 12, "color": INK},
        "colorway": PALETTE,
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "margin": {"l": 72, "r": 24, "t": 34, "b": 48},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1,
            "yanchor": "bottom",
            "traceorder": "normal",
            "title": {"font": {"size": 12}},
        },
        "hoverlabel": {"bgcolor": "white", "bordercolor": GREY, "namelength": -1, "font": {"color": INK}},
        "xaxis": _AXIS,
        "yaxis": _AXIS,
    }
}


def figure(x_title: str, y_title: str, height: int = 340, **layout: Any) -> go.Figure:
    titles = {"xaxis": {"title": {"text": x_title}}, "yaxis": {"title": {"text": y_title}}}
    return go.Figure(layout=titles | {"height": height, "template": {}}).update_layout(**layout)


def line(index: int, width: float = 2) -> dict[str, Any]:
    """The index-th of many lines: when the colours run out, the dashes change."""
    rounds, colour = divmod(index, len(PALETTE))
    return {"color": PALETTE[colour], "dash": DASHES[rounds % len(DASHES)], "width": width}


def tint(colour: str, opacity: float) -> str:
    red, green, blue = hex_to_rgb(colour)
    return f"rgba({red},{green},{blue},{opacity})"


def colour_bar(title: str) -> dict[str, Any]:
    return {
        "title": {"text": title, "side": "right", "font": {"size": 12}},
        "thickness": 12,
        "tickformat": ",~f",
        "outlinewidth": 0,
    }


def short(name: str) -> str:
    """A name that leaves room for the chart. Names of a family differ at the end, so the middle goes."""
    half = LABEL_CHARACTERS // 2
    return name if len(name) <= LABEL_CHARACTERS else f"{name[:half]}…{name[1 - half :]}"


def least_span(values: np.ndarray) -> dict[str, Any]:
    """An axis that spans at least 1% of its values, so that the solver's rounding is not drawn as a trend."""
    known = values[np.isfinite(values)]
    middle = float(known.mean()) if known.size else 0.0
    return {"autorangeoptions": {"include": [0.995 * middle, 1.005 * middle]}}


def named_rows(names: list[str]) -> dict[str, Any]:
    """A y axis of names from the top down, for data at 0, 1, 2..., so that "2024" is not read as a number."""
    return {
        "tickvals": list(range(len(names))),
        "ticktext": [short(name) for name in names],
        "range": [len(names) - 0.5, -0.5],
        "showgrid": False,
        "zeroline": False,
        "fixedrange": True,
    }


def day_axis(days: Sized, most_labels: int = MOST_DAY_LABELS) -> dict[str, Any]:
    """An axis of whole days. Left alone, Plotly would mark hours on a short one."""
    if len(days) > MOST_DAY_LABELS:
        return {"type": "date"}
    days_per_label = math.ceil(len(days) / most_labels)
    return {"type": "date", "dtick": DAY_MS * days_per_label, "tickformat": "%b %-d\n%Y"}


def whiskers(
    low: np.ndarray,
    high: np.ndarray,
    places: np.ndarray | None = None,
    is_upright: bool = False,
    colour: str = INK,
) -> dict[str, Any]:
    """As a scatter trace. Unlike error bars, they need not enclose the mean that they go with."""
    # A NaN after each pair of ends lifts the pen.
    along = np.column_stack([low, high, np.full(len(low), np.nan)]).ravel()
    across = np.repeat(np.arange(len(low)) if places is None else places, 3)
    x, y = (across, along) if is_upright else (along, across)
    stroke = {"color": colour, "width": 1.5}
    cap = {"symbol": "line-ew" if is_upright else "line-ns", "size": 8, "line": stroke}
    return {"x": x, "y": y, "mode": "lines+markers", "line": stroke, "marker": cap}


def area(fill_colour: str) -> dict[str, Any]:
    """For a Timeline's trace that is filled to zero and has no outline."""
    return {"fill": "tozeroy", "fillcolor": fill_colour, "width": 0}
