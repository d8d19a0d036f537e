"""A study: a scenario with its data read, its draws made and its plant built, ready to run."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import wraps
from typing import Any, TypeVar

import numpy as np

from simulator.errors import InputError
from simulator.hydro.state import State
from simulator.hydro.system import System
from simulator.scenario.actuals import actual_conditions
from simulator.scenario.conditions import Conditions
from simulator.scenario.diagnostics.plant_warnings import plant_warnings
from simulator.scenario.diagnostics.strategy_warnings import strategy_warnings
from simulator.scenario.introspect import series_in
from simulator.scenario.keys import Key
from simulator.scenario.load import revalidated
from simulator.scenario.metered import metered_power_mw
from simulator.scenario.own_forecasts import OwnForecasts, as_far_as_seen, check_regressors, sampled_forecasts
from simulator.scenario.records import Sources, readable_sources
from simulator.scenario.sampler import Sampler, Statistics
from simulator.scenario.schema.root import Scenario
from simulator.scenario.system import build_system, initial_state
from simulator.scenario.volume_rules import (
    check_other_rule_curves,
    check_seasonal_limits,
    sampled_rule_curves_hm3,
)
from simulator.series.calendar import Calendar, market_calendar
from simulator.series.randomness import Draws


@dataclass(frozen=True, eq=False)
class Study:
    scenario: Scenario
    system: System
    calendar: Calendar
    draws: Draws
    opening: State
    actual: Conditions
    own_forecasts: OwnForecasts
    rule_curves_hm3: dict[str, np.ndarray]
    metered_mw: dict[str, np.ndarray]
    """The real plants' "generation" and "pumping", where the scenario gives them."""
    covered_days: int
    """How many whole days from the start every series covers; look-ahead stops there."""
    sources: Sources
    statistics: dict[Key, Statistics]
    warnings: tuple[str, ...]
    derived: dict[Callable, Any] = field(default_factory=dict, init=False, repr=False)
    """What `once_per_study` has worked out. A changed copy of the study starts without it."""

    @property
    def checksums(self) -> dict[str, str]:
        return {file: sha for source in self.sources.values() for file, sha in source.sha256_by_file.items()}

    def fingerprint(self) -> str:
        """Changes whenever the scenario, the member or the data does."""
        digest = hashlib.sha256(f"{self.scenario.as_json()} {self.draws.member}".encode())
        for _, source in sorted(self.sources.items()):
            record = source.record
            for part in (record.starts, record.ends, record.values):
                digest.update(part.tobytes())
            digest.update(str(source.deciding_unit).encode())
        return digest.hexdigest()


Derived = TypeVar("Derived")


def once_per_study(derive: Callable[[Study], Derived]) -> Callable[[Study], Derived]:
    """Keep a function's result for as long as the study lives."""

    @wraps(derive)
    def kept(study: Study) -> Derived:
        if kept not in study.derived:
            study.derived[kept] = derive(study)
        return study.derived[kept]

    return kept


def prepare(scenario: Scenario, member: int = 0, sources: Sources | None = None) -> Study:
    """Raises InputError with every problem in the data. Files already in `sources` are not read."""
    scenario = revalidated(scenario)
    system = build_system(scenario)
    calendar = _calendar(scenario)
    sources, unread = readable_sources(series_in(scenario), calendar.timezone, sources)

    sampler = Sampler(scenario, calendar, Draws(scenario.seed, member), sources)
    actual = actual_conditions(sampler, system)
    own_forecasts = sampled_forecasts(sampler)
    metered_mw = metered_power_mw(sampler)
    check_regressors(sampler)
    rule_curves_hm3 = sampled_rule_curves_hm3(sampler)
    check_seasonal_limits(sampler, system, actual)
    check_other_rule_curves(sampler, rule_curves_hm3)
    scenario.origins.refuse(sampler.all_problems(unread))

    planned_on = [*_foreseen(actual), *as_far_as_seen(sampler, own_forecasts), *rule_curves_hm3.values()]
    warnings = (
        *scenario.origins.warnings,
        *plant_warnings(system, actual[calendar.study]),
        *strategy_warnings(scenario, sampler.filled),
        *sampler.warnings,
    )
    return Study(
        scenario=scenario,
        system=system,
        calendar=calendar,
        draws=sampler.draws,
        opening=initial_state(scenario, system),
        actual=actual,
        own_forecasts=own_forecasts,
        rule_curves_hm3=rule_curves_hm3,
        metered_mw=metered_mw,
        covered_days=_covered_days(calendar, scenario.strategy.lookahead_days, planned_on),
        sources=sources,
        statistics=sampler.statistics,
        warnings=warnings,
    )


def _calendar(scenario: Scenario) -> Calendar:
    time = scenario.time
    try:
        return market_calendar(
            time.start, time.days, time.timezone, time.step_minutes, scenario.strategy.lookahead_days
        )
    except InputError as error:
        raise InputError(scenario.origins.locate(("time",), str(error))) from None


def _foreseen(actual: Conditions) -> list[np.ndarray]:
    """The series that a plan's look-ahead reads."""
    never_foreseen = ("imbalance_price", "intraday_price")
    values = [getattr(actual, each.name) for each in fields(actual) if each.name not in never_foreseen]
    return [each for each in values if isinstance(each, np.ndarray)]


def _covered_days(calendar: Calendar, lookahead_days: int, all_series: list[np.ndarray]) -> int:
    """The study's own days are known to be covered, so only those after it are searched for a gap."""
    wanted_days = calendar.days + lookahead_days
    for day in range(calendar.days, wanted_days):
        steps = calendar.steps(day)
        if any(np.isnan(values[steps]).any() for values in all_series):
            return day
    return wanted_days
