"""The rules of pshp that the paper lacks, each stated unit by unit. None adds a row unless it applies."""

from collections import defaultdict
from itertools import pairwise

import numpy as np
import pyomo.environ as pyo

from simulator.hydro.system import HM3_PER_M3S_HOUR, whole_steps
from simulator.validation.reference.case import GEN, MODES, PUMP, Case, Model


def _steps(case: Case, hours: float) -> int:
    """How many of the window's steps begin within a duration."""
    return min(len(case.forecast), whole_steps(hours, case.forecast.step_hours))


def _is_available(case: Case, s: int, t: int) -> bool:
    return bool(case.forecast.available[t, s]) and t >= _steps(case, case.state.units[s].repair_hours)


def outages(m: Model, case: Case) -> None:
    for mode, s, t in m.theta:
        if not _is_available(case, s, t):
            m.theta[mode, s, t].setub(0)


def unit_order(m: Model, case: Case) -> None:
    if not case.options.orders_units:
        return
    m.order = pyo.ConstraintList()
    for group in case.system.groups:
        for t in () if group.has_commitment else m.T:
            for first, second in pairwise(s for s in group.units if _is_available(case, s, t)):
                for mode in MODES:
                    m.order.add(m.theta[mode, second, t] <= m.theta[mode, first, t])


def overflow(m: Model, case: Case) -> None:
    """Only a full reservoir spills, and no unit pumps into it meanwhile."""
    if case.options.spill != "overflow":
        return
    system, forecast = case.system, case.forecast
    most_m3s = (
        float(np.maximum(forecast.inflow_m3s, 0).sum(axis=1).max())
        + sum(group.max_flow_m3s(GEN) for group in system.unit_groups)
        + sum(reservoir.release_max_m3s for reservoir in system.reservoirs)
        + sum(map(sum, case.state.transit_hm3)) / HM3_PER_M3S_HOUR / forecast.step_hours
    )
    m.spilling = pyo.Var(m.R, m.T, within=pyo.Binary)
    m.overflow = pyo.ConstraintList()
    for r, t in m.spilling:
        reservoir, spilling = system.reservoirs[r], m.spilling[r, t]
        m.overflow.add(m.spill_m3s[r, t] <= most_m3s * spilling)
        m.overflow.add(
            m.volume_hm3[r, t] >= reservoir.min_hm3 + (reservoir.max_hm3 - reservoir.min_hm3) * spilling
        )
        for s, group in enumerate(system.unit_groups):
            if group.upper == r:
                m.overflow.add(m.theta[PUMP, s, t] + spilling <= 1)


def required_flows(m: Model, case: Case) -> None:
    m.required = pyo.ConstraintList()
    for t, r in np.argwhere(case.forecast.required_m3s > 0).tolist():
        discharge_m3s = sum(m.flow_m3s[GEN, s, t] for s in m.S if case.system.unit_groups[s].upper == r)
        leaving_m3s = discharge_m3s + m.release_m3s[r, t] + m.spill_m3s[r, t]
        m.required.add(leaving_m3s >= float(case.forecast.required_m3s[t, r]))


def commitment(m: Model, case: Case) -> None:
    """Start costs, and minimum up and down times that count the hours served before the window."""
    groups = case.system.unit_groups
    units = [s for s in m.S if groups[s].has_commitment]
    m.start = pyo.Var(MODES, units, m.T, bounds=(0, 1))
    m.stop = pyo.Var(MODES, units, m.T, bounds=(0, 1))
    m.commitment = pyo.ConstraintList()
    for s in units:
        group, before = groups[s], case.state.units[s]
        up_steps, down_steps = _steps(case, group.min_up_hours), _steps(case, group.min_down_hours)
        for t in m.T:
            for mode in MODES:
                was_on = m.theta[mode, s, t - 1] if t else int(before.mode == mode)
                m.commitment.add(m.start[mode, s, t] - m.stop[mode, s, t] == m.theta[mode, s, t] - was_on)
                if up_steps:
                    started = sum(m.start[mode, s, k] for k in range(max(0, t - up_steps + 1), t + 1))
                    m.commitment.add(started <= m.theta[mode, s, t])
            if down_steps:
                recent = range(max(0, t - down_steps + 1), t + 1)
                stopped = sum(m.stop[mode, s, k] for mode in MODES for k in recent)
                m.commitment.add(stopped + m.theta[GEN, s, t] + m.theta[PUMP, s, t] <= 1)
        owed_hours = (group.min_up_hours if before.mode else group.min_down_hours) - before.hours_in_mode
        for t in range(_steps(case, owed_hours)):
            if before.mode and not _is_available(case, s, t):
                break
            for mode in MODES:
                m.commitment.add(m.theta[mode, s, t] == int(mode == before.mode))
    m.profit.expr -= sum(groups[s].cost_of_start(mode) * m.start[mode, s, t] for mode, s, t in m.start)


