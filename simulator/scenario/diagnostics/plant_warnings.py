"""What is valid in a plant's description, but is seldom what its owner meant."""

from collections.abc import Iterator

import numpy as np

from simulator.hydro.curves import Mode
from simulator.hydro.physics import hydraulic_mw
from simulator.hydro.system import Group, System
from simulator.scenario.conditions import Conditions
from simulator.scenario.diagnostics.idle_units import idle_units
from simulator.scenario.keys import dotted

MOST_STATED_VALUES = 24
"""An inflow with more different values than a daily profile has is a record."""


def plant_warnings(system: System, actual: Conditions) -> Iterator[str]:
    """`actual` are the conditions of the study's own steps."""
    for group in system.groups:
        yield from _impossible_efficiencies(system, group)
    for plant, name, cause in idle_units(system, actual):
        yield f"{dotted(('plants', plant, 'units', name))}: {cause}."
    for index in range(len(system.reservoirs)):
        yield from _required_flow_without_gate(system, actual, index)
        yield from _gap_marks_taken_as_losses(system, actual, index)


def _impossible_efficiencies(system: System, group: Group) -> Iterator[str]:
    """Curves that make energy from nothing. They run, because the paper's own table is one of them."""
    best = {"turbine efficiency": 0.0, "pump efficiency": 0.0, "round trip": 0.0}
    for level in group.levels:
        ideal_mw_per_m3s = float(hydraulic_mw(1.0, level.head_m))
        mw_per_m3s = [np.divide(curve.power_mw, curve.flow_m3s).max() for curve in level.generating]
        m3s_per_mw = [np.divide(curve.flow_m3s, curve.power_mw).max() for curve in level.pumping]
        turbine = max(mw_per_m3s, default=0.0) / ideal_mw_per_m3s
        pump = max(m3s_per_mw, default=0.0) * ideal_mw_per_m3s
        for name, share in zip(best, (turbine, pump, turbine * pump), strict=True):
            best[name] = max(best[name], share)
    impossible = [f"a {name} of up to {share:.1%}" for name, share in best.items() if share > 1 + 1e-6]
    if impossible:
        key = dotted(("plants", system.plants[group.plant].name, "units", group.name))
        yield (
            f"{key}: the curves imply {' and '.join(impossible)}. Above 100% the plant makes "
            "energy from nothing and its profit is too high; check the flows, powers and heads."
        )


def _required_flow_without_gate(system: System, actual: Conditions, index: int) -> Iterator[str]:
    reservoir, required_m3s = system.reservoirs[index], actual.required_m3s[:, index].max()
    if required_m3s <= reservoir.release_max_m3s:
        return
    groups = [group for group in system.groups if group.upper == index]
    flows_m3s = [curve.flow_m3s[0] for group in groups for curve in group.all_curves(Mode.GENERATING)]
    gate = "its gate is too small" if reservoir.release_max_m3s else "the lake has no gate"
    outcome = "only an overflow can pass it"
    if flows_m3s:
        outcome = f"a turbine must run to pass it, at any price and with {min(flows_m3s):.3g} m³/s or more"
    yield (
        f"{dotted(('reservoirs', reservoir.name, 'required_flow'))}: {gate}, so {outcome}. "
        f"If an outlet passes it, give the lake release = {{ max_m3s = {np.ceil(required_m3s):g} }}."
    )


def _gap_marks_taken_as_losses(system: System, actual: Conditions, index: int) -> Iterator[str]:
    """Net inflows that are worked back from lake levels scatter, but a mark such as -1 or -99 does not."""
    inflow_m3s = actual.inflow_m3s[:, index]
    losses_m3s = np.unique(inflow_m3s[inflow_m3s < 0])
    if len(losses_m3s) == 1 and len(np.unique(inflow_m3s)) > MOST_STATED_VALUES:
        yield (
            f"{dotted(('reservoirs', system.reservoirs[index].name, 'inflow'))}: its only value below zero, "
            f"{losses_m3s[0]:g} m³/s, is taken as a loss. If it marks a gap, list it in missing."
        )
