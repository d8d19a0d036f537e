"""Starts and minimum times. On counts of identical units these rules can always be kept unit by unit."""

from collections.abc import Iterator

from simulator.hydro.curves import RUNNING_MODES, Mode
from simulator.planning.milp.core import Expression, Model


def starts_and_stops(m: Model) -> Iterator[Expression]:
    """starts − stops = units running − units running before; each start has its cost."""
    size = (m.structure.steps, len(m.structure.fleets), len(RUNNING_MODES))
    starts, stops = m.variable("starts", *size), m.variable("stops", *size)
    for fleet, side, zones in m.fleet_modes():
        group = m.structure.group_of(fleet)
        for t in m.steps if group.has_commitment else ():
            before = m.units(t - 1, zones) if t else m.param.opening_units[fleet, side]
            yield starts[t, fleet, side] - stops[t, fleet, side] == m.units(t, zones) - before
            m.profit_terms.append(-group.cost_of_start(RUNNING_MODES[side]) * starts[t, fleet, side])


def minimum_up_time(m: Model) -> Iterator[Expression]:
    """Units started within the minimum up time still run. Physics may cut short only a run carried in."""
    if not any(group.min_up_hours for group in m.system.groups):
        return
    cut = m.shortfall("run", "cut_short", m.structure.steps, len(m.structure.fleets), len(RUNNING_MODES))
    for fleet, side, zones in m.fleet_modes():
        span = m.whole_steps(m.structure.group_of(fleet).min_up_hours)
        for t in m.steps if span else ():
            started = sum(
                m.pyomo.starts[earlier, fleet, side] for earlier in range(max(0, t - span + 1), t + 1)
            )
            yield started + m.param.must_run[t, fleet, side] - cut[t, fleet, side] <= m.units(t, zones)
            yield cut[t, fleet, side] <= m.param.must_run[t, fleet, side]


def water_for_late_starts(m: Model) -> Iterator[Expression]:
    """A run that must go on past the window needs water and room for it, or tomorrow would cut it short."""
    drawn, filled = dict.fromkeys(m.reservoirs, 0), dict.fromkeys(m.reservoirs, 0)
    for fleet, side, _ in m.fleet_modes():
        group = m.structure.group_of(fleet)
        span = m.whole_steps(group.min_up_hours)
        late = [t for t in m.steps if t + span > m.structure.steps]
        owed_hours = sum(
            m.hours * (t + span - m.structure.steps) * m.pyomo.starts[t, fleet, side] for t in late
        )
        if (source := group.source(RUNNING_MODES[side])) is not None:
            drawn[source] += m.param.owed_draw_m3s[fleet, side] * owed_hours
        if RUNNING_MODES[side] == Mode.PUMPING:
            filled[group.upper] += m.param.owed_fill_m3s[fleet] * owed_hours
    for r in m.reservoirs:
        yield m.volume[m.steps[-1], r] - drawn[r] >= m.param.empty[r]
        yield m.volume[m.steps[-1], r] + filled[r] <= m.param.full[r]


def minimum_down_time(m: Model) -> Iterator[Expression]:
    """Units stopped within the minimum down time run in neither mode."""
    for index, fleet in enumerate(m.structure.fleets):
        span, zones = m.whole_steps(m.structure.group_of(index).min_down_hours), m.zones(fleet=index)
        for t in m.steps if span else ():
            recent = range(max(0, t - span + 1), t + 1)
            stopped = sum(m.pyomo.stops[earlier, index, side] for earlier in recent for side in (0, 1))
            yield m.units(t, zones) + stopped + m.param.must_rest[t, index] <= len(fleet.units)
