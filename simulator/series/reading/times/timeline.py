"""Each row's interval in UTC."""

from dataclasses import replace

import numpy as np
import pandas as pd

from simulator.errors import InputError
from simulator.series.clock import DAY_S, HOUR_S, to_utc, to_wall, utc_offsets_s
from simulator.series.options import FileOptions
from simulator.series.reading.spelling import zones
from simulator.series.reading.spelling.names import listing
from simulator.series.reading.spelling.texts import distinct, matches
from simulator.series.reading.tables.text_table import TextTable
from simulator.series.reading.times import spacing
from simulator.series.reading.times.local import LocalRows
from simulator.series.reading.times.periods import numbered_intervals, numbers_in
from simulator.series.reading.times.readings import Readings, read_times
from simulator.series.reading.times.roles import Roles, named_side

#: Starts and ends in seconds since 1970, and which rows exist.
Intervals = tuple[np.ndarray, ...]


def place_rows(
    table: TextTable, roles: Roles, values: np.ndarray, options: FileOptions, default_zone: str
) -> tuple[Intervals, str]:
    """The rows' intervals, and the zone in which the file's clock runs."""
    table.notes.append(f"time: {listing(table.form.names[index] for index in roles.used())}")
    heading = " ".join(table.heading(index) for index in roles.used() if index != roles.zone)
    timezone, reason = _zone(table, roles, heading, options, default_zone)
    start, end = read_times(table, roles, options, timezone)
    mark = zones.mark_in_heading(heading)
    if not np.isnan(start.offsets_s).any():
        table.notes.append("zone: as marked on each row")
        timezone = options.timezone or (default_zone if mark else timezone)
    elif mark and zones.fixed_zone(mark) is None:
        # No IANA zone keeps an offset such as +05:30 for certain, so it goes on each row.
        start = replace(start, offsets_s=np.full(len(values), zones.offset_s(mark, "UTC"), dtype=float))
        table.refuse(np.isnan(start.offsets_s), f"its heading's offset {mark} is not valid. Correct it.")
        table.notes.append(f"zone: {mark} (from the header)")
    else:
        table.notes.append(f"zone: {timezone} ({reason})")

    if (
        roles.minute is not None
        and roles.hour is not None
        and (minutes := numbers_in(table, roles.minute)).any()
    ):
        clock_s = numbers_in(table, roles.hour) * HOUR_S + minutes * 60
        table.refuse(
            (clock_s > DAY_S) | (minutes > 60), "its hour and minute are not a time of day. Correct them."
        )
        start, roles = (
            replace(start, clock_s=clock_s, has_clock=True),
            replace(roles, clock=roles.hour, hour=None, period=None),
        )
    flagged = None if roles.repeat is None else matches(table.column(roles.repeat), "y|yes|true|1")
    rows = LocalRows(table, start, values, timezone, flagged)
    if roles.hour is not None or roles.period is not None:
        return numbered_intervals(rows, roles, options), timezone
    if end is not None and options.interval_minutes is None:
        return _ranges(rows, end), timezone
    index = next((index for index in (roles.clock, roles.stamp) if index is not None), None)
    named = "start" if end is not None else None if index is None else named_side(table.heading(index))
    return _single_stamps(rows, named or table.form.layout.stamp, options), timezone


def _zone(
    table: TextTable, roles: Roles, heading: str, options: FileOptions, default: str
) -> tuple[str, str]:
    """The zone of the times that state no offset, and where it comes from."""
    mark = zones.mark_in_heading(heading)
    named, certain = zones.zone_in_heading(heading)
    if roles.zone is not None:
        cells = table.column(roles.zone)
        if stated := zones.named_zone(cells[0].as_py()):
            table.refuse(
                distinct(cells)[1] > 0,
                "is a second zone. Choose one with where.",
                cells,
            )
            return stated, "from the file"
    if named and certain:
        return named, "from the header"
    if mark:
        return zones.fixed_zone(mark) or "UTC", "from the header"
    layout = table.form.layout
    stated, reason = named or table.form.timezone, "from the file"
    if stated is None:
        stated, reason = layout.timezone, f"as {layout.name} publishes"
    if options.timezone is None:
        return (
            (stated, reason) if stated else (default, "assumed, since the file states none; timezone sets it")
        )
    probes_s = np.array([1_704_067_200, 1_719_792_000])  # 1 January and 1 July 2024
    if stated and (utc_offsets_s(probes_s, stated) != utc_offsets_s(probes_s, options.timezone)).any():
        return options.timezone, f"from timezone; WARNING: it would otherwise be {stated}, {reason}"
    return options.timezone, "from timezone"


