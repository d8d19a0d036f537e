"""The nameplate example, sized to what a brochure says of a plant."""

import math
from dataclasses import dataclass

import tomlkit
from tomlkit.items import Table as TomlTable

from simulator import limits
from simulator.errors import InputError
from simulator.hydro.physics import hydraulic_mw
from simulator.hydro.system import HM3_PER_M3S_HOUR
from simulator.scenario.load import from_tables

ASSUMED_ROUND_TRIP = 0.78
ASSUMED_HEAD_M = 300.0
LARGEST_ASSUMED_UNIT_MW = 300.0
HEAD_SWING = 0.04
"""The share by which the head lies above and below its mean, with the upper lake full and empty."""
MIN_LOAD = 0.4
DAILY_STORAGE_HOURS = 24
"""With more storage than this, a day of look-ahead no longer frees a plan from the opening volume."""
RANGES = {
    "mw": (0.01, limits.POWER_MW, "Give the turbines' total power in MW"),
    "mwh": (0.001, 1e9, "Give what the full upper lake generates, in MWh"),
    "round_trip": (0.1, 1, "Give a fraction, such as 0.78 for 78%"),
    "units": (1, limits.UNITS_PER_GROUP, "Give the number of pump-turbines"),
    "head": (1, 4000, "Give the mean head in m"),
}


@dataclass(frozen=True)
class Brochure:
    """Each field is an option of `pshp new`. What is None is assumed."""

    mw: float
    mwh: float
    round_trip: float | None = None
    units: int | None = None
    head: float | None = None

    def __post_init__(self) -> None:
        for name, (least, most, remedy) in RANGES.items():
            value = getattr(self, name)
            if value is not None and not least <= value <= most:
                option = "--" + name.replace("_", "-")
                raise InputError(f"{option}: {value:g} is outside {least:g} to {most:g}. {remedy}.")


def starting_scenario(example: str, brochure: Brochure | None) -> str:
    """The text of the nameplate example, with a strategy that does not hang on its opening volume."""
    document = tomlkit.parse(example)
    document["strategy"] = _strategy(brochure.mwh / brochure.mw if brochure else 0.0)
    if brochure is None:
        # A user's own plant should have its true head.
        document.item("plants").value["my_plant"]["units"]["reversible"]["nameplate"].pop("levels", None)
        return document.as_string()

    document["description"] = f"{brochure.mw:g} MW and {brochure.mwh:g} MWh, on synthetic prices."
    document["reservoirs"] = _reservoirs(brochure)
    document["plants"] = _plants(brochure)
    text = document.as_string()
    # Figures that are each in range can still make a flow or a volume that no scenario may have.
    from_tables(tomlkit.parse(text).unwrap(), "the plant of --mw, --mwh, --units and --head")
    heading = (
        "# A plant sized to a brochure's figures. Replace what is marked ASSUMED as you learn it.\n"
        "# The prices are synthetic. `pshp check` shows the plant's MWh, hours and round trip.\n"
    )
    return heading + text[text.index("\nname =") + 1 :]


def _strategy(storage_hours: float) -> TomlTable:
    if storage_hours > DAILY_STORAGE_HOURS:
        terminal = ("water_value", "what is left after each window is worth what it can earn later")
    else:
        terminal = ("daily_cycle", "each window ends with at least the water it began with")
    return _table(terminal=terminal, lookahead_days=(1, "so that the volume at midnight follows the prices"))


def _reservoirs(brochure: Brochure) -> TomlTable:
    mw_per_m3s = _efficiency(brochure) * float(hydraulic_mw(1.0, brochure.head or ASSUMED_HEAD_M))
    usable_hm3 = brochure.mwh / mw_per_m3s * HM3_PER_M3S_HOUR
    reservoirs = tomlkit.table(is_super_table=True)
    reservoirs["upper"] = _table(
        min_hm3=(0.0, "volumes count from the lowest operating level"),
        max_hm3=(usable_hm3, "from --mwh, the head and the turbine's efficiency"),
        initial_hm3=(usable_hm3 / 2, "ASSUMED: half full"),
        spill_to=("lower", "ASSUMED: a closed loop, without inflow"),
    )
    reservoirs["lower"] = _table(
        min_hm3=(0.0, "as above"),
        max_hm3=(usable_hm3, "ASSUMED: as large as the upper one"),
        initial_hm3=(usable_hm3 / 2, "ASSUMED: the rest of the water"),
    )
    return reservoirs


def _plants(brochure: Brochure) -> TomlTable:
    assumed_units = min(max(2, math.ceil(brochure.mw / LARGEST_ASSUMED_UNIT_MW)), limits.UNITS_PER_GROUP)
    count = brochure.units or assumed_units
    unit_mw = brochure.mw / count
    head_m = brochure.head or ASSUMED_HEAD_M
    least_m, most_m = head_m * (1 - HEAD_SWING), head_m * (1 + HEAD_SWING)
    mean_head = "from --head" if brochure.head else f"ASSUMED: {head_m:g} m"
    round_trip = "--round-trip" if brochure.round_trip else f"an ASSUMED round trip of {ASSUMED_ROUND_TRIP:g}"

    group = _table(
        count=(count, "from --units" if brochure.units else "ASSUMED"),
        upper=("upper", ""),
        lower=("lower", ""),
    )
    group["nameplate"] = _table(
        head_range_m=([least_m, most_m], f"{mean_head}, with an ASSUMED swing of {HEAD_SWING:.0%} each way"),
        rated_mw=(unit_mw, "from --mw, for one unit"),
        rated_head_m=(least_m, "ASSUMED: full power at every head"),
        min_mw=(MIN_LOAD * unit_mw, f"ASSUMED: {MIN_LOAD:.0%} of rated_mw"),
        turbine_efficiency=(_efficiency(brochure), f"from {round_trip}"),
        pump_mw=(unit_mw, "ASSUMED: fixed speed, as strong as the turbine"),
        pump_efficiency=(_efficiency(brochure), "ASSUMED: equal to the turbine's"),
    )
    return _holding("my_plant", _holding("units", _holding("reversible", group)))


def _holding(name: str, inner: TomlTable) -> TomlTable:
    """A table that gets no header of its own."""
    outer = tomlkit.table(is_super_table=True)
    outer[name] = inner
    return outer


def _efficiency(brochure: Brochure) -> float:
    """Each way."""
    return math.sqrt(brochure.round_trip or ASSUMED_ROUND_TRIP)


def _table(**values_and_remarks: tuple[float | str | list[float], str]) -> TomlTable:
    table = tomlkit.table()
    for key, (value, remark) in values_and_remarks.items():
        table[key] = [*map(_rounded, value)] if isinstance(value, list) else _rounded(value)
        if remark:
            table[key].comment(remark)
    return table


def _rounded(value: float | str) -> float | str:
    return float(f"{value:.7g}") if isinstance(value, float) else value
