"""The market stages: revenue by market, what was sold in each, and the bid curves."""

import numpy as np
import plotly.graph_objects as go

from simulator.market.clearing import price_fall
from simulator.report import style, words
from simulator.report.blocks import Chart, Choice, PageTable, Section
from simulator.report.revenue import revenue_blocks
from simulator.report.run.dispatch import PRICE
from simulator.report.run.view import RunView
from simulator.results.markets import revenue_by_market

CURVE_HOURS = (3, 8, 13, 19)
"""The local hours whose bid curves are drawn."""


def market_sections(view: RunView) -> list[Section]:
    if "cleared_price" not in view:
        return []
    revenue = revenue_blocks("Plant", view.plants, revenue_by_market(view.dataset).values, view.currency)
    blocks: list[Chart | PageTable | Choice] = [*revenue, view.per_plant(_trades)]
    if impact_per_gw := view.scenario.market.price_impact_per_gw:
        blocks.append(_price_impact(view, impact_per_gw))
    text = "Each market is credited with the energy that it took, at its own price."
    if "intraday_price" in view:
        text += " One intraday price for each step stands in for the order book."
    return [Section("Markets", text, blocks)]


def _trades(view: RunView, plant: int) -> list[Chart]:
    name = view.plants[plant]
    charts = [Chart(_sales(view, plant), f"{name}: what was sold, and at what price")]
    if "committed_reserve_up" in view and _sells_reserve(view, plant):
        caption = "Upward reserve is above zero and downward reserve below. Only what was held is paid."
        charts.append(Chart(_reserves(view, plant), f"{name}: reserve sold and held", caption))
    if "bid_power" in view:
        charts.append(_bid_curves(view, plant))
    return charts


def _sales(view: RunView, plant: int) -> go.Figure:
    timeline = view.timeline
    figure = timeline.figure([(f"Price ({view.currency}/MWh)", 120), ("Net sale (MW)", 200)], "Daily means.")
    figure.update_layout(yaxis_hoverformat=",.2f", yaxis2_hoverformat=",.1f")
    timeline.add_steps(figure, view["cleared_price"], PRICE, name="Day-ahead price")
    sold_mw = view["committed_power"][:, plant]
    area = style.area(style.tint(style.BLUE, 0.35))
    timeline.add_steps(figure, sold_mw, style.BLUE, name="Day-ahead", yaxis="y2", **area)
    if "intraday_power" in view:
        traded_mw = view["intraday_power"][:, plant]
        timeline.add_steps(figure, view["intraday_price"], style.PURPLE, name="Intraday price", width=1)
        timeline.add_steps(figure, traded_mw, style.PURPLE, name="Intraday", yaxis="y2", width=1)
        sold_mw = sold_mw + traded_mw
    surplus_mw = view.plant_net_mw(plant) - sold_mw
    if np.abs(surplus_mw).max() > 1e-3:
        timeline.add_steps(figure, surplus_mw, style.VERMILION, name="Imbalance", yaxis="y2")
    return figure


def _sells_reserve(view: RunView, plant: int) -> bool:
    return any(view[f"committed_reserve_{direction}"][:, plant].any() for direction in ("up", "down"))


def _reserves(view: RunView, plant: int) -> go.Figure:
    timeline = view.timeline
    figure = timeline.figure([(f"Price ({view.currency}/MW/h)", 100), ("Reserve (MW)", 160)], "Daily means.")
    figure.update_layout(yaxis_hoverformat=",.2f", yaxis2_hoverformat=",.1f")
    for direction, sign, colour in (("up", 1, style.BLUE), ("down", -1, style.ORANGE)):
        label = direction.capitalize()
        held_mw = sign * view.plant_total(f"reserve_{direction}", plant)
        sold_mw = sign * view[f"committed_reserve_{direction}"][:, plant]
        area = style.area(style.tint(colour, 0.35))
        timeline.add_steps(
            figure, view[f"reserve_{direction}_price"], colour, name=f"{label}, price", dash="dot"
        )
        timeline.add_steps(figure, held_mw, colour, name=f"{label}, held", yaxis="y2", **area)
        timeline.add_steps(figure, sold_mw, colour, name=f"{label}, sold", yaxis="y2")
    return figure


def _bid_curves(view: RunView, plant: int) -> Chart:
    """Those of the day on which they had most to decide."""
    timeline = view.timeline
    prices = view["bid_price"][:, plant]
    powers_mw = view["bid_power"][:, plant]
    curve_height_mw = np.ptp(powers_mw, axis=1)
    day = int(timeline.daily_mean(curve_height_mw).argmax())
    steps = np.arange(timeline.day_starts[day], timeline.day_starts[day + 1])
    hours = timeline.local_starts.hour[steps]
    shown_steps = [int(steps[hours == hour][0]) for hour in CURVE_HOURS if hour in hours]

    # A curve's first and last steps have no end, and are drawn to the edges.
    shown_prices = np.r_[prices[shown_steps].ravel(), view["cleared_price"][shown_steps]]
    margin = 0.05 * np.ptp(shown_prices) or 1.0
    left, right = shown_prices.min() - margin, shown_prices.max() + margin

    figure = style.figure(f"Price ({view.currency}/MWh)", "Net sale (MW)", 320)
    for index, step in enumerate(shown_steps):
        name = f"{timeline.local_starts[step]:%H:%M}"
        common = {"name": name, "legendgroup": name, "hovertemplate": "%{x:,.2f}: %{y:,.1f} MW"}
        # Each is thinner than the one before, so that curves which coincide all show.
        line = style.line(index, width=4 - 0.8 * index)
        x = np.r_[left, prices[step, 1:], right]
        y = np.r_[powers_mw[step], powers_mw[step, -1]]
        figure.add_scatter(x=x, y=y, mode="lines", line=line | {"shape": "hv"}, **common)
        marker = {"size": 12, "color": line["color"], "line": {"color": "white", "width": 1.5}}
        cleared = {"x": view["cleared_price"][[step]], "y": view["committed_power"][[step], plant]}
        figure.add_scatter(mode="markers", marker=marker, showlegend=False, **cleared, **common)
    title = f"{view.plants[plant]}: bid curves for {words.day(view['day'][day])}"
    return Chart(figure, title, "A dot marks what cleared. pshp export --bids writes every curve.")


def _price_impact(view: RunView, impact_per_gw: float) -> Chart:
    """Not the cleared less the spot price, which also holds the averaging over a longer product."""
    hours = view.timeline.local_starts.hour.to_numpy()
    steps_by_hour = np.bincount(hours, minlength=24)
    change_by_step = -price_fall(impact_per_gw, view["committed_power"])
    change = np.bincount(hours, change_by_step, minlength=24) / steps_by_hour.clip(1)
    figure = style.figure("Local time of day (h)", f"Mean change in price ({view.currency}/MWh)", 260)
    figure.add_bar(x=np.arange(24), y=change, offset=0.05, width=0.9, marker_color=PRICE, name="Change")
    figure.update_layout(xaxis_dtick=6, yaxis_hoverformat=",.2f")
    cost = -float(view.dataset["profit_item"].sel(item="price_impact").sum())
    return Chart(figure, "Price impact", f"Moving the price cost {words.fixed(cost)} {view.currency}.")
