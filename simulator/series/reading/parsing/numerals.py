"""Whether a text is a number."""

import re

from simulator.series.reading.parsing.stamps import is_stamp

# The pattern serves both Python's re and Arrow.
NUMBER = "[-+−–(]?[$€£]? ?[-−]?[.,]?[0-9][0-9.,'’ \u00a0\u202f\u2009]*(?:[eE][-+]?[0-9]+)?[$€£)-]?"


_NUMBER = re.compile(NUMBER)


def is_number(cell: str) -> bool:
    """Whether a cell is a number in any usual spelling."""
    return len(cell) < 40 and _NUMBER.fullmatch(cell) is not None and not is_stamp(cell)
