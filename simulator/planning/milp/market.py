"""What the energy market pays and asks for."""

import numpy as np

from simulator.hydro.curves import RUNNING_MODES, Mode
from simulator.hydro.volume_bounds import VolumeBounds
from simulator.planning.milp.core import Model, Parameters, Rows
from simulator.planning.milp.structure import ModelStructure
from simulator.planning.window import Window


def parameters(window: Window, structure: ModelStructure, bounds: VolumeBounds) -> Parameters:
    forecast, position = window.forecast, window.position
    contract_revenue = forecast.step_hours * forecast.contract_premium @ forecast.demand_mw.sum(axis=1)
    committed_mw = np.zeros_like(forecast.demand_mw)
    deviation_cost = np.zeros(len(forecast))
    if position is not None:
        committed_mw[: len(position)] = position.net_mw
        deviation_cost[: len(position)] = position.deviation_cost_per_mwh
    optional = _trading_limit(window) | _given_units(window, structure)
    return optional | {
        "price": forecast.price,
        "pump_price": forecast.price + forecast.pumping_fee,
        "contract_revenue": np.array([contract_revenue]),
        "unmet_demand_cost": forecast.contract_premium + forecast.unmet_demand_charge,
        "demand_mw": forecast.demand_mw,
        "least_units": _least_units(window, structure),
        "committed_mw": committed_mw,
        "deviation_cost": deviation_cost,
    }


def _trading_limit(window: Window) -> Parameters:
    position = window.position
    if position is None or position.tradable_mw is None:
        return {}
    return {
        "tradable_mw": position.tradable_mw,
        "untradable_cost": np.array([position.imbalance_penalty_per_mwh(window.forecast)]),
    }


def _given_units(window: Window, structure: ModelStructure) -> Parameters:
    """Where not everything can hold, the units are free again."""
    position = window.position
    if position is None or position.later_modes is None or structure.allows_shortfall:
        return {}
    groups = window.system.groups
    given_units = np.zeros((len(position.later_modes), len(groups), len(RUNNING_MODES)))
    for index, group in enumerate(groups):
        for side, mode in enumerate(RUNNING_MODES):
            given_units[:, index, side] = (position.later_modes[:, group.units] == mode).sum(axis=1)
    return {"given_units": given_units}


def _least_units(window: Window, structure: ModelStructure) -> np.ndarray:
    """By step and plant, the fewest units that can meet demand."""
    largest_mw = np.full(len(structure.system.plants), 1e-9)
    for zone in structure.zones:
        if zone.mode == Mode.GENERATING:
            plant = structure.group_of(zone.fleet).plant
            largest_mw[plant] = max(largest_mw[plant], zone.curve.power_mw[-1])
    units_needed = np.minimum(window.forecast.demand_mw / largest_mw, 1e6)
    return np.ceil(units_needed - 1e-9)


def energy(m: Model) -> Rows:
    """Generation earns the price and pumping pays it, each with its own costs.

    profit = hours · ((price − cost) · generation − (price + fee + cost) · pumping)  (1)
    """
    m.profit_terms.append(m.param.contract_revenue[0])
    for index, group in enumerate(m.system.groups):
        turbines = m.zones(Mode.GENERATING, group=index)
        pumps = m.zones(Mode.PUMPING, group=index)
        for t in m.steps:
            margin_per_mwh = m.param.price[t] - group.generation_cost_per_mwh
            cost_per_mwh = m.param.pump_price[t] + group.pumping_cost_per_mwh
            m.profit_terms.append(m.hours * margin_per_mwh * m.power(t, turbines))
            m.profit_terms.append(-m.hours * cost_per_mwh * m.power(t, pumps))
    yield from ()


def iso_demand(m: Model) -> Rows:
    """A plant generates what the system operator requires.

    generation ≥ demand  (2)
    """
    short = m.shortfall("demand", "demand_short", len(m.steps), len(m.plants))
    for plant in m.plants:
        turbines = m.zones(Mode.GENERATING, plant=plant)
        for t in m.steps:
            yield m.power(t, turbines) + short[t, plant] >= m.param.demand_mw[t, plant]
            yield short[t, plant] <= m.param.demand_mw[t, plant]
            m.profit_terms.append(-m.hours * m.param.unmet_demand_cost[t] * short[t, plant])
            if not m.structure.allows_shortfall:
                # Rounding the demand up to whole units tightens the relaxation.
                yield m.units(t, turbines) >= m.param.least_units[t, plant]


def deviations(m: Model) -> Rows:
    """In a new plan for hours already sold, each MWh off the market position has a cost.

    deviation ≥ |net power − position|
    """
    if not m.structure.is_replan:
        return
    deviation = m.variable("deviation", len(m.steps), len(m.plants))
    for t, plant in deviation:
        surplus_mw = m.net_power(t, plant) - m.param.committed_mw[t, plant]
        yield deviation[t, plant] >= surplus_mw
        yield deviation[t, plant] >= -surplus_mw
        m.profit_terms.append(-m.hours * m.param.deviation_cost[t] * deviation[t, plant])


def trading_limit(m: Model) -> Rows:
    """What the intraday market cannot take would be imbalance, which the plan avoids wherever it can.

    untradable ≥ deviation − limit
    """
    if not m.has("tradable_mw"):
        return
    untradable = m.variable("untradable", *m.parameter_sizes["tradable_mw"], len(m.plants))
    for t, plant in untradable:
        yield untradable[t, plant] >= m.pyomo.deviation[t, plant] - m.param.tradable_mw[t]
        m.profit_terms.append(-m.hours * m.param.untradable_cost[0] * untradable[t, plant])


def given_units(m: Model) -> Rows:
    """After an intraday session, as many units run as a coarser plan chose. Only their load is still open.

    units running = units given
    """
    if not m.has("given_units"):
        return
    given_steps = m.parameter_sizes["given_units"][0]
    for group in range(len(m.system.groups)):
        for side, mode in enumerate(RUNNING_MODES):
            zones = m.zones(mode, group=group)
            for later, t in enumerate(m.steps[-given_steps:]) if zones else ():
                yield m.units(t, zones) == m.param.given_units[later, group, side]
