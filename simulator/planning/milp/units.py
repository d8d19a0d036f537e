"""Where the units can run: their number, their curves and the plant's mode."""

import numpy as np
import pyomo.environ as pyo

from simulator.hydro.curves import RUNNING_MODES, Mode
from simulator.hydro.volume_bounds import VolumeBounds
from simulator.planning.bounds import most_units
from simulator.planning.milp.core import Model, Parameters, Rows
from simulator.planning.milp.structure import ModelStructure
from simulator.planning.window import Window


def parameters(window: Window, structure: ModelStructure, bounds: VolumeBounds) -> Parameters:
    numbers = {"most_units": most_units(window, structure.allows_shortfall)}
    has_short_circuit = np.array([plant.short_circuit for plant in window.system.plants])
    if has_short_circuit.any():
        # Power that is pumped straight back would meet no demand.
        numbers["may_overlap"] = (has_short_circuit & (window.forecast.demand_mw <= 0)).astype(float)
        by_fleet = [window.available[:, fleet.units].sum(axis=1) for fleet in window.fleets]
        numbers["available_units"] = np.column_stack(by_fleet).astype(float)
    return numbers


def availability(m: Model) -> Rows:
    """A unit runs in one zone at most, and only while it is available.

    Σ counts ≤ units available  (5)
    """
    for fleet, side, zones in m.fleet_modes():
        for t in m.steps if zones else ():
            yield m.units(t, zones) <= m.param.most_units[t, fleet, side]
            for zone in zones:
                m.count[t, zone].setub(m.unit_count(zones))


def weights(m: Model) -> Rows:
    """Each running unit brings a weight of one, to be shared among the breakpoints of its zone.

    Σ weights of the breakpoints after the first ≤ count  (12), (19)
    """
    for zone, points in enumerate(m.structure.points):
        for t in m.steps if points else ():
            yield sum(m.weight[t, point] for point in points) <= m.count[t, zone]


def on_curve(m: Model) -> Rows:
    """A unit mixes only neighbouring breakpoints, since other mixes lie off a curve that is not concave.

    That holds if a whole number of units is at or past each inner breakpoint:
    weight past the breakpoint ≤ units past it ≤ weight at or past it
    """
    point_count = sum(map(len, m.structure.points))
    past = m.variable("past", len(m.steps), point_count, within=pyo.NonNegativeIntegers)
    for zone, points in zip(m.structure.zones, m.structure.points, strict=True):
        # With continuous head the units of a zone share its flow equally, and are settled onto their curve.
        for point in () if zone.operating_range else points[:-1]:
            for t in m.steps:
                weight_beyond = sum(m.weight[t, further] for further in range(point + 1, points.stop))
                yield weight_beyond <= past[t, point]
                yield past[t, point] <= weight_beyond + m.weight[t, point]


def exclusivity(m: Model) -> Rows:
    """A plant either generates or pumps, and has been set to that mode for its changeover time.

    generating units ≤ available · φ, and pumping units ≤ available · (1 − φ)  (6)-(8)

    A short circuit lifts both limits, in the steps without ISO demand.
    """
    generating = m.variable("generating", len(m.steps), len(m.plants), within=pyo.Binary)
    for fleet, side, zones in m.fleet_modes():
        plant = m.structure.group_of(fleet).plant
        has_both_modes = all(m.zones(mode, plant=plant) for mode in RUNNING_MODES)
        if not (zones and has_both_modes):
            continue
        changeover_steps = m.whole_steps(m.system.plants[plant].changeover_hours)
        for t in m.steps:
            for earlier in range(max(0, t - changeover_steps), t + 1):
                phi = generating[earlier, plant]
                is_in_mode = phi if RUNNING_MODES[side] == Mode.GENERATING else 1 - phi
                if m.system.plants[plant].short_circuit:
                    is_in_mode = is_in_mode + m.param.may_overlap[t, plant]
                yield m.units(t, zones) <= m.param.most_units[t, fleet, side] * is_in_mode


def one_mode_a_unit(m: Model) -> Rows:
    """In a short circuit, too, no unit both generates and pumps.

    generating units + pumping units ≤ units available
    """
    for fleet in range(len(m.structure.fleets)):
        if m.system.plants[m.structure.group_of(fleet).plant].short_circuit:
            zones = m.zones(fleet=fleet)
            for t in m.steps:
                yield m.units(t, zones) <= m.param.available_units[t, fleet]
