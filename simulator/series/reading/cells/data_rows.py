"""Tell rows of data from titles and comments, before anything is known about the columns."""

import re
from statistics import mode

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
    stamp_column_by_row: dict[int, int] = {}
    numeric_rows = []
    for index, row in enumerate(rows):
        if len(row) < 2 or is_comment(row[0]):
            continue
        cells = [cell.strip() for cell in row[:30]]
        stamp_column = next((column for column, cell in enumerate(cells) if is_stamp(cell)), None)
        if stamp_column is not None:
            stamp_column_by_row[index] = stamp_column
        elif sum(map(is_number, cells)) > 1 and any(map(_LONG_NUMBER.match, cells)):
            # A year column, or a date written as one number.
            numeric_rows.append(index)

    dated_rows = list(stamp_column_by_row)
    if not dated_rows:
        return numeric_rows
    only_titles_are_dated = len(numeric_rows) > len(dated_rows) and numeric_rows[0] > dated_rows[-1]
    if only_titles_are_dated:
        return numeric_rows
    # Later rows win a tie, since dates in the titles come before the data.
    usual_column = mode(reversed(stamp_column_by_row.values()))
    return [index for index in dated_rows if stamp_column_by_row[index] == usual_column]
