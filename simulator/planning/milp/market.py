"""What the market pays and asks for."""

from collections.abc import Iterator

from simulator.hydro.curves import RUNNING_MODES, Mode
from simulator.planning.milp.core import Expression, Model

UP, DOWN = 0, 1


def energy(m: Model) -> Iterator[Expression]:
    """(1): hours · ((price − generation cost) · generation − (price + fee + pumping cost) · pumping)."""
    m.profit_terms.append(m.param.contract_revenue[0])
    for index, group in enumerate(m.system.groups):
        turbines, pumps = m.zones(Mode.GENERATING, group=index), m.zones(Mode.PUMPING, group=index)
        for t in m.steps:
            m.profit_terms.append(
                m.hours * (m.param.price[t] - group.generation_cost_per_mwh) * m.power(t, turbines)
            )
            m.profit_terms.append(
                -m.hours * (m.param.pump_price[t] + group.pumping_cost_per_mwh) * m.power(t, pumps)
            )
    yield from ()


def iso_demand(m: Model) -> Iterator[Expression]:
    """(2): generation ≥ demand. Rounding it up to whole units tightens the relaxation."""
    short = m.shortfall("demand", "demand_short", m.structure.steps, len(m.plants))
    for plant in m.plants:
        turbines = m.zones(Mode.GENERATING, plant=plant)
        for t in m.steps:
            yield m.power(t, turbines) + short[t, plant] >= m.param.demand_mw[t, plant]
            yield short[t, plant] <= m.param.demand_mw[t, plant]
            m.profit_terms.append(-m.hours * m.param.unmet_demand_cost[t] * short[t, plant])
            if not m.structure.allows_shortfall:
                yield m.units(t, turbines) >= m.param.least_units[t, plant]


def reserve_headroom(m: Model) -> Iterator[Expression]:
    """Reserve is at most the distance from the running units' power to the ends of their curves."""
    if m.system.reserves is None:
        return
    groups = m.system.groups
    reserve = m.variable("reserve", m.structure.steps, len(groups), len(RUNNING_MODES), 2)
    for index in range(len(groups)):
        for side, mode in enumerate(RUNNING_MODES):
            zones = m.zones(mode, group=index)
            # A pump gives upward reserve by taking less.
            more, less = (UP, DOWN) if mode == Mode.GENERATING else (DOWN, UP)
            for t in m.steps:
                least_mw, most_mw = (
                    sum(m.structure.zones[zone].curve.power_mw[end] * m.count[t, zone] for zone in zones)
                    for end in (0, -1)
                )
                yield reserve[t, index, side, more] <= most_mw - m.power(t, zones)
                yield reserve[t, index, side, less] <= m.power(t, zones) - least_mw
    for plant in m.plants:
        own = [index for index, group in enumerate(groups) if group.plant == plant]
        for t in m.steps:
            for way in (UP, DOWN):
                sold_mw = sum(reserve[t, index, side, way] for index in own for side in (0, 1))
                yield sold_mw <= m.param.most_reserve_mw[t, plant, way]
                m.profit_terms.append(m.hours * m.param.reserve_price[t, way] * sold_mw)


def reserve_water(m: Model) -> Iterator[Expression]:
    """A call for more power needs water to draw for the whole duration, and a pump needs room to fill."""
    if m.system.reserves is None:
        return
    hours = m.system.reserves.duration_hours
    for t, r in m.volume:
        drawn = filled = 0
        for index, group in enumerate(m.system.groups):
            turbined = hours * group.reserve_m3s_per_mw[Mode.GENERATING] * m.pyomo.reserve[t, index, 0, UP]
            pumped = hours * group.reserve_m3s_per_mw[Mode.PUMPING] * m.pyomo.reserve[t, index, 1, DOWN]
            drawn += turbined if r == group.upper else pumped if r == group.lower else 0
            filled += pumped if r == group.upper else 0
        yield m.volume[t, r] - drawn >= m.param.empty[r]
        yield m.volume[t, r] + filled <= m.param.full[r]


def deviations(m: Model) -> Iterator[Expression]:
    """In a new plan for hours already sold, each MWh off the commitment has a cost."""
    if not m.structure.is_replan:
        return
    deviation = m.variable("deviation", m.structure.steps, len(m.plants))
    for plant in m.plants:
        turbines, pumps = m.zones(Mode.GENERATING, plant=plant), m.zones(Mode.PUMPING, plant=plant)
        for t in m.steps:
            surplus_mw = m.power(t, turbines) - m.power(t, pumps) - m.param.committed_mw[t, plant]
            yield deviation[t, plant] >= surplus_mw
            yield deviation[t, plant] >= -surplus_mw
            m.profit_terms.append(-m.hours * m.param.deviation_cost[t] * deviation[t, plant])
