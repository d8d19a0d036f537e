"""A series in the unit that its key expects."""

from simulator.errors import InputError
from simulator.scenario.schema.series import Series
from simulator.series.conversion import converted
from simulator.series.record import Record
from simulator.series.units import Quantity, Unit, unit_named


def unit_factor(series: Series, currency: str) -> float:
    """What the numbers that the scenario itself gives are multiplied by."""
    unit = _given_unit(series, currency)
    return 1.0 if unit is None or series.QUANTITY is None else unit.factor


def converted_record(record: Record, series: Series, currency: str) -> tuple[Record, list[str]]:
    """The series' record in its default unit, before `scale`, and warnings."""
    if record.is_converted:
        return record, []
    doubts = [
        f"{record.source}: {note.replace('WARNING: ', '')}." for note in record.notes if "WARNING" in note
    ]
    if series.QUANTITY is None:
        return record, doubts
    _given_unit(series, currency)
    in_default_unit, warnings = converted(record, series.QUANTITY, series.unit, series.scale)

    stated = unit_named(record.unit or "")
    is_foreign = stated and _is_code(stated.currency) and _is_code(currency) and stated.currency != currency
    if is_foreign and series.QUANTITY is Quantity.PRICE and series.scale == 1:
        warnings.append(
            f"{record.source}: the prices are in {record.unit}, but results will say {currency}. "
            "Set market.currency, or convert with scale."
        )
    return in_default_unit, doubts + warnings


def _given_unit(series: Series, currency: str) -> Unit | None:
    unit = unit_named(series.unit or "")
    if series.unit is None or series.QUANTITY is not Quantity.PRICE:
        return unit
    is_price = unit is not None and unit.quantity in (Quantity.PRICE, Quantity.CAPACITY_PRICE)
    accepted = ("", currency.lower(), "$" if currency == "USD" else "")
    if unit is None or not is_price or (unit.currency.lower() not in accepted and series.scale == 1):
        raise InputError(
            f'unit "{series.unit}" is not {currency}/MWh, {currency}/kWh or ct/kWh. '
            "Set market.currency, or give the exchange rate as scale."
        )
    return unit


def _is_code(currency: str) -> bool:
    return len(currency) == 3 and currency.isupper()
