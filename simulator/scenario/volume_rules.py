"""Rule curves and seasonal limits, checked against the reservoirs on every step of the study."""

from dataclasses import replace

import numpy as np

from simulator.hydro.system import System
from simulator.scenario.conditions import Conditions
from simulator.scenario.keys import Key
from simulator.scenario.sampler import Sampler
from simulator.scenario.schema.strategy import Strategy


def sampled_rule_curves_hm3(sampler: Sampler) -> dict[str, np.ndarray]:
    """Those of `[strategy]` by reservoir, if it follows any."""
    return _rule_curves_hm3(sampler, ("strategy",), sampler.scenario.strategy)


def check_other_rule_curves(sampler: Sampler, checked_hm3: dict[str, np.ndarray]) -> None:
    """Those of `[strategies]`, so that a comparison does not stop half way."""
    scenario = sampler.scenario
    # Their fills are not this run's.
    quiet = replace(sampler, warnings=[])
    for name, strategy in scenario.strategies.items():
        is_checked = checked_hm3 and strategy.rule_curve_hm3 == scenario.strategy.rule_curve_hm3
        if not is_checked:
            _rule_curves_hm3(quiet, ("strategies", name), strategy)


def check_seasonal_limits(sampler: Sampler, system: System, actual: Conditions) -> None:
    message = "the floor is above the ceiling; check the seasonal limits against min_hm3 and max_hm3"
    is_crossed = actual.floor_hm3 > actual.ceiling_hm3
    for index, reservoir in enumerate(system.reservoirs):
        _report_first(sampler, ("reservoirs", reservoir.name), is_crossed[:, index], message)


def _rule_curves_hm3(sampler: Sampler, key: Key, strategy: Strategy) -> dict[str, np.ndarray]:
    if strategy.terminal != "rule_curve":
        return {}
    curves_hm3 = {}
    for name, series in strategy.rule_curve_hm3.items():
        curve_key = (*key, "rule_curve_hm3", name)
        curves_hm3[name] = sampler.values(curve_key, series)
        max_hm3 = sampler.scenario.reservoirs[name].max_hm3
        message = f"it is above max_hm3 = {max_hm3:g}; lower it"
        _report_first(sampler, curve_key, curves_hm3[name] > max_hm3, message)
    return curves_hm3


def _report_first(sampler: Sampler, key: Key, is_wrong: np.ndarray, message: str) -> None:
    """Note a problem on the study's first day that has a wrong step, if any has."""
    study = sampler.calendar.study
    if is_wrong[study].any():
        day = sampler.calendar.local[study][int(is_wrong[study].argmax())]
        sampler.problems.append((key, f"on {day:%Y-%m-%d} {message}"))
