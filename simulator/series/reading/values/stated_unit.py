"""The unit that a file states for its column of values."""

from simulator.errors import InputError
from simulator.series.reading.parsing.names import listing, squeezed
from simulator.series.reading.parsing.texts import distinct
from simulator.series.reading.parsing.unit_names import units_in
from simulator.series.reading.tables.text_table import TextTable

_UNIT_COLUMNS = ("unit", "units", "unitofmeasure", "uom", "einheit", "unidad", "unidades", "unité", "enhet")


def stated_unit(table: TextTable, index: int, where: dict[str, str]) -> str | None:
    """From the column's heading, else from the rows chosen, the titles or the publisher's habit."""
    names, unit_rows = table.format.names, table.format.units
    found = units_in(names[index], unit_rows[index]) or _in_unit_columns(table) or _in_chosen(table, where)
    if found:
        # Two units in one heading name nothing that could be converted.
        return " or ".join(found)
    # Where other columns state their units, a title's is not meant for the one that does not.
    others_have_units = any(map(units_in, names, unit_rows))
    in_titles = None if others_have_units else table.format.preamble.unit
    return in_titles or table.format.layout.unit


def _in_unit_columns(table: TextTable) -> list[str]:
    found: list[str] = []
    for index, name in enumerate(table.format.names):
        if squeezed(name) in _UNIT_COLUMNS:
            cells = distinct(table.column(index))[0][:100]
            found = list(dict.fromkeys(unit for cell in cells for unit in units_in("", cell)))
            if len(found) > 1:
                raise InputError(
                    f"{table.label}: mixes the units {listing(found)}. "
                    f'Set where to choose a "{name}": {listing(cells)}.'
                )
    return found


def _in_chosen(table: TextTable, where: dict[str, str]) -> list[str]:
    """In a table of many quantities, the cell that `where` chose, such as "Price (ct/kWh)"."""
    cells = [table.column(table.index(key, "where"))[0].as_py() for key in where]
    return [unit for cell in cells if cell.endswith((")", "]")) for unit in units_in(cell)]
