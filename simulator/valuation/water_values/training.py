"""The years on which water values are trained. They hold nothing that the operator could not have known.

Generated series get noise that no member meets. A record gives way to weeks drawn from before the study.
"""

import hashlib
import math
from dataclasses import dataclass, replace

import numpy as np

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
from simulator.scenario.study import Study
from simulator.scenario.units import converted_record
from simulator.series.calendar import Calendar, market_calendar
from simulator.series.randomness import Draws
from simulator.series.record import Record
from simulator.valuation.water_values.bootstrap import YEARS, Blocks
from simulator.valuation.water_values.pools import Pools, Uses, date_read, is_changed_inflow
from simulator.valuation.water_values.price_level import PriceLevel, daily_means
from simulator.valuation.water_values.samples import DAYS, SampleYears

PRICE: Key = ("market", "price")
USED_MARKET_KEYS = {"currency", "price", "pumping_fee", "price_impact_per_gw"}
"""The recursion reads no other, so no other record need reach back before the study."""
UNUSED_TABLES = {"strategy", "strategies", "demand_forecast", "inflow_forecast", "metered"}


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
        candidates = Pools(study, blocks, uses)
        own_dates = dates[:: blocks.days]
        pools = [candidates.for_day(day) for day in own_dates[:-1].tolist()]
        factors = np.ones(len(blocks.dates))
        if candidates.is_in_sample:
            in_sample += [dotted(key) for key, _ in uses]
        elif PRICE in dict(uses):
            price_level = _price_level(study, draws)
            first_date = date_read(study, PRICE, study.scenario.market.price, calendar.start)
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


def _recorded_series(study: Study) -> dict[str, Uses]:
    """By source, those to draw weeks from. `inflow.model` makes draws of its own."""
    by_source: dict[str, Uses] = {}
    for key, series in series_in(study.scenario):
        if series.is_recorded and _is_used(key):
            by_source.setdefault(source_id(series, study.calendar.timezone), []).append((key, series))
    return {
        name: uses
        for name, uses in by_source.items()
        if not (study.scenario.inflow.model and all(is_changed_inflow(study, key) for key, _ in uses))
    }


def _block_dates(study: Study) -> np.ndarray:
    """The days of a sample year, with whole weeks more on both sides where the inflow is shifted."""
    shift_days = abs(study.scenario.inflow.expected().shift_days)
    # A day to spare, since a shift across a clock change reaches an hour further.
    margin_days = 7 * math.ceil((shift_days + 1) / 7) if shift_days else 0
    return np.datetime64(study.calendar.start) + np.arange(-margin_days, DAYS + margin_days + 1)


def _price_level(study: Study, draws: Draws) -> PriceLevel:
    calendar = price_history(study).calendar
    # All members share the values, so any noise on the record must be none of theirs.
    prices = values_on(calendar, replace(study, draws=draws), PRICE, study.scenario.market.price)
    return PriceLevel(daily_means(prices, calendar, end_day=0))
