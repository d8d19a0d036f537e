"""ENTSO-E's market documents (IEC 62325): periods with a start, a resolution and numbered points."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from simulator.errors import InputError
from simulator.series.reading import limits
from simulator.series.reading.cells.rows import Cells, headed_cells

_RESOLUTION = re.compile(r"PT(?P<minutes>\d{1,4})M|PT(?P<hours>\d{1,3})H|P(?P<count>\d{1,3})(?P<span>[DWMY])")
_SPANS = {"D": "days", "W": "weeks", "M": "months", "Y": "years"}
# Times are in UTC, but days and longer periods follow one of these clocks.
_CLOCKS = ("UTC", "Europe/Brussels", "Europe/Athens", "Europe/Lisbon")
_UNIT_CODES = {"MAW": "MW", "MWH": "MWh", "KWH": "kWh", "KWT": "kW", "GWH": "GWh"}
#: The curve type in which a point that is left out repeats the one before.
_VARIABLE_BLOCKS = "A03"


class _Period(NamedTuple):
    #: The fields of its time series, by which `where` may choose.
    labels: dict[str, str]
    #: The intervals' bounds as text, one more than there are positions.
    edges: list[str]
    #: The values of each point, by position from 1.
    points: dict[int, dict[str, str]]
    repeats: bool


def is_market_document(root: Element) -> bool:
    return root.find("TimeSeries/Period/resolution") is not None


def market_cells(label: str, root: Element) -> Cells:
    """One row for each interval."""
    periods: list[_Period] = []
    rows = 0
    for series in root.iterfind("TimeSeries"):
        # A series' own number differs from day to day, so it is no use in `where`.
        labels = {name: text for name, text in _fields(series).items() if name != "mRID"}
        for period in series.iterfind("Period"):
            periods.append(_period(label, period, labels, rows))
            rows += len(periods[-1].edges) - 1
    points = [point for period in periods for point in period.points.values()]
    value_names = list(dict.fromkeys(name for point in points for name in point))
    label_names = list(dict.fromkeys(name for period in periods for name in period.labels))
    names = ["start", "end", *value_names, *label_names]
    limits.check_shape(label, rows, len(names), rows * len(names))
    body = (row for period in periods for row in _rows(period, value_names, label_names))
    return headed_cells(label, names, body)


def _fields(element: Element) -> dict[str, str]:
    """The texts within an element, but for those of its periods."""
    leaves = (leaf for child in element if child.tag != "Period" for leaf in child.iter() if not len(leaf))
    return {leaf.tag: (leaf.text or "").strip() for leaf in leaves}


def _period(label: str, period: Element, labels: dict[str, str], rows_before: int) -> _Period:
    resolution = period.findtext("resolution", "").strip()
    start, end = (period.findtext(f"timeInterval/{side}", "").strip() for side in ("start", "end"))
    edges = _edges(label, start, end, resolution, rows_before)
    points = {}
    for point in period.iterfind("Point"):
        fields = _fields(point)
        text = fields.pop("position", "")
        position = int(text) if re.fullmatch(r"[0-9]{1,7}", text) else 0
        if not 1 <= position < len(edges) or position in points:
            raise InputError(
                f'{label}: the period from {start} has a point at position "{text[:20]}", which comes twice '
                f"or is not from 1 to {len(edges) - 1}. Download the file again."
            )
        points[position] = {_with_unit(name, labels): value for name, value in fields.items()}
    repeats = labels.get("curveType") == _VARIABLE_BLOCKS
    return _Period(labels | {"resolution": resolution}, edges, points, repeats)


def _edges(label: str, start: str, end: str, resolution: str, rows_before: int) -> list[str]:
    problem = InputError(
        f'{label}: the period from "{start[:40]}" to "{end[:40]}" is not a whole number of steps of '
        f'"{resolution[:20]}". Download the file again.'
    )
    first, last = _instant(start), _instant(end)
    step = _RESOLUTION.fullmatch(resolution)
    # A time that could not be read is NaT, which is neither before nor after another.
    if step is None or not first < last or first.year < limits.FIRST_YEAR or last.year > limits.LAST_YEAR:
        raise problem
    count = int(step["count"] or step["minutes"] or step["hours"])
    if count == 0:
        raise problem

    if step["span"]:
        local_first, local_last = _on_local_clock(first, last)
        frequency = pd.DateOffset(**{_SPANS[step["span"]]: count})
        edges = pd.date_range(local_first, local_last, freq=frequency)
    else:
        length = pd.Timedelta(minutes=count if step["minutes"] else 60 * count)
        rows = int((last.timestamp() - first.timestamp()) // length.total_seconds())
        limits.check_rows(label, rows_before + rows)
        edges = pd.date_range(first, last, freq=length)
    limits.check_rows(label, rows_before + len(edges))
    if edges[-1] != last:
        raise problem
    in_utc = edges.tz_convert(None).to_numpy()
    return [f"{text}Z" for text in np.datetime_as_string(in_utc, unit="m")]


def _instant(text: str) -> pd.Timestamp:
    return pd.to_datetime(text[:40], utc=True, format="ISO8601", errors="coerce")


def _on_local_clock(first: pd.Timestamp, last: pd.Timestamp) -> tuple[pd.Timestamp, pd.Timestamp]:
    for zone in map(ZoneInfo, _CLOCKS):
        local_first, local_last = first.tz_convert(zone), last.tz_convert(zone)
        if local_first.hour == local_last.hour == 0:
            return local_first, local_last
    return first, last


def _with_unit(name: str, labels: dict[str, str]) -> str:
    """A point's field, with the unit that its time series gives for it."""
    codes = {key.lower().replace("measurement", "measure"): code for key, code in labels.items()}
    if name.lower().endswith("price.amount") and "currency_unit.name" in codes:
        per = codes.get("price_measure_unit.name", "MWH")
        return f"{name} [{codes['currency_unit.name']}/{_UNIT_CODES.get(per, per)}]"
    if name == "quantity" and (code := codes.get("quantity_measure_unit.name")):
        return f"{name} [{_UNIT_CODES.get(code, code)}]"
    return name


def _rows(period: _Period, value_names: list[str], label_names: list[str]) -> Iterator[list[str]]:
    labels = [period.labels.get(name, "") for name in label_names]
    point: dict[str, str] = {}
    for position in range(1, len(period.edges)):
        point = period.points.get(position, point if period.repeats else {})
        values = [point.get(name, "") for name in value_names]
        yield [period.edges[position - 1], period.edges[position], *values, *labels]
