"""Bring a record into the simulator's unit. A unit that the file states is used or refused, never dropped."""

from dataclasses import replace

import numpy as np

from simulator.errors import InputError
from simulator.series.clock import HOUR_S
from simulator.series.record import Record, to_seconds
from simulator.series.units import RATE_OF_TOTAL, Quantity, Unit, unit_named

# Reserve is auctioned in blocks of up to half a day; one of them lasts an hour longer in autumn.
_LONGEST_BLOCK_S = 13 * HOUR_S


def natural_quantity(unit_name: str | None) -> Quantity | None:
    """What values in this unit are taken for where no key says what they are: energy gives power."""
    unit = unit_named(unit_name or "")
    if unit is None:
        return None
    return Quantity.POWER if unit.quantity is Quantity.ENERGY else unit.quantity


def converted(
    record: Record, quantity: Quantity | None, given: str | None, scale: float = 1.0
) -> tuple[Record, list[str]]:
    """The record in the unit of `quantity`, before `scale`, and warnings. `given` is the `unit` key."""
    quantity = quantity or natural_quantity(given or record.unit)
    if quantity is None:
        return record, []
    lengths_s = to_seconds(record.ends) - to_seconds(record.starts)
    by_file = _stated_factors(record.unit, quantity, lengths_s)
    by_key = _given_factors(given, record.unit, quantity, lengths_s)

    warnings: list[str] = []
    if by_key is not None:
        agrees = by_file is None or _same(by_key, by_file) or _same(by_key * scale, by_file)
        if not agrees:
            raise InputError(
                f'{record.source}: the file is in {record.unit}, not {given}. Set unit = "{record.unit}".'
            )
        factors = by_key
    elif by_file is not None:
        factors, warnings = _beside_scale(record, by_file, scale)
    else:
        factors, warnings = np.ones(len(lengths_s)), _unconverted(record, quantity, scale)
    in_default_unit = replace(record, values=record.values * factors, unit=quantity.value)
    return in_default_unit, warnings


def _factors(unit: Unit | None, quantity: Quantity, lengths_s: np.ndarray) -> np.ndarray | None:
    """What each row is multiplied by; None if the unit does not measure the quantity."""
    if unit is None:
        return None
    if unit.quantity is quantity:
        return np.full(len(lengths_s), unit.factor)
    rate, seconds = RATE_OF_TOTAL.get(unit.quantity, (None, 0.0))
    return unit.factor * seconds / lengths_s if rate is quantity else None


def _stated_factors(name: str | None, quantity: Quantity, lengths_s: np.ndarray) -> np.ndarray | None:
    unit = unit_named(name or "")
    if unit and unit.quantity is Quantity.CAPACITY_PRICE and quantity is Quantity.PRICE:
        # On five-minute or daily rows, "$/MW" is as often meant for an hour as for the row.
        are_blocks = (lengths_s >= HOUR_S) & (lengths_s <= _LONGEST_BLOCK_S)
        if not are_blocks.all():
            return None
    return _factors(unit, quantity, lengths_s)


def _given_factors(
    name: str | None, stated_name: str | None, quantity: Quantity, lengths_s: np.ndarray
) -> np.ndarray | None:
    unit, stated = unit_named(name or ""), unit_named(stated_name or "")
    if unit and unit.quantity is Quantity.CAPACITY_PRICE and quantity is Quantity.PRICE:
        # As a key, "EUR/MW" is for an hour, unless it repeats what the file says of its blocks.
        is_repeated = stated is not None and stated.quantity is Quantity.CAPACITY_PRICE
        if not is_repeated or _stated_factors(stated_name, quantity, lengths_s) is None:
            unit = replace(unit, quantity=Quantity.PRICE)
    return _factors(unit, quantity, lengths_s)


def _same(factors: np.ndarray, others: np.ndarray | float) -> bool:
    """Equal on most rows, to the digits that people type. Days of 23 and 25 hours do not count."""
    return bool(np.isclose(factors, others, rtol=1e-3, atol=0).mean() > 0.9)


def _beside_scale(record: Record, by_file: np.ndarray, scale: float) -> tuple[np.ndarray, list[str]]:
    """A `scale` without a `unit` may be the user's own conversion, which must not happen twice."""
    unit = unit_named(record.unit or "")
    # Flows have always been converted as stated, so a scale beside them is a true factor.
    is_plain_flow = unit is not None and unit.quantity is Quantity.FLOW and " " not in (record.unit or "")
    if scale == 1 or is_plain_flow or _same(by_file, 1.0):
        return by_file, []
    remedy = f'Set unit = "{record.unit}" to have scale apply after the conversion, without this warning.'
    if _same(by_file, scale):
        taken = f"scale = {scale:g} is taken for the conversion from {record.unit}, which is not made again"
        return np.ones(len(by_file)), [f"{record.source}: {taken}. {remedy}"]
    both = f"the values are converted from {record.unit}, and then also scaled by {scale:g}"
    return by_file, [f"{record.source}: {both}. {remedy}"]


def _unconverted(record: Record, quantity: Quantity, scale: float) -> list[str]:
    """Values in a unit that does not give the quantity pass only if `scale` converts them."""
    if record.unit is None:
        return []
    problem = f"{record.source}: the file is in {record.unit}, which does not convert to {quantity.value}"
    if scale != 1:
        return [f"{problem}, so scale = {scale:g} alone must do that."]
    raise InputError(
        f"{problem}. Check column. If it is the right one, convert with scale, "
        "or set unit to what the values really are in."
    )
