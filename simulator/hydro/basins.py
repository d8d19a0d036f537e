"""Split a system into basins that share no water and no plant, and so can be planned apart."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.sparse.csgraph import connected_components

from simulator.hydro.network import waterways
from simulator.hydro.state import State
from simulator.hydro.system import Group, System


@dataclass(frozen=True, eq=False)
class Basin:
    """A system of its own, with the positions that its parts have in the whole."""

    system: System
    reservoirs: list[int]
    plants: list[int]
    groups: list[int]
    units: list[int]

    def part_of(self, state: State) -> State:
        return State(
            tuple(state.volume_hm3[index] for index in self.reservoirs),
            tuple(state.transit_hm3[index] for index in self.reservoirs),
            tuple(state.units[index] for index in self.units),
        )


@lru_cache(maxsize=16)
def basins(system: System) -> tuple[Basin, ...]:
    count = len(system.reservoirs)
    is_linked = np.zeros((count, count), bool)
    for way in waterways(system):
        if way.source is not None and way.target is not None:
            is_linked[way.source, way.target] = True
    for plant in range(len(system.plants)):
        # A plant's units share its demand and its mode, even where they share no water.
        uppers = [group.upper for group in system.groups if group.plant == plant]
        is_linked[np.ix_(uppers, uppers)] = True
    basin_count, basin_of = connected_components(is_linked, directed=False)
    return tuple(_basin(system, np.flatnonzero(basin_of == each).tolist()) for each in range(basin_count))


def _basin(system: System, reservoirs: list[int]) -> Basin:
    position: dict[int | None, int] = {old: new for new, old in enumerate(reservoirs)}
    groups = [index for index, group in enumerate(system.groups) if group.upper in position]
    plants = sorted({system.groups[index].plant for index in groups})
    units: list[int] = []
    own_groups: list[Group] = []
    for group in (system.groups[index] for index in groups):
        own_groups.append(
            replace(
                group,
                plant=plants.index(group.plant),
                units=range(len(units), len(units) + len(group.units)),
                upper=position[group.upper],
                lower=position.get(group.lower),
                discharge_to=position.get(group.discharge_to),
            )
        )
        units += group.units
    own_reservoirs = tuple(
        replace(r, spill_to=position.get(r.spill_to), release_to=position.get(r.release_to))
        for r in (system.reservoirs[index] for index in reservoirs)
    )
    own_plants = tuple(system.plants[index] for index in plants)
    own = replace(system, reservoirs=own_reservoirs, plants=own_plants, groups=tuple(own_groups))
    return Basin(own, reservoirs, plants, groups, units)
