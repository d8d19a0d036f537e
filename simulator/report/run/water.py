"""Where each reservoir's water came from and went."""

import numpy as np
import plotly.graph_objects as go

from simulator.hydro.system import HM3_PER_M3S_HOUR
from simulator.report import style, words
from simulator.report.blocks import Chart, PageTable, Section
from simulator.report.run.view import RunView

# A colour serves once on each side of zero; hatching marks the losses.
COLOURS = {
    "Natural inflow": style.GREEN,
    "From upstream": style.BLUE,
    "Pumped in": style.ORANGE,
    "Turbined": style.BLUE,
    "Pumped out": style.ORANGE,
    "Released": style.SKY,
    "Spilled": style.VERMILION,
    "Withdrawn": style.PURPLE,
    "Evaporated": style.GREY,
}
GAINS = ("Natural inflow", "From upstream", "Pumped in")


def water_budget_hm3(view: RunView) -> dict[str, np.ndarray]:
    """By reservoir; losses are negative. No item is a remainder, so it closes only if the run does."""
    budget = {item: np.zeros(len(view.system.reservoirs)) for item in COLOURS}

    def total_hm3(name: str) -> np.ndarray:
        return HM3_PER_M3S_HOUR * view.step_hours * view[name].sum(axis=0)

    def book(item: str, reservoir: int | None, water_hm3: float) -> None:
        if reservoir is not None:
            budget[item][reservoir] += water_hm3

    units = zip(view.system.unit_groups, total_hm3("discharge"), total_hm3("pump_flow"), strict=True)
    for group, down_hm3, up_hm3 in units:
        book("Turbined", group.upper, -down_hm3)
        book("From upstream", group.discharge_to, down_hm3)
        book("Pumped in", group.upper, up_hm3)
        book("Pumped out", group.lower, -up_hm3)
    lakes = zip(view.system.reservoirs, total_hm3("spill"), total_hm3("release"), strict=True)
    for reservoir, spill_hm3, release_hm3 in lakes:
        book("From upstream", reservoir.spill_to, spill_hm3)
        book("From upstream", reservoir.release_to, release_hm3)
    budget["From upstream"] -= view["in_transit"][-1]
    return budget | {
        "Natural inflow": total_hm3("inflow"),
        "Released": -total_hm3("release"),
        "Spilled": -total_hm3("spill"),
        "Withdrawn": -total_hm3("outflow"),
        "Evaporated": -total_hm3("evaporation"),
    }


def water_section(view: RunView) -> Section:
    names = [reservoir.name for reservoir in view.system.reservoirs]
    budget = {item: water_hm3 for item, water_hm3 in water_budget_hm3(view).items() if water_hm3.any()}
    columns = {"Opening": view["initial_volume"], **budget, "Closing": view["volume"][-1]}
    rows = [
        [name, *(words.fixed(column[index], 3) for column in columns.values())]
        for index, name in enumerate(names)
    ]
    caption = "“From upstream” is what arrived from turbines, gates and spillways above."
    if on_its_way_hm3 := view["in_transit"][-1].sum():
        caption += f" Another {words.amount(on_its_way_hm3)} hm³ was still on its way at the end."
    table = PageTable(["Reservoir", *columns], rows, "Water budget (hm³)", caption)
    charts = [Chart(_bars(names, budget), "Losses and gains over the whole run")] if budget else []
    return Section("Water", "Each row adds up from the opening volume to the closing one.", [*charts, table])


def _bars(names: list[str], budget: dict[str, np.ndarray]) -> go.Figure:
    figure = style.figure("Water lost (−) and gained (hm³)", "", 110 + 32 * len(names), barmode="relative")
    for item, water_hm3 in budget.items():
        hatching = {"shape": "" if item in GAINS else "/", "fillmode": "overlay", "fgcolor": "white"}
        figure.add_bar(
            orientation="h",
            x=water_hm3,
            name=item,
            marker={"color": COLOURS[item], "pattern": hatching},
            hovertemplate="%{fullData.name}: %{x:,.3f} hm³<extra></extra>",
        )
    return figure.update_layout(yaxis=style.named_rows(names), showlegend=True, xaxis_zerolinecolor=style.INK)
