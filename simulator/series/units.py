"""The units in which a series may come, and what each is worth in the unit that the simulator uses."""

import re
import unicodedata
from dataclasses import dataclass, replace
from enum import Enum


class Quantity(Enum):
    """What a series measures. The value is the unit that the simulator uses for it."""

    FLOW = "m3/s"
    VOLUME = "hm3"
    POWER = "MW"
    ENERGY = "MWh"
    EVAPORATION = "mm/day"
    DEPTH = "mm"
    PRICE = "currency/MWh"
    CAPACITY_PRICE = "currency/MW"


@dataclass(frozen=True)
class Unit:
    quantity: Quantity
    #: How many of the quantity's own unit make one of this.
    factor: float
    #: A price's currency as it is written; empty if it names none, or only a hundredth such as "ct".
    currency: str = ""


_CUBIC_FOOT_M3 = 0.3048**3
_ACRE_FOOT_M3 = 43_560 * _CUBIC_FOOT_M3

FACTORS: dict[Quantity, dict[str, float]] = {
    Quantity.FLOW: {
        "m3/s": 1.0,
        "m3/h": 1 / 3600,
        "m3/day": 1 / 86_400,
        "l/s": 1e-3,
        "hm3/h": 1e6 / 3600,
        "hm3/day": 1e6 / 86_400,
        "ML/day": 1e3 / 86_400,
        "cfs": _CUBIC_FOOT_M3,
        "kcfs": 1e3 * _CUBIC_FOOT_M3,
        "acre-ft/day": _ACRE_FOOT_M3 / 86_400,
    },
    Quantity.VOLUME: {"hm3": 1.0, "m3": 1e-6, "ML": 1e-3, "acre-ft": _ACRE_FOOT_M3 / 1e6},
    Quantity.POWER: {"MW": 1.0, "kW": 1e-3, "GW": 1e3},
    Quantity.ENERGY: {"MWh": 1.0, "Wh": 1e-6, "kWh": 1e-3, "GWh": 1e3, "TWh": 1e6},
    Quantity.EVAPORATION: {"mm/day": 1.0, "in/day": 25.4},
    Quantity.DEPTH: {"mm": 1.0, "in": 25.4},
}

#: A total for each row gives a rate: its quantity, and the seconds in which a rate of 1 sums to 1.
RATE_OF_TOTAL: dict[Quantity, tuple[Quantity, float]] = {
    Quantity.VOLUME: (Quantity.FLOW, 1e6),
    Quantity.ENERGY: (Quantity.POWER, 3600.0),
    Quantity.DEPTH: (Quantity.EVAPORATION, 86_400.0),
    Quantity.CAPACITY_PRICE: (Quantity.PRICE, 3600.0),
}

_BY_LOWER_NAME = {
    name.lower(): Unit(quantity, factor)
    for quantity, factors in FACTORS.items()
    for name, factor in factors.items()
}
_MULTIPLE = re.compile(r"(10+) (.+)")
_PRICE = re.compile(r"(?P<money>[^/]*?) ?/ ?(?P<prefix>[kMG])W(?P<hour>h)?", re.IGNORECASE)
_PRICE_FACTORS = {"k": 1e3, "m": 1.0, "g": 1e-3}
#: Cents, pence, øre, Rappen, groszy, paise and sen.
HUNDREDTHS = ("ct", "c", "cent", "p", "øre", "öre", "rp", "gr", "snt", "paise", "sen")
_SIGNS = {"€": "EUR", "£": "GBP", "円": "JPY"}


def unit_named(name: str) -> Unit | None:
    """The unit that a name such as "cfs", "1000 m3" or "ct/kWh" stands for; None if it is unknown."""
    if multiple := _MULTIPLE.fullmatch(name):
        single = unit_named(multiple[2])
        return single and replace(single, factor=single.factor * int(multiple[1]))
    price = _PRICE.fullmatch(name)
    if price is None:
        return _BY_LOWER_NAME.get(name.replace("³", "3").lower())
    quantity = Quantity.PRICE if price["hour"] else Quantity.CAPACITY_PRICE
    factor = _PRICE_FACTORS[price["prefix"].lower()]
    money = price["money"]
    if money.lower() in HUNDREDTHS:
        return Unit(quantity, factor / 100)
    return Unit(quantity, factor, "" if money.lower() == "currency" else _SIGNS.get(money, money))


def currency_code(label: str) -> str:
    """EUR for each of "EUR", "eur", "EUR." and "€", so that labels can be compared."""
    label = unicodedata.normalize("NFKC", label).strip(" .")
    return _SIGNS.get(label, label.upper())


def names_for(quantity: Quantity) -> tuple[str, ...]:
    """The quantity's units, its own first, and then those of the totals that give it."""
    totals = [total for total, (rate, _) in RATE_OF_TOTAL.items() if rate is quantity]
    return tuple(name for each in (quantity, *totals) for name in FACTORS.get(each, {}))
