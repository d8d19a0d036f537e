"""Checks of how tables join: the names they use, the way water runs, and the bands of head levels.

They read the tables as written, so that their findings are listed even while other keys are wrong.
"""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from simulator import limits
from simulator.scenario.keys import Key, Problem
from simulator.scenario.loading.schema_errors import suggestion


class _Waterway(NamedTuple):
    """A key that sends water from one reservoir to another."""

    key: Key
    source: Any
    target: Any


def link_problems(written: dict[str, Any]) -> Iterator[Problem]:
    reservoirs = _tables(written, "reservoirs")
    if len(reservoirs) > limits.RESERVOIRS:
        return  # The schema reports it.
    for key, group in _unit_groups(written):
        yield from _level_problems((*key, "levels"), group.get("levels"))
    for key, name in _reservoirs_named(written):
        if isinstance(name, str) and reservoirs and name not in reservoirs:
            yield key, f'there is no reservoir "{name}"; {suggestion(name, reservoirs)}'
    yield from _cycles(_waterways(written))


def _tables(parent: Any, name: str) -> dict[str, dict[str, Any]]:
    """The named tables under a key. Whatever is not a table counts as an empty one."""
    tables = parent.get(name) if isinstance(parent, dict) else None
    if not isinstance(tables, dict):
        return {}
    return {name: table if isinstance(table, dict) else {} for name, table in tables.items()}


def _unit_groups(written: dict[str, Any]) -> Iterator[tuple[Key, dict[str, Any]]]:
    for plant_name, plant in _tables(written, "plants").items():
        for group_name, group in _tables(plant, "units").items():
            yield ("plants", plant_name, "units", group_name), group


def _waterways(written: dict[str, Any]) -> Iterator[_Waterway]:
    for name, reservoir in _tables(written, "reservoirs").items():
        yield _Waterway(("reservoirs", name, "spill_to"), name, reservoir.get("spill_to"))
        release = reservoir.get("release")
        if isinstance(release, dict):
            yield _Waterway(("reservoirs", name, "release", "to"), name, release.get("to"))
    for key, group in _unit_groups(written):
        for end in ("lower", "discharge_to"):
            yield _Waterway((*key, end), group.get("upper"), group.get(end))


def _reservoirs_named(written: dict[str, Any]) -> Iterator[tuple[Key, Any]]:
    """Each key that should name a reservoir, and what it names."""
    for key, group in _unit_groups(written):
        yield (*key, "upper"), group.get("upper")
    strategies: dict[Key, Any] = {}
    for name, strategy in _tables(written, "strategies").items():
        strategies["strategies", name] = strategy
    strategies[("strategy",)] = written.get("strategy")
    for key, strategy in strategies.items():
        for field in ("rule_curve_hm3", "water_value", "end_target_hm3"):
            for name in _tables(strategy, field):
                yield (*key, field, name), name
    for waterway in _waterways(written):
        yield waterway.key, waterway.target


def _cycles(waterways: Iterable[_Waterway]) -> Iterator[Problem]:
    """Waterways are added one by one, so that the key which closes a cycle gets the blame."""
    next_below: dict[str, set[str]] = {}
    for key, source, target in waterways:
        if not (isinstance(source, str) and isinstance(target, str)):
            continue
        if source in _downstream(target, next_below):
            yield key, f'closes a cycle: water would run from "{source}" back to itself; point it downhill'
        else:
            next_below.setdefault(source, set()).add(target)


def _downstream(start: str, next_below: dict[str, set[str]]) -> set[str]:
    """A reservoir and all those that its water reaches."""
    reached: set[str] = set()
    frontier = {start}
    while frontier:
        reached |= frontier
        frontier = {further for name in frontier for further in next_below.get(name, ())} - reached
    return reached


def _level_problems(key: Key, levels: Any) -> Iterator[Problem]:
    if not isinstance(levels, list):
        return
    for index, (below, above) in enumerate(pairwise(levels), 1):
        try:
            below_m, above_m = float(below["head_m"]), float(above["head_m"])
            _, end_hm3 = map(float, below["volume_difference_hm3"])
            start_hm3, _ = map(float, above["volume_difference_hm3"])
        except (KeyError, TypeError, ValueError, OverflowError):
            continue  # The schema reports it, as it does a NaN.
        if above_m <= below_m:
            yield (*key, index, "head_m"), f"{above_m:g} follows {below_m:g}; list the lowest level first"
        elif abs(end_hm3 - start_hm3) > 0:
            fault = "a gap" if end_hm3 < start_hm3 else "an overlap"
            ends = (
                f"the {below_m:g} m level ends at {end_hm3:.12g} hm³ but this one starts at {start_hm3:.12g}"
            )
            yield (*key, index, "volume_difference_hm3"), f"{fault} between levels: {ends}; make them meet"
