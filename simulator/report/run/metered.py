"""The simulated plant against the meter: totals, the mean day and the duration curve."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from simulator.report import style, words
from simulator.report.blocks import Chart, Choice, PageTable, Section
from simulator.report.run.view import RunView
from simulator.results.metered import SIDES, Backtest, backtests

LABELS = {"generation": "Generation", "pumping": "Pumping", "net": "Generation less pumping"}
COLOURS = {"simulated": style.BLUE, "metered": style.INK}
DURATION_POINTS = 201


def metered_sections(view: RunView) -> list[Section]:
    by_plant = {plant: backtests(view.dataset, plant) for plant in view.plants}
    options = {plant: _blocks(view, plant, found) for plant, found in by_plant.items() if found}
    text = "Only steps with a reading are compared. The meter has no effect on the run."
    return [Section("Against the meter", text, [Choice("Plant", options)])] if options else []


def _blocks(view: RunView, plant: str, found: dict[str, Backtest]) -> list[Chart | PageTable]:
    name = "net" if "net" in found else next(iter(found))
    backtest, power = found[name], f"{LABELS[name]} (MW)"
    # The last hour is repeated, so that its step is drawn too.
    mean_day_mw = backtest.mean_day_mw.reindex(range(25), method="ffill")
    mean_day = _lines(mean_day_mw, style.figure("Local time of day (h)", power, xaxis_dtick=6), "hv")
    duration_mw = backtest.duration_curve_mw(np.linspace(0, 1, DURATION_POINTS))
    duration = _lines(duration_mw, style.figure("Share of the time", power, xaxis_tickformat=".0%"), "linear")
    return [
        _totals(view, plant, found),
        Chart(mean_day, f"{plant}: the mean day", is_narrow=True),
        Chart(duration, f"{plant}: duration curve", is_narrow=True),
    ]


def _lines(table: pd.DataFrame, figure: go.Figure, shape: str) -> go.Figure:
    for side in SIDES:
        line = {"color": COLOURS[side], "shape": shape, "width": 2}
        figure.add_scatter(x=table.index, y=table[side], name=side.capitalize(), mode="lines", line=line)
    return figure.update_layout(hovermode="x unified", yaxis_hoverformat=",.1f")


def _totals(view: RunView, plant: str, found: dict[str, Backtest]) -> PageTable:
    rows = []
    for name, backtest in found.items():
        totals = [*backtest.energy_mwh, *backtest.value, backtest.step_hours * len(backtest.power_mw)]
        rows.append([LABELS[name], *map(words.fixed, totals), words.fixed(backtest.correlation, 2)])
    energy = [f"Energy, {side} (MWh)" for side in SIDES]
    value = [f"Value at spot, {side} ({view.currency})" for side in SIDES]
    return PageTable(
        ["Quantity", *energy, *value, "Hours", "Correlation"], rows, f"{plant}: simulated and real"
    )
