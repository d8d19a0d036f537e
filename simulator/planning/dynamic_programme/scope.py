"""Which windows the programme can serve. The others go straight to branch and bound."""

from simulator.hydro.curves import RUNNING_MODES, Mode
from simulator.planning.dynamic_programme.menu import count_loadings
from simulator.planning.milp.structure import ModelStructure
from simulator.planning.window import Window

MOST_LOADINGS = 200


def is_searchable(window: Window, structure: ModelStructure) -> bool:
    """One plant whose units join the same reservoirs at the same variable costs."""
    system = structure.system
    if len(system.plants) != 1 or not structure.zones or count_loadings(structure) > MOST_LOADINGS:
        return False
    if structure.allows_shortfall:
        return False
    upper, lower = system.groups[0].upper, system.groups[0].lower
    routes = {(g.upper, g.lower, g.discharge_to, g.travel_hours) for g in system.groups}
    if routes != {(upper, lower, lower, 0)} or len(system.reservoirs) != 2 - (lower is None):
        return False
    top = system.reservoirs[upper]
    if upper in structure.overflowing and (top.spill_to != lower or top.travel_hours):
        return False
    if not _has_simple_gates(window, structure, upper, lower):
        return False
    return all(len(variable_costs(structure, mode)) <= 1 for mode in RUNNING_MODES)


def _has_simple_gates(window: Window, structure: ModelStructure, upper: int, lower: int | None) -> bool:
    """Only the upper reservoir has a gate or a required flow, and its water goes where the units' does."""
    top, required_m3s = structure.system.reservoirs[upper], window.forecast.required_m3s
    if lower is not None and (
        structure.system.reservoirs[lower].release_max_m3s or required_m3s[:, lower].any()
    ):
        return False
    if top.release_max_m3s and (top.release_to != lower or top.travel_hours):
        return False
    # Overflow counts towards the required flow, which matters only if the gate could not take its place.
    return upper not in structure.overflowing or required_m3s[:, upper].max() <= top.release_max_m3s


def variable_costs(structure: ModelStructure, mode: int) -> set[float]:
    groups = [structure.group_of(zone.fleet) for zone in structure.zones if zone.mode == mode]
    return {g.generation_cost_per_mwh if mode == Mode.GENERATING else g.pumping_cost_per_mwh for g in groups}
