"""Which windows the programme can serve. The others go straight to branch and bound.

The programme's bound holds only if it knows every source of profit and every freedom in the MILP. So it
lists what it knows, and a window that has anything else is out of scope until that is listed here.
"""

import math
from collections.abc import Iterator
from dataclasses import MISSING, fields
from typing import Any

from simulator.hydro.curves import RUNNING_MODES, Mode
from simulator.hydro.network import Passage, Waterway, waterways
from simulator.planning.milp.formulation import WindowMilp
from simulator.planning.milp.structure import ModelStructure

MODELLED = {
    "parameters": """
        most_units edge must_be_above may_be_above least_difference most_difference
        net_inflow_m3s withdrawal_m3s required_m3s most_spill_m3s lowest highest empty full
        lowest_to_full empty_to_highest floor ceiling target least_stored most_stored water_value
        opening_units must_run must_rest owed_draw_m3s owed_fill_m3s
        price pump_price contract_revenue unmet_demand_cost demand_mw least_units
        committed_mw deviation_cost reserve_price most_reserve_mw""",
    "ModelStructure": "system steps step_hours fleets levels overflowing value_segments "
    "has_required_flow is_replan",
    "System": "reservoirs plants groups reserves",
    "Reservoir": "name min_hm3 max_hm3 initial_hm3 spill_to release_max_m3s release_to travel_hours",
    "Plant": "name changeover_hours",
    "Group": """
        name plant units upper lower discharge_to levels edges_hm3 travel_hours hydraulics
        generation_cost_per_mwh pumping_cost_per_mwh start_cost pump_start_cost stop_cost
        min_up_hours min_down_hours""",
    "Reserves": "max_up_mw max_down_mw",
}
"""The MILP's parameters and the fields of its structure that the programme accounts for."""

RESTRICTIONS = {
    "Reserves.duration_hours": "The water behind a reserve offer only limits the offer.",
}
"""What the programme leaves out, as "parameters.NAME" or "Class.field", and why its bound still holds.

Each only forbids schedules or adds a cost. Where it binds, the path is a poor start and branch and bound
must close the gap, so list only what seldom does.
"""

MOST_LOADINGS = 200
"""With more ways to load the units, branch and bound does better."""


def is_in_scope(milp: WindowMilp) -> bool:
    """One plant whose units join the same reservoirs at the same variable costs."""
    structure = milp.structure
    if len(structure.system.plants) != 1 or not structure.zones or unknown_features(milp):
        return False
    has_equal_costs = all(len(variable_costs(structure, mode)) <= 1 for mode in RUNNING_MODES)
    return has_equal_costs and _has_one_state(milp) and _count_loadings(structure) <= MOST_LOADINGS


def unknown_features(milp: WindowMilp) -> list[str]:
    """The parameters that a window has, and the fields that it sets, which are in neither list."""
    structure, system = milp.structure, milp.structure.system
    used = [("parameters", name) for name in milp.parameters]
    for part in (structure, system, system.reserves, *system.reservoirs, *system.plants, *system.groups):
        if part is not None:
            used += [(type(part).__name__, name) for name in _fields_in_use(part)]
    return [
        f"{owner}.{name}"
        for owner, name in used
        if (owner, name) not in _MODELLED_PAIRS and f"{owner}.{name}" not in RESTRICTIONS
    ]


_MODELLED_PAIRS = {(owner, name) for owner, names in MODELLED.items() for name in names.split()}


def _fields_in_use(part: Any) -> Iterator[str]:
    """The fields that are off their default or, having none, are not empty or false."""
    for field in fields(part):
        value = getattr(part, field.name)
        if bool(value) if field.default is MISSING else value != field.default:
            yield field.name


def variable_costs(structure: ModelStructure, mode: int) -> set[float]:
    """The different costs per MWh of the units that can run in a mode."""
    groups = [structure.group_of(zone.fleet) for zone in structure.zones if zone.mode == mode]
    if mode == Mode.GENERATING:
        return {group.generation_cost_per_mwh for group in groups}
    return {group.pumping_cost_per_mwh for group in groups}


def _has_one_state(milp: WindowMilp) -> bool:
    """Water passes at once between the two reservoirs, so that the upper volume tells the lower one."""
    structure, system = milp.structure, milp.structure.system
    upper, lower = system.groups[0].upper, system.groups[0].lower
    if len(system.reservoirs) != (1 if lower is None else 2):
        return False
    for way in waterways(system):
        route = (way.source, way.target, way.travel_hours)
        if way.passage is Passage.PUMP:
            is_simple = route == (lower, upper, 0)
        elif way.passage is Passage.SPILLWAY and way.source == lower:
            is_simple = way.target is None
        else:
            is_simple = route == (upper, lower, 0)
        if not is_simple and _can_flow(structure, way):
            return False

    required_m3s = milp.parameters["required_m3s"]
    if lower is not None and required_m3s[:, lower].any():
        return False
    # Overflow counts towards the required flow, which matters only if the gate could not take its place.
    gate_suffices = required_m3s[:, upper].max() <= system.reservoirs[upper].release_max_m3s
    return gate_suffices or upper not in structure.overflowing


def _can_flow(structure: ModelStructure, way: Waterway) -> bool:
    if way.passage is Passage.GATE:
        return structure.system.reservoirs[way.owner].release_max_m3s > 0
    if way.passage is Passage.SPILLWAY:
        return way.owner in structure.overflowing
    return True


def _count_loadings(structure: ModelStructure) -> int:
    """About how many ways there are to put the units in operating zones at one head level."""
    count = 0
    for mode in RUNNING_MODES:
        ways_by_fleet = []
        for index, fleet in enumerate(structure.fleets):
            zones = max(len(level.curves(mode)) for level in structure.group_of(index).levels)
            ways_by_fleet.append(math.comb(len(fleet.units) + zones, zones))
        count += math.prod(ways_by_fleet)
    return count
