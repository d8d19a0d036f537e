"""The answer that opens a run's report."""

from collections.abc import Iterator

import numpy as np

from simulator.hydro.system import HM3_PER_M3S_HOUR
from simulator.report import words
from simulator.report.blocks import Headline
from simulator.report.run.view import RunView

UNCHANGED_HM3 = 5e-4


def _total(view: RunView, key: str) -> float:
    return sum(plant[key] for plant in view.summary["plants"].values())


def headlines(view: RunView) -> list[Headline]:
    profit, currency = view.summary["profit"], view.currency

    def energy(label: str, name: str) -> Headline:
        power_mw = view[name].sum(axis=1)
        note = ""
        if power_mw.any():
            price = words.fixed(power_mw @ view["price"] / power_mw.sum(), 2)
            note = f"at a mean spot price of {price} {currency}/MWh"
        return Headline(label, words.fixed(_total(view, f"{name}_mwh")), "MWh", note)

    days = view.summary["days"]
    daily = f"{words.fixed(profit / days)} {currency} a day" if days > 1 else ""
    figures = [
        Headline("Profit", words.fixed(profit), currency, words.profit_note(daily, view.summary)),
        energy("Generated", "generation"),
        energy("Pumped", "pumping"),
    ]
    if demand_mwh := _total(view, "demand_mwh"):
        met = words.percent(1 - _total(view, "demand_shortfall_mwh") / demand_mwh)
        figures.append(Headline("ISO demand met", met, note=f"of {words.fixed(demand_mwh)} MWh"))
    return figures


def lead_sentences(view: RunView) -> list[str]:
    return [*_profit(view), _storage(view), _spill(view)]


def _profit(view: RunView) -> Iterator[str]:
    def earned(profit: float) -> str:
        return f"{'lost' if profit < 0 else 'earned'} {words.fixed(abs(profit))} {view.currency}"

    plants = view.summary["plants"]
    who = view.plants[0] if len(plants) == 1 else f"the {len(plants)} plants"
    yield f"In {words.count(view.summary['days'], 'day')}, {who} {earned(view.summary['profit'])}."
    if len(plants) > 1:
        best, *others, worst = sorted(plants, key=lambda name: -plants[name]["profit"])
        first, last = (f"{name} {earned(plants[name]['profit'])}" for name in (best, worst))
        yield f"At the top, {first}; at the bottom, {last}." if others else f"Of that, {first} and {last}."


def _storage(view: RunView) -> str:
    # By reservoir, not by plant: plants that share a lake would count it twice.
    uppers = sorted({group.upper for group in view.system.groups})
    opening_hm3 = view["initial_volume"][uppers].sum()
    change_hm3 = view["volume"][-1, uppers].sum() - opening_hm3
    which = "The upper reservoirs" if len(uppers) > 1 else "The upper reservoir"
    if abs(change_hm3) < UNCHANGED_HM3:
        return f"{which} ended with the opening volume."
    more, effect = ("more", "leaves out") if change_hm3 > 0 else ("less", "is not charged for")
    return (
        f"{which} ended with {words.amount(abs(change_hm3))} hm³ {more} than the opening "
        f"{words.amount(opening_hm3)} hm³, which the profit {effect}."
    )


def _spill(view: RunView) -> str:
    spill_hm3 = HM3_PER_M3S_HOUR * view.step_hours * view["spill"].sum(axis=0)
    spilling = np.count_nonzero(spill_hm3)
    if not spilling:
        return "No reservoir spilled."
    name = view.system.reservoirs[int(spill_hm3.argmax())].name
    water = f"{words.amount(spill_hm3.max())} hm³"
    if spilling == 1:
        return f"Only {name} spilled: {water}."
    return f"Water spilled from {spilling} reservoirs, most from {name} ({water})."
