"""A header that spreads the hours or quarter-hours of a day across its columns."""

import re
from itertools import groupby, pairwise
from typing import NamedTuple

from simulator.series.reading.parsing.period_labels import period_label

#: The columns that a day may take, and the minutes of each. A long day may have two spare hours.
PERIOD_MINUTES = {
    count: 60 // per_hour
    for per_hour in (1, 2, 4, 12)
    for count in range(23 * per_hour, 26 * per_hour + 1, per_hour)
}
#: How many rows from the top are searched for such a header.
WIDE_HEADER_ROWS = 40
_CLOCK = re.compile(r"(\d{1,2})[ABab]?:(\d\d)(?::00)?(?:\s*[-–]\s*\d{1,2}[ABab]?:\d\d(?::00)?)?")


class DayColumns(NamedTuple):
    columns: range
    minutes: int
    #: The labels are readings of the clock, not numbers.
    are_clocks: bool


def day_columns(row: list[str]) -> DayColumns | None:
    """The run of cells that labels a whole day in order, if the row has one."""
    if len(row) < min(PERIOD_MINUTES):
        return None
    for position_of, are_clocks in ((_numbered_position, False), (_clock_position, True)):
        positions = [position_of(cell.strip()) for cell in row]
        for is_label, run in groupby(range(len(row)), key=lambda index: positions[index] >= 0):
            indices = list(run)
            columns = range(indices[0], indices[-1] + 1)
            if is_label and len(columns) in PERIOD_MINUTES and _is_a_day([positions[i] for i in columns]):
                return DayColumns(columns, PERIOD_MINUTES[len(columns)], are_clocks)
    return None


def _numbered_position(cell: str) -> float:
    """Where in the day a label stands, or -1 if the cell is no such label. So does the next."""
    label = period_label(cell)
    return -1 if label is None else label.number + max(label.quarter - 1, 0) / 4


def _clock_position(cell: str) -> float:
    clock = _CLOCK.fullmatch(cell)
    return -1 if clock is None else int(clock[1]) + int(clock[2]) / 60


def _is_a_day(positions: list[float]) -> bool:
    """They rise evenly from 0 or 1, but for a clock change and a closing midnight."""
    steps = [round(later - earlier, 3) for earlier, later in pairwise(positions)]
    usual_step = steps[-2]  # The last may lead to 00:00.
    uneven = [step for step in steps if step != usual_step]
    return positions[0] <= 1 and 0 < usual_step <= 1 and len(uneven) <= 2
