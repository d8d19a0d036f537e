"""When units may run: outages, minimum times and changeovers. The paper has none of these rules."""

from collections import defaultdict
from itertools import pairwise, product

import numpy as np
import pyomo.environ as pyo

from simulator.hydro.system import HM3_PER_M3S_HOUR, whole_steps
from simulator.validation.reference.case import GEN, MODES, PUMP, Case, Model


def outages(m: Model, case: Case) -> None:
    for mode, s, t in m.theta:
        if not case.is_available(s, t):
            m.theta[mode, s, t].setub(0)


def unit_order(m: Model, case: Case) -> None:
    """Of interchangeable units, one runs only if the one before it does."""
    if not case.options.orders_units:
        return
    m.order = pyo.ConstraintList()
    for group in case.system.groups:
        if group.has_commitment:
            continue  # Their pasts tell them apart.
        for t in m.T:
            available = [s for s in group.units if case.is_available(s, t)]
            for (first, second), mode in product(pairwise(available), MODES):
                m.order.add(m.theta[mode, second, t] <= m.theta[mode, first, t])


def starts_and_stops(m: Model, case: Case) -> None:
    """Start costs, and minimum up and down times that count the hours served before the window."""
    groups = case.system.unit_groups
    units = [s for s in m.S if groups[s].has_commitment]
    m.start = pyo.Var(MODES, units, m.T, bounds=(0, 1))
    m.stop = pyo.Var(MODES, units, m.T, bounds=(0, 1))
    m.commitment = pyo.ConstraintList()
    for s in units:
        _minimum_times(m, case, s)
        _time_still_owed(m, case, s)
    m.profit.expr -= sum(groups[s].cost_of_start(mode) * m.start[mode, s, t] for mode, s, t in m.start)


def _minimum_times(m: Model, case: Case, s: int) -> None:
    """A unit that started recently still runs, and one that stopped recently still stands."""
    group, before = case.system.unit_groups[s], case.state.units[s]
    up_steps = case.steps_within(group.min_up_hours)
    down_steps = case.steps_within(group.min_down_hours)
    for t in m.T:
        for mode in MODES:
            is_on = m.theta[mode, s, t]
            was_on = m.theta[mode, s, t - 1] if t else int(before.mode == mode)
            m.commitment.add(m.start[mode, s, t] - m.stop[mode, s, t] == is_on - was_on)
            if up_steps:
                started = sum(m.start[mode, s, k] for k in _steps_up_to(t, up_steps))
                m.commitment.add(started <= is_on)
        if down_steps:
            stopped = sum(m.stop[mode, s, k] for mode in MODES for k in _steps_up_to(t, down_steps))
            m.commitment.add(stopped + m.theta[GEN, s, t] + m.theta[PUMP, s, t] <= 1)


def _steps_up_to(t: int, count: int) -> range:
    """The last `count` steps of the window that end with step t."""
    return range(max(0, t - count + 1), t + 1)


def _time_still_owed(m: Model, case: Case, s: int) -> None:
    """A unit keeps its opening mode until it has served the minimum time, unless an outage ends its run."""
    group, before = case.system.unit_groups[s], case.state.units[s]
    minimum_hours = group.min_up_hours if before.mode else group.min_down_hours
    for t in range(case.steps_within(minimum_hours - before.hours_in_mode)):
        if before.mode and not case.is_available(s, t):
            break
        for mode in MODES:
            m.commitment.add(m.theta[mode, s, t] == int(mode == before.mode))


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
        steps_past_end = t + whole_steps(group.min_up_hours, forecast.step_hours) - len(m.T)
        if steps_past_end <= 0:
            continue
        owed_steps = steps_past_end * m.start[mode, s, t]
        minimum_flows_m3s = [m3s for z in case.levels(s) for _, m3s in case.points(s, mode, z)[:1]]
        moved_hm3 = step_hm3 * max(minimum_flows_m3s, default=0.0)
        source = group.upper if mode == GEN else group.lower
        if source is not None:
            drawn_hm3[source].append(max(0.0, moved_hm3 - share_hm3[source]) * owed_steps)
        if mode == PUMP:
            filled_hm3[group.upper].append((moved_hm3 + share_hm3[group.upper]) * owed_steps)

    m.late_starts = pyo.ConstraintList()
    for r, terms in drawn_hm3.items():
        m.late_starts.add(m.volume_hm3[r, last] - sum(terms) >= system.reservoirs[r].min_hm3)
    for r, terms in filled_hm3.items():
        m.late_starts.add(m.volume_hm3[r, last] + sum(terms) <= system.reservoirs[r].max_hm3)


def changeover(m: Model, case: Case) -> None:
    """A plant stands still between running one way and the other."""
    m.changeover = pyo.ConstraintList()
    for p, plant in enumerate(case.system.plants):
        idle_steps = case.steps_within(plant.changeover_hours)
        for mode in MODES:
            other_mode = -mode
            since_hours = min(case.state.units[s].hours_since(other_mode) for s in case.system.units_of(p))
            for t in range(case.steps_within(plant.changeover_hours - since_hours)):
                m.phi[mode, p, t].setub(0)
            for t in m.T:
                for earlier in _steps_up_to(t - 1, idle_steps):
                    m.changeover.add(m.phi[mode, p, t] + m.phi[other_mode, p, earlier] <= 1)
