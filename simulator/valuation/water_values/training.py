"""The years on which water values are trained. They hold nothing that the operator could not have known.

Generated series get noise that no member meets. A record gives way to weeks drawn from before the study.
"""

import hashlib
import math
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from simulator import limits
from simulator.errors import InputError
from simulator.scenario.actuals import actual_conditions
from simulator.scenario.conditions import Conditions
from simulator.scenario.history import price_history, values_on
from simulator.scenario.introspect import plain, series_in
from simulator.scenario.keys import Key, dotted
from simulator.scenario.load import with_settings
from simulator.scenario.records import source_id
from simulator.scenario.sampler import Sampler
from simulator.scenario.schema.root import Scenario
from simulator.scenario.schema.series import Series
from simulator.scenario.study import Study
from simulator.scenario.units import converted_record
from simulator.series.calendar import Calendar, market_calendar
from simulator.series.randomness import Draws
from simulator.series.record import Record
from simulator.valuation.water_values.bootstrap import LEAST_BLOCKS, YEARS, Blocks
from simulator.valuation.water_values.price_level import PriceLevel, daily_means
from simulator.valuation.water_values.samples import DAYS, SampleYears

PRICE: Key = ("market", "price")
USED_MARKET_KEYS = {"currency", "price", "pumping_fee", "price_impact_per_gw"}
"""The recursion reads no other, so no other record need reach back before the study."""
GRID_LIMITS = ("max_generation_mw", "max_pumping_mw")
UNUSED_TABLES = {"strategy", "strategies", "demand_forecast", "inflow_forecast", "metered"}

Uses = list[tuple[Key, Series]]
"""The series that read one record."""


@dataclass(frozen=True, eq=False)
class Training:
    years: SampleYears
    in_sample: list[str]
    """The keys of records with too little before the study, which were drawn from its own time or later."""
    price_level: PriceLevel | None
    """Where the prices are past ones, brought to the level at the study's start."""


def training_years(study: Study) -> Training:
    scenario, calendar = _training_scenario(study), study.calendar
    draws = Draws(scenario.seed, 0)
    dates = _block_dates(study)
    stand_ins: list[dict[Key, Record]] = [{} for _ in range(YEARS)]
    in_sample: list[str] = []
    price_level = None
    for name, uses in _recorded_series(study).items():
        first_key, _ = uses[0]
        record = study.sources[name].record
        blocks = Blocks(dotted(first_key), record, calendar.timezone)
        choice = _BlockChoice(study, blocks, uses)
        own_dates = dates[:: blocks.days]
        pools = [choice.pool(day) for day in own_dates[:-1].tolist()]
        factors = np.ones(len(blocks.dates))
        if choice.is_in_sample:
            in_sample += [dotted(key) for key, _ in uses]
        elif PRICE in dict(uses):
            price_level = _price_level(study, draws)
            first_date = _date_read(study, PRICE, study.scenario.market.price, calendar.start)
            factors = price_level.to_opening_level(blocks.days_after(first_date))
        # Series that share a record get the same weeks, but each has a unit of its own.
        for key, series in uses:
            in_own_unit, _ = converted_record(record, series, scenario.market.currency)
            own_blocks = Blocks(blocks.key, in_own_unit, calendar.timezone)
            for year, drawn in enumerate(own_blocks.sample_years(own_dates, pools, draws, factors)):
                stand_ins[year][key] = drawn

    try:
        year_calendar = market_calendar(calendar.start, DAYS, calendar.timezone, calendar.step_minutes)
        years = [_conditions(study, scenario, year_calendar, year, stand_ins[year]) for year in range(YEARS)]
    except InputError as error:
        raise InputError(f"computed water values need a whole valid year from the start. {error}") from None
    return Training(SampleYears(study.system, year_calendar, years), in_sample, price_level)


def _training_scenario(study: Study) -> Scenario:
    """With a seed of its own, the inflow that the operator expects, and records read at the study's dates."""
    scenario = study.scenario
    settings = {
        "seed": int.from_bytes(hashlib.sha256(f"water values {scenario.seed}".encode()).digest()),
        "time.days": DAYS,
        "strategy": None,
        "strategies": None,
        **{f"inflow.{name}": value for name, value in plain(scenario.inflow.expected()).items()},
        "inflow.year": None,
        **{f"market.{name}": None for name in plain(scenario.market) if name not in USED_MARKET_KEYS},
    }
    for key, series in series_in(scenario):
        if series.from_year and _is_used(key):
            settings[dotted((*key, "from_year"))] = None
    return with_settings(scenario, settings)


def _conditions(
    study: Study, scenario: Scenario, calendar: Calendar, year: int, stand_ins: dict[Key, Record]
) -> Conditions:
    sampler = Sampler(scenario, calendar, Draws(scenario.seed, year), study.sources, stand_ins=stand_ins)
    conditions = actual_conditions(sampler, study.system)
    scenario.origins.refuse(sampler.problems)
    return conditions.with_losses_as_evaporation()


