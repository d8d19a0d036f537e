"""Checks that need several valid tables at once."""

from collections.abc import Iterator, Mapping

from pydantic import BaseModel

from simulator import limits
from simulator.scenario.keys import Key, Problem
from simulator.scenario.schema.plants import UnitGroup
from simulator.scenario.schema.reservoirs import Reservoir
from simulator.scenario.schema.root import Scenario
from simulator.scenario.schema.strategy import Strategy
from simulator.scenario.unit_curves.levels import build_levels

Reservoirs = Mapping[object, Reservoir]


def cross_problems(tables: Mapping[Key, BaseModel]) -> Iterator[Problem]:
    """`tables` are the valid ones, by key. A check that needs another is left for later."""
    # Sizes come first, since building the curves of an oversized scenario would take long.
    too_large = list(_size_problems(tables))
    if too_large:
        yield from too_large
        return
    reservoirs: Reservoirs = {key[1]: table for key, table in tables.items() if isinstance(table, Reservoir)}
    labels: set[str] = set()
    for key, table in tables.items():
        if isinstance(table, Strategy):
            yield from _strategy_problems(key, table, reservoirs)
        elif isinstance(table, UnitGroup):
            _, plant_name, _, group_name = key
            label = f"{plant_name}.{group_name}"
            if label in labels:
                clash = f'gives its units the same names as another group, "{label}.1" and so on'
                yield key, f"{clash}; rename it"
            labels.add(label)
            yield from _curve_problems(key, table, reservoirs)


def _curve_problems(key: Key, group: UnitGroup, reservoirs: Reservoirs) -> Iterator[Problem]:
    upper, lower = reservoirs.get(group.upper), reservoirs.get(group.lower)
    if upper is None or (group.lower is not None and lower is None):
        return
    surface_problems = list(_surface_problems(group, upper, lower))
    if surface_problems:
        yield from (((*key, "physics"), message) for message in surface_problems)
        return
    try:
        build_levels(group, upper, lower)
    except ValueError as error:
        yield key, str(error)


def _surface_problems(group: UnitGroup, upper: Reservoir, lower: Reservoir | None) -> Iterator[str]:
    """`physics` takes its head from two surfaces, and each must be given once."""
    if group.physics is None:
        return
    if upper.level_table is None:
        yield f"needs a level_table in reservoirs.{group.upper}; add one"
    has_lower_table = lower is not None and lower.level_table is not None
    has_tailwater = group.physics.tailwater_m is not None
    if has_lower_table == has_tailwater:
        yield "give either tailwater_m or a lower reservoir with a level_table"


def _strategy_problems(key: Key, strategy: Strategy, reservoirs: Reservoirs) -> Iterator[Problem]:
    if strategy.terminal == "rule_curve" and not strategy.rule_curve_hm3:
        yield key, 'terminal = "rule_curve" needs rule_curve_hm3 = { RESERVOIR = { monthly = [...] } }'
    for name, target_hm3 in strategy.end_target_hm3.items():
        reservoir = reservoirs.get(name)
        if reservoir and not reservoir.min_hm3 <= target_hm3 <= reservoir.max_hm3:
            span = f"{reservoir.min_hm3:g} and {reservoir.max_hm3:g} hm³"
            yield (*key, "end_target_hm3", name), f"{target_hm3:g} is outside the limits; aim between {span}"


def _size_problems(tables: Mapping[Key, BaseModel]) -> Iterator[Problem]:
    groups = [table for table in tables.values() if isinstance(table, UnitGroup)]
    units = sum(group.count for group in groups)
    if units > limits.UNITS:
        yield ("plants",), f"{units:,} units are over the limit of {limits.UNITS:,}; split the study"
        return
    scenario = tables.get(())
    if not isinstance(scenario, Scenario):
        return

    steps_per_day = 1440 // scenario.time.step_minutes
    cells = scenario.time.days * steps_per_day * (units + len(scenario.reservoirs))
    if cells > limits.RESULT_CELLS:
        size = f"steps × (units + reservoirs) is {cells:,}, over the limit of {limits.RESULT_CELLS:,}"
        yield ("time", "days"), f"{size}; split the study or use longer steps"

    lookahead_days = max(each.lookahead_days for each in (scenario.strategy, *scenario.strategies.values()))
    points = (1 + lookahead_days) * steps_per_day * sum(map(_breakpoints, groups))
    if points > limits.WINDOW_POINTS:
        size = f"steps in a window × breakpoints is {points:,}, over the limit of {limits.WINDOW_POINTS:,}"
        yield ("plants",), f"{size}; use less look-ahead, longer steps or coarser curves"


def _breakpoints(group: UnitGroup) -> int:
    if group.physics:
        return (group.physics.levels or 1) * group.physics.breakpoints
    if group.nameplate:
        return (group.nameplate.levels or 1) * 4
    return sum(len(level.power_mw or ()) + len(level.pump_mw or ()) for level in group.levels or ())
