"""Units as headers and titles write them, brought to the names in `series/units.py`."""

import re

from simulator.series.reading.parsing.names import plain
from simulator.series.units import HUNDREDTHS

_PER = r" ?(?:/|per|por|pro|par) ?"
_SECOND, _HOUR, _DAY = "(?:s|sec|second|seg|sek)", "(?:h|hr|hour|hora)", "(?:d|day|d[ií]a|tag)"
_CUBIC_METRE = r"(?:m\^?3|cubic met(?:er|re)s?)"
_CUBIC_HECTOMETRE = r"(?:hm\^?3|mm\^?3|mcm|gl|(?:mio|mill|million)\.? m\^?3)"
_ACRE_FOOT = "(?:acre|ac)[- ]?f(?:ee|oo)?t"

# Rates come before totals, since the first that matches a stretch of text takes it.
_SPELLINGS = {
    "hm3/h": rf"{_CUBIC_HECTOMETRE}(?:{_PER}| )?{_HOUR}",
    "hm3/day": rf"{_CUBIC_HECTOMETRE}(?:{_PER}| ){_DAY}",
    "m3/s": rf"{_CUBIC_METRE}(?:{_PER}|[p .])?{_SECOND}(?:-1)?|cumecs?|cms",
    "m3/h": rf"{_CUBIC_METRE}(?:{_PER}| ){_HOUR}(?:-1)?",
    "m3/day": rf"{_CUBIC_METRE}(?:{_PER}| ){_DAY}(?:-1)?",
    "kcfs": "kcfs",
    "cfs": rf"cfs|cusecs?|(?:ft\^?3|cubic feet){_PER}{_SECOND}|ft3 s-1",
    "l/s": rf"(?:l|lit(?:er|re)s?){_PER}{_SECOND}|l s(?:-1)?|lps",
    "ML/day": rf"(?:ml|megalit(?:er|re)s){_PER}{_DAY}",
    "acre-ft/day": rf"(?:{_ACRE_FOOT}|af){_PER}{_DAY}",
    "mm/day": rf"mm(?:{_PER}| ){_DAY}(?:-1)?",
    "in/day": rf"(?:in|inch|inches){_PER}{_DAY}",
    "MW": rf"mwh{_PER}{_HOUR}",
    "kW": rf"kwh{_PER}{_HOUR}|kw$",
    "GW": rf"gwh{_PER}{_HOUR}|gw$",
    "MWh": "mwhr?",
    "kWh": "kwh",
    "GWh": "gwh",
    "TWh": "twh",
    "hm3": _CUBIC_HECTOMETRE.replace("|gl", ""),
    "m3": _CUBIC_METRE,
    "acre-ft": _ACRE_FOOT,
}
# Alone in a name these may be anything: CAISO calls its prices MW, KW is a Kraftwerk, and mm a month.
_ONLY_IN_BRACKETS = {
    "MW": "mw",
    "kW": "kw",
    "GW": "gw",
    "Wh": "wh",
    "hm3": "gl",
    "ML": "ml",
    "mm": "mm",
    "in": "in|inch|inches",
}
_TIME_UNIT = rf"{_SECOND}|{_HOUR}|{_DAY}|min|week|month|mes|monat|year|yr|a"
# These have no conversion. They are named all the same, so that a stage in cm cannot pass for a flow.
_UNCONVERTIBLE = (
    rf"[a-z]+\^?\d?/(?:{_TIME_UNIT}|km\^?2|therm|mmbtu|gj)(?:/km\^?2)?|gpm|mgd|taf|kaf|km\^?3|mu|cm"
)

