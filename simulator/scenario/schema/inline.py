"""A pandas Series in a scenario's own keys, so that a result file can hold it, and back again."""

import math
from collections.abc import Sequence
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

import pandas as pd

from simulator.errors import InputError


def inline(series: pd.Series) -> dict[str, Any]:
    """Raises ValueError for a Series that is not numbers by time."""
    index = series.index
    starts = _starts(index)
    if starts.inferred_type not in ("datetime64", "datetime", "date") or starts.hasnans or starts.empty:
        raise ValueError(
            "a pandas Series needs values on a DatetimeIndex or PeriodIndex, with no time missing"
        )
    try:
        values = series.to_numpy(float, na_value=math.nan).tolist()
    except (TypeError, ValueError):
        raise ValueError(
            "the pandas Series holds more than numbers; clean it with pandas.to_numeric"
        ) from None
    table: dict[str, Any] = {
        "times": [time.isoformat() for time in starts],
        "values": [None if math.isnan(value) else value for value in values],
    }
    # zoneinfo calls a zone's name its key, and pytz its zone.
    tz = getattr(starts, "tz", None)
    if zone := getattr(tz, "key", None) or getattr(tz, "zone", None):
        table["timezone"] = zone
    # One row has no spacing to show its length. A month's frequency may label its end, so it is no guide.
    is_even = isinstance(getattr(index, "freq", None), pd.offsets.Tick | pd.offsets.Day)
    if len(index) == 1 and (is_even or isinstance(index, pd.PeriodIndex)):
        end = _starts(index.shift(1))[0]
        table["interval_minutes"] = (end - starts[0]).total_seconds() / 60
    return table


def _starts(index: pd.Index) -> pd.Index:
    return index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index


def as_pandas(
    times: Sequence[str], values: Sequence[float | None], timezone: str | None, interval_minutes: float | None
) -> pd.Series:
    try:
        index = _index(times, timezone, interval_minutes)
    except (ValueError, OverflowError) as error:
        reason = str(error).splitlines()[0]
        raise InputError(
            f'times: {reason}. Write each as "2024-01-01T00:00:00+01:00" or "2024-01-01".'
        ) from None
    return pd.Series(values, index, dtype=float)


def _index(times: Sequence[str], timezone: str | None, interval_minutes: float | None) -> pd.Index:
    moments = [datetime.fromisoformat(time) for time in times]
    offsets = {moment.utcoffset() for moment in moments}
    have_offsets = None not in offsets
    if not have_offsets and len(offsets) > 1:
        raise ValueError("only some have an offset")
    if have_offsets and (timezone or interval_minutes):
        starts = pd.to_datetime(moments, utc=True).tz_convert(ZoneInfo(timezone or "UTC"))
    elif len(offsets) > 1:
        # A DatetimeIndex holds one zone, so several offsets stay plain objects.
        starts = pd.Index(moments)
    else:
        starts = pd.DatetimeIndex(moments)
    if interval_minutes:
        return pd.IntervalIndex.from_arrays(starts, starts + pd.Timedelta(minutes=interval_minutes))
    return starts
