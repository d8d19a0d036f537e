"""What the market pays and asks for."""

from collections.abc import Iterator

from simulator.hydro.curves import RUNNING_MODES, Mode
from simulator.planning.milp.core import Expression, Model

UP, DOWN = 0, 1


def energy(m: Model) -> Iterator[Expression]:
    """(1): hours · ((price − generation cost) · generation − (price + fee + pumping cost) · pumping)."""
    m.profit_terms.append(m.given.contract_revenue[0])
    for index, group in enumerate(m.system.groups):
        turbines, pumps = m.bands(Mode.GENERATING, group=index), m.bands(Mode.PUMPING, group=index)
        for t in m.steps:
            m.profit_terms.append(
                m.hours * (m.given.price[t] - group.generation_cost_per_mwh) * m.power(t, turbines)
            )
            m.profit_terms.append(
                -m.hours * (m.given.pump_price[t] + group.pumping_cost_per_mwh) * m.power(t, pumps)
            )
    yield from ()


def iso_demand(m: Model) -> Iterator[Expression]:
    """(2): generation ≥ demand. Rounding it up to whole units tightens the relaxation."""
    short = m.shortfall("demand", "demand_short", m.shape.steps, len(m.plants))
    for plant in m.plants:
        turbines = m.bands(Mode.GENERATING, plant=plant)
        for t in m.steps:
            yield m.power(t, turbines) + short[t, plant] >= m.given.demand_mw[t, plant]
            yield short[t, plant] <= m.given.demand_mw[t, plant]
            m.profit_terms.append(-m.hours * m.given.unmet_demand_cost[t] * short[t, plant])
            if not m.shape.allows_shortfall:
                yield m.units(t, turbines) >= m.given.least_units[t, plant]


def reserve_headroom(m: Model) -> Iterator[Expression]:
    """Reserve is at most the distance from the running units' power to the ends of their curves."""
    if m.system.reserves is None:
        return
    groups = m.system.groups
    reserve = m.variable("reserve", m.shape.steps, len(groups), len(RUNNING_MODES), 2)
    for index in range(len(groups)):
        for side, mode in enumerate(RUNNING_MODES):
            bands = m.bands(mode, group=index)
            # A pump gives upward reserve by taking less.
            more, less = (UP, DOWN) if mode == Mode.GENERATING else (DOWN, UP)
            for t in m.steps:
                least_mw, most_mw = (
                    sum(m.shape.bands[band].curve.power_mw[end] * m.count[t, band] for band in bands)
                    for end in (0, -1)
                )
                yield reserve[t, index, side, more] <= most_mw - m.power(t, bands)
                yield reserve[t, index, side, less] <= m.power(t, bands) - least_mw
    for plant in m.plants:
        own = [index for index, group in enumerate(groups) if group.plant == plant]
        for t in m.steps:
            for way in (UP, DOWN):
                sold_mw = sum(reserve[t, index, side, way] for index in own for side in (0, 1))
                yield sold_mw <= m.given.most_reserve_mw[t, plant, way]
                m.profit_terms.append(m.hours * m.given.reserve_price[t, way] * sold_mw)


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
        yield m.volume[t, r] - drawn >= m.given.empty[r]
        yield m.volume[t, r] + filled <= m.given.full[r]


def deviations(m: Model) -> Iterator[Expression]:
    """In a new plan for hours already sold, each MWh off the commitment has a cost."""
    if not m.shape.is_replan:
        return
    deviation = m.variable("deviation", m.shape.steps, len(m.plants))
    for plant in m.plants:
        turbines, pumps = m.bands(Mode.GENERATING, plant=plant), m.bands(Mode.PUMPING, plant=plant)
        for t in m.steps:
            surplus_mw = m.power(t, turbines) - m.power(t, pumps) - m.given.committed_mw[t, plant]
            yield deviation[t, plant] >= surplus_mw
            yield deviation[t, plant] >= -surplus_mw
            m.profit_terms.append(-m.hours * m.given.deviation_cost[t] * deviation[t, plant])
