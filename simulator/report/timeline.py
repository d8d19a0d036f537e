"""Charts over a run's steps, in local time. A long run is drawn by the day until the reader zooms in."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from simulator.report import style
from simulator.series.clock import utc_offsets_s

DETAIL_DAYS = 35
"""The longest period that is drawn step by step."""
PANEL_GAP_PX = 30
FRAME_PX = 96
"""The legend above the panels and the time axis below them."""


class Timeline:
    """Traces carry values alone, and `meta.over` says what they stand on. timeline.js adds the times."""

    def __init__(self, run: xr.Dataset) -> None:
        self.timezone = str(run.attrs["timezone"])
        self.step_s = 60 * int(run.attrs["step_minutes"])
        starts_s = run["time"].values.astype("datetime64[s]").astype(np.int64)
        self.edges_s = np.r_[starts_s, starts_s[-1] + self.step_s]
        self.offsets_s = utc_offsets_s(self.edges_s, self.timezone)
        first_steps = np.searchsorted(run["time_day"].values, run["day"].values)
        self.day_starts = np.r_[first_steps, len(starts_s)]
        """The edges at which days begin, and the last."""
        self.is_long = run.sizes["day"] > DETAIL_DAYS

    @property
    def local_starts(self) -> pd.DatetimeIndex:
        return pd.DatetimeIndex((self.edges_s + self.offsets_s)[:-1].astype("datetime64[s]"))

    def clock(self) -> dict[str, Any]:
        """What timeline.js needs to place and label every step."""
        return {
            "start_s": int(self.edges_s[0]),
            "step_s": self.step_s,
            "offset_s": self.offsets_s.tolist(),
            "shift_s": self._shifts_s().tolist(),
            "day_starts": self.day_starts.tolist(),
            "detail_days": DETAIL_DAYS,
        }

    def _shifts_s(self) -> np.ndarray:
        """From UTC to the axis. Both runs of a repeated hour share its width, so no line turns back."""
        shifts_s = self.offsets_s.copy()
        clocks_go_back = np.flatnonzero(np.diff(self.offsets_s) < 0) + 1
        for edge in clocks_go_back:
            before_s, after_s = self.offsets_s[edge - 1], self.offsets_s[edge]
            since_s = self.edges_s - self.edges_s[edge]
            is_repeated = np.abs(since_s) < before_s - after_s
            # There the axis moves at half speed.
            shifts_s[is_repeated] = (before_s + after_s - since_s[is_repeated]) // 2
        return shifts_s

    def by_day(self, values: np.ndarray, reduce: np.ufunc = np.add) -> np.ndarray:
        return reduce.reduceat(values, self.day_starts[:-1], axis=0)

    def daily_mean(self, values: np.ndarray) -> np.ndarray:
        return self.by_day(values) / np.diff(self.day_starts)

    def figure(self, panels: Sequence[tuple[str, int]], daily: str) -> go.Figure:
        """Panels of (axis title, pixels) from the top, on axes y1, y2... `daily` captions the days."""
        inner_px = sum(pixels for _, pixels in panels) + PANEL_GAP_PX * (len(panels) - 1)
        y_axes = {}
        top_px = inner_px
        for number, (title, pixels) in enumerate(panels, 1):
            domain = [(top_px - pixels) / inner_px, top_px / inner_px]
            y_axes[f"yaxis{number}"] = {"title": {"text": title}, "domain": domain, "fixedrange": True}
            top_px -= pixels + PANEL_GAP_PX
        figure = style.figure(f"Local time ({self.timezone})", "", inner_px + FRAME_PX)
        return figure.update_layout(
            y_axes,
            xaxis={"type": "date", "anchor": f"y{len(panels)}", "showline": True, "ticks": "outside"},
            hovermode="x unified",
            hoversubplots="axis",
            # What the reader hid in the legend stays hidden when the period changes.
            legend_uirevision=True,
            meta={"daily": daily},
        )

    def add_steps(self, figure: go.Figure, values: np.ndarray, colour: str, **trace: Any) -> None:
        """A value that holds through each step, and by the day its mean."""
        self._add(figure, "steps", values, colour, "hvh", trace)
        if self.is_long:
            self._add(figure, "days", self.daily_mean(values), colour, "hvh", trace)

    def add_levels(self, figure: go.Figure, values: np.ndarray, colour: str, **trace: Any) -> None:
        """A value at each edge of the steps, and by the day its mean over the steps' ends."""
        self._add(figure, "edges", values, colour, trace.pop("shape", "linear"), trace)
        if self.is_long:
            self._add(figure, "days", self.daily_mean(values[1:]), colour, "linear", trace)

    def add_daily_range(self, figure: go.Figure, values: np.ndarray, colour: str, **trace: Any) -> None:
        """A band from each day's least value to its greatest, so that a mean hides no extreme."""
        if not self.is_long:
            return
        name = trace["name"]
        band = {"width": 0, "showlegend": False, "fillcolor": style.tint(colour, 0.22), "legendgroup": name}
        highest = trace | band | {"name": f"{name}, highest", "fill": "none"}
        lowest = trace | band | {"name": f"{name}, lowest", "fill": "tonexty"}
        self._add(figure, "days", self.by_day(values, np.maximum), colour, "hvh", highest)
        self._add(figure, "days", self.by_day(values, np.minimum), colour, "hvh", lowest)

    def _add(
        self, figure: go.Figure, over: str, values: np.ndarray, colour: str, shape: str, trace: dict[str, Any]
    ) -> None:
        keys = {"legendgroup": trace["name"]} | trace
        line = {
            "color": colour,
            "shape": shape,
            "width": keys.pop("width", 1.4),
            "dash": keys.pop("dash", None),
        }
        figure.add_scatter(
            # timeline.js reads 32-bit floats. Adding zero turns −0.0 into 0.0.
            y=values.astype("float32") + 0,
            mode="lines",
            line=line,
            meta={"over": over},
            uid=f"trace{len(figure.data)}",
            **keys,
        )
