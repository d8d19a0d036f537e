"""Checks that need several valid tables at once."""

from collections.abc import Iterator, Mapping

from pydantic import BaseModel

from simulator import limits
from simulator.scenario.introspect import unit_groups
from simulator.scenario.keys import Key, Problem
from simulator.scenario.schema.plants import UnitGroup
from simulator.scenario.schema.reservoirs import Reservoir
from simulator.scenario.schema.root import Scenario
from simulator.scenario.schema.strategy import Strategy
from simulator.scenario.unit_curves.levels import build_levels

Reservoirs = Mapping[object, Reservoir]


def cross_problems(tables: Mapping[Key, BaseModel]) -> Iterator[Problem]:
    """`tables` are the valid ones, by key. A check that needs another is left for later."""
    units = sum(table.count for table in tables.values() if isinstance(table, UnitGroup))
    if units > limits.UNITS:
        yield ("plants",), f"{units:,} units are over the limit of {limits.UNITS:,}; split the study"
        return
    scenario = tables.get(())
    if isinstance(scenario, Scenario) and (too_large := list(_size_problems(scenario))):
        yield from too_large
        return
    reservoirs: Reservoirs = {key[1]: table for key, table in tables.items() if isinstance(table, Reservoir)}
    labels: set[str] = set()
    for key, table in tables.items():
        if isinstance(table, Strategy):
            yield from _strategy_problems(key, table, reservoirs)
        elif isinstance(table, UnitGroup):
            label = f"{key[1]}.{key[3]}"
            if label in labels:
                yield (
                    key,
                    f'gives its units the same names as another group, "{label}.1" and so on; rename it',
                )
            labels.add(label)
            if table.upper in reservoirs and (table.lower is None or table.lower in reservoirs):
                yield from _curve_problems(key, table, reservoirs[table.upper], reservoirs.get(table.lower))


def _curve_problems(key: Key, group: UnitGroup, upper: Reservoir, lower: Reservoir | None) -> list[Problem]:
    problems: list[Problem] = []
    if group.physics:
        if upper.level_table is None:
            problems.append(((*key, "physics"), f"needs a level_table in reservoirs.{group.upper}; add one"))
        if (lower is not None and lower.level_table is not None) == (group.physics.tailwater_m is not None):
            problems.append(
                ((*key, "physics"), "give either tailwater_m or a lower reservoir with a level_table")
            )
    if not problems:
        try:
            build_levels(group, upper, lower)
        except ValueError as error:
            problems.append((key, str(error)))
    return problems


def _strategy_problems(key: Key, strategy: Strategy, reservoirs: Reservoirs) -> Iterator[Problem]:
    if strategy.terminal == "rule_curve" and not strategy.rule_curve_hm3:
        yield key, 'terminal = "rule_curve" needs rule_curve_hm3 = { RESERVOIR = { monthly = [...] } }'
    for name, target_hm3 in strategy.end_target_hm3.items():
        reservoir = reservoirs.get(name)
        if reservoir and not reservoir.min_hm3 <= target_hm3 <= reservoir.max_hm3:
            span = f"{reservoir.min_hm3:g} and {reservoir.max_hm3:g} hm³"
            yield (*key, "end_target_hm3", name), f"{target_hm3:g} is outside the limits; aim between {span}"


def _size_problems(scenario: Scenario) -> Iterator[Problem]:
    groups = [group for _, group in unit_groups(scenario)]
    units = sum(group.count for group in groups)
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
