"""Fan charts of storage over many cases: a median inside bands."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go
import xarray as xr
from plotly.subplots import make_subplots

from simulator.report import style
from simulator.report.blocks import Chart
from simulator.report.study.cases import percentiles

PANEL_PX = 210
LEAST_PANEL_WIDTH_PX = 140
FRAME_PX = 130
ROW_GAP_PX = 44
TITLE_PX = 24
CONTEXT_PANELS = 8
"""Up to so many panels each show the others' medians too."""

Trace = dict[str, Any]


class Fan(NamedTuple):
    """Volumes by midnight."""

    lowest: np.ndarray
    p10: np.ndarray
    median: np.ndarray
    p90: np.ndarray
    highest: np.ndarray

    @classmethod
    def of(cls, paths: xr.DataArray) -> "Fan":
        by_case = paths.values.reshape(-1, paths.sizes["day"])
        return cls(*percentiles(by_case, [0, 10, 50, 90, 100]).astype("float32"))

    @property
    def has_spread(self) -> bool:
        return not np.array_equal(self.lowest, self.highest, equal_nan=True)


def storages(study: xr.Dataset) -> list[str]:
    return study["reservoir"].values[study["is_storage"].values > 0].tolist()


def volume_paths(study: xr.Dataset, reservoir: str) -> xr.DataArray:
    """By case and local midnight, from each case's opening volume."""
    lake = study.sel(reservoir=reservoir)
    one_day = np.timedelta64(1, "D")
    days = lake["day"].values.astype("datetime64[D]")
    midnights = np.arange(days[0], days[-1] + 2 * one_day).astype("datetime64[ns]")
    # A day's closing volume belongs to the midnight after it. Cases may begin on different days.
    closing_hm3 = lake["volume"].assign_coords(day=lake["day"].values + one_day).reindex(day=midnights)
    is_opening = closing_hm3.isnull() & closing_hm3.shift(day=-1).notnull()
    return closing_hm3.where(~is_opening, lake["initial_volume"])


def fan_chart(paths: Mapping[str, xr.DataArray], timezone: str, title: str) -> Chart:
    least_width_px = LEAST_PANEL_WIDTH_PX * _columns_for(len(paths))
    return Chart(_panels(paths, timezone), title, least_width_px=least_width_px)


def _panels(paths: Mapping[str, xr.DataArray], timezone: str) -> go.Figure:
    """A panel for each name, all on one scale. Every dimension but `day` goes into the fan."""
    fans = [Fan.of(own) for own in paths.values()]
    midnights = next(iter(paths.values()))["day"].values
    columns = _columns_for(len(fans))
    rows = math.ceil(len(fans) / columns)
    panels_px = PANEL_PX * rows
    has_titles = len(fans) > 1
    figure = make_subplots(
        rows,
        columns,
        subplot_titles=[style.short(name) for name in paths] if has_titles else None,
        horizontal_spacing=0.045,
        vertical_spacing=ROW_GAP_PX / panels_px,
    )

    by_day = {"x0": np.datetime_as_string(midnights[0], "D"), "dx": style.DAY_MS, "mode": "lines"}
    x_title = f"Local midnight ({timezone})" if columns == 1 else "Local midnight"
    in_legend: set[str] = set()
    for index, fan in enumerate(fans):
        row, column = divmod(index, columns)
        panel = {"row": row + 1, "col": column + 1}
        for trace in _traces(fan, fans):
            # One entry in the legend serves all panels.
            trace["showlegend"] = "name" in trace and trace["legendgroup"] not in in_legend
            if trace["showlegend"]:
                in_legend.add(trace["legendgroup"])
            figure.add_scatter(**trace, **by_day, **panel)
        is_lowest = index + columns >= len(fans)
        figure.update_xaxes(showticklabels=is_lowest, title_text=x_title if is_lowest else None, **panel)

    _share_axes(figure, fans, midnights, columns)
    figure.update_annotations(font_size=12)
    figure.update_layout(height=FRAME_PX + panels_px, hovermode="x unified", showlegend=True)
    if has_titles:
        figure.update_layout(margin_t=56, legend_y=1 + TITLE_PX / panels_px)
    return figure


def _columns_for(panels: int) -> int:
    """Three where that fills the rows better than four."""
    return 3 if panels in (5, 6, 9) else min(panels, 4)


def _share_axes(figure: go.Figure, fans: list[Fan], midnights: np.ndarray, columns: int) -> None:
    dates = style.day_axis(midnights, style.MOST_DAY_LABELS // columns)
    figure.update_xaxes(dates, matches="x", hoverformat="%Y-%m-%d %H:%M")
    if columns > 1:
        # A date at one panel's end would run into the next panel's first.
        figure.update_xaxes(ticklabeloverflow="hide past domain")
    scale = style.least_span(np.array(fans))
    figure.update_yaxes(scale, matches="y", showticklabels=False, hoverformat=",.3f", zeroline=False)
    # The others follow the first panel, which must not follow itself.
    figure.layout.xaxis.matches = figure.layout.yaxis.matches = None
    figure.update_yaxes(showticklabels=True, title_text="Volume (hm³)", col=1)


def _traces(fan: Fan, all_fans: list[Fan]) -> list[Trace]:
    """From the back to the front."""
    has_spread = any(each.has_spread for each in all_fans)
    traces = []
    if has_spread:
        traces += _band(fan.lowest, fan.highest, "Lowest", "highest", opacity=0.12)
        traces += _band(fan.p10, fan.p90, "P10", "P90", opacity=0.28)
    if len(all_fans) <= CONTEXT_PANELS:
        faint = {"name": "The other panels", "legendgroup": "others", "hoverinfo": "skip"}
        line = {"color": style.SILVER, "width": 1}
        traces += [{"y": other.median, "line": line, **faint} for other in all_fans if other is not fan]
    name = "Median" if has_spread else "Volume"
    return [*traces, {"y": fan.median, "name": name, "legendgroup": name, "line": style.line(0)}]


def _band(low: np.ndarray, high: np.ndarray, low_name: str, high_name: str, opacity: float) -> list[Trace]:
    """Plotly draws a band as its upper edge, and then its lower edge filled up to that."""
    name = f"{low_name} to {high_name}"
    colour = style.tint(style.BLUE, opacity)
    edge = {"legendgroup": name, "line": {"width": 0, "color": colour}}
    upper = {"y": high, "hovertemplate": f"{high_name.capitalize()} %{{y}}<extra></extra>"}
    lower = {"y": low, "hovertemplate": f"{low_name} %{{y}}<extra></extra>"}
    return [edge | upper, edge | lower | {"name": name, "fill": "tonexty", "fillcolor": colour}]
