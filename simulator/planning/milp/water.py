"""Where the water goes, and what must be left of it."""

from collections.abc import Iterator

import pyomo.environ as pyo

from simulator.hydro.balance import arrival_shares
from simulator.hydro.curves import Mode
from simulator.planning.milp.core import Expression, Model


def water_balance(m: Model) -> Iterator[Expression]:
    """(9) and (10): volume = volume before + hours · (all that arrives − all that leaves)."""
    net_m3s = {(t, r): m.param.net_inflow_m3s[t, r] + m.unmet[t, r] for t in m.steps for r in m.reservoirs}

    def move(
        t: int, flow_m3s: Expression, source: int | None, target: int | None, travel_hours: float
    ) -> None:
        if source is not None:
            net_m3s[t, source] -= flow_m3s
        for lag, share in arrival_shares(travel_hours, m.hours):
            if target is not None and t + lag in m.steps:
                net_m3s[t + lag, target] += share * flow_m3s

    for index, group in enumerate(m.system.groups):
        turbines, pumps = m.zones(Mode.GENERATING, group=index), m.zones(Mode.PUMPING, group=index)
        for t in m.steps:
            move(t, m.flow(t, turbines), group.upper, group.discharge_to, group.travel_hours)
            move(t, m.flow(t, pumps), group.lower, group.upper, 0.0)
    for r, reservoir in enumerate(m.system.reservoirs):
        for t in m.steps:
            move(t, m.spill[t, r], r, reservoir.spill_to, reservoir.travel_hours)
            move(t, m.release[t, r], r, reservoir.release_to, reservoir.travel_hours)
    for (t, r), flow_m3s in net_m3s.items():
        yield m.volume[t, r] == (m.volume[t - 1, r] if t else 0) + m.hours * flow_m3s


def limits(m: Model) -> Iterator[Expression]:
    """Volumes stay within reach, which lies within the reservoir's limits; gates within their capacity."""
    for r, reservoir in enumerate(m.system.reservoirs):
        for t in m.steps:
            yield m.volume[t, r] >= m.param.lowest[t, r]
            yield m.volume[t, r] <= m.param.highest[t, r]
            yield m.spill[t, r] <= m.param.most_spill_m3s[t, r]
            yield m.release[t, r] <= reservoir.release_max_m3s


def overflow(m: Model) -> Iterator[Expression]:
    """Only a full reservoir spills, and no unit pumps into it while it does."""
    spilling = m.variable("spilling", m.structure.steps, len(m.reservoirs), within=pyo.Binary)
    for r in m.structure.overflowing:
        pumps = m.zones(Mode.PUMPING, upper=r)
        for t in m.steps:
            yield m.spill[t, r] <= m.param.most_spill_m3s[t, r] * spilling[t, r]
            yield m.volume[t, r] >= m.param.lowest[t, r] + m.param.room[t, r] * spilling[t, r]
            if pumps:
                yield m.units(t, pumps) <= m.size(pumps) * (1 - spilling[t, r])


def withdrawals(m: Model) -> Iterator[Expression]:
    """Outflow and evaporation fall short only where the reservoir is at its minimum."""
    if not m.structure.allows_shortfall:
        m.unmet.fix(0.0)
        return
    dry = m.variable("dry", m.structure.steps, len(m.reservoirs), within=pyo.Binary)
    m.shortfall_terms.setdefault("flow", []).extend(m.unmet.values())
    for t, r in m.unmet:
        yield m.unmet[t, r] <= m.param.withdrawal_m3s[t, r]
        yield m.unmet[t, r] <= m.param.withdrawal_m3s[t, r] * dry[t, r]
        yield m.volume[t, r] <= m.param.highest[t, r] - m.param.depth[t, r] * dry[t, r]


def required_flows(m: Model) -> Iterator[Expression]:
    """discharge + release + spill ≥ the required flow."""
    if not m.structure.has_required_flow:
        return
    short = m.shortfall("flow", "flow_short", m.structure.steps, len(m.reservoirs))
    for r in m.reservoirs:
        turbines = m.zones(Mode.GENERATING, upper=r)
        for t in m.steps:
            yield (
                m.flow(t, turbines) + m.release[t, r] + m.spill[t, r] + short[t, r]
                >= m.param.required_m3s[t, r]
            )


def seasonal_limits(m: Model) -> Iterator[Expression]:
    """floor ≤ volume ≤ ceiling."""
    short = m.shortfall("seasonal", "seasonal_short", m.structure.steps, len(m.reservoirs))
    for t, r in short:
        yield m.volume[t, r] + short[t, r] >= m.param.floor[t, r]
        yield m.volume[t, r] - short[t, r] <= m.param.ceiling[t, r]


def terminal_volume(m: Model) -> Iterator[Expression]:
    """(11): the last volume is at least the terminal rule's target."""
    short = m.shortfall("terminal", "terminal_short", len(m.reservoirs))
    for r in m.reservoirs:
        yield m.volume[m.steps[-1], r] + short[r] >= m.param.target[r]


def water_value(m: Model) -> Iterator[Expression]:
    """The change in storage, cut into segments that each have a value."""
    owners = m.structure.value_segments
    stored = m.variable("stored", len(owners), within=pyo.Reals)
    for segment in stored:
        m.profit_terms.append(m.param.water_value[segment] * stored[segment])
        yield stored[segment] >= m.param.least_stored[segment]
        yield stored[segment] <= m.param.most_stored[segment]
    for r in dict.fromkeys(owners):
        yield sum(stored[segment] for segment in stored if owners[segment] == r) == m.volume[m.steps[-1], r]
