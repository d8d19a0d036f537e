"""The rows that `where` asks for."""

import numpy as np

from simulator.series.reading.parsing.names import listing, plain
from simulator.series.reading.parsing.period_labels import product_of
from simulator.series.reading.parsing.texts import distinct
from simulator.series.reading.tables.text_table import TextTable


def select(table: TextTable, where: dict[str, str]) -> tuple[TextTable, str | None]:
    """The rows that meet `where`, and what to tell the user if no table has any."""
    for key, wanted in where.items():
        cells, codes = distinct(table.column(table.index(key, "the key in where")))
        hits = _hits(cells, wanted)
        table = table.keep(np.isin(codes, hits))
        if not hits:
            remedy = f"Set where to one of {listing(choices(cells), 30)}."
            return table, f'{table.label}: no row has {key} = "{wanted}". {remedy}'
    return table, None


def choices(cells: list[str]) -> list[str]:
    """What `where` may choose among a column's different cells. A block label counts as its product."""
    return list(dict.fromkeys(map(product_of, cells)))


def _hits(cells: list[str], wanted: str) -> list[int]:
    """The cells that are `wanted`: exactly, or else up to case and spacing, or as their product."""
    if wanted.strip() in cells:
        return [cells.index(wanted.strip())]
    name = plain(wanted)
    return [code for code, cell in enumerate(cells) if name in (plain(cell), plain(product_of(cell)))]
