"""The physical system and its opening state, as a scenario describes them."""

from collections.abc import Iterator

from simulator.hydro.curves import Mode
from simulator.hydro.physics import hydraulic_mw
from simulator.hydro.state import State, UnitState
from simulator.hydro.system import Group, Penstock, Plant, Reserves, Reservoir, System
from simulator.scenario.checks import unit_groups
from simulator.scenario.keys import dotted
from simulator.scenario.levels import build_levels
from simulator.scenario.ranges import with_ranges
from simulator.scenario.schema.root import Scenario


def build_system(scenario: Scenario) -> System:
    """This reads no data file, so it also works on the scenario stored in a result."""
    position: dict[str | None, int] = {name: index for index, name in enumerate(scenario.reservoirs)}
    reservoirs = tuple(
        Reservoir(
            name,
            keys.min_hm3,
            keys.max_hm3,
            keys.initial_hm3,
            spill_to=position.get(keys.spill_to),
            release_max_m3s=keys.release.max_m3s if keys.release else 0.0,
            release_to=position.get(keys.release.to or keys.spill_to) if keys.release else None,
            travel_hours=keys.travel_hours,
        )
        for name, keys in scenario.reservoirs.items()
    )
    plants = tuple(Plant(name, keys.changeover_hours) for name, keys in scenario.plants.items())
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
        group = Group(
            name=str(key[3]),
            plant=list(scenario.plants).index(str(key[1])),
            units=range(first_unit, first_unit + keys.count),
            upper=position[keys.upper],
            lower=position.get(keys.lower),
            discharge_to=position.get(keys.lower or keys.discharge_to),
            levels=levels,
            edges_hm3=edges_hm3,
            travel_hours=keys.travel_hours,
            generation_cost_per_mwh=keys.generation_cost,
            pumping_cost_per_mwh=keys.pumping_cost,
            start_cost=keys.start_cost,
            pump_start_cost=keys.pump_start_cost,
            min_up_hours=keys.min_up_hours,
            min_down_hours=keys.min_down_hours,
            hydraulics=hydraulics,
            penstocks=tuple(Penstock(name, shared[name].head_loss_m_per_m3s2) for name in keys.penstock),
        )
        groups.append(group)
    return tuple(groups)


def initial_state(scenario: Scenario) -> State:
    units: list[UnitState] = []
    for _, group in unit_groups(scenario):
        stated: list[UnitState] = []
        if given := group.initial_state:
            mode = Mode[given.mode.upper()]
            stated = [UnitState(mode, given.hours, mode)] * (given.units or group.count)
        units += stated + [UnitState()] * (group.count - len(stated))
    volumes_hm3 = tuple(reservoir.initial_hm3 for reservoir in scenario.reservoirs.values())
    return State(volumes_hm3, ((),) * len(volumes_hm3), tuple(units))


def efficiency_warnings(scenario: Scenario, system: System) -> Iterator[str]:
    """Curves that make energy from nothing. They run, because the paper's own table is one of them."""
    for (key, _), group in zip(unit_groups(scenario), system.groups, strict=True):
        best = {"turbine efficiency": 0.0, "pump efficiency": 0.0, "round trip": 0.0}
        for level in group.levels:
            yields = [
                mw / m3s for c in level.generating for mw, m3s in zip(c.power_mw, c.flow_m3s, strict=True)
            ]
            lifts = [m3s / mw for c in level.pumping for mw, m3s in zip(c.power_mw, c.flow_m3s, strict=True)]
            ideal = float(hydraulic_mw(1.0, level.head_m))
            turbine, pump = max(yields, default=0) / ideal, max(lifts, default=0) * ideal
            for name, share in zip(best, (turbine, pump, turbine * pump), strict=True):
                best[name] = max(best[name], share)
        if impossible := [
            f"a {name} of up to {share:.1%}" for name, share in best.items() if share > 1 + 1e-6
        ]:
            yield (
                f"{dotted(key)}: the curves imply {' and '.join(impossible)}. Above 100% the plant makes "
                "energy from nothing and its profit is too high; check the flows, powers and heads."
            )
