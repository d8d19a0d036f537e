"""Turn a scenario's series into values on the calendar's steps."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from simulator.errors import InputError
from simulator.scenario.keys import Key, Problem, dotted
from simulator.scenario.records import Sources, source_id
from simulator.scenario.schema.root import Scenario
from simulator.scenario.schema.series import PriceSeries, Series
from simulator.scenario.units import converted_record, unit_factor
from simulator.series import generate
from simulator.series.calendar import Calendar
from simulator.series.randomness import Draws, lognormal_factor
from simulator.series.record import Record
from simulator.series.resample import is_fill_note, on_grid

UNREAD = "its file could not be read"


class Statistics(NamedTuple):
    """Of a series, within the study."""

    least: float
    mean: float
    most: float


@dataclass
class Sampler:
    """It gathers the problems of all series, so that they are reported at once."""

    scenario: Scenario
    calendar: Calendar
    draws: Draws
    sources: Sources
    problems: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    statistics: dict[Key, Statistics] = field(default_factory=dict)
    filled: dict[Key, Series] = field(default_factory=dict)
    """The series in which a gap has been filled."""
    stand_ins: Mapping[Key, Record] = field(default_factory=dict)
    """Synthetic records to read in place of a series' own. They are in its default unit already."""

    def values(self, key: Key, series: Series | None, default: float = 0.0) -> np.ndarray:
        """In the quantity's default unit. Steps outside the study that a file does not cover are NaN."""
        constant = np.full(len(self.calendar.edges) - 1, default)
        if series is None:
            return constant
        try:
            values = self._base(key, series) * series.scale
            values = self._shaped(key, series, values)
            values = self._within_range(series, values)
        except InputError as error:
            self.problems.append((key, str(error)))
            return constant
        self.note_statistics(key, values)
        return values

    def note_statistics(self, key: Key, values: np.ndarray) -> None:
        within = values[self.calendar.study]
        self.statistics[key] = Statistics(within.min(), within.mean(), within.max())

    def record(self, key: Key, series: Series) -> Record:
        """In the quantity's default unit, before `scale`."""
        if key in self.stand_ins:
            return self.stand_ins[key]
        source = self.sources.get(source_id(series, self.calendar.timezone))
        if source is None:
            raise InputError(UNREAD)
        record, warnings = converted_record(source.record, series, self.scenario.market.currency)
        self.warnings += [warning for warning in warnings if warning not in self.warnings]
        return record

    def all_problems(self, unread: list[Problem]) -> list[Problem]:
        """Its own after those of the files that could not be read, without what follows from them."""
        return unread + [problem for problem in self.problems if problem[1] != UNREAD]

    def _base(self, key: Key, series: Series) -> np.ndarray:
        """The series before `scale`, shapes and noise."""
        if series.is_recorded:
            return self._resampled(key, series)
        calendar = self.calendar
        factor = unit_factor(series, self.scenario.market.currency)
        if series.profile:
            return factor * generate.by_hour(series.profile, calendar)
        if series.monthly:
            return factor * generate.by_month(series.monthly, calendar, series.interpolate)
        return factor * np.full(len(calendar.edges) - 1, series.value)

    def _resampled(self, key: Key, series: Series) -> np.ndarray:
        calendar = self.calendar
        record = self.record(key, series)
        values, notes = on_grid(record, series, calendar.edges, calendar.study, calendar.timezone)
        self.warnings += [f"{dotted(key)}: {note}" for note in notes]
        if any(is_fill_note(note, series) for note in notes):
            self.filled[key] = series
        return values

    def _shaped(self, key: Key, series: Series, values: np.ndarray) -> np.ndarray:
        """With the weekly and seasonal factors and the noise, and cut to `minimum` and `maximum`."""
        if series.weekly:
            values = values * generate.by_weekday(series.weekly, self.calendar)
        if series.seasonal:
            values = values * generate.by_month(series.seasonal, self.calendar, interpolate=True)
        if series.noise:
            values = values * self._noise_factor(key, series)
        least = -np.inf if series.minimum is None else series.minimum
        most = np.inf if series.maximum is None else series.maximum
        return np.clip(values, least, most)

    def _noise_factor(self, key: Key, series: Series) -> np.ndarray:
        normal = generate.noise(self.calendar, self.draws, dotted(key), series.noise_hours)
        # Noise may turn a price negative, but not a flow or a demand.
        if isinstance(series, PriceSeries):
            return 1 + series.noise * normal
        return lognormal_factor(normal, series.noise)

    def _within_range(self, series: Series, values: np.ndarray) -> np.ndarray:
        """An impossible value is an error within the study, and a gap outside it."""
        is_impossible = (values < series.LEAST) | (values > series.MOST)
        study = self.calendar.study
        if not is_impossible[study].any():
            return np.where(is_impossible, np.nan, values)
        step = study.start + int(is_impossible[study].argmax())
        remedy = "check unit and scale"
        if values[step] < 0 <= series.LEAST:
            remedy = "set minimum = 0 to treat it as zero"
        raise InputError(
            f"is {values[step]:g} on {self.calendar.local[step]:%Y-%m-%d %H:%M}, outside "
            f"{series.LEAST:g} to {series.MOST:g}. Mend the value, or {remedy}."
        )
