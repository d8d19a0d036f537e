"""Section 2.1 of the paper, but for the power relations (3) and (4). Indices: unit s, step t, reservoir r."""

import math

import pyomo.environ as pyo

from simulator.hydro.system import HM3_PER_M3S_HOUR
from simulator.validation.reference.case import GEN, MODES, PUMP, Case, Model


def variables(m: Model, case: Case) -> None:
    system, forecast = case.system, case.forecast
    m.S = pyo.RangeSet(0, len(system.unit_groups) - 1)
    m.T = pyo.RangeSet(0, len(forecast) - 1)
    m.R = pyo.RangeSet(0, len(system.reservoirs) - 1)
    m.P = pyo.RangeSet(0, len(system.plants) - 1)
    m.theta = pyo.Var(MODES, m.S, m.T, within=pyo.Binary)
    m.phi = pyo.Var(MODES, m.P, m.T, within=pyo.Binary)
    m.power_mw = pyo.Var(MODES, m.S, m.T, within=pyo.NonNegativeReals)
    m.flow_m3s = pyo.Var(MODES, m.S, m.T, within=pyo.NonNegativeReals)
    m.head_m = pyo.Var(m.S, m.T, within=pyo.NonNegativeReals)
    floor_hm3, ceiling_hm3 = forecast.floor_hm3.tolist(), forecast.ceiling_hm3.tolist()
    m.volume_hm3 = pyo.Var(m.R, m.T, bounds=lambda _, r, t: (floor_hm3[t][r], ceiling_hm3[t][r]))
    most_spill_m3s = 0 if case.options.spill == "none" else None
    m.spill_m3s = pyo.Var(m.R, m.T, bounds=(0, most_spill_m3s))
    m.release_m3s = pyo.Var(m.R, m.T, bounds=lambda _, r, t: (0, system.reservoirs[r].release_max_m3s))


def objective(m: Model, case: Case) -> None:
    """Sales less purchases and running costs: (1), as a sum of energies, so that any step length will do."""
    forecast, groups = case.forecast, case.system.unit_groups
    price = forecast.price.tolist()
    pump_price = (forecast.price + forecast.pumping_fee).tolist()

    def per_hour(s: int, t: int) -> Model:
        earned = (price[t] - groups[s].generation_cost_per_mwh) * m.power_mw[GEN, s, t]
        paid = (pump_price[t] + groups[s].pumping_cost_per_mwh) * m.power_mw[PUMP, s, t]
        return earned - paid

    profit = forecast.step_hours * sum(per_hour(s, t) for s in m.S for t in m.T)
    m.profit = pyo.Objective(sense=pyo.maximize, expr=profit)


def demand(m: Model, case: Case) -> None:
    """A plant generates at least what the ISO demands: (2)."""

    @m.Constraint(m.P, m.T)
    def eq2(m: Model, p: int, t: int) -> Model:
        generation_mw = sum(m.power_mw[GEN, s, t] for s in case.system.units_of(p))
        return generation_mw >= float(case.forecast.demand_mw[t, p])


def exclusivity(m: Model, case: Case) -> None:
    """No unit generates and pumps at once, (5). A unit's mode is its plant's, (6)-(7), which has one, (8)."""

    @m.Constraint(m.S, m.T)
    def eq5(m: Model, s: int, t: int) -> Model:
        return m.theta[GEN, s, t] + m.theta[PUMP, s, t] <= 1

    @m.Constraint(MODES, m.P, m.T)
    def eq6_7(m: Model, mode: int, p: int, t: int) -> Model:
        units = case.system.units_of(p)
        return sum(m.theta[mode, s, t] for s in units) <= len(units) * m.phi[mode, p, t]

    @m.Constraint(m.P, m.T)
    def eq8(m: Model, p: int, t: int) -> Model:
        return m.phi[GEN, p, t] + m.phi[PUMP, p, t] <= 1


def water_balance(m: Model, case: Case) -> None:
    """A volume changes by what arrives less what leaves: (9) and (10).

    The outflow is subtracted, where the paper prints a plus.
    """
    step_hm3 = HM3_PER_M3S_HOUR * case.forecast.step_hours

    @m.Constraint(m.R, m.T)
    def eq9_10(m: Model, r: int, t: int) -> Model:
        before_hm3 = m.volume_hm3[r, t - 1] if t else case.state.volume_hm3[r]
        if t == 0 and case.options.first_step == "no_balance":
            return m.volume_hm3[r, t] == before_hm3
        sent_before_window_hm3 = sum(case.state.transit_hm3[r][t : t + 1])
        net_m3s = _net_inflow_m3s(m, case, r, t)
        return m.volume_hm3[r, t] == before_hm3 + sent_before_window_hm3 + step_hm3 * net_m3s


def _net_inflow_m3s(m: Model, case: Case, r: int, t: int) -> Model:
    system, forecast = case.system, case.forecast

    def arriving_m3s(flow_m3s: Model, index: tuple[int, ...], travel_hours: float) -> Model:
        """What left in earlier steps, weighted by how much of each, once delayed, overlaps step t."""
        delay = travel_hours / forecast.step_hours
        departures = sorted({t - math.floor(delay), t - math.ceil(delay)})
        return sum((1 - abs(k + delay - t)) * flow_m3s[*index, k] for k in departures if k >= 0)

    net_m3s = float(forecast.inflow_m3s[t, r] - forecast.outflow_m3s[t, r] - forecast.evaporation_m3s[t, r])
    net_m3s -= m.spill_m3s[r, t] + m.release_m3s[r, t]
    for s, group in enumerate(system.unit_groups):
        if group.upper == r:
            net_m3s += m.flow_m3s[PUMP, s, t] - m.flow_m3s[GEN, s, t]
        if group.lower == r:
            net_m3s -= m.flow_m3s[PUMP, s, t]
        if group.discharge_to == r:
            net_m3s += arriving_m3s(m.flow_m3s, (GEN, s), group.travel_hours)
    for above, reservoir in enumerate(system.reservoirs):
        if reservoir.spill_to == r:
            net_m3s += arriving_m3s(m.spill_m3s, (above,), reservoir.travel_hours)
        if reservoir.release_to == r:
            net_m3s += arriving_m3s(m.release_m3s, (above,), reservoir.travel_hours)
    return net_m3s


def terminal_volume(m: Model, case: Case) -> None:
    """A storage closes with at least its opening volume: (11). As printed, that is the one after step 1."""
    if case.terminal is not None:
        return

    @m.Constraint(case.system.storages)
    def eq11(m: Model, r: int) -> Model:
        is_repaid = case.options.first_step == "repaid"
        opening_hm3 = case.state.volume_hm3[r] if is_repaid else m.volume_hm3[r, 0]
        return m.volume_hm3[r, m.T.last()] >= opening_hm3


def volume_difference(m: Model, case: Case, s: int, t: int) -> Model:
    group = case.system.unit_groups[s]
    return m.volume_hm3[group.upper, t] - (0 if group.lower is None else m.volume_hm3[group.lower, t])


def level_bounds_hm3(case: Case, s: int) -> list[float]:
    """The ends of each level's band of volume difference. The outermost reach the reservoirs' limits."""
    group, reservoirs = case.system.unit_groups[s], case.system.reservoirs
    least, most = reservoirs[group.upper].min_hm3, reservoirs[group.upper].max_hm3
    if group.lower is not None:
        least, most = least - reservoirs[group.lower].max_hm3, most - reservoirs[group.lower].min_hm3
    return [min([least, *group.edges_hm3]), *group.edges_hm3, max([most, *group.edges_hm3])]
