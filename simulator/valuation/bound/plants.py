"""The relaxation's plants: their costs, ramps and shared penstocks."""

from itertools import product

import numpy as np

from simulator.hydro.curves import RUNNING_MODES, Mode
from simulator.hydro.physics import MW_PER_M3S_M
from simulator.valuation.bound.horizon import SPARE_SHARE
from simulator.valuation.bound.variables import Variables

FRICTION_TANGENTS = 8


def running_costs(v: Variables) -> None:
    """Each MWh generated or pumped has its cost, and pumping pays a fee too."""
    horizon = v.horizon
    for units in v.running.values():
        if units.mode == Mode.GENERATING:
            cost_per_mwh = np.full(horizon.steps, units.group.generation_cost_per_mwh)
        else:
            cost_per_mwh = horizon.actual.pumping_fee + units.group.pumping_cost_per_mwh
        units.earn(-horizon.step_hours * cost_per_mwh, units.points.power_mw)


def start_and_stop_costs(v: Variables) -> None:
    """Each unit more than in the step before is a start, and each one less a stop. The first step has none.

    starts − stops = units − units before
    """
    for units in v.running.values():
        start_cost, stop_cost = units.group.cost_of_start(units.mode), units.group.stop_cost
        if not start_cost and not stop_cost:
            continue
        starts, stops = v.lp.columns(np.zeros((2, v.horizon.steps - 1)), len(units.group.units))
        v.lp.earn(starts, -start_cost)
        v.lp.earn(stops, -stop_cost)
        rows = _rows_between_steps(v, 0.0)
        v.lp.add(rows[1:-1], starts, -1.0)
        v.lp.add(rows[1:-1], stops)
        units.add(rows[:-1], 1.0)
        units.add(rows[1:], -1.0)


def ramps(v: Variables) -> None:
    """Net output changes no faster than the plant's ramp, but for as much as the runs broke it.

    |net output − net output before| ≤ ramp × hours + excess
    """
    horizon, plants = v.horizon, v.horizon.system.plants
    if not horizon.system.has_ramp:
        return
    least_mw, most_mw = horizon.output_range_mw
    most_excess_mw = np.tile(most_mw - least_mw, (horizon.steps - 1, 1))
    # Two sets of columns would each be given the whole total, so both directions share one.
    excess = v.shortfall(np.vstack([most_excess_mw] * 2), horizon.limits.ramp_mw)
    rise, fall = np.split(excess, 2)
    for index, plant in enumerate(plants):
        if plant.ramp_mw_per_hour is None:
            continue
        rows = _rows_between_steps(v, plant.ramp_mw_per_hour * horizon.step_hours)
        v.lp.add(rows[1:-1], rise[:, index], -1.0)
        v.lp.add(rows[1:-1], fall[:, index])
        for units in v.running_at(index):
            units.add(rows[:-1], units.net_mw)
            units.add(rows[1:], -units.net_mw)


def _rows_between_steps(v: Variables, most: float) -> np.ndarray:
    """One for each edge of a step, within ± `most`. The outer two have no bounds, so they hold nothing."""
    limit = np.r_[np.inf, np.full(v.horizon.steps - 1, most), np.inf]
    return v.lp.rows(-limit, limit)


def penstock_friction(v: Variables) -> None:
    """A plant's units bear at least the power that its penstocks lose, and none passes its limit of power.

    Σ friction ≥ Σ weight of water × loss factor × |net flow|³
    """
    system, zeros = v.horizon.system, np.zeros(v.horizon.steps)
    friction_rows: dict[int, np.ndarray] = {}
    for penstock, positions in system.penstocks:
        groups = [system.groups[position] for position in positions]
        plant = groups[0].plant
        if plant not in friction_rows:
            friction_rows[plant] = v.lp.rows(zeros, np.inf)
        net_flow = v.lp.rows(zeros, 0.0)
        for group, mode in product(groups, RUNNING_MODES):
            units = v.running[group, mode]
            units.add(net_flow, mode * units.points.flow_m3s)
        most_m3s = max(sum(group.full_flow_m3s(mode) for group in groups) for mode in RUNNING_MODES)
        segments, cube = v.lp.convex_power(net_flow, (1 + SPARE_SHARE) * most_m3s, 3, FRICTION_TANGENTS)
        lost_mw = MW_PER_M3S_M * penstock.head_loss_m_per_m3s2 * cube
        v.lp.add(friction_rows[plant][:, None], segments, -lost_mw)
    for units in v.running.values():
        if units.group.penstocks:
            units.add(friction_rows[units.group.plant], units.points.friction_mw)
            # The points allow the flow of a high loss with the power of a low one, which can be too much.
            limit_mw = (1 + SPARE_SHARE) * units.points.most_mw
            units.add(v.lp.rows(zeros, np.inf), limit_mw - units.points.power_mw)