def _is_used(key: Key) -> bool:
    return key[1] in USED_MARKET_KEYS if key[0] == "market" else not _is_in_unused_table(key)


def _is_in_unused_table(key: Key) -> bool:
    """The second part of a key is a name that the user chose."""
    return bool(UNUSED_TABLES & {key[0], *key[2:3]})


def _is_inflow(key: Key) -> bool:
    return key[0] == "reservoirs" and key[2] == "inflow"


def _is_changed_inflow(study: Study, key: Key) -> bool:
    return _is_inflow(key) and study.scenario.inflow.covers(key[1])


def _recorded_series(study: Study) -> dict[str, Uses]:
    """By source, those to draw weeks from. `inflow.model` makes draws of its own."""
    by_source: dict[str, Uses] = {}
    for key, series in series_in(study.scenario):
        if series.is_recorded and _is_used(key):
            by_source.setdefault(source_id(series, study.calendar.timezone), []).append((key, series))
    return {
        name: uses
        for name, uses in by_source.items()
        if not (study.scenario.inflow.model and all(_is_changed_inflow(study, key) for key, _ in uses))
    }


def _block_dates(study: Study) -> np.ndarray:
    """The days of a sample year, with whole weeks more on both sides where the inflow is shifted."""
    shift_days = abs(study.scenario.inflow.expected().shift_days)
    # A day to spare, since a shift across a clock change reaches an hour further.
    margin_days = 7 * math.ceil((shift_days + 1) / 7) if shift_days else 0
    return np.datetime64(study.calendar.start) + np.arange(-margin_days, DAYS + margin_days + 1)


def _date_read(study: Study, key: Key, series: Series, day: date) -> np.datetime64:
    """The date in the record that a day of the study reads."""
    start, changes = study.calendar.start, study.scenario.inflow
    year, shift_days = series.from_year, 0
    if _is_changed_inflow(study, key):
        year, shift_days = changes.year or year, changes.shift_days
    moved = pd.Timestamp(day) + pd.DateOffset(years=(year or start.year) - start.year)
    return np.datetime64(moved.date()) - shift_days


def _price_level(study: Study, draws: Draws) -> PriceLevel:
    calendar = price_history(study).calendar
    # All members share the values, so any noise on the record must be none of theirs.
    prices = values_on(calendar, replace(study, draws=draws), PRICE, study.scenario.market.price)
    return PriceLevel(daily_means(prices, calendar, end_day=0))


class _BlockChoice:
    """Which of a record's blocks may stand in for a week of a sample year."""

    def __init__(self, study: Study, blocks: Blocks, uses: Uses) -> None:
        self.blocks, self.is_in_sample = blocks, False
        first_dates = [_date_read(study, key, series, study.calendar.start) for key, series in uses]
        days_in = np.array([blocks.days_after(first_date) for first_date in first_dates])
        self.is_past = (days_in <= -blocks.days).all(axis=0)

        def lies_outside(days: int) -> np.ndarray:
            return np.asarray(((days_in <= -blocks.days) | (days_in >= days)).all(axis=0))

        self.is_outside_study = lies_outside(study.calendar.days)
        self.is_another_year = lies_outside(max(study.calendar.days, DAYS) + limits.LOOKAHEAD_DAYS)
        # Rivers and operating limits live by their seasons. Prices and demand can do with any past week.
        self.is_seasonal = all(key[0] == "reservoirs" or key[-1] in GRID_LIMITS for key, _ in uses)
        self.study, self.first_use = study, uses[0]
        self.is_replayed = any(
            series.from_year or (_is_changed_inflow(study, key) and study.scenario.inflow.year)
            for key, series in uses
        )

    def pool(self, day: date) -> np.ndarray:
        if not self.is_seasonal:
            # With from_year, the record's weekends fall on other weekdays of the study.
            day = _date_read(self.study, *self.first_use, day).item()
        pool = self._out_of_sample(day)
        if pool is None:
            self.is_in_sample = True
            return self._in_sample(day)
        return pool

    def _out_of_sample(self, day: date) -> np.ndarray | None:
        blocks, same_weekday = self.blocks, self.blocks.same_weekday(day)
        past = same_weekday & self.is_past
        pool = blocks.nearest_in_season(day, past)
        if not self.is_seasonal:
            return past if pool is None and past.sum() >= LEAST_BLOCKS else pool
        # A replayed year is one of many, and those after it tell of the climate as much as those before.
        if pool is None or self.is_replayed:
            return blocks.nearest_in_season(day, same_weekday & self.is_another_year)
        return pool

    def _in_sample(self, day: date) -> np.ndarray:
        """As far as the record allows, the study is still left out, and above all this very week."""
        blocks = self.blocks
        alike = blocks.same_weekday(day) & (blocks.dates != np.datetime64(day))
        outside = alike & self.is_outside_study
        for allowed in (outside, alike):
            if (pool := blocks.nearest_in_season(day, allowed)) is not None:
                return pool
        if outside.sum() >= LEAST_BLOCKS:
            return outside
        return alike if alike.any() else np.ones_like(alike)
