"""The market stages: revenue by market, what was sold in each, and the bid curves."""

import numpy as np
import plotly.graph_objects as go

from simulator.report import style, words
from simulator.report.blocks import Chart, Choice, Section, Table
from simulator.report.revenue import revenue_blocks
from simulator.report.run.dispatch import PRICE
from simulator.report.run.view import RunView
from simulator.results.markets import revenue_by_market

CURVE_HOURS = (3, 8, 13, 19)
"""The local hours whose bid curves are drawn."""


def market_sections(view: RunView) -> list[Section]:
    if "cleared_price" not in view.run:
        return []
    revenue = revenue_blocks("Plant", view.plants, revenue_by_market(view.run).values, view.currency)
    blocks: list[Chart | Table | Choice] = [*revenue, view.per_plant(_trades)]
    if view.scenario.market.price_impact_per_gw:
        blocks.append(_price_impact(view))
    text = "Each market is credited with the energy that it took, at its own price."
    if "intraday_price" in view.run:
        text += " One intraday price for each step stands in for the order book."
    return [Section("Markets", text, blocks)]


def _trades(view: RunView, plant: int) -> list[Chart]:
    name = view.plants[plant]
    charts = [Chart(_sales(view, plant), f"{name}: what was sold, and at what price")]
    if "committed_reserve_up" in view.run and _sells_reserve(view, plant):
        caption = "Upward reserve is above zero and downward reserve below. Only what was held is paid."
        charts.append(Chart(_reserves(view, plant), f"{name}: reserve sold and held", caption))
    if "bid_power" in view.run:
        charts.append(_bid_curves(view, plant))
    return charts


def _sales(view: RunView, plant: int) -> go.Figure:
    timeline = view.timeline
    figure = timeline.figure([(f"Price ({view.currency}/MWh)", 120), ("Net sale (MW)", 200)], "Daily means.")
    figure.update_layout(yaxis_hoverformat=",.2f", yaxis2_hoverformat=",.1f")
    timeline.add_steps(figure, view["cleared_price"], PRICE, name="Day-ahead price")
    sold_mw = view["committed_power"][:, plant]
    area = {"fill": "tozeroy", "fillcolor": style.tint(style.BLUE, 0.35), "width": 0}
    timeline.add_steps(figure, sold_mw, style.BLUE, name="Day-ahead", yaxis="y2", **area)
    if "intraday_power" in view.run:
        traded_mw = view["intraday_power"][:, plant]
        timeline.add_steps(figure, view["intraday_price"], style.PURPLE, name="Intraday price", width=1)
        timeline.add_steps(figure, traded_mw, style.PURPLE, name="Intraday", yaxis="y2", width=1)
        sold_mw = sold_mw + traded_mw
    surplus_mw = view.plant_total("generation", plant) - view.plant_total("pumping", plant) - sold_mw
    if np.abs(surplus_mw).max() > 1e-3:
        timeline.add_steps(figure, surplus_mw, style.VERMILION, name="Imbalance", yaxis="y2")
    return figure


def _sells_reserve(view: RunView, plant: int) -> bool:
    return bool(
        view["committed_reserve_up"][:, plant].any() or view["committed_reserve_down"][:, plant].any()
    )


def _reserves(view: RunView, plant: int) -> go.Figure:
    timeline = view.timeline
    figure = timeline.figure([(f"Price ({view.currency}/MW/h)", 100), ("Reserve (MW)", 160)], "Daily means.")
    figure.update_layout(yaxis_hoverformat=",.2f", yaxis2_hoverformat=",.1f")
    for direction, sign, colour in (("up", 1, style.BLUE), ("down", -1, style.ORANGE)):
        label = direction.capitalize()
        held_mw = sign * view.plant_total(f"reserve_{direction}", plant)
        sold_mw = sign * view[f"committed_reserve_{direction}"][:, plant]
        area = {"fill": "tozeroy", "fillcolor": style.tint(colour, 0.35), "width": 0}
        timeline.add_steps(
            figure, view[f"reserve_{direction}_price"], colour, name=f"{label}, price", dash="dot"
        )
        timeline.add_steps(figure, held_mw, colour, name=f"{label}, held", yaxis="y2", **area)
        timeline.add_steps(figure, sold_mw, colour, name=f"{label}, sold", yaxis="y2")
    return figure


def _bid_curves(view: RunView, plant: int) -> Chart:
    """Those of the day on which they had most to decide."""
    prices, powers_mw = view["bid_price"][:, plant], view["bid_power"][:, plant]
    day = int(view.timeline.daily_mean(np.ptp(powers_mw, axis=1)).argmax())
    steps = np.arange(*view.timeline.day_starts[day : day + 2])
    hours = view.timeline.local_starts.hour[steps]
    shown = [int(steps[hours == hour][0]) for hour in CURVE_HOURS if hour in hours]

    in_view = np.r_[prices[shown].ravel(), view["cleared_price"][shown]]
    margin = 0.05 * np.ptp(in_view) or 1.0
    figure = style.figure(f"Price ({view.currency}/MWh)", "Net sale (MW)", 320)
    for index, step in enumerate(shown):
        line, name = style.line(index, 4 - 0.8 * index), f"{view.timeline.local_starts[step]:%H:%M}"
        x = np.r_[in_view.min() - margin, prices[step, 1:], in_view.max() + margin]
        y = np.r_[powers_mw[step], powers_mw[step, -1]]
        common = {"name": name, "legendgroup": name, "hovertemplate": "%{x:,.2f}: %{y:,.1f} MW"}
        figure.add_scatter(x=x, y=y, mode="lines", line=line | {"shape": "hv"}, **common)
        marker = {"size": 12, "color": line["color"], "line": {"color": "white", "width": 1.5}}
        cleared = {"x": view["cleared_price"][[step]], "y": view["committed_power"][[step], plant]}
        figure.add_scatter(mode="markers", marker=marker, showlegend=False, **cleared, **common)
    title = f"{view.plants[plant]}: bid curves for {words.day(view['day'][day])}"
    return Chart(figure, title, "A dot marks what cleared. pshp export --bids writes every curve.")


def _price_impact(view: RunView) -> Chart:
    hours = view.timeline.local_starts.hour.to_numpy()
    steps_by_hour = np.bincount(hours, minlength=24)
    change = np.bincount(hours, view["cleared_price"] - view["price"], 24) / steps_by_hour.clip(1)
    figure = style.figure("Local time of day (h)", f"Mean change in price ({view.currency}/MWh)", 260)
    figure.add_bar(x=np.arange(24), y=change, offset=0.05, width=0.9, marker_color=PRICE, name="Change")
    figure.update_layout(xaxis_dtick=6, yaxis_hoverformat=",.2f")
    cost = -float(view.run["profit_item"].sel(item="price_impact").sum())
    return Chart(figure, "Price impact", f"Moving the price cost {words.fixed(cost)} {view.currency}.")
