"""Years on which water values are trained. They share no draw with any member that is judged."""

import hashlib
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from simulator.errors import InputError
from simulator.scenario.introspect import series_in
from simulator.scenario.keys import Key, dotted
from simulator.scenario.load import with_settings
from simulator.scenario.records import Source, source_id
from simulator.scenario.schema.series import Series
from simulator.scenario.study import Study, prepare
from simulator.scenario.totals import midnights_s, totals
from simulator.series.randomness import Draws
from simulator.series.record import Record
from simulator.valuation.water_values.samples import WEEKS

YEARS = 12
LEAST_UNJUDGED = 4
SEASON_DAYS = (10, 21, 45)
"""How far from a week's date its stand-ins may lie: the least that gives one for each year."""


@dataclass(frozen=True, eq=False)
class Training:
    years: list[Study]
    in_sample: list[str]
    """The keys of records too short to leave the judged period out."""


def training_years(study: Study) -> Training:
    """Generated series get fresh noise. A record gives way to weeks drawn from it by season."""
    scenario = study.scenario
    seed = int.from_bytes(hashlib.sha256(f"water values {scenario.seed}".encode()).digest())
    settings = {
        "seed": seed,
        "time.days": 7 * WEEKS,
        "strategy": None,
        "strategies": None,
        "inflow.year": None,
    }
    recorded = [(key, s) for key, s in series_in(scenario) if s.is_recorded and key[0] not in settings]
    settings |= {dotted((*key, "from_year")): None for key, series in recorded if series.from_year}
    sources, in_sample = [dict(study.sources) for _ in range(YEARS)], []
    for name in dict.fromkeys(source_id(series, scenario.time.timezone) for _, series in recorded):
        uses = [(key, s) for key, s in recorded if source_id(s, scenario.time.timezone) == name]
        if scenario.inflow.model and all(_is_changed_inflow(study, key) for key, _ in uses):
            continue
        resampler = _Resampler(study, study.sources[name].record, uses)
        for own, record in zip(sources, resampler.years(Draws(seed, 0)), strict=True):
            own[name] = Source(record, {})
        in_sample += [dotted(key) for key, _ in uses if resampler.is_in_sample and key[-1] != "series"]
    try:
        model = with_settings(scenario, settings)
        return Training([prepare(model, year, sources[year]) for year in range(YEARS)], in_sample)
    except InputError as error:
        raise InputError(f"computed water values need a whole valid year from the start. {error}") from None


def _is_changed_inflow(study: Study, key: Key) -> bool:
    return (
        key[0] == "reservoirs"
        and key[2] in ("inflow", "inflow_forecast")
        and study.scenario.inflow.covers(key[1])
    )


def _judged_from(study: Study, key: Key, series: Series) -> np.datetime64:
    """The date in the record that the study's first day reads."""
    start, changes = study.calendar.start, study.scenario.inflow
    year, shift_days = series.from_year, 0
    if _is_changed_inflow(study, key):
        year, shift_days = changes.year or year, changes.shift_days
    moved = pd.Timestamp(start) + pd.DateOffset(years=(year or start.year) - start.year)
    return np.datetime64(moved.date()) - shift_days


class _Resampler:
    """Blocks are whole weeks, which keep a record's daily and weekly shapes; days if it has no whole week."""

    def __init__(self, study: Study, record: Record, uses: list[tuple[Key, Series]]) -> None:
        self.study, self.record, self.key = study, record, dotted(uses[0][0])
        self.known, self.is_in_sample = record.known(), False
        first, last = (moment.astype("datetime64[D]") for moment in (record.starts[0], record.ends[-1]))
        dates = np.arange(first - 1, last + 8)
        edges_s = midnights_s(dates, study.calendar.timezone)
        is_whole = totals(record, edges_s)[0] > np.diff(edges_s) - 0.5
        if not is_whole.any():
            raise InputError(
                f"{self.key}: has no whole day to train water values on. Add data, or give them."
            )
        self.block_days = 7 if sliding_window_view(is_whole, 7).all(axis=1).any() else 1
        firsts = np.flatnonzero(sliding_window_view(is_whole, self.block_days).all(axis=1))
        self.dates, self.opens_s = dates[firsts], edges_s[firsts]
        days_in = np.array([(self.dates - _judged_from(study, *use)).astype(int) for use in uses])
        self.is_judged = ((days_in > -self.block_days) & (days_in < study.calendar.days)).any(axis=0)

    def years(self, draws: Draws) -> list[Record]:
        calendar, margin = self.study.calendar, abs(self.study.scenario.inflow.shift_days)
        first = -7 * -(-margin // 7)
        dates = np.datetime64(calendar.start) + np.arange(first, 7 * WEEKS + margin + 7, self.block_days)
        edges_s = midnights_s(dates, calendar.timezone)
        blocks = []
        for day, from_s, to_s in zip(dates.tolist(), edges_s, edges_s[1:], strict=False):
            chosen = np.resize(draws.stream(self.key, day).permutation(self._stand_ins(day)), YEARS)
            blocks.append([self._moved(self.opens_s[block], from_s, to_s) for block in chosen])
        years = (
            [np.concatenate(part) for part in zip(*year, strict=True)] for year in zip(*blocks, strict=True)
        )
        return [
            replace(self.record, starts=starts.astype("M8[s]"), ends=ends.astype("M8[s]"), values=values)
            for starts, ends, values in years
        ]

    def _stand_ins(self, day: date) -> np.ndarray:
        apart_days = (self.dates - np.datetime64(day)).astype(int)
        off_season_days = np.abs((apart_days + 182.625) % 365.25 - 182.625)
        alike = (apart_days % 7 == 0) & (apart_days != 0)
        unjudged, in_season = alike & ~self.is_judged, off_season_days <= SEASON_DAYS[-1]
        pools = [
            *((unjudged & (off_season_days <= days), YEARS) for days in SEASON_DAYS),
            (unjudged & in_season, LEAST_UNJUDGED),
            (alike & in_season, LEAST_UNJUDGED),
            (unjudged, LEAST_UNJUDGED),
            (alike, 1),
            (np.ones_like(alike), 1),
        ]
        pool = next(pool for pool, least in pools if pool.sum() >= least)
        self.is_in_sample |= bool((pool & self.is_judged).any())
        return np.flatnonzero(pool)

    def _moved(self, opens_s: int, from_s: int, to_s: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Where a clock change makes the block an hour longer, its last value holds on."""
        starts_s, ends_s, values = self.known
        rows = slice(
            np.searchsorted(ends_s, opens_s, "right"), np.searchsorted(starts_s, opens_s + to_s - from_s)
        )
        moved_s = np.maximum(starts_s[rows] - opens_s, 0) + from_s
        return moved_s, np.r_[moved_s[1:], to_s], values[rows]
