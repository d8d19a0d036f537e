"""A study: a scenario with its data read, its draws made and its plant built, ready to run."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from functools import wraps
from typing import Any, TypeVar

import numpy as np

from simulator.errors import InputError
from simulator.hydro.state import State
from simulator.hydro.system import System
from simulator.scenario.actuals import actual_conditions, sampled_inflow_m3s
from simulator.scenario.conditions import Conditions
from simulator.scenario.diagnostics.plant_warnings import plant_warnings
from simulator.scenario.diagnostics.strategy_warnings import strategy_warnings
from simulator.scenario.introspect import series_in
from simulator.scenario.keys import Key
from simulator.scenario.load import revalidated
from simulator.scenario.metered import metered_power_mw
from simulator.scenario.records import Sources, readable_sources
from simulator.scenario.sampler import Sampler, Span
from simulator.scenario.schema.forecast import Forecast
from simulator.scenario.schema.root import Scenario
from simulator.scenario.schema.strategy import Strategy
from simulator.scenario.system import build_system, initial_state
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
    own_forecasts: dict[tuple[str, str], np.ndarray]
    """The user's forecast series, by quantity and the name of its plant or reservoir."""
    rule_curves_hm3: dict[str, np.ndarray]
    metered_mw: dict[str, np.ndarray]
    """The real plants' "generation" and "pumping", where the scenario gives them."""
    covered_days: int
    """How many whole days from the start every series covers; look-ahead stops there."""
    sources: Sources
    statistics: dict[Key, Span]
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
    own_forecasts = _own_forecasts(sampler)
    metered_mw = metered_power_mw(sampler)
    _check_regressors(sampler)
    rule_curves_hm3 = _rule_curves_hm3(sampler, ("strategy",), scenario.strategy)
    _check_seasonal_limits(sampler, system, actual)
    for name, strategy in scenario.strategies.items():
        # Checked now, so that a comparison does not stop half way. Their fills are not this run's.
        if strategy.rule_curve_hm3 != scenario.strategy.rule_curve_hm3 or not rule_curves_hm3:
            _rule_curves_hm3(replace(sampler, warnings=[]), ("strategies", name), strategy)
    scenario.origins.refuse(sampler.all_problems(unread))
    never_foreseen = ("imbalance_price", "intraday_price")
    planned_on = [getattr(actual, each.name) for each in fields(actual) if each.name not in never_foreseen]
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
        covered_days=_covered_days(
            sampler, [*planned_on, *_as_far_as_seen(sampler, own_forecasts), *rule_curves_hm3.values()]
        ),
        sources=sampler.sources,
        statistics=sampler.statistics,
        warnings=(
            *scenario.origins.warnings,
            *plant_warnings(system, actual[calendar.study]),
            *strategy_warnings(scenario, sampler.filled),
            *sampler.warnings,
        ),
    )


def _calendar(scenario: Scenario) -> Calendar:
    time = scenario.time
    try:
        return market_calendar(
            time.start, time.days, time.timezone, time.step_minutes, scenario.strategy.lookahead_days
        )
    except InputError as error:
        raise InputError(scenario.origins.locate(("time",), str(error))) from None


def _own_forecasts(sampler: Sampler) -> dict[tuple[str, str], np.ndarray]:
    scenario = sampler.scenario
    own = {}
    if scenario.market.forecast.method == "series":
        own["price", ""] = sampler.values(("market", "forecast", "series"), scenario.market.forecast.series)
    for name, plant in scenario.plants.items():
        if plant.demand_forecast.method == "series":
            key: Key = ("plants", name, "demand_forecast", "series")
            own["demand", name] = sampler.values(key, plant.demand_forecast.series)
    for name, reservoir in scenario.reservoirs.items():
        if reservoir.inflow_forecast.method == "series":
            key = ("reservoirs", name, "inflow_forecast", "series")
            own["inflow", name] = sampled_inflow_m3s(sampler, key, reservoir.inflow_forecast.series)
    return own


def _check_regressors(sampler: Sampler) -> None:
    """They must cover the study. The forecaster reads them again, with their history."""
    forecast = sampler.scenario.market.forecast
    for name, series in forecast.regressors.items() if forecast.method == "regression" else ():
        sampler.values(("market", "forecast", "regressors", name), series)


def _as_far_as_seen(sampler: Sampler, own_forecasts: dict[tuple[str, str], np.ndarray]) -> list[np.ndarray]:
    """Each forecast series up to the last day that a plan may see of it."""
    scenario, calendar = sampler.scenario, sampler.calendar
    methods: dict[tuple[str, str], Forecast] = {("price", ""): scenario.market.forecast}
    methods |= {("demand", name): plant.demand_forecast for name, plant in scenario.plants.items()}
    methods |= {("inflow", name): lake.inflow_forecast for name, lake in scenario.reservoirs.items()}
    seen = []
    for subject, values in own_forecasts.items():
        days_after = min(methods[subject].known_days - 1, scenario.strategy.lookahead_days)
        seen.append(values[: calendar.steps(0, calendar.days + days_after).stop])
    return seen


def _rule_curves_hm3(sampler: Sampler, key: Key, strategy: Strategy) -> dict[str, np.ndarray]:
    curves_hm3 = {}
    for name, series in strategy.rule_curve_hm3.items() if strategy.terminal == "rule_curve" else ():
        curve_key, max_hm3 = (*key, "rule_curve_hm3", name), sampler.scenario.reservoirs[name].max_hm3
        curves_hm3[name] = sampler.values(curve_key, series)
        _refuse(
            sampler, curve_key, curves_hm3[name] > max_hm3, f"it is above max_hm3 = {max_hm3:g}; lower it"
        )
    return curves_hm3


def _check_seasonal_limits(sampler: Sampler, system: System, actual: Conditions) -> None:
    message = "the floor is above the ceiling; check the seasonal limits against min_hm3 and max_hm3"
    for reservoir, crossed in zip(system.reservoirs, (actual.floor_hm3 > actual.ceiling_hm3).T, strict=True):
        _refuse(sampler, ("reservoirs", reservoir.name), crossed, message)


def _refuse(sampler: Sampler, key: Key, wrong: np.ndarray, message: str) -> None:
    study = sampler.calendar.study
    if wrong[study].any():
        day = sampler.calendar.local[study][int(wrong[study].argmax())]
        sampler.problems.append((key, f"on {day:%Y-%m-%d} {message}"))


def _covered_days(sampler: Sampler, arrays: list[object]) -> int:
    calendar = sampler.calendar
    last = calendar.days + sampler.scenario.strategy.lookahead_days
    for day in range(calendar.days, last):
        if any(
            isinstance(array, np.ndarray) and np.isnan(array[calendar.steps(day)]).any() for array in arrays
        ):
            return day
    return last
