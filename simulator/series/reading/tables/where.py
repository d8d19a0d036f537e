"""The rows that `where` asks for."""

import numpy as np

from simulator.series.reading.spelling.names import listing, plain
from simulator.series.reading.spelling.texts import distinct
from simulator.series.reading.tables.table import Table


def select(table: Table, where: dict[str, str]) -> tuple[Table, str | None]:
    """The rows that meet `where`, and what to tell the user if no table has any."""
    for key, wanted in where.items():
        cells, codes = distinct(table.column(table.index(key, "the key in where")))
        hits = [code for code, cell in enumerate(cells) if cell == wanted.strip()] or [
            code for code, cell in enumerate(cells) if plain(cell) == plain(wanted)
        ]
        table = table.keep(np.isin(codes, hits))
        if not hits:
            return (
                table,
                f'{table.label}: no row has {key} = "{wanted}". Set where to one of {listing(cells, 30)}.',
            )
    return table, None