_CURRENCIES = (
    "eur|usd|gbp|chf|nok|sek|dkk|pln|czk|huf|ron|bgn|uah|rub|jpy|cny|krw|inr|aud|nzd|cad|brl|ars|clp|cop|mxn"
)
_CURRENCY_WORDS = {"€": "EUR", "euro": "EUR", "euros": "EUR", "£": "GBP", "円": "JPY", "yen": "JPY"}
_CENTS = r"(?:€|eur|euro|us|\$)? ?(?:ct|cts|cents?|¢)(?: ?(?:€|eur))?|c ?(?:€|eur|\$)|pence|ore|rappen"
_NAMED_MONEY = rf"{_CENTS}|{_CURRENCIES}|euros?|yen|[a-z]{{0,2}}\$|[€£¥円元₹]"
_ENERGY = rf"(?P<prefix>[kmg])w(?P<hour>hr?|\)?{_PER}{_HOUR}|[ *·-]h)?(?![a-z/])"
_PRICE_WORD = r"price|preis|precio|prix|prezzo|preço|pris|cena|cost|tarif|lmp|lbmp"
_SHARED = "(?<![a-z0-9])(?:{})(?![a-z0-9/])"
_PRICES = (
    re.compile(rf"(?:(?<![a-z])|(?![a-z]))(?P<money>{_NAMED_MONEY})\.?(?:{_PER}| )?{_ENERGY}"),
    # Letters such as p and c are money only over kWh: p_mw is a power.
    re.compile(rf"(?<![a-z])(?P<money>{'|'.join(HUNDREDTHS)})\.?(?:{_PER}| )(?=kwh){_ENERGY}"),
    # Any short sign may be a currency, but "Energy / MWh" is a quantity and its unit.
    re.compile(rf"(?<!\w)(?P<money>[^\W\d]{{2,3}}|(?<=[\[(]))\.?/{_ENERGY}"),
    re.compile(rf"(?P<money>)\bper {_ENERGY}"),
)
_PRICE_BY_NAME = re.compile(
    rf"(?:{_PRICE_WORD}).*?(?<![a-z])(?P<money>)(?P<prefix>[kmg])w(?P<hour>h)(?![a-z])"
)
_MULTIPLE = re.compile(
    r"(?<![\w.])(?:(?P<zeros>1(?:[,. ]?000)+)|10(?:\^|\*\*|e)?(?P<power>[369])|(?P<word>thousand|million)s?)"
    r"(?: of)? ?[x*]? ?$"
)
# The code of discharge in cfs, in the column names of the US Geological Survey.
_USGS_DISCHARGE = re.compile(r"\d 00060( \d{5})?( |$)")


def units_in(heading: str, unit_cell: str = "") -> list[str]:
    """The units that a heading names. `unit_cell` is text that is known to hold a unit, if anything."""
    text = plain(f"{heading} [{unit_cell}]" if unit_cell else heading)[:400].replace("_", " ")
    text = re.sub(r"\b([kmg]) wh\b", r"\1wh", text)
    if _USGS_DISCHARGE.search(text):
        return ["cfs"]
    found = _units_in(text)
    # In "Battery 100 MWh [MW]", the brackets hold the unit.
    in_brackets = _units_in(" ".join(re.findall(r"[\[(][^\[\]()]*[\])]", text)))
    return in_brackets if len(found) > 1 and in_brackets else found


def _units_in(text: str) -> list[str]:
    for pattern in (*_PRICES, _PRICE_BY_NAME):
        if prices := [_price_name(found) for found in pattern.finditer(text)]:
            return list(dict.fromkeys(prices))

    names = []
    spellings = [(name, _SHARED.format(spelling)) for name, spelling in _SPELLINGS.items()]
    spellings += [(name, _bracketed(spelling)) for name, spelling in _ONLY_IN_BRACKETS.items()]
    for name, spelling in spellings:
        if found := re.search(spelling, text):
            names.append(_multiple(text[: found.start()]) + name)
            text = text[: found.start()] + text[found.end() :]
    if not names and (unknown := re.search(_bracketed(_UNCONVERTIBLE), text)):
        names.append(unknown[0])
    return list(dict.fromkeys(names))


def _bracketed(spelling: str) -> str:
    return rf"(?:(?<=[\[(])|(?<=\bin )|(?<=000 ))(?:{spelling})(?=[\]),]|$)"


def _price_name(found: re.Match[str]) -> str:
    written = found["money"]
    if re.fullmatch(_CENTS, written):
        money = "ct"
    elif re.fullmatch(_CURRENCIES, written):
        money = written.upper()
    else:
        money = _CURRENCY_WORDS.get(written, written)
    prefix = {"k": "k", "m": "M", "g": "G"}[found["prefix"]]
    multiple = _multiple(found.string[: found.start()])
    return f"{multiple}{money}/{prefix}W{'h' if found['hour'] else ''}"


def _multiple(before: str) -> str:
    """The "1000 " of "1000 cfs", from the text before the unit."""
    found = _MULTIPLE.search(before)
    if found is None:
        return ""
    if found["word"]:
        zeros = 3 if found["word"] == "thousand" else 6
    else:
        zeros = int(found["power"]) if found["power"] else found["zeros"].count("0")
    return f"{10**zeros} "
