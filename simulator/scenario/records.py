"""Read the data files that a scenario names. Records can then travel to machines that lack the files."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from pydantic import BaseModel

from simulator.errors import InputError
from simulator.scenario.introspect import series_in
from simulator.scenario.keys import Key, Problem
from simulator.scenario.schema.inline import as_pandas
from simulator.scenario.schema.root import Scenario, Time
from simulator.scenario.schema.series import RESAMPLING_KEYS, Series
from simulator.series.calendar import market_calendar
from simulator.series.files import find_files, read_record, record_from_pandas
from simulator.series.options import FileOptions
from simulator.series.record import Record
from simulator.series.resample import on_grid
from simulator.series.units import Quantity, unit_named


@dataclass(frozen=True, eq=False)
class Source:
    record: Record
    sha256_by_file: dict[str, str]

    @property
    def deciding_unit(self) -> str | None:
        """The stated unit for a study's fingerprint. Stored journals have none for MW or a price per MWh."""
        unit = unit_named(self.record.unit or "")
        is_as_written = unit and unit.factor == 1 and unit.quantity in (Quantity.POWER, Quantity.PRICE)
        return None if is_as_written else self.record.unit


Sources = dict[str, Source]
"""By `source_id`, so that scenarios which read a file in the same way share it."""


def source_id(series: Series, timezone: str) -> str:
    """A digest of the keys that decide what is read. Those that act on the record later are left out."""
    reading_keys = {"file", "times", "values", *FileOptions.model_fields} - RESAMPLING_KEYS
    description = f"{series.model_dump_json(include=reading_keys)} {timezone}"
    return hashlib.sha256(description.encode()).hexdigest()


def read_sources(scenario: Scenario, known: Sources | None = None) -> Sources:
    """The records that the scenario needs; those in `known` are not read again."""
    sources, problems = readable_sources(series_in(scenario), scenario.time.timezone, known)
    scenario.origins.refuse(problems)
    return sources


def readable_sources(
    all_series: Iterable[tuple[Key, Series]], timezone: str, known: Sources | None = None
) -> tuple[Sources, list[Problem]]:
    """Those that can be read, and what is wrong with the others."""
    known = known or {}
    sources: Sources = {}
    problems: list[Problem] = []
    for key, series in all_series:
        if not series.is_recorded:
            continue
        name = source_id(series, timezone)
        try:
            sources[name] = sources.get(name) or known.get(name) or _read(series, timezone)
        except InputError as error:
            problems.append((key, str(error)))
    return sources, problems


def file_problems(tables: Mapping[Key, BaseModel], inflows_are_moved: bool) -> Iterator[Problem]:
    """Unreadable files and gaps, as far as the valid tables of a faulty scenario show them."""
    time = tables.get(("time",))
    if not isinstance(time, Time):
        return
    recorded = [
        (key, table) for key, table in tables.items() if isinstance(table, Series) and table.is_recorded
    ]
    sources, unread = readable_sources(recorded, time.timezone)
    yield from unread
    for key, series in recorded:
        source = sources.get(source_id(series, time.timezone))
        if source is None or not _must_cover_study(key, inflows_are_moved):
            continue
        try:
            calendar = market_calendar(time.start, time.days, time.timezone, time.step_minutes)
            on_grid(source.record, series, calendar.edges, calendar.study, time.timezone)
        except InputError as error:
            yield key, str(error)


def _must_cover_study(key: Key, inflows_are_moved: bool) -> bool:
    """False too where other keys, which may be the faulty ones, decide whether and when a series is read."""
    may_be_unused = key[-1] == "series" or "rule_curve_hm3" in key
    may_be_moved = key[-1] == "inflow" and inflows_are_moved
    may_have_gaps = "metered" in key
    return not (may_be_unused or may_be_moved or may_have_gaps)


def _read(series: Series, timezone: str) -> Source:
    if series.file is None:
        zone = series.timezone or timezone
        values = as_pandas(series.times or (), series.values or (), series.timezone, series.interval_minutes)
        return Source(record_from_pandas(values, zone), {})
    paths = find_files([series.file] if isinstance(series.file, str) else series.file)
    record = read_record(paths, series, timezone)
    checksums = {}
    for path in paths:
        with path.open("rb") as file:
            checksums[str(path)] = hashlib.file_digest(file, "sha256").hexdigest()
    return Source(record, checksums)