def late_starts(m: Model, case: Case) -> None:
    """A run begun too late to serve its minimum time leaves the water and the room to finish it.

    The unit is taken to run at its minimum flow at the worst head, with an equal share of the last inflow.
    """
    system, forecast, last = case.system, case.forecast, m.T.last()
    step_hm3 = HM3_PER_M3S_HOUR * forecast.step_hours
    arriving_hm3 = np.array([sum(queue[last : last + 1]) for queue in case.state.transit_hm3])
    gain_hm3 = arriving_hm3 + step_hm3 * (forecast.inflow_m3s[last] - forecast.withdrawal_m3s[last])
    share_hm3 = (np.maximum(gain_hm3, 0) / len(m.S)).tolist()
    drawn_hm3: dict[int, list[Model]] = defaultdict(list)
    filled_hm3: dict[int, list[Model]] = defaultdict(list)
    for mode, s, t in m.start:
        group = system.unit_groups[s]
        owed_steps = t + whole_steps(group.min_up_hours, forecast.step_hours) - len(m.T)
        if owed_steps <= 0:
            continue
        minimum_flows_m3s = [m3s for z in case.levels(s) for _, m3s in case.points(s, mode, z)[:1]]
        moved_hm3, owed = step_hm3 * max(minimum_flows_m3s, default=0.0), owed_steps * m.start[mode, s, t]
        if (source := group.upper if mode == GEN else group.lower) is not None:
            drawn_hm3[source].append(max(0.0, moved_hm3 - share_hm3[source]) * owed)
        if mode == PUMP:
            filled_hm3[group.upper].append((moved_hm3 + share_hm3[group.upper]) * owed)
    m.late_starts = pyo.ConstraintList()
    for r, terms in drawn_hm3.items():
        m.late_starts.add(m.volume_hm3[r, last] - sum(terms) >= system.reservoirs[r].min_hm3)
    for r, terms in filled_hm3.items():
        m.late_starts.add(m.volume_hm3[r, last] + sum(terms) <= system.reservoirs[r].max_hm3)


def changeover(m: Model, case: Case) -> None:
    """A plant stands still between running one way and the other."""
    m.changeover = pyo.ConstraintList()
    for p, plant in enumerate(case.system.plants):
        for mode in MODES:
            since_hours = min(case.state.units[s].hours_since(-mode) for s in case.system.units_of(p))
            for t in range(_steps(case, plant.changeover_hours - since_hours)):
                m.phi[mode, p, t].setub(0)
            for t in m.T:
                for earlier in range(max(0, t - _steps(case, plant.changeover_hours)), t):
                    m.changeover.add(m.phi[mode, p, t] + m.phi[-mode, p, earlier] <= 1)


def terminal_rule(m: Model, case: Case) -> None:
    """Least closing volumes, and the worth of the change in storage as the lowest of its tangents."""
    if case.terminal is None:
        return
    m.stored_worth = pyo.VarList()
    m.terminal = pyo.ConstraintList()
    for r, reservoir in enumerate(case.system.reservoirs):
        closing_hm3 = m.volume_hm3[r, m.T.last()]
        if reservoir.name in case.terminal.min_hm3:
            m.terminal.add(closing_hm3 >= case.terminal.min_hm3[reservoir.name])
        if value := case.terminal.value.get(reservoir.name):
            volumes_hm3, slopes = np.array(value.volume_hm3), np.array(value.value_per_hm3)
            at_volumes = np.cumsum([0, *(slopes[:-1] * np.diff(volumes_hm3))])
            at_opening = (at_volumes + slopes * (case.state.volume_hm3[r] - volumes_hm3)).min()
            worth = m.stored_worth.add()
            for height, slope, hm3 in np.column_stack(
                [at_volumes - at_opening, slopes, volumes_hm3]
            ).tolist():
                m.terminal.add(worth <= height + slope * (closing_hm3 - hm3))
            m.profit.expr += worth
