"""The ramp and the grid connection, which limit a plant's net output."""

import math
from functools import lru_cache

import numpy as np

from simulator.hydro.curves import RUNNING_MODES, Mode
from simulator.hydro.output_limits import net_output_mw, ramp_range, ramp_step_mw
from simulator.hydro.system import Group, System
from simulator.hydro.volume_bounds import VolumeBounds
from simulator.planning.milp.core import Expression, Model, Parameters, Rows
from simulator.planning.milp.reserves import DOWN, SIDES, UP
from simulator.planning.milp.structure import ModelStructure
from simulator.planning.window import Window

ROUNDING_MW = 1e-6
MOST_RAMP_DOWN_ROWS = 24
"""A ramp that takes more steps than this to come to rest gets a row for only some of them."""


def parameters(window: Window, structure: ModelStructure, bounds: VolumeBounds) -> Parameters:
    """A plant without a limit gets one that it cannot reach, since a parameter must be finite."""
    system, forecast = window.system, window.forecast
    spans_mw = [sum(group.max_power_mw(mode) for mode in RUNNING_MODES) for group in system.unit_groups]
    beyond_mw = 2 * net_output_mw(system, spans_mw)
    limits: Parameters = {}
    if system.has_ramp:
        first_step = ramp_range(system, window.state, forecast.step_hours)
        limits["first_least_mw"], limits["first_most_mw"] = np.clip(first_step, -beyond_mw, beyond_mw)
        limits["sustained_mw"] = np.array([_sustained_mw(window, p) for p in range(len(system.plants))])
    grid = forecast.grid_range()
    if np.isfinite(grid).any():
        limits["grid_least_mw"], limits["grid_most_mw"] = np.clip(grid, -beyond_mw, beyond_mw)
        limits["grid_most_pumps"] = np.column_stack(
            [_most_pumps_within(system, plant, -least_mw) for plant, least_mw in enumerate(grid.least_mw.T)]
        )
    return limits


def _most_pumps_within(system: System, plant: int, limit_mw: np.ndarray) -> np.ndarray:
    """By step, how many of a plant's pumps can run on so much power."""
    least_mw, _ = _pumping_by_count_mw(system, plant)
    return np.searchsorted(least_mw, limit_mw + ROUNDING_MW, side="right") - 1.0


def grid_connection(m: Model) -> Rows:
    """Net output keeps within the connection, even if all its reserve is called.

    −max pumping + downward reserve ≤ net output ≤ max generation − upward reserve

    Without a short circuit, that also limits the number of pumps, which tightens the relaxation.
    """
    if not m.has("grid_most_mw"):
        return
    for plant in m.plants:
        pumps = m.zones(Mode.PUMPING, plant=plant)
        for t in m.steps:
            net_mw = m.net_power(t, plant)
            yield net_mw + _reserve_mw(m, t, plant, UP) <= m.param.grid_most_mw[t, plant]
            yield net_mw - _reserve_mw(m, t, plant, DOWN) >= m.param.grid_least_mw[t, plant]
            if pumps and not m.system.plants[plant].short_circuit:
                yield m.units(t, pumps) <= m.param.grid_most_pumps[t, plant]


def _reserve_mw(m: Model, step: int, plant: int, direction: int) -> Expression:
    if m.system.reserves is None:
        return 0
    groups = [index for index, group in enumerate(m.system.groups) if group.plant == plant]
    return sum(m.pyomo.reserve[step, group, side, direction] for group in groups for side in SIDES)


def ramp(m: Model) -> Rows:
    """Net output changes by no more than the ramp, also from the step before the window.

    |net output − net output before| ≤ ramp · hours
    """
    if not m.has("first_most_mw"):
        return
    short = m.shortfall("ramp", "ramp_short", len(m.steps), len(m.plants))
    for plant, step_mw in enumerate(ramp_step_mw(m.system, m.hours).tolist()):
        least_mw, most_mw = m.param.first_least_mw[plant], m.param.first_most_mw[plant]
        for t in m.steps if step_mw < math.inf else ():
            net_mw = m.net_power(t, plant)
            yield net_mw - short[t, plant] <= most_mw
            yield net_mw + short[t, plant] >= least_mw
            least_mw, most_mw = net_mw - step_mw, net_mw + step_mw


def pumps_within_the_ramp(m: Model) -> Rows:
    """Without a short circuit, the ramp limits how many pumps start or stop. This tightens the relaxation.

    |pumps running − pumps running before| ≤ the most whole pumps that fit the ramp, and its shortfall
    """
    if not m.has("first_most_mw"):
        return
    for plant, step_mw in enumerate(ramp_step_mw(m.system, m.hours).tolist()):
        pumps = m.zones(Mode.PUMPING, plant=plant)
        if not pumps or step_mw == math.inf or m.system.plants[plant].short_circuit:
            continue
        most_pumps, pumps_per_mw_short = _most_pumps_a_step(m.system, plant, step_mw)
        for t in m.steps[1:]:
            started = m.units(t, pumps) - m.units(t - 1, pumps)
            short_mw = m.pyomo.ramp_short[t, plant]
            yield started - pumps_per_mw_short * short_mw <= most_pumps
            yield -started - pumps_per_mw_short * short_mw <= most_pumps


