"""The physical system and its opening state, as a scenario describes them."""

from dataclasses import fields
from typing import Any, TypeVar

from pydantic import BaseModel

from simulator.hydro.curves import Mode
from simulator.hydro.state import State, UnitState
from simulator.hydro.system import Group, Penstock, Plant, Reserves, Reservoir, System
from simulator.scenario.introspect import unit_groups
from simulator.scenario.schema.root import Scenario
from simulator.scenario.unit_curves.levels import build_levels
from simulator.scenario.unit_curves.ranges import with_ranges

Part = TypeVar("Part", Reservoir, Plant, Group)


def build_system(scenario: Scenario) -> System:
    """This reads no data file, so it also works on the scenario stored in a result."""
    position: dict[str | None, int] = {name: index for index, name in enumerate(scenario.reservoirs)}
    reservoirs = tuple(
        _part(
            Reservoir,
            keys,
            name=name,
            spill_to=position.get(keys.spill_to),
            release_max_m3s=keys.release.max_m3s if keys.release else 0.0,
            release_to=position.get(keys.release.to or keys.spill_to) if keys.release else None,
        )
        for name, keys in scenario.reservoirs.items()
    )
    plants = tuple(_part(Plant, keys, name=name) for name, keys in scenario.plants.items())
    offer = scenario.market.reserves
    reserves = offer and Reserves(
        offer.duration_hours,
        offer.max_up_mw if offer.up_price else 0.0,
        offer.max_down_mw if offer.down_price else 0.0,
    )
    system = System(reservoirs, plants, _groups(scenario, position), reserves or None)
    return with_ranges(system, [keys for _, keys in unit_groups(scenario)])


def _groups(scenario: Scenario, position: dict[str | None, int]) -> tuple[Group, ...]:
    groups: list[Group] = []
    for key, keys in unit_groups(scenario):
        upper, lower = scenario.reservoirs[keys.upper], scenario.reservoirs.get(keys.lower or "")
        levels, edges_hm3, hydraulics = build_levels(keys, upper, lower)
        shared = scenario.plants[str(key[1])].penstocks
        first_unit = groups[-1].units.stop if groups else 0
        group = _part(
            Group,
            keys,
            name=str(key[3]),
            plant=list(scenario.plants).index(str(key[1])),
            units=range(first_unit, first_unit + keys.count),
            upper=position[keys.upper],
            lower=position.get(keys.lower),
            discharge_to=position.get(keys.lower or keys.discharge_to),
            levels=levels,
            edges_hm3=edges_hm3,
            generation_cost_per_mwh=keys.generation_cost,
            pumping_cost_per_mwh=keys.pumping_cost,
            hydraulics=hydraulics,
            penstocks=tuple(Penstock(name, shared[name].head_loss_m_per_m3s2) for name in keys.penstock),
        )
        groups.append(group)
    return tuple(groups)


def _part(kind: type[Part], keys: BaseModel, **worked_out: Any) -> Part:
    """A field that is not worked out takes the key of its name, so a plain new key needs no line here."""
    same_named = {each.name for each in fields(kind)} & type(keys).model_fields.keys()
    return kind(**{name: getattr(keys, name) for name in same_named} | worked_out)


def initial_state(scenario: Scenario, system: System) -> State:
    """Under a ramp, a unit that starts out running is taken to be at its minimum load."""
    units: list[UnitState] = []
    for (_, keys), group in zip(unit_groups(scenario), system.groups, strict=True):
        stated: list[UnitState] = []
        if given := keys.initial_state:
            mode = Mode[given.mode.upper()]
            net_mw = 0.0
            if mode != Mode.OFF and system.plants[group.plant].ramp_mw_per_hour:
                net_mw = mode * min((curve.power_mw[0] for curve in group.all_curves(mode)), default=0.0)
            stated = [UnitState(mode, given.hours, mode, net_mw=net_mw)] * (given.units or keys.count)
        units += stated + [UnitState()] * (keys.count - len(stated))
    volumes_hm3 = tuple(reservoir.initial_hm3 for reservoir in system.reservoirs)
    return State(volumes_hm3, ((),) * len(volumes_hm3), tuple(units))
