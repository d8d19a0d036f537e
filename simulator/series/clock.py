"""Local clock readings to and from UTC. Both are counted in whole seconds since 1970."""

from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

HOUR_S = 3600
DAY_S = 86_400


def _offsets_s(instants_s: np.ndarray, timezone: str) -> np.ndarray:
    index = pd.DatetimeIndex(instants_s.astype("datetime64[s]"), tz="UTC")
    # Given only a name, pandas 2 would ask pytz, which knows no summer time after 2037.
    local = index.tz_convert(ZoneInfo(timezone)).tz_localize(None).to_numpy()
    return local.astype("datetime64[s]").astype(np.int64) - instants_s


def utc_offsets_s(instants_s: np.ndarray, timezone: str) -> np.ndarray:
    """The zone's offset from UTC at each instant."""
    # Zone look-ups are slow, so ask once a day, and row by row only on the days of a change.
    day_of_row, days = pd.factorize(instants_s // DAY_S)
    opening_s = _offsets_s(days * DAY_S, timezone)
    closing_s = _offsets_s((days + 1) * DAY_S, timezone)
    offsets_s = opening_s[day_of_row]
    changing = (opening_s != closing_s)[day_of_row]
    offsets_s[changing] = _offsets_s(instants_s[changing], timezone)
    return offsets_s


def to_wall(instants_s: np.ndarray, timezone: str) -> np.ndarray:
    """What the local clock shows at each instant."""
    return instants_s + utc_offsets_s(instants_s, timezone)


def to_utc(wall_s: np.ndarray, timezone: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The first and last instant at which the clock shows each reading, and whether it skips the reading.

    The two differ in the hour that autumn repeats. A skipped reading is taken on the clock before the
    change, so that a day whose midnight is skipped starts at the change.
    """
    # Try the offsets of the day before and the day after, and see which give the reading back.
    before_s = wall_s - utc_offsets_s(wall_s - DAY_S, timezone)
    after_s = wall_s - utc_offsets_s(wall_s + DAY_S, timezone)
    before_holds = to_wall(before_s, timezone) == wall_s
    after_holds = to_wall(after_s, timezone) == wall_s
    first_s = np.where(after_holds & ~before_holds, after_s, before_s)
    last_s = np.where(after_holds, after_s, before_s)
    is_skipped = ~(before_holds | after_holds)
    return first_s, last_s, is_skipped