def _ranges(rows: LocalRows, end: Readings) -> Intervals:
    start = rows.readings
    if (
        not start.clock_s.any()
        and not end.clock_s.any()
        and (not start.has_clock or (end.days > start.days).all())
    ):
        last_days = end.days
        # "1 January to 31 January" includes the 31st; "1 January to 1 February" does not include the 1st.
        month_ends = (end.days + 1).astype("datetime64[D]").astype("datetime64[M]").astype("datetime64[D]")
        if (
            (end.days == start.days).any()
            or np.isin(end.days + 1, start.days).sum() > np.isin(end.days, start.days).sum()
            or (len(end.days) == 1 and month_ends[0].astype(np.int64) == end.days[0] + 1 > start.days[0] + 2)
        ):
            last_days = end.days + 1
        rows.table.refuse(last_days <= start.days, "ends before it starts. Correct it.", start.texts)
        return _whole_days(rows, start.days, last_days, start.offsets_s)

    starts_s, exists = rows.starts(start.wall_s)
    lengths_s = end.wall_s - start.wall_s - np.nan_to_num(end.offsets_s - start.offsets_s).astype(np.int64)
    # "00:00 - 00:59" and "00:00 - 00:59:59" are whole hours; "23:00 - 00:00" ends on the next day.
    lengths_s += np.where(lengths_s % 60 == 59, 1, np.where(lengths_s % 300 == 240, 60, 0))
    lengths_s += DAY_S * ((end.clock_s == 0) & (end.days == start.days) & (lengths_s < 0))
    local = np.isnan(end.offsets_s - start.offsets_s)
    long = local & (lengths_s > 2 * HOUR_S)
    lengths_s[long] = to_utc((start.wall_s + lengths_s)[long], rows.timezone)[0] - starts_s[long]
    # Next to a clock change, operators write ends that are an hour or a day off, so follow the rows around.
    offsets_s = [utc_offsets_s(starts_s + lead_s, rows.timezone) for lead_s in (-2 * HOUR_S, 2 * HOUR_S)]
    doubtful = local & ~long & (offsets_s[0] != offsets_s[1])
    order = np.argsort(starts_s, kind="stable")
    sound_s = pd.Series(np.where(doubtful, np.nan, lengths_s)[order]).ffill().bfill()
    if sound_s.isna().all():
        sound_s[:] = pd.Series(lengths_s).mode()[0]
    lengths_s[order] = sound_s.to_numpy(np.int64)
    rows.table.refuse(
        exists & (lengths_s <= 0), "does not end after it starts. Correct its end.", start.texts
    )
    return starts_s, starts_s + lengths_s, exists


def _whole_days(rows: LocalRows, firsts: np.ndarray, lasts: np.ndarray, offsets_s: np.ndarray) -> Intervals:
    """Intervals from midnight to midnight."""
    starts_s, ends_s = (to_utc(days * DAY_S, rows.timezone)[0] for days in (firsts, lasts))
    stated = ~np.isnan(offsets_s)
    midnights_s = rows.readings.days * DAY_S
    if (midnights_s - offsets_s != to_utc(midnights_s, rows.timezone)[0])[stated].any():
        # Midnights of another zone: each row ends where the next starts, across that zone's clock changes.
        shifts_s = np.where(stated, offsets_s, firsts * DAY_S - starts_s).astype(np.int64)
        starts_s = firsts * DAY_S - shifts_s
        known, rows_of = np.unique(firsts, return_index=True)
        following = np.minimum(np.searchsorted(known, lasts), len(known) - 1)
        ends_s = np.where(known[following] == lasts, starts_s[rows_of[following]], lasts * DAY_S - shifts_s)
    return starts_s, ends_s, ends_s > starts_s


def _single_stamps(rows: LocalRows, named_side: str | None, options: FileOptions) -> Intervals:
    table, start = rows.table, rows.readings
    stated = ~np.isnan(start.offsets_s)
    if stated.all() and start.clock_s.any():
        # Local days are often stamped in UTC, at 23:00 on the day before.
        wall_s = to_wall(start.wall_s - start.offsets_s.astype(np.int64), rows.timezone)
        if not (wall_s % DAY_S).any():
            start = replace(
                start, days=wall_s // DAY_S, clock_s=wall_s * 0, offsets_s=start.offsets_s * np.nan
            )
            rows = replace(rows, readings=start)
    length_s = round(60 * options.interval_minutes) if options.interval_minutes else None
    if (
        not start.clock_s.any()
        and (length_s or DAY_S) % DAY_S == 0
        and (length_s or not start.has_clock or np.ptp(start.days))
    ):
        closing = (options.stamp or (named_side if start.has_clock else None)) == "end"
        if length_s is None:
            firsts, lasts = spacing.calendar_spans(start.days, start.month_only, closing)
        else:
            firsts = start.days - closing * (length_s // DAY_S)
            lasts = firsts + length_s // DAY_S
        return _whole_days(rows, firsts, lasts, start.offsets_s)

    side = options.stamp or named_side or _side_shown(rows)
    table.notes.append(f"stamps: the {side} of each interval")
    instants_s, exists = rows.ends(start.wall_s) if side == "end" else rows.starts(start.wall_s)
    lengths_s = np.full(len(instants_s), length_s or 0)
    if length_s is None:
        found_s = spacing.lengths_s(instants_s[exists], closing=side == "end")
        if found_s is None:
            raise InputError(
                f"{table.label}: the times are too few or too irregular to show how long each row lasts. "
                "Set interval_minutes, or check time_column."
            )
        lengths_s[exists] = found_s
    starts_s = instants_s - lengths_s * (side == "end")
    return starts_s, starts_s + lengths_s, exists


def _side_shown(rows: LocalRows) -> str:
    """Stamps are starts, unless they reach 24:00. Whole days from 01:00 to 00:00 could be either."""
    start = rows.readings
    if (start.clock_s == DAY_S).any() and start.clock_s.all():
        return "end"
    walls_s = np.unique(start.wall_s)
    in_utc = rows.timezone == "UTC" or (start.offsets_s == 0).all()
    one_step_in = len(walls_s) > 12 and walls_s[0] % DAY_S == walls_s[1] - walls_s[0]
    # In UTC, the days of a zone one hour west also run from 01:00 to 00:00, but no market's do.
    if one_step_in and walls_s[-1] % DAY_S == 0 and not (in_utc and walls_s[1] - walls_s[0] > HOUR_S):
        rows.table.refuse(
            start.wall_s == walls_s[0],
            "is one step after midnight and the last time is midnight, so the times may mark the end of "
            'each interval. Set stamp to "end" or "start".',
            start.texts,
        )
    return "start"
