"""A series in the unit that its key expects."""

from simulator.errors import InputError
from simulator.scenario.schema.series import Series
from simulator.series.conversion import converted
from simulator.series.record import Record
from simulator.series.units import Quantity, currency_code, unit_named


def unit_factor(series: Series, currency: str) -> float:
    """What the numbers that the scenario itself gives are multiplied by."""
    _check_price_unit(series, currency)
    unit = unit_named(series.unit or "")
    return 1.0 if unit is None or series.QUANTITY is None else unit.factor


def converted_record(record: Record, series: Series, currency: str) -> tuple[Record, list[str]]:
    """The series' record in its default unit, before `scale`, and warnings."""
    reader_warnings = [
        f"{record.source}: {note.replace('WARNING: ', '')}." for note in record.notes if "WARNING" in note
    ]
    if series.QUANTITY is None:
        return record, reader_warnings
    _check_price_unit(series, currency)
    in_default_unit, warnings = converted(record, series.QUANTITY, series.unit, series.scale)
    if series.QUANTITY is Quantity.PRICE and series.scale == 1 and _is_in_other_currency(record, currency):
        warnings.append(
            f"{record.source}: the prices are in {record.unit}, but results will say {currency}. "
            "Set market.currency, or convert with scale."
        )
    return in_default_unit, reader_warnings + warnings


def _check_price_unit(series: Series, currency: str) -> None:
    """A price's `unit` must be in the market's currency, unless `scale` gives the exchange rate."""
    if series.unit is None or series.QUANTITY is not Quantity.PRICE:
        return
    unit = unit_named(series.unit)
    if unit is not None and unit.quantity in (Quantity.PRICE, Quantity.CAPACITY_PRICE):
        own_code = currency_code(currency)
        accepted = {"", own_code, "$"} if own_code == "USD" else {"", own_code}
        if currency_code(unit.currency) in accepted or series.scale != 1:
            return
    raise InputError(
        f'unit "{series.unit}" is not {currency}/MWh, {currency}/kWh or ct/kWh. '
        "Set market.currency, or give the exchange rate as scale."
    )


def _is_in_other_currency(record: Record, currency: str) -> bool:
    """Only ISO codes are compared, since a sign such as $ or kr stands for several currencies."""
    stated = unit_named(record.unit or "")
    if stated is None:
        return False
    own_code = currency_code(currency)
    return _is_iso_code(stated.currency) and _is_iso_code(own_code) and stated.currency != own_code


def _is_iso_code(currency: str) -> bool:
    return len(currency) == 3 and currency.isalpha() and currency.isupper()
