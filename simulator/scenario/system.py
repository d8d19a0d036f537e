"""The physical system and its opening state, as a scenario describes them."""

from dataclasses import fields
from typing import Any, TypeVar

from pydantic import BaseModel

from simulator.hydro.curves import Mode
from simulator.hydro.state import State, UnitState
from simulator.hydro.system import Group, Penstock, Plant, Reserves, Reservoir, System
from simulator.scenario.introspect import unit_groups
from simulator.scenario.schema.plants import InitialState
from simulator.scenario.schema.root import Scenario
from simulator.scenario.unit_curves.levels import build_levels
from simulator.scenario.unit_curves.ranges import with_ranges

Part = TypeVar("Part", Reservoir, Plant, Group)


def build_system(scenario: Scenario) -> System:
    """This reads no data file, so it also works on the scenario stored in a result."""
    # Looked up with `get`, a reservoir that is left unnamed has the position None.
    position: dict[str | None, int] = {name: index for index, name in enumerate(scenario.reservoirs)}
    plants = tuple(_part(Plant, keys, name=name) for name, keys in scenario.plants.items())
    system = System(_reservoirs(scenario, position), plants, _groups(scenario, position), _reserves(scenario))
    return with_ranges(system, [keys for _, keys in unit_groups(scenario)])


def _reservoirs(scenario: Scenario, position: dict[str | None, int]) -> tuple[Reservoir, ...]:
    reservoirs = []
    for name, keys in scenario.reservoirs.items():
        gate = keys.release
        reservoir = _part(
            Reservoir,
            keys,
            name=name,
            spill_to=position.get(keys.spill_to),
            release_max_m3s=gate.max_m3s if gate else 0.0,
            release_to=position.get(gate.to or keys.spill_to) if gate else None,
        )
        reservoirs.append(reservoir)
    return tuple(reservoirs)


def _reserves(scenario: Scenario) -> Reserves | None:
    keys = scenario.market.reserves
    if keys is None:
        return None
    # A direction without a price is not sold.
    max_up_mw = keys.max_up_mw if keys.up_price else 0.0
    max_down_mw = keys.max_down_mw if keys.down_price else 0.0
    return Reserves(keys.duration_hours, max_up_mw, max_down_mw)


def _groups(scenario: Scenario, position: dict[str | None, int]) -> tuple[Group, ...]:
    groups: list[Group] = []
    for key, keys in unit_groups(scenario):
        _, plant_name, _, group_name = map(str, key)
        upper = scenario.reservoirs[keys.upper]
        lower = scenario.reservoirs[keys.lower] if keys.lower else None
        levels, edges_hm3, hydraulics = build_levels(keys, upper, lower)
        shared = scenario.plants[plant_name].penstocks
        first_unit = groups[-1].units.stop if groups else 0
        group = _part(
            Group,
            keys,
            name=group_name,
            plant=list(scenario.plants).index(plant_name),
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
    units: list[UnitState] = []
    for (_, keys), group in zip(unit_groups(scenario), system.groups, strict=True):
        stated: list[UnitState] = []
        if given := keys.initial_state:
            stated = [_unit_state(system, group, given)] * (given.units or keys.count)
        long_off = [UnitState()] * (keys.count - len(stated))
        units += stated + long_off
    volumes_hm3 = tuple(reservoir.initial_hm3 for reservoir in system.reservoirs)
    nothing_in_transit = ((),) * len(volumes_hm3)
    return State(volumes_hm3, nothing_in_transit, tuple(units))


def _unit_state(system: System, group: Group, given: InitialState) -> UnitState:
    """Under a ramp, a unit that starts out running is taken to be at its minimum load."""
    mode = Mode[given.mode.upper()]
    net_mw = 0.0
    if mode != Mode.OFF and system.plants[group.plant].ramp_mw_per_hour:
        least_mw = min((curve.power_mw[0] for curve in group.all_curves(mode)), default=0.0)
        net_mw = mode * least_mw
    return UnitState(mode, given.hours, mode, net_mw=net_mw)
