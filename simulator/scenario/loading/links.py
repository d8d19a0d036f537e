"""Checks of how tables join: the names they use, the way water runs, and the bands of head levels.

They read the tables as written, so that their findings are listed even while other keys are wrong.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from simulator import limits
from simulator.scenario.keys import Key, Problem
from simulator.scenario.loading.schema_errors import suggestion


def _tables(holder: Any, name: str) -> dict[str, dict[str, Any]]:
    tables = holder.get(name) if isinstance(holder, dict) else None
    if not isinstance(tables, dict):
        return {}
    return {name: table if isinstance(table, dict) else {} for name, table in tables.items()}


def link_problems(written: dict[str, Any]) -> Iterator[Problem]:
    reservoirs = _tables(written, "reservoirs")
    if len(reservoirs) > limits.RESERVOIRS:
        return
    named: list[tuple[Key, Any]] = []
    downhill: list[tuple[Key, Any, Any]] = []
    for name, reservoir in reservoirs.items():
        downhill.append((("reservoirs", name, "spill_to"), name, reservoir.get("spill_to")))
        if isinstance(reservoir.get("release"), dict):
            downhill.append((("reservoirs", name, "release", "to"), name, reservoir["release"].get("to")))
    for plant_name, plant in _tables(written, "plants").items():
        for group_name, group in _tables(plant, "units").items():
            key: Key = ("plants", plant_name, "units", group_name)
            named.append(((*key, "upper"), group.get("upper")))
            downhill += [
                ((*key, end), group.get("upper"), group.get(end)) for end in ("lower", "discharge_to")
            ]
            yield from _level_problems((*key, "levels"), group.get("levels"))
    strategies: dict[Key, Any] = {
        ("strategies", n): keys for n, keys in _tables(written, "strategies").items()
    }
    for key, strategy in (strategies | {("strategy",): written.get("strategy")}).items():
        for field in ("rule_curve_hm3", "water_value", "end_target_hm3"):
            named += [((*key, field, name), name) for name in _tables(strategy, field)]
    for key, name in named + [(key, target) for key, _, target in downhill]:
        if isinstance(name, str) and reservoirs and name not in reservoirs:
            yield key, f'there is no reservoir "{name}"; {suggestion(name, reservoirs)}'
    yield from _cycles([link for link in downhill if isinstance(link[1], str) and isinstance(link[2], str)])


def _cycles(links: list[tuple[Key, str, str]]) -> Iterator[Problem]:
    below: dict[str, set[str]] = {}
    for key, source, target in links:
        reached, frontier = set(), {target}
        while frontier:
            reached |= frontier
            frontier = {further for name in frontier for further in below.get(name, ())} - reached
        if source in reached:
            yield key, f'closes a cycle: water would run from "{source}" back to itself; point it downhill'
        else:
            below.setdefault(source, set()).add(target)


def _level_problems(key: Key, levels: Any) -> Iterator[Problem]:
    for index, pair in enumerate(pairwise(levels if isinstance(levels, list) else ()), 1):
        try:
            below_m, above_m = (float(level["head_m"]) for level in pair)
            (_, end), (start, _) = (map(float, level["volume_difference_hm3"]) for level in pair)
        except (KeyError, TypeError, ValueError, OverflowError):
            continue  # The schema reports it.
        if above_m <= below_m:
            yield (*key, index, "head_m"), f"{above_m:g} follows {below_m:g}; list the lowest level first"
        elif end < start or end > start:
            yield (
                (*key, index, "volume_difference_hm3"),
                f"{'a gap' if end < start else 'an overlap'} between levels: the {below_m:g} m level "
                f"ends at {end:.12g} hm³ but this one starts at {start:.12g}; make them meet",
            )