def _most_pumps_a_step(system: System, plant: int, step_mw: float) -> tuple[int, float]:
    """By how many the number of running pumps can change within the ramp, and at most for each MW past it."""
    least_mw, most_mw = _pumping_by_count_mw(system, plant)
    counts = np.arange(len(least_mw))
    change = counts[:, None] - counts
    past_ramp_mw = least_mw[:, None] - most_mw - step_mw
    most_pumps = int(change[past_ramp_mw <= ROUNDING_MW].max())
    is_more = change > most_pumps
    return most_pumps, float(((change[is_more] - most_pumps) / past_ramp_mw[is_more]).max(initial=0.0))


@lru_cache(maxsize=64)
def _pumping_by_count_mw(system: System, plant: int) -> tuple[np.ndarray, np.ndarray]:
    """The least and the most power that 0, 1, 2... of a plant's pumps take."""
    pumps = [group for group in _groups_of(system, plant, Mode.PUMPING) for _ in group.units]
    least_mw = sorted(_least_mw(pump, Mode.PUMPING) for pump in pumps)
    most_mw = sorted((pump.max_power_mw(Mode.PUMPING) for pump in pumps), reverse=True)
    return np.cumsum([0.0, *least_mw]), np.cumsum([0.0, *most_mw])


def water_for_ramping_down(m: Model) -> Rows:
    """A plant that still runs at the window's end needs water and room to come to rest at its ramp.

    Over n steps of ramping down, energy = hours · (n · power − ramp a step · n(n + 1)/2). That is convex in
    the power, so a row for each n bounds it. A step at minimum load comes on top, since a unit cannot run on
    less. Power that the inflow sustains need not be ramped down.
    """
    if not m.has("first_most_mw"):
        return
    last = m.steps[-1]
    energy_mwh = m.variable("ramp_down_mwh", len(m.plants), len(RUNNING_MODES))
    drawn = dict.fromkeys(m.reservoirs, 0)
    filled = dict.fromkeys(m.reservoirs, 0)
    for plant, ramp_mw in enumerate(ramp_step_mw(m.system, m.hours).tolist()):
        for side, mode in enumerate(RUNNING_MODES):
            groups = _groups_of(m.system, plant, mode)
            full_mw = sum(len(group.units) * group.max_power_mw(mode) for group in groups)
            if full_mw <= ramp_mw:
                continue
            step_mw = _step_in_whole_units_mw(groups, mode, ramp_mw)
            adjustable = [group for group in groups if not _is_fixed(group, mode)]
            last_step_mw = min((_least_mw(group, mode) for group in adjustable), default=0.0)
            sustained_mw = m.param.sustained_mw[plant] if mode == Mode.GENERATING else 0
            power_mw = mode.value * m.net_power(last, plant) - sustained_mw
            most_steps = math.ceil(full_mw / step_mw) - 1
            for n in np.unique(np.linspace(1, most_steps, MOST_RAMP_DOWN_ROWS).round()).tolist():
                steps_mw = n * power_mw - step_mw * n * (n + 1) / 2
                yield energy_mwh[plant, side] >= m.hours * (steps_mw + last_step_mw)
            # Any one of the plant's reservoirs may have to serve it all.
            water = _most_m3s_per_mw(groups, mode) * energy_mwh[plant, side]
            for source in {group.source(mode) for group in groups}:
                if source is not None:
                    drawn[source] += water
            for upper in {group.upper for group in groups if mode == Mode.PUMPING}:
                filled[upper] += water
    short = m.shortfall("ramp", "ramp_down_short", len(m.reservoirs))
    for r in m.reservoirs:
        yield m.volume[last, r] - drawn[r] + short[r] >= m.param.empty[r]
        yield m.volume[last, r] + filled[r] - short[r] <= m.param.full[r]


def _sustained_mw(window: Window, plant: int) -> float:
    """What the last step's inflow lets a plant generate for good."""
    groups = _groups_of(window.system, plant, Mode.GENERATING)
    if not groups:
        return 0.0
    inflow_m3s = min(window.net_inflow_m3s[-1, group.upper] for group in groups)
    return max(0.0, inflow_m3s) / _most_m3s_per_mw(groups, Mode.GENERATING)


def _groups_of(system: System, plant: int, mode: int) -> list[Group]:
    return [group for group in system.groups if group.plant == plant and group.all_curves(mode)]


def _least_mw(group: Group, mode: int) -> float:
    return min(curve.power_mw[0] for curve in group.all_curves(mode))


def _most_m3s_per_mw(groups: list[Group], mode: int) -> float:
    curves = [curve for group in groups for curve in group.all_curves(mode)]
    return max(np.divide(curve.flow_m3s, curve.power_mw).max() for curve in curves)


def _is_fixed(group: Group, mode: int) -> bool:
    """Whether its units have a single point, as fixed-speed pumps do."""
    return all(len(curve.power_mw) == 1 for curve in group.all_curves(mode))


def _step_in_whole_units_mw(groups: list[Group], mode: int, ramp_mw: float) -> float:
    """Fixed units can use a ramp only in whole multiples of their power."""
    unit_mw = max((group.max_power_mw(mode) for group in groups if _is_fixed(group, mode)), default=math.inf)
    return unit_mw * math.floor(ramp_mw / unit_mw) if unit_mw <= ramp_mw else ramp_mw
