"""The rules for water that the paper lacks: overflow, required flows and terminal rules other than (11)."""

import numpy as np
import pyomo.environ as pyo

from simulator.hydro.system import HM3_PER_M3S_HOUR
from simulator.planning.terminal import WaterValue
from simulator.validation.reference.case import GEN, PUMP, Case, Model


def overflow(m: Model, case: Case) -> None:
    """Only a full reservoir spills, and no unit pumps into it meanwhile."""
    if case.options.spill != "overflow":
        return
    most_m3s = _most_spill_m3s(case)
    m.spilling = pyo.Var(m.R, m.T, within=pyo.Binary)
    m.overflow = pyo.ConstraintList()
    for r, t in m.spilling:
        reservoir, spilling = case.system.reservoirs[r], m.spilling[r, t]
        usable_hm3 = reservoir.max_hm3 - reservoir.min_hm3
        m.overflow.add(m.spill_m3s[r, t] <= most_m3s * spilling)
        m.overflow.add(m.volume_hm3[r, t] >= reservoir.min_hm3 + usable_hm3 * spilling)
        for s, group in enumerate(case.system.unit_groups):
            if group.upper == r:
                m.overflow.add(m.theta[PUMP, s, t] + spilling <= 1)


def _most_spill_m3s(case: Case) -> float:
    """A big M: all the water that can move in the system at once."""
    system, forecast = case.system, case.forecast
    inflow_m3s = float(np.maximum(forecast.inflow_m3s, 0).sum(axis=1).max())
    turbines_m3s = sum(group.max_flow_m3s(GEN) for group in system.unit_groups)
    gates_m3s = sum(reservoir.release_max_m3s for reservoir in system.reservoirs)
    in_transit_m3s = sum(map(sum, case.state.transit_hm3)) / HM3_PER_M3S_HOUR / forecast.step_hours
    return inflow_m3s + turbines_m3s + gates_m3s + in_transit_m3s


def required_flows(m: Model, case: Case) -> None:
    """Turbines, gate and overflow together pass at least the required flow."""
    m.required = pyo.ConstraintList()
    for t, r in np.argwhere(case.forecast.required_m3s > 0).tolist():
        discharge_m3s = sum(m.flow_m3s[GEN, s, t] for s in m.S if case.system.unit_groups[s].upper == r)
        leaving_m3s = discharge_m3s + m.release_m3s[r, t] + m.spill_m3s[r, t]
        m.required.add(leaving_m3s >= float(case.forecast.required_m3s[t, r]))


def terminal_rule(m: Model, case: Case) -> None:
    """Least closing volumes, and the worth of the change in storage."""
    if case.terminal is None:
        return
    m.stored_worth = pyo.VarList()
    m.terminal = pyo.ConstraintList()
    for r, reservoir in enumerate(case.system.reservoirs):
        closing_hm3 = m.volume_hm3[r, m.T.last()]
        if reservoir.name in case.terminal.min_hm3:
            m.terminal.add(closing_hm3 >= case.terminal.min_hm3[reservoir.name])
        if value := case.terminal.value.get(reservoir.name):
            m.profit.expr += _worth_gained(m, value, case.state.volume_hm3[r], closing_hm3)


def _worth_gained(m: Model, value: WaterValue, opening_hm3: float, closing_hm3: Model) -> Model:
    """The worth of storage is concave, so it is the lowest of the lines through its segments."""
    volumes_hm3, slopes = np.array(value.volume_hm3), np.array(value.value_per_hm3)
    at_volumes = np.cumsum([0, *(slopes[:-1] * np.diff(volumes_hm3))])
    at_opening = (at_volumes + slopes * (opening_hm3 - volumes_hm3)).min()
    gains = at_volumes - at_opening
    worth = m.stored_worth.add()
    for gain, slope, volume_hm3 in zip(gains.tolist(), slopes.tolist(), volumes_hm3.tolist(), strict=True):
        m.terminal.add(worth <= gain + slope * (closing_hm3 - volume_hm3))
    return worth
