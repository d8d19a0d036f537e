"""Tell rows of data from titles and comments, before anything is known about the columns."""

import re
from collections import Counter

from simulator.series.reading.parsing.numerals import is_number
from simulator.series.reading.parsing.stamps import is_stamp

#: How many rows from the top are searched for the first data.
HEAD_ROWS = 300
# The pattern serves both Python's re and Arrow.
COMMENT = r"^(?://|#(?:$|[^A-Z]|[A-Z]+(?:$|[^A-Z/!])))"


_LONG_NUMBER = re.compile(r"\d{4}$|\d{5}")


def is_comment(text: str) -> bool:
    """Whether a line, or its first cell, opens a comment. Spreadsheet errors such as #N/A do not."""
    return text.startswith(("#", "//")) and re.match(COMMENT, text) is not None


def data_rows(rows: list[list[str]]) -> list[int]:
    """Indices of the rows that look like a time with values."""
    dated: dict[int, int] = {}
    numeric = []
    for index, row in enumerate(rows):
        if len(row) < 2 or is_comment(row[0]):
            continue
        cells = [cell.strip() for cell in row[:30]]
        position = next((position for position, cell in enumerate(cells) if is_stamp(cell)), None)
        if position is not None:
            dated[index] = position
        elif sum(map(is_number, cells)) > 1 and any(map(_LONG_NUMBER.match, cells)):
            # A year column, or a date written as one number.
            numeric.append(index)
    if not dated or (len(numeric) > len(dated) and numeric[0] > max(dated)):
        return numeric
    # Later rows win a tie, since dates in the titles come before the data.
    usual = Counter(reversed(dated.values())).most_common(1)[0][0]
    return [index for index, position in dated.items() if position == usual]
