"""Where the water goes, and the limits that it must keep on the way."""

import numpy as np
import pyomo.environ as pyo

from simulator.hydro.curves import Mode
from simulator.hydro.network import Passage, Waterway, waterways
from simulator.hydro.volume_bounds import VolumeBounds
from simulator.planning.milp.core import Expression, Model, Parameters, Rows
from simulator.planning.milp.structure import ModelStructure
from simulator.planning.window import Window


def parameters(window: Window, structure: ModelStructure, bounds: VolumeBounds) -> Parameters:
    forecast = window.forecast
    # Evaporation is owed to nobody, but it takes its share before an outflow gets any.
    owed = {"is_owed": (forecast.outflow_m3s > 0).astype(float)} if structure.allows_shortfall else {}
    return owed | {
        "net_inflow_m3s": window.net_inflow_m3s,
        "withdrawal_m3s": forecast.withdrawal_m3s,
        "required_m3s": forecast.required_m3s,
        "most_spill_m3s": bounds.most_spill_m3s,
        # The two bounds may cross by a rounding error.
        "lowest": np.minimum(bounds.lowest, bounds.highest),
        "highest": bounds.highest,
        "empty": window.empty,
        "full": window.full,
        "lowest_to_full": window.full - bounds.lowest,
        "empty_to_highest": bounds.highest - window.empty,
        "floor": window.change_to(forecast.floor_hm3),
        "ceiling": window.change_to(forecast.ceiling_hm3),
    }


def water_balance(m: Model) -> Rows:
    """A reservoir gains what arrives and loses what leaves.

    volume = volume before + hours · (net inflow + arrivals − departures)  (9), (10)
    """
    gain_m3s = {(t, r): m.param.net_inflow_m3s[t, r] + m.unmet[t, r] for t, r in m.volume}
    for way in waterways(m.system):
        if way.source is not None:
            for t, flow_m3s in enumerate(_flows_m3s(m, way)):
                gain_m3s[t, way.source] -= flow_m3s
        if way.target is not None:
            for t, flow_m3s in enumerate(arrivals_m3s(m, way)):
                gain_m3s[t, way.target] += flow_m3s
    for t, r in m.volume:
        volume_before = m.volume[t - 1, r] if t else 0
        yield m.volume[t, r] == volume_before + m.hours * gain_m3s[t, r]


def arrivals_m3s(m: Model, way: Waterway) -> list[Expression]:
    """What reaches a waterway's end in each step, of the water that enters it within the window."""
    flows_m3s, shares = _flows_m3s(m, way), way.arrival_shares(m.hours)
    return [sum(share * flows_m3s[t - lag] for lag, share in shares if lag <= t) for t in m.steps]


def _flows_m3s(m: Model, way: Waterway) -> list[Expression]:
    """What passes a waterway in each step."""
    if way.passage is Passage.GATE:
        return [m.release[t, way.owner] for t in m.steps]
    if way.passage is Passage.SPILLWAY:
        return [m.spill[t, way.owner] for t in m.steps]
    mode = Mode.GENERATING if way.passage is Passage.TURBINE else Mode.PUMPING
    zones = m.zones(mode, group=way.owner)
    return [m.flow(t, zones) for t in m.steps]


def limits(m: Model) -> Rows:
    """Volumes keep to their bounds, which lie within the reservoir's limits, and gates to their capacity."""
    for t, r in m.volume:
        yield m.volume[t, r] >= m.param.lowest[t, r]
        yield m.volume[t, r] <= m.param.highest[t, r]
        yield m.spill[t, r] <= m.param.most_spill_m3s[t, r]
        m.release[t, r].setub(m.system.reservoirs[r].release_max_m3s)


def overflow(m: Model) -> Rows:
    """Only a full reservoir spills, and no unit pumps into it while it does."""
    spilling = m.variable("spilling", len(m.steps), len(m.reservoirs), within=pyo.Binary)
    for r in m.structure.overflowing:
        pumps = m.zones(Mode.PUMPING, upper=r)
        for t in m.steps:
            yield m.spill[t, r] <= m.param.most_spill_m3s[t, r] * spilling[t, r]
            yield m.volume[t, r] >= m.param.lowest[t, r] + m.param.lowest_to_full[t, r] * spilling[t, r]
            if pumps:
                yield m.units(t, pumps) <= m.unit_count(pumps) * (1 - spilling[t, r])


def withdrawals(m: Model) -> Rows:
    """Outflow and evaporation fall short only where the reservoir is at its minimum."""
    if not m.structure.allows_shortfall:
        m.unmet.fix(0.0)
        return
    dry = m.variable("dry", len(m.steps), len(m.reservoirs), within=pyo.Binary)
    for t, r in m.unmet:
        m.shortfall_terms.setdefault("flow", []).append(m.param.is_owed[t, r] * m.unmet[t, r])
        # The first row is a bound, which leaves `dry` idle where there is no withdrawal.
        yield m.unmet[t, r] <= m.param.withdrawal_m3s[t, r]
        yield m.unmet[t, r] <= m.param.withdrawal_m3s[t, r] * dry[t, r]
        yield m.volume[t, r] <= m.param.highest[t, r] - m.param.empty_to_highest[t, r] * dry[t, r]


def required_flows(m: Model) -> Rows:
    """The river below a reservoir gets its due.

    discharge + release + spill ≥ required flow
    """
    if not m.structure.has_required_flow:
        return
    short = m.shortfall("flow", "flow_short", len(m.steps), len(m.reservoirs))
    for r in m.reservoirs:
        turbines = m.zones(Mode.GENERATING, upper=r)
        for t in m.steps:
            passed_m3s = m.flow(t, turbines) + m.release[t, r] + m.spill[t, r]
            yield passed_m3s + short[t, r] >= m.param.required_m3s[t, r]


def seasonal_limits(m: Model) -> Rows:
    """floor ≤ volume ≤ ceiling."""
    short = m.shortfall("seasonal", "seasonal_short", len(m.steps), len(m.reservoirs))
    for t, r in short:
        yield m.volume[t, r] + short[t, r] >= m.param.floor[t, r]
        yield m.volume[t, r] - short[t, r] <= m.param.ceiling[t, r]
